"""The rules of oracle_pack, worked out from the manual in the plainest way.

A row is a namespace, a time is in UTC and a figure is a fraction. Every question scans a whole list, so
that there is no index, partition or running total to get wrong.
"""

from datetime import UTC, datetime, time, timedelta
from fractions import Fraction
from functools import cache
from math import floor, isqrt
from types import SimpleNamespace as Row
from zoneinfo import ZoneInfo

ZONE = ZoneInfo("America/New_York")
MINUTE, STEP, HOUR = timedelta(minutes=1), timedelta(minutes=30), timedelta(hours=1)
CENT = Fraction(1, 100)


@cache
def date_of(moment):
    return moment.astimezone(ZONE).date()


def midnight(date):
    return datetime.combine(date, time(), ZONE).astimezone(UTC)


@cache
def day_before(moment):
    """When the local clock first showed the same time, or a later one, on the day before."""
    shown = moment.astimezone(ZONE).replace(tzinfo=None) - timedelta(days=1)
    moment -= 26 * HOUR
    while moment.astimezone(ZONE).replace(tzinfo=None) < shown:
        moment += STEP
    return moment


@cache
def hour_of(moment):
    return moment.replace(minute=0)


def rounded(value, step):
    return floor(abs(value) / step + Fraction(1, 2)) * step * (1 if value > 0 else -1)


def mean(values):
    return Fraction(sum(values), len(values))


def stdev(values):
    centre = mean(values)
    variance = mean([(value - centre) ** 2 for value in values])
    return Fraction(isqrt(floor(variance * 10**60)), 10**30)


def only(rows):
    (row,) = rows
    return row


def energies(rows):
    return [row.energy for row in rows]


def allocate(total, rows):
    """Each row's part by its weight. The rows come in the order that breaks ties."""
    steps = abs(rounded(total, CENT)) / CENT
    whole = sum(row.weight for row in rows)
    shares = [steps * row.weight / whole for row in rows]
    parts = [floor(share) for share in shares]
    by_remainder = sorted(range(len(rows)), key=lambda i: parts[i] - shares[i])
    for i in by_remainder[: int(steps) - sum(parts)]:
        parts[i] += 1
    return [part * CENT * (1 if total > 0 else -1) for part in parts]


def look_up(row, given):
    moves = [site for site in given.sites if site.unit == row.unit and site.effective <= row.start]
    row.zone = max(moves, key=lambda site: site.effective).zone
    prices = [price for price in given.prices if price.zone == row.zone]
    row.price = only(p for p in prices if p.hour <= row.start < p.hour + HOUR).lbmp
    earlier = [p for p in prices if p.hour <= row.start - HOUR < p.hour + HOUR]
    row.old_price = only(earlier).lbmp if earlier else None
    held = [c for c in given.contracts if c.unit == row.unit and c.start <= row.start < c.end]
    row.rate = only(held).rate if held else None
    unit = only(unit for unit in given.units if unit.unit == row.unit)
    row.owner, row.weight = unit.company, unit.shares
    row.quotient = row.fee / row.parts


def look_along(row, series):
    """Windows in one unit's rows, which are in the order of time and settled up to this one."""
    before = [other for other in series if other.start < row.start]
    after = [other for other in series if other.start > row.start]
    so_far = [*before, row]
    today = [other for other in series if date_of(other.start) == date_of(row.start)]
    row.prior = before[-1].energy if before else None
    row.following = after[0].energy if after else None
    row.prior_high = next((other.start for other in reversed(before) if other.energy > 2), None)
    row.last_three = sum(energies(so_far[-3:]))
    row.next_two = sum(energies(after[:2]))
    row.recent_high = sum(other.energy > 2 for other in so_far[-4:])
    row.recent_peak = max(other.energy for other in so_far if other.start > row.start - 2 * HOUR)
    row.hours_before = sum(other.energy for other in before if other.start >= row.start - 2 * HOUR)
    yesterday = day_before(row.start + STEP)
    row.past_day = sum(other.start >= yesterday for other in so_far)
    row.to_come = sum(energies(after))
    row.day_low = min(energies(today))
    row.day_so_far = sum(other.energy for other in today if other.start <= row.start)
    row.day_place = 1 + sum(other.energy > row.energy for other in today)
    row.best_so_far = sum(sorted(energies(so_far))[-3:])
    row.worst_lately = mean(sorted(energies(so_far[-5:]))[:2])
    row.spread = stdev(energies(so_far[-4:]))
    row.accrued = rounded(sum(other.quotient for other in so_far), CENT)
    row.lately = rounded(sum(other.quotient for other in so_far[-3:]), CENT)
    old = before[-1].smooth if before else row.energy
    row.smooth = rounded(Fraction(3, 5) * row.energy + Fraction(2, 5) * old, Fraction(1, 1000))
    row.carried = rounded(row.fee + Fraction(sum(other.carried for other in before[-3:]), 4), CENT)
    row.granted = min(row.energy, 40 - sum(other.granted for other in before if other in today))


def look_across(row, meters, costs):
    group = [other for other in meters if other.start == row.start]
    by_energy = sorted(group, key=lambda other: (other.energy, other.unit))
    row.total = sum(energies(group))
    row.place = 1 + sum(other.energy < row.energy for other in group)
    row.below = sum(other.fee for other in by_energy[: by_energy.index(row)])
    row.leader = min(group, key=lambda other: (-other.energy, other.unit)).unit
    row.hour_mean = mean([other.energy for other in meters if hour_of(other.start) == hour_of(row.start)])
    row.pooled = rounded(sum(other.quotient for other in group), CENT)
    uplift = only(cost for cost in costs if cost.hour == hour_of(row.start)).uplift
    row.charge = allocate(uplift, group)[group.index(row)]
    today = [other for other in meters if date_of(other.start) == date_of(row.start)]
    row.day_charge = allocate(Fraction("100.005"), today)[today.index(row)] if row.energy == 0 else None


