"""The recipes of docs/cookbook.md, worked out from their prose in the plainest way.

Each function takes the rows of cookbook_data.py, and yields (table, keys and time, figures) for each row that
it expects. It tells `note` which of the cases that matter the data has reached.
"""

from collections import Counter, defaultdict
from datetime import date
from fractions import Fraction
from itertools import groupby, pairwise
from math import floor, isqrt
from statistics import quantiles

from cookbook_data import DAY, SECOND, first_days, steps
from oracle import CENT, HOUR, MINUTE, ZONE, date_of, mean, midnight, rounded

# NERC's, from Thanksgiving 2023 to the end of 2024.
HOLIDAYS = {date(2023, 11, 23), date(2023, 12, 25)} | {
    date(2024, month, day) for month, day in [(1, 1), (5, 27), (7, 4), (9, 2), (11, 28), (12, 25)]
}


def is_business_day(day):
    return day.weekday() < 5 and day not in HOLIDAYS


def clock(moment):
    return moment.astimezone(ZONE).hour


def cents(amount):
    return rounded(amount, CENT)


def grouped(rows, key):
    groups = defaultdict(list)
    for row in rows:
        groups[key(row)].append(row)
    return groups


def rate_base(note, balances, years):
    for row in years:
        months = first_days(row.year.year - 1, 12, 13)
        own = [b for b in balances if b.company == row.company]
        base = mean([b.plant - b.depreciation for b in own if b.month in months])
        to_equity = base * row.equity / 100 * Fraction("0.105")
        to_debt = base * (100 - row.equity) / 100 * row.debt_cost / 100
        before_tax = to_equity / (1 - Fraction("0.21"))
        requirement = rounded(row.costs + to_debt + before_tax, 1)
        note(earlier_balances=own[0].month < months[0], later_balances=own[-1].month > months[-1])
        figures = {
            "rate_base": base,
            "requirement": requirement,
            "rate": requirement / (row.peak * 1000) / 12,
        }
        yield "years", (row.company, row.year), figures


def credit_exposure(note, prices, bids):
    alike = grouped(prices, lambda p: (p.node, date_of(p.hour), clock(p.hour)))
    for bid in bids:
        days = [date_of(bid.hour) - back * DAY for back in range(1, 31)]
        history = [p.price for day in days for p in alike[bid.node, day, clock(bid.hour)]]
        reference = quantiles(history, n=100, method="inclusive")[94]
        note(skipped_hour=len(history) == 29, repeated_hour=len(history) == 31)
        note(bid_in_repeated_hour=bid.hour.astimezone(ZONE).fold)
        yield (
            "bids",
            (bid.trader, bid.node, bid.hour),
            {"reference": reference, "exposure": bid.mw * reference},
        )


def baseline(note, hours, events):
    load = {(h.meter, date_of(h.start), clock(h.start)): h.load for h in hours}
    busy = {(e.meter, date_of(hour)) for e in events for hour in steps(e.start, e.end, HOUR)}
    for event in events:
        meter, today, starts = event.meter, date_of(event.start), steps(event.start, event.end, HOUR)
        before = [today - back * DAY for back in range(1, 46)]
        recent = [day for day in before if is_business_day(day) and (meter, day) not in busy][:5]
        use = {day: sum(load[meter, day, clock(start)] for start in starts) for day in recent}
        *kept, dropped = sorted(recent, key=lambda day: (use[day], day), reverse=True)
        passed = before[: before.index(recent[-1])]
        note(
            tie=use[kept[-1]] == use[dropped]
            and any(load[meter, kept[-1], clock(s)] != load[meter, dropped, clock(s)] for s in starts),
            holiday=HOLIDAYS.intersection(passed),
            earlier_event=any((meter, day) in busy for day in passed),
            event_of_another_meter=any(day in recent for _, day in busy),
            clock_change=midnight(today) - midnight(recent[-1]) != today - recent[-1],
            ends_at_midnight=clock(event.end) == 0,
        )
        for start in starts:
            yield (
                "event_hours",
                (meter, start),
                {"baseline": mean([load[meter, d, clock(start)] for d in kept])},
            )


