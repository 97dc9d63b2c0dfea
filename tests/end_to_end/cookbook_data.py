"""Made-up data for the recipes of docs/cookbook.md: each function gives the rows of one recipe's inputs.

A row is a namespace, a moment is in UTC, and a figure is exact and in its column's unit.
"""

from datetime import UTC, date, datetime, timedelta
from fractions import Fraction
from itertools import product
from types import SimpleNamespace as Row

from oracle import HOUR, MINUTE, ZONE, date_of, midnight

DAY, SECOND = timedelta(days=1), timedelta(seconds=1)


def at(text):
    """A moment on New York's clock."""
    return datetime.fromisoformat(text).replace(tzinfo=ZONE).astimezone(UTC)


def steps(start, end, length):
    return [start + n * length for n in range((end - start) // length)]


def first_days(year, month, count, months=1):
    return [date(year + n // 12, n % 12 + 1, 1) for n in range(month - 1, month - 1 + count * months, months)]


def figure(random, low, high, places=2):
    scale = 10**places
    return Fraction(random.randint(round(low * scale), round(high * scale)), scale)


def rate_base(random):
    companies = ["Hill", "Vale"]
    balances = [
        Row(company=name, month=month, plant=figure(random, 8e8, 9e8), depreciation=figure(random, 1e8, 2e8))
        for name, month in product(companies, first_days(2022, 10, 29))
    ]
    years = [
        Row(
            company=name,
            year=year,
            costs=figure(random, 4e7, 6e7),
            equity=figure(random, 40, 60),
            debt_cost=figure(random, 3, 7),
            peak=figure(random, 2000, 4000),
        )
        for name, year in product(companies, first_days(2023, 1, 2, months=12))
    ]
    return {"balances": balances, "years": years}


def credit_exposure(random):
    nodes, prices, bids = ["East", "West"], [], []
    for start in at("2024-02-08"), at("2024-10-03"):
        hours = steps(start, start + 34 * DAY, HOUR)
        prices += [Row(node=n, hour=hour, price=figure(random, -20, 200)) for n in nodes for hour in hours]
        late = [hour for hour in hours[30 * 24 :] if hour.astimezone(ZONE).hour in (0, 1, 2, 3, 23)]
        bids += [
            Row(trader=trader, node=node, hour=hour, mw=figure(random, 1, 50, 1))
            for trader, node, hour in product(["Ash", "Birch"], nodes, late)
            if random.random() < 0.7
        ]
    return {"prices": prices, "bids": bids}


def baseline(random):
    """Loads take few values, so that days tie. The night events look back over both clock changes."""
    spans = {
        "Mill": [
            ("2024-03-14 01:00", "2024-03-14 04:00"),
            ("2024-03-20 02:00", "2024-03-20 03:00"),
            ("2024-07-02 14:00", "2024-07-02 16:00"),
            ("2024-07-09 13:00", "2024-07-09 17:00"),
            ("2024-07-10 08:00", "2024-07-10 10:00"),
            ("2024-07-10 18:00", "2024-07-10 20:00"),
            ("2024-11-05 01:00", "2024-11-05 03:00"),
        ],
        "Shop": [
            ("2024-07-09 15:00", "2024-07-09 18:00"),
            ("2024-07-11 21:00", "2024-07-12 00:00"),
            ("2024-07-13 12:00", "2024-07-13 14:00"),
            ("2024-07-16 16:00", "2024-07-16 19:00"),
        ],
    }
    events = [
        Row(meter=meter, start=at(start), end=at(end)) for meter in spans for start, end in spans[meter]
    ]
    hours = [
        Row(meter=meter, start=start, load=random.choice([100, 110, 120]))
        for meter, start in product(spans, steps(at("2024-01-28"), at("2024-11-06"), HOUR))
    ]
    return {"hours": hours, "events": events}


def coincident_peaks(random):
    hours = steps(at("2024-01-01"), at("2025-01-01"), HOUR)
    loads = {hour: random.randint(500, 900) for hour in hours}
    peaks = {
        "05-31 23:00": 1200,
        "06-01 00:00": 990,
        "07-15 16:00": 1100,
        "07-15 17:00": 1100,
        "07-15 18:00": 1090,
        "07-16 17:00": 1050,
        "08-05 15:00": 950,
        "08-20 15:00": 950,
        "09-30 23:00": 1000,
        "10-01 00:00": 1300,
    }
    loads |= {at(f"2024-{when}"): load for when, load in peaks.items()}
    return {
        "system": [Row(hour=hour, load=load) for hour, load in loads.items()],
        "meters": [
            Row(customer=customer, hour=hour, load=random.randint(100, 9000))
            for customer, hour in product(["Mill", "Shop"], hours)
        ],
    }


def dispatch_intervals(random):
    start, end = at("2024-11-03 00:00"), at("2024-11-03 04:00")
    runs, intervals = [], []
    for resource, low, high in ("Large", 200, 300), ("Small", 20, 60), ("Idle", 0, 0):
        moment = start - 100 * SECOND
        while moment < end:
            point = figure(random, low, high, 1)
            telemetry = max(0, point + figure(random, -35, 35, 1))
            lmp = figure(random, -30, 90)
            runs.append(Row(resource=resource, at=moment, base_point=point, telemetry=telemetry, lmp=lmp))
            moment += random.choice([47, 280, 300, 333, 1900]) * SECOND
        intervals += [
            Row(
                resource=resource, start=moment, metered=figure(random, 0, 70, 3), sold=figure(random, 0, 250)
            )
            for moment in steps(start, end, 15 * MINUTE)
        ]
    return {"runs": runs, "intervals": intervals}


def weekly_invoices(random):
    days = steps(date(2023, 11, 11), date(2024, 1, 13), DAY)
    statements = [
        Row(account=account, version=version, date=day, amount=figure(random, -90_000, 90_000))
        for account, version, day in product(["Ash", "Birch"], ["initial", "final"], days)
    ]
    rates = [Row(quarter=day, rate=figure(random, 3, 9)) for day in first_days(2023, 10, 6, months=3)]
    return {"statements": statements, "rates": rates}


def capacity_demand_curve(random):
    periods, months = [], []
    for locality, start in product(["City", "Island"], first_days(2023, 11, 3, months=6)):
        requirement, crossing = random.randint(50, 110) * 100, random.choice([112, 115, 118])
        periods.append(
            Row(
                locality=locality,
                period=start,
                reference=figure(random, 8, 14),
                cap=figure(random, 16, 22),
                requirement=requirement,
                zero_crossing=crossing,
            )
        )
        percents = [70, 100, crossing, 125, figure(random, 97, 100), figure(random, 100, 112)]
        random.shuffle(percents)
        for month, percent in zip(first_days(start.year, start.month, 6), percents, strict=True):
            months.append(Row(locality=locality, month=month, supply=requirement // 100 * percent))
    return {"periods": periods, "months": months}


def annual_stop_loss(random):
    """A resource must fail for over 45 hours to reach its stop-loss. The last emergency runs into June."""
    sizes = {"Broken": 80, "Fair": 120, "Twin A": 50, "Twin B": 50}
    # The second year's stop-loss is the lower, so that charges carried over would leave no room.
    costs = {date(2023, 6, 1): 300, date(2024, 6, 1): 250}
    commitments = [
        Row(resource=resource, delivery_year=year, ucap=ucap, net_cone=figure(random, cost, cost + 30))
        for (resource, ucap), (year, cost) in product(sizes.items(), costs.items())
    ]
    spans = [("2023-12-31 00:00", "2024-01-02 04:00"), ("2024-05-31 22:00", "2024-06-01 02:00")]
    emergencies = []
    for start, end in spans:
        for moment in steps(at(start), at(end), 5 * MINUTE):
            ratio, twin = figure(random, 0.85, 1), figure(random, 35, 55, 1)
            actuals = {"Broken": 0, "Fair": figure(random, 90, 130, 1), "Twin A": twin, "Twin B": twin}
            emergencies += [
                Row(resource=r, start=moment, actual=mw, ratio=ratio) for r, mw in actuals.items()
            ]
    return {"commitments": commitments, "emergencies": emergencies}


def make_whole_payment(random):
    hours, offers = [], []
    for unit in "Peaker", "Steam":
        running = True
        for hour in steps(at("2024-11-01"), at("2024-11-06"), HOUR):
            running = running != (random.random() < 0.2) or (unit == "Steam" and date_of(hour).day == 3)
            mw = random.choice([40, 100, figure(random, 1, 100, 1)]) if running else 0
            costs = {"no_load": figure(random, 50, 200), "startup": figure(random, 200, 3000)}
            hours.append(
                Row(
                    unit=unit,
                    hour=hour,
                    mw=mw,
                    lmp=figure(random, -10, 50 if unit == "Steam" else 110),
                    **costs,
                )
            )
        for day in steps(date(2024, 11, 1), date(2024, 11, 6), DAY):
            offers += [
                Row(unit=unit, step=step, date=day, up_to=up_to, price=figure(random, 15, 25) + 12 * step)
                for step, up_to in enumerate([40, random.randint(50, 90), 100])
            ]
    return {"hours": hours, "offers": offers}


def reallocation(random):
    """Each resource provides about so many percent of its share. August has no scarcity."""
    sizes = {"A": 100, "B": 250, "C": 60, "D": 175, "E": 320, "Free": 0}
    percents = {
        5: [0, 68, 98, 130, 190, 0],
        6: [0, 20, 95, 110, 100, 0],
        7: [0, 85, 105, 140, 120, 0],
    }
    obligations = [
        Row(resource=resource, month=month, obligation=size + (month.month if size else 0))
        for (resource, size), month in product(sizes.items(), first_days(2024, 5, 4))
    ]
    scarcity = []
    for start, end in [("05-31 22:45", "06-01 00:40"), ("07-16 17:00", "07-16 17:50")]:
        for moment in steps(at(f"2024-{start}"), at(f"2024-{end}"), 5 * MINUTE):
            ratio = figure(random, 0.7, 0.8)
            for (resource, size), percent in zip(sizes.items(), percents[date_of(moment).month], strict=True):
                provided = size * ratio * percent / 100 + figure(random, 0, 3)
                scarcity.append(Row(resource=resource, start=moment, provided=provided, ratio=ratio))
    return {"obligations": obligations, "scarcity": scarcity}


def transmission_rights(random):
    """From the end of October, over the clock change, to the day after Thanksgiving."""
    nodes, hours = ["East", "North", "West"], steps(at("2024-10-30"), at("2024-11-30"), HOUR)
    prices = [
        Row(node=node, hour=hour, congestion=figure(random, -15, 15) if hour.hour != 9 else 0)
        for node, hour in product(nodes, hours)
    ]
    rents = [Row(hour=hour, rent=figure(random, -100, 600)) for hour in hours]
    spans = [(date(2024, 10, 30), date(2024, 11, 5)), (date(2024, 11, 27), date(2024, 11, 30))]
    rights = []
    for kind, hedge, (start, end) in product(
        ["on_peak", "off_peak", "all_day"], ["obligation", "option"], spans
    ):
        source, sink = random.sample(nodes, 2)
        holder, mw = random.choice(["Ash", "Birch", "Cedar"]), figure(random, 5, 40, 1)
        terms = {"holder": holder, "source": source, "sink": sink, "mw": mw, "class": kind, "hedge": hedge}
        rights.append(Row(id=f"R{len(rights)}", start=start, end=end, **terms))
    return {"prices": prices, "rents": rents, "rights": rights}


def capacity_auction(random):
    """Each area's offers are (MW, price), and get their names at random."""
    stacks = {
        "Short": [(400, 0), (300, 120), (100, 700)],
        "At the cap": [(900, 50), (200, 450)],
        "Upper slope": [(600, 10), (300, 80), (250, 333), (100, 400)],
        "Lower slope": [(950, 0), (50, 101), (50, 101), (50, 101), (90, 200)],
        "Between": [(700, 20), (320, 60), (200, 380)],
        "Glut": [(800, 0), (800, 0), (100, 5)],
        "Too dear": [(500, 900)],
    }
    areas = [Row(area=area, requirement=1000, net_cone=300, cone=400) for area in stacks]
    for area in "ABCDEF":
        areas.append(
            Row(
                area=area,
                requirement=figure(random, 700, 1200, 1),
                net_cone=figure(random, 200, 330),
                cone=figure(random, 380, 480),
            )
        )
        stacks[area] = [(figure(random, 20, 250, 1), random.randint(0, 8) * 55) for _ in range(12)]
    offers = [
        Row(area=area, offer=name, mw=mw, price=price)
        for area, stack in stacks.items()
        for name, (mw, price) in zip(random.sample("abcdefghijklm", len(stack)), stack, strict=True)
    ]
    return {"areas": areas, "offers": offers}


def imbalance_price(random):
    """The 50 periods of the day on which London's clocks go back. The first three are not random."""
    start = datetime(2024, 10, 26, 23, tzinfo=UTC)
    stacks = [[("2.5", 60), ("-2.5", 40)], [("0.09", 60), ("-0.05", 40)], [("0.1", 90), ("0.099", 500)]]
    while len(stacks) < 50:
        stacks.append(
            [
                (
                    random.choice([1, -1]) * figure(random, 0, random.choice([0.2, 1, 4])),
                    random.randint(-2, 9) * 11,
                )
                for _ in range(random.randint(1, 12))
            ]
        )
    actions = [
        Row(id=f"A{n}", period=start + index * 30 * MINUTE, volume=Fraction(volume), price=price)
        for index, stack in enumerate(stacks)
        for n, (volume, price) in enumerate(stack)
    ]
    return {"actions": actions}


def regulation_score(random):
    """One resource follows late and then sticks. The other follows exactly, and then goes the wrong way."""
    moments = steps(at("2024-07-16 14:00"), at("2024-07-16 15:00"), 10 * SECOND)
    signal = [0, 1, 2]
    while len(signal) < len(moments):
        signal.append(max(-20, min(20, signal[-1] + random.randint(-4, 4))))
    late = [signal[n - 4] + random.randint(-1, 1) if n < 280 else 3 for n in range(len(moments))]
    # For the third sample, a correlation of 1/2 at once ties with one of 1 after 160 seconds.
    late[:19] = [0, 2, *[1] * 15, 2, 3]
    wrong = [value if n < 90 else -value for n, value in enumerate(signal)]
    samples = [
        Row(resource=resource, at=moment, signal=asked, response=given)
        for resource, response in {"Late": late, "Wrong": wrong}.items()
        for moment, asked, given in zip(moments, signal, response, strict=True)
    ]
    return {"samples": samples}


def retail_bill(random):
    """Bills are short, so that a spike in the first has left the ratchet by the thirteenth."""
    first, last = date(2023, 12, 22), date(2024, 3, 16)
    usage, reads = [], []
    for account, length in ("Mill", 6), ("Shop", 17):
        days = [*steps(first, last, length * DAY), last]
        reads += [Row(account=account, date=day) for day in days]
        for index, (start, end) in enumerate(zip(days, days[1:], strict=False)):
            most = [3, 1.5, 5][index % 3]
            moments = steps(midnight(start), midnight(end), 15 * MINUTE)
            usage += [Row(account=account, start=m, energy=figure(random, 0, most)) for m in moments]
    usage[40].energy = 12
    return {"usage": usage, "reads": reads}