def hours_of(meters):
    for unit, hour in sorted({(row.unit, hour_of(row.start)) for row in meters}):
        exact = sum(row.quotient for row in meters if row.unit == unit and hour_of(row.start) == hour)
        cents = rounded(exact, CENT)
        yield Row(
            unit=unit,
            hour=hour,
            exact=exact,
            cents=cents,
            even=round(exact / CENT) * CENT,
            down=floor(exact / CENT) * CENT,
            tie=abs(exact - cents) == CENT / 2,
            reached=exact >= CENT / 2,
        )


def days_of(meters):
    for unit, date in sorted({(row.unit, date_of(row.start)) for row in meters}):
        rows = [row for row in meters if row.unit == unit and date_of(row.start) == date]
        by_energy = sorted(rows, key=lambda row: (-row.energy, row.start))
        yield Row(
            unit=unit,
            date=date,
            length=(midnight(date + timedelta(days=1)) - midnight(date)) // HOUR,
            cost=sum(row.energy * row.price for row in rows),
            high=sum(row.energy > 2 for row in rows),
            least=min(row.price for row in rows),
            most=max(row.price for row in rows),
            average=mean(energies(rows)),
            weighted=sum(row.price * row.parts for row in rows) / sum(row.parts for row in rows),
            opening=rows[0].energy,
            closing=rows[-1].energy,
            peak_at=by_energy[0].start,
            trough_at=by_energy[-1].start,
            peak_price=mean([row.price for row in by_energy[:5]]),
            best=sum(sorted(row.price for row in rows)[-4:]),
            cents=rounded(sum(row.quotient for row in rows), CENT),
        )


def owners_of(meters):
    for owner in sorted({row.owner for row in meters}):
        rows = [row for row in meters if row.owner == owner]
        yield Row(
            owner=owner,
            charge=sum(row.charge for row in rows),
            exact=sum(row.quotient for row in rows),
            opener=rows[0].unit,
            closer=rows[-1].unit,
        )


def busy_of(meters):
    """A filter picks the rows of the table, but an aggregate still takes all of its source."""
    made = []
    for unit, hour in sorted({(row.unit, hour_of(row.start)) for row in meters if row.energy > 2}):
        energy = sum(row.energy for row in meters if row.unit == unit and hour_of(row.start) == hour)
        before = [row.energy for row in made if row.unit == unit]
        made.append(Row(unit=unit, hour=hour, energy=energy, usual=sum(before[-2:])))
    return made


def segments_of(orders):
    for order in sorted(orders, key=lambda order: (order.unit, order.issued)):
        later = [other.issued for other in orders if other.unit == order.unit and other.issued > order.issued]
        start = order.issued
        while order.mw > 0 and later and start < min(later):
            finish = min(*later, hour_of(start) + HOUR)
            energy = order.mw * Fraction((finish - start) // MINUTE, 60)
            yield Row(unit=order.unit, issued=start, finish=finish, energy=energy)
            start = finish


def dispatch_of(segments):
    for unit, date in sorted({(row.unit, date_of(row.issued)) for row in segments}):
        rows = [row for row in segments if row.unit == unit and date_of(row.issued) == date]
        yield Row(unit=unit, date=date, energy=sum(energies(rows)), pieces=len(rows))


def runs_of(meters, starts, ends):
    runs = []
    for row in sorted(meters, key=lambda row: (row.unit, row.start)):
        if runs and (runs[-1].unit, runs[-1].end) == (row.unit, row.start) and not ends(row):
            runs[-1].end += STEP
            runs[-1].energy += row.energy
        elif starts(row):
            runs.append(Row(unit=row.unit, start=row.start, end=row.start + STEP, energy=row.energy))
            runs[-1].price = row.price
    return runs


def settle(inputs):
    """Each table's rows, in the order in which they are printed. The inputs are lists of dictionaries."""
    given = Row(**{name: [Row(**row) for row in rows] for name, rows in inputs.items()})
    meters = sorted(given.meters, key=lambda row: (row.start, row.unit))
    for row in meters:
        look_up(row, given)
    for row in meters:
        look_along(row, [other for other in meters if other.unit == row.unit])
        look_across(row, meters, given.costs)
    for price in given.prices:
        rows = [row for row in meters if row.zone == price.zone and hour_of(row.start) == price.hour]
        price.load = sum(energies(rows))
        price.opener = rows[0].unit if rows else None
    for contract in given.contracts:
        rows = [row for row in meters if row.unit == contract.unit]
        contract.volume = sum(row.energy for row in rows if contract.start <= row.start < contract.end)
    segments = list(segments_of(given.orders))
    return {
        "meters": given.meters,
        "prices": given.prices,
        "contracts": given.contracts,
        "hours": list(hours_of(meters)),
        "days": list(days_of(meters)),
        "owners": list(owners_of(meters)),
        "busy": busy_of(meters),
        "segments": segments,
        "dispatch": list(dispatch_of(segments)),
        "climbs": runs_of(meters, lambda row: row.energy > 2, lambda row: row.energy < 1 or row.parts == 7),
        "lulls": runs_of(meters, lambda row: row.energy < 2, lambda row: row.energy >= 2),
    }