def coincident_peaks(note, system, meters):
    highest_first = sorted(system, key=lambda row: (-row.load, row.hour))
    summer = [row for row in highest_first if 6 <= date_of(row.hour).month <= 9]
    days = list(grouped(summer, lambda row: date_of(row.hour)).values())
    months = list(grouped(summer, lambda row: date_of(row.hour).month).values())
    note(
        higher_outside_summer=highest_first[0] is not summer[0],
        tie_in_a_day=any(day[0].load == day[1].load for day in days[:5]),
        tie_in_a_month=any(month[0].load == month[1].load for month in months),
        tie_for_fifth=days[4][0].load == days[5][0].load,
    )
    for customer, rows in grouped(meters, lambda row: row.customer).items():
        load = {row.hour: row.load for row in rows}
        five, four = (mean([load[peak.hour] for peak, *_ in groups]) for groups in (days[:5], months))
        yield "tags", (customer, date(2024, 1, 1)), {"five_peaks": five, "four_peaks": four}


def dispatch_intervals(note, runs, intervals):
    """Goes through each interval second by second."""
    holding = {}
    for resource, own in grouped(runs, lambda run: run.resource).items():
        ends = [run.at for run in own[1:]] + [own[-1].at + HOUR]
        for before, run, end in zip([own[0], *own], own, ends, strict=False):
            held = run, (before.base_point + run.base_point) / 2
            holding |= {(resource, second): held for second in steps(run.at, end, SECOND)}
    for row in intervals:
        seconds = [holding[row.resource, s] for s in steps(row.start, row.start + 15 * MINUTE, SECOND)]
        weighed = [(run.base_point or Fraction("0.001"), run.lmp) for run, _ in seconds]
        price = cents(sum(weight * lmp for weight, lmp in weighed) / sum(weight for weight, _ in weighed))
        base, output = mean([ramped for _, ramped in seconds]), mean([run.telemetry for run, _ in seconds])
        strayed = max(0, abs(output - base) - max(base / 20, 5))
        note(one_run=seconds[0] is seconds[-1], no_base_point=base == 0, within_band=not strayed)
        if strayed:
            note(**{f"{'over' if output > base else 'under'}_by_{'percent' if base > 100 else 'mw'}": True})
            note(least_price=price < 20)
        figures = {
            "price": price,
            "base": base,
            "generated": output / 4,
            "imbalance": -cents((row.metered - row.sold / 4) * price),
            "deviation": cents(strayed / 4 * max(price, 20)),
        }
        yield "intervals", (row.resource, row.start), figures


def weekly_invoices(note, statements, rates):
    def saturday(day):
        return day if day.weekday() == 5 else saturday(day - DAY)

    rate = {month: r.rate / 100 for r in rates for month in first_days(r.quarter.year, r.quarter.month, 3)}
    for key, rows in grouped(statements, lambda s: (s.account, saturday(s.date))).items():
        true_up = sum(s.amount if s.version == "final" else -s.amount for s in rows)
        after = steps(key[1] + 7 * DAY, key[1] + 21 * DAY, DAY)
        due = [day for day in after if is_business_day(day)][4]
        paid = due.replace(year=due.year + 1)
        balance, accrued = true_up, 0
        for day in steps(due, paid, DAY):
            accrued += balance * rate[day.replace(day=1)] / 365
            tomorrow = day + DAY
            if tomorrow == paid or (tomorrow.day == 1 and tomorrow.month in (1, 4, 7, 10)):
                balance, accrued = balance + cents(accrued), 0
        note(holiday=due.weekday() != 4, leap_day=paid - due == 366 * DAY, refund=true_up < 0)
        note(week_in_two_years=rows[0].date.year != rows[-1].date.year)
        yield "weeks", key, {"true_up": true_up, "due": due, "paid": paid}
        yield "invoices", key, {"interest": balance - true_up}


def capacity_demand_curve(note, periods, months):
    for period in periods:
        own, total = first_days(period.period.year, period.period.month, 6), 0
        crossing = Fraction(period.requirement * period.zero_crossing, 100)
        fall_per_mw = period.reference / (crossing - period.requirement)
        for row in (m for m in months if m.locality == period.locality and m.month in own):
            line = period.reference - (row.supply - period.requirement) * fall_per_mw
            price = cents(min(period.cap, max(0, line)))
            note(capped=line > period.cap, short=period.reference < line < period.cap, beyond=line < 0)
            note(at_requirement=line == period.reference, long=0 < line < period.reference, at_zero=line == 0)
            total += (cost := price * row.supply * 1000)
            yield "months", (row.locality, row.month), {"price": price, "cost": cost}
        yield "periods", (period.locality, period.period), {"cost": total}


def shared_out(total, weights):
    """Whole cents in proportion. The odd ones go to the largest remainders, and then to the first."""
    exact = {key: total / CENT * weight / sum(weights.values()) for key, weight in weights.items()}
    parts = {key: floor(share) for key, share in exact.items()}
    in_line = sorted(exact, key=lambda key: (parts[key] - exact[key], key))
    for key in in_line[: int(total / CENT) - sum(parts.values())]:
        parts[key] += 1
    return {key: part * CENT for key, part in parts.items()}


def annual_stop_loss(note, commitments, emergencies):
    terms = {(c.resource, c.delivery_year): c for c in commitments}
    charged, stopped = Counter(), set()
    for start, rows in sorted(grouped(emergencies, lambda row: row.start).items()):
        day = date_of(start)
        year = date(day.year if day.month >= 6 else day.year - 1, 6, 1)
        charges, beyond = {}, {}
        for row in rows:
            key = row.resource, year
            yearly_cost, shortfall = terms[key].net_cone * 365, terms[key].ucap * row.ratio - row.actual
            full = cents(shortfall / 12 * yearly_cost / 30) if shortfall > 0 else 0
            room = cents(yearly_cost * terms[key].ucap * 3 / 2) - charged[key]
            charges[row.resource] = min(full, room)
            charged[key] += charges[row.resource]
            note(
                part_charged=0 < room < full, stopped=room == 0, new_year=row.resource in stopped and room > 0
            )
            if room == 0:
                stopped.add(row.resource)
            if shortfall < 0:
                beyond[row.resource] = -shortfall
        pool = sum(charges.values())
        bonuses = shared_out(pool, beyond) if beyond else {}
        note(no_takers=pool and not beyond, nothing_to_share=beyond and not pool)
        note(odd_cent_in_a_tie=bonuses.get("Twin A") != bonuses.get("Twin B"))
        for resource, charge in charges.items():
            yield "emergencies", (resource, start), {"charge": charge, "bonus": bonuses.get(resource, 0)}
    for key in terms:
        yield "commitments", key, {"charge": charged[key]}


def make_whole_payment(note, hours, offers):
    stacks, days = grouped(offers, lambda offer: (offer.unit, offer.date)), Counter()
    for (unit, on_line), rows in groupby(hours, lambda row: (row.unit, row.mw > 0)):
        run, parts = list(rows), {}
        if on_line:
            cost, revenue = run[0].startup, sum(row.mw * row.lmp for row in run)
            for row in run:
                cost, reached = cost + row.no_load, 0
                for offer in stacks[unit, date_of(row.hour)]:
                    top = min(row.mw, offer.up_to)
                    cost, reached = cost + (top - reached) * offer.price, top
            payment = cents(cost - revenue) if cost > revenue else 0
            parts = shared_out(payment, {row.hour: 1 for row in run})
            note(profit=not payment, odd_cents=len(set(parts.values())) > 1, one_hour=len(run) == 1)
            note(paid_over_midnight=payment and date_of(run[0].hour) != date_of(run[-1].hour))
            note(paid_over_clock_change=payment and any(row.hour.astimezone(ZONE).fold for row in run))
            figures = {"end": run[-1].hour + HOUR, "cost": cost, "revenue": revenue, "payment": payment}
            yield "commitments", (unit, run[0].hour), figures
        for row in run:
            days[unit, date_of(row.hour)] += parts.get(row.hour, 0)
            yield "hours", (unit, row.hour), {"payment": parts.get(row.hour, 0)}
    for key, payment in days.items():
        yield "days", key, {"payment": payment}


def reallocation(note, obligations, scarcity):
    for month, rows in grouped(obligations, lambda row: row.month).items():
        rate = 3500 if month < date(2024, 6, 1) else 5455
        size = {row.resource: row.obligation for row in rows}
        lowest = {resource: -1200 * mw for resource, mw in size.items()}
        earned = dict.fromkeys(size, Fraction(0))
        for row in scarcity:
            if date_of(row.start).replace(day=1) == month:
                earned[row.resource] += (row.provided - row.ratio * size[row.resource]) / 12 * rate
        performance = {resource: max(earned[resource], lowest[resource]) for resource in size}

        balance, sharing, rounds = dict(performance), set(size), 0
        while short := sum(balance.values()):
            rounds, sharing_mw = rounds + 1, sum(size[resource] for resource in sharing)
            for resource in sorted(sharing):
                balance[resource] -= short * size[resource] / sharing_mw
                if balance[resource] < lowest[resource]:
                    balance[resource] = lowest[resource]
                    sharing.remove(resource)
        note(limit_binds=performance != earned, left_over=sum(performance.values()) < 0)
        note(passed_on_twice=rounds > 2, no_scarcity=not any(earned.values()))
        for resource in size:
            figures = {"performance": performance[resource], "final": cents(balance[resource])}
            yield "obligations", (resource, month), figures


def transmission_rights(note, prices, rents, rights):
    congestion, totals = {(p.node, p.hour): p.congestion for p in prices}, Counter()
    for row in rents:
        day, daytime = date_of(row.hour), clock(row.hour) in range(7, 23)
        classes = "all_day", "on_peak" if is_business_day(day) and daytime else "off_peak"
        held, targets = [right for right in rights if right.start <= day < right.end], Counter()
        for right in (right for right in held if vars(right)["class"] in classes):
            earned = right.mw * (congestion[right.sink, row.hour] - congestion[right.source, row.hour])
            targets[right.id] = 0 if right.hedge == "option" and earned < 0 else earned
            note(option_floor=targets[right.id] != earned, charge=targets[right.id] < 0)
        owed = sum(target for target in targets.values() if target > 0)
        funds = max(0, row.rent + sum(-target for target in targets.values() if target < 0))
        note(cut=0 < funds < owed, covered=funds > owed > 0, no_funds=owed and not funds)
        note(no_credits=held and not owed, holiday=held and day in HOLIDAYS)
        note(repeated_hour=held and row.hour.astimezone(ZONE).fold)
        for right in held:
            target = targets[right.id]
            credit = cents(funds * target / owed if target > 0 and funds < owed else target)
            totals[right.holder, day.replace(day=1)] += credit
            yield "right_hours", (right.id, right.holder, row.hour), {"target": target, "credit": credit}
    for key, credit in totals.items():
        yield "holders", key, {"credit": credit}


def capacity_auction(note, areas, offers):
    """Walks up the offers and down the corners of demand together."""
    for area in areas:
        cap = max(area.cone, area.net_cone * Fraction("1.5"))
        shape = [("0", cap), ("0.99", cap), ("1.015", area.net_cone * Fraction("0.75")), ("1.045", 0)]
        corners = [(area.requirement * Fraction(part), price) for part, price in shape]
        (cleared, price), *ahead = corners
        stack = sorted((o for o in offers if o.area == area.area), key=lambda o: (o.price, o.offer))
        for offer in stack:
            left = offer.mw
            while left and ahead and price >= offer.price:
                corner, corner_price = ahead[0]
                fall_per_mw = (price - corner_price) / (corner - cleared)
                step = min(
                    left, corner - cleared, (price - offer.price) / fall_per_mw if fall_per_mw else left
                )
                if not step:
                    break
                cleared, left, price = cleared + step, left - step, price - step * fall_per_mw
                if cleared == corner:
                    ahead.pop(0)
            marginal = 0 < left < offer.mw
            note(tie=marginal and sum(o.price == offer.price for o in stack) > 1)
            note(offer_at_the_cap=marginal and offer.price == cap)
            note(upper_slope=marginal and len(ahead) == 2, lower_slope=marginal and len(ahead) == 1)
            yield "offers", (area.area, offer.offer), {"cleared": offer.mw - left}
        note(short=0 < cleared < corners[1][0], glut=not ahead, none_cleared=not cleared)
        note(between_offers=0 < price < cap and all(o.price != price for o in stack), cone=cap == area.cone)
        yield "areas", (area.area,), {"cleared": cleared, "price": price}


def imbalance_price(note, actions):
    """Cuts each action into slices of 0.01 MWh, and keeps the price of each."""
    for period, rows in grouped(actions, lambda row: row.period).items():
        counted = [row for row in rows if abs(row.volume) >= Fraction("0.1")]
        bought = sorted(row.price for row in counted for _ in range(int(row.volume * 100)))
        sold = sorted((row.price for row in counted for _ in range(int(-row.volume * 100))), reverse=True)
        note(ignored=len(counted) < len(rows), all_ignored=not counted, one_side=bool(bought) != bool(sold))
        note(at_the_threshold=any(abs(row.volume) == Fraction("0.1") for row in rows))
        arbitrage = 0
        while bought and sold and bought[0] <= sold[0]:
            note(gain=bought[0] < sold[0], same_price=bought[0] == sold[0])
            del bought[0], sold[0]
            arbitrage += 1
        net = len(bought) - len(sold)
        last = (bought if net > 0 else sold)[: abs(net)][-100:]
        note(short=net > 0, long=net < 0, balanced=counted and not net, small=0 < abs(net) < 100)
        note(several_prices=len(set(last)) > 1)
        figures = {"imbalance": Fraction(net, 100), "arbitrage": Fraction(arbitrage, 100)}
        yield "periods", (period,), figures | {"price": cents(mean(last)) if last else None}


# Scores are counted in whole parts of this, which is far finer than what is printed.
ONE = 30 * 10**20


def correlation(xs, ys):
    """Pearson's, of whole numbers, in parts of ONE. None if either does not vary."""
    n, x, y = len(xs), sum(xs), sum(ys)
    together = n * sum(a * b for a, b in zip(xs, ys, strict=True)) - x * y
    apart = (n * sum(a * a for a in xs) - x * x) * (n * sum(b * b for b in ys) - y * y)
    return isqrt((together * ONE) ** 2 // apart) * (1 if together > 0 else -1) if apart else None


def regulation_score(note, samples):
    delay_scores = [ONE, *range(ONE, 0, -ONE // 30)]
    for resource, rows in grouped(samples, lambda row: row.resource).items():
        signal, response = [row.signal for row in rows], [row.response for row in rows] + [0] * 30
        scores = {}
        for index, row in enumerate(rows):
            first, end = max(0, index - 29), index + 1
            found = [correlation(signal[first:end], response[first + n : end + n]) for n in range(31)]
            totals = [(accuracy or 0) + delay for accuracy, delay in zip(found, delay_scores, strict=True)]
            best = totals.index(max(totals))
            accuracy, delay = scores[row.at] = (
                Fraction(found[best] or 0, ONE),
                Fraction(delay_scores[best], ONE),
            )
            note(tie=totals[best] in totals[max(best, 1) + 1 :], late=best > 1, perfect=accuracy == 1)
            note(stuck=index and found[best] is None, negative=accuracy < 0)
            yield "samples", (resource, row.at), {"accuracy": accuracy, "delay": delay}
        for hour, own in grouped(rows, lambda row: row.at.replace(minute=0, second=0)).items():
            error = Fraction(sum(abs(r.response - r.signal) for r in own), sum(abs(r.signal) for r in own))
            precision = max(0, 1 - error)
            note(no_precision=error > 1)
            score = mean([mean([*scores[row.at], precision]) for row in own])
            yield "hours", (resource, hour), {"precision": precision, "score": score}


def retail_bill(note, usage, reads):
    change = date(2024, 3, 1)
    by_day = grouped(usage, lambda row: (row.account, date_of(row.start)))
    for account, own in grouped(reads, lambda row: row.account).items():
        demands = []
        for start, end in pairwise(row.date for row in own):
            days, energies, by_time, fixed = steps(start, end, DAY), [], 0, 0
            for day in days:
                cents_by_hour = [10] * 24
                if is_business_day(day):
                    cents_by_hour[14:23] = [20, 20, *[30 if day < change else 34] * 5, 20, 20]
                energies += [row.energy for row in by_day[account, day]]
                by_time += (
                    sum(row.energy * cents_by_hour[clock(row.start)] for row in by_day[account, day]) / 100
                )
                fixed += 1 if day < change else Fraction("1.5")
            energy, allowance = sum(energies), 100 * len(days)
            left, tiers = energy, 0
            for width, price in (allowance, 0), (allowance, 2 * CENT), (energy, 5 * CENT):
                taken = min(left, width)
                left, tiers = left - taken, tiers + taken * price
            demand = max(energies) * 4
            billed = max([demand] + [earlier * Fraction("0.8") for earlier in demands[-11:]])
            note(ratchet=billed > demand, ratchet_lapsed=billed < max(demands, default=0) * Fraction("0.8"))
            note(first_tier=energy < allowance, second_tier=allowance < energy < 2 * allowance)
            note(third_tier=energy > 2 * allowance, rate_change=start < change < end)
            note(holiday=HOLIDAYS.intersection(days), clock_change=len(energies) != 96 * len(days))
            demands.append(demand)
            charges = {
                "energy_charge": cents(by_time),
                "tier_charge": cents(tiers),
                "fixed_charge": fixed,
                "demand_charge": cents(billed * 10),
            }
            figures = {"next_read": end, "energy": energy, "demand": demand, "total": sum(charges.values())}
            yield "bills", (account, start), figures | charges
