"""A made-up pool's month with a clock change, settled in fractions from the slides and by isone-fcm.

No performance month has a clock change, so each pool also settles one month of the season before, which
the seasonal values then rest on. Where the slides are silent, the calculation takes the reading in the pack's
README. Power is made up in whole kW, and times are minutes since 1970.
"""

import csv
import random
from collections import Counter, defaultdict
from datetime import date, datetime, timedelta
from fractions import Fraction
from functools import cache
from itertools import pairwise
from math import floor
from zoneinfo import ZoneInfo

from harness import RULES, Case, read_csv

ZONE = ZoneInfo("America/New_York")
DAY = timedelta(days=1)
SUMMER = [date(2010, month, 1) for month in (6, 7, 8)]
WINTER = [date(2011, 12, 1), date(2012, 1, 1)]
HOLIDAYS = {date(2010, 7, 5), date(2011, 12, 26)}

# Participant, type (none for a generator), capacity zone, and the sources of its obligation.
RESOURCES = {
    "MILL": ("Alder", "rtdr", "POOL", "fca ara bilateral"),
    "LAMPS": ("Alder", "on_peak", "POOL", "fca self_supply mra"),
    "RIVER": ("Alder", None, "MAINE", "fca fca self_supply ara mra shed"),
    "CLINIC": ("Birch", "rteg", "POOL", "fca multi_year multi_year"),
    "COGEN": ("Birch", "seasonal_peak", "MAINE", "multi_year mra"),
    "QUARRY": ("Birch", "rtdr", "MAINE", "fca shed"),
    "PLAZA": ("Cedar", "rtdr", "POOL", "multi_year multi_year shed"),
    "SOLAR": ("Cedar", "on_peak", "MAINE", "fca"),
    "DEPOT": ("Cedar", "rteg", "POOL", "self_supply ara"),
    "WIND": ("Dogwood", None, "POOL", "multi_year bilateral"),
}
IDLE_OUT_OF_SEASON = {"QUARRY", "DEPOT"}
# Resource, facility and metering configuration.
ASSETS = {
    "PRESS": ("MILL", "F1", "no_dg"),
    "KILN": ("MILL", "F2", "dg_other_asset"),
    "TURBINE": ("MILL", "F2", "dg_metered"),
    "DIESEL": ("CLINIC", "F2", "dg_metered"),
    "WARD": ("CLINIC", "F3", "dg_same_asset"),
    "ANNEX": ("CLINIC", "F4", "dg_same_and_other"),
    "CHILLER": ("PLAZA", "F5", "no_dg"),
    "CRUSHER": ("QUARRY", "F6", "reported"),
    "STANDBY": ("DEPOT", "F7", "dg_metered"),
    "BULBS": ("LAMPS", "F8", "reported"),
    "BALLASTS": ("LAMPS", "F9", "reported"),
    "BOILER": ("COGEN", "F10", "dg_metered"),
    "PANELS": ("SOLAR", "F10", "dg_metered"),
}
WITH_MPV = "BULBS"
ON_LOAD = {"no_dg", "dg_other_asset", "dg_same_asset", "dg_same_and_other"}
ON_TOTAL_LOAD = {"dg_other_asset", "dg_same_and_other"}
SAME_ASSET = {"dg_same_asset", "dg_same_and_other"}
CREDITS = [f"{source}_credit" for source in ("fca", "self_supply", "ara", "mra", "bilateral", "multi_year")]
TOTALS = {
    "credit": CREDITS,
    "per_adjustment": ["peak_energy_rent"],
    "penalty": ["dr_penalty"],
    "incentive": ["dr_incentive"],
}
LINES = [line for lines in TOTALS.values() for line in lines]


def minute(day, hour=0):
    return int(datetime(day.year, day.month, day.day, hour, tzinfo=ZONE).timestamp()) // 60


@cache
def stamp(at):
    return datetime.fromtimestamp(at * 60, ZONE).isoformat(timespec="minutes")


def day_of(at):
    return date.fromisoformat(stamp(at)[:10])


def hours_of(month):
    return range(minute(month), minute((month + 31 * DAY).replace(day=1)), 60)


def mean(values):
    values = list(values)
    return Fraction(sum(values), len(values))


def rounded(value, places=2):
    whole = floor(abs(value) * 10**places + Fraction(1, 2))
    return Fraction(whole if value >= 0 else -whole, 10**places)


def mw(kw):
    return "" if kw is None else kw / 1000


def active(resource):
    return RESOURCES[resource][1] in ("rtdr", "rteg")


def assets_of(resource):
    return [asset for asset in ASSETS if ASSETS[asset][0] == resource]


def segments(instructions):
    """When each instruction holds, its kW, and when its event began."""
    timed, effective, before = [], 0, 0
    for issued, kw in instructions:
        effective = max(effective, issued + 30 if kw > before else issued)
        timed.append((effective, kw))
        before = kw
    began = None
    for (start, kw), (end, _) in pairwise(timed):
        if kw == 0:
            began = None
        elif end > start:
            began = began or start
            yield start, end, kw, began


class Pool:
    """The data. Of the performance months in `season`, `settled` has readings and the rest stated values."""

    def __init__(self, seed, season, settled, clock_change):
        self.random = random.Random(seed)
        self.season, self.settled, self.clock_change = season, settled, clock_change
        self.months = [settled, clock_change.replace(day=1)]
        self.prices, self.obligations, self.system, self.billing = {}, {}, {}, {}
        self.instructions, self.day_ahead = defaultdict(list), defaultdict(list)
        self.readings = defaultdict(dict)
        self.forecasts = [(settled - 60 * DAY, 27000), (settled + 15 * DAY, 26000)]
        self.mpv = self.random.randint(900, 1500)
        self.stated = {
            (resource, month): (self.random.randint(1800, 4200), 0)
            for resource in RESOURCES
            for month in season
            if month != settled and RESOURCES[resource][1]
        }
        self.stated["SOLAR", self.months[1]] = (9999, self.random.randint(200, 900))
        for month in self.months:
            self.make_market(month)
            for resource in filter(active, RESOURCES):
                if month == settled or resource not in IDLE_OUT_OF_SEASON:
                    self.make_events(resource, month)
            self.make_readings(month)

    def figure(self, low, high):
        return Fraction(self.random.randint(round(low * 1000), round(high * 1000)), 1000)

    def make_market(self, month):
        for zone in ("POOL", "MAINE"):
            self.prices[zone, month] = {
                "fca_clearing_price": self.figure(3, 5),
                "fca_payment_rate": self.figure(2.5, 4.5),
                "ara_clearing_price": self.figure(0.8, 1.5),
                "mra_clearing_price": self.figure(0.5, 2),
                "peak_energy_rent": self.figure(0.05, 0.4),
                "rm_factor": self.figure(1.1, 1.2),
                "loss_factor": self.figure(1.05, 1.09),
                "inflation_factor": self.figure(1.01, 1.06),
            }
        for resource, (_, kind, _, sources) in RESOURCES.items():
            entries = self.obligations[resource, month] = []
            for source in sources.split():
                kw = self.random.randint(2800, 4400) * (1 if kind else 90) // len(sources.split())
                if source == "shed":
                    source, kw = "bilateral", -kw // 3
                price = self.figure(2, 6) if source in ("bilateral", "multi_year") else None
                entries.append((source, kw, price, self.figure(1, 1.1) if source == "multi_year" else None))
        for hour in hours_of(month):
            day, afternoon = day_of(hour), 13 <= int(stamp(hour)[11:13]) < 17
            high = [23399, 23400, 24299, 24300, self.random.randint(21000, 27000)]
            load = 26500 if day in HOLIDAYS else self.random.choice(high) if afternoon else 15000
            working = day.weekday() < 5 and day not in HOLIDAYS
            self.system[hour] = (load, month == self.settled and working and afternoon)

    def make_events(self, resource, month):
        def on(day, hour):
            return minute(month.replace(day=day), hour) + self.random.randrange(60)

        # A run of four days whose second has two events, an event through midnight, and one by itself.
        starts = [on(15, 13), on(16, 8), on(16, 18), on(17, 12), on(18, 14), on(22, 22), on(27, 11)]
        if month != self.settled:
            starts.insert(0, minute(self.clock_change) + self.random.randrange(5, 25))
        for at in starts:
            self.instructions[resource].append((at, self.random.randint(2000, 4000)))
            until = at + self.random.randint(170, 220)
            while at < until:
                at += self.random.randint(10, 70)
                self.instructions[resource].append((at, self.random.randint(1500, 4500)))
            self.instructions[resource].append((at + self.random.randint(35, 60), 0))
        self.day_ahead[resource] += [on(14, 15), on(15, 16), on(18, 12), on(27, 9)]

    def make_readings(self, month):
        between = self.random.randint
        hours = hours_of(month)
        for resource in RESOURCES:
            called = {}
            for start, end, kw, _ in segments(self.instructions[resource]):
                called.update(dict.fromkeys(range(start, end), kw))
            for asset in assets_of(resource):
                configuration, readings = ASSETS[asset][2], self.readings[asset]
                share = self.random.uniform(0.7, 1.3) / len(assets_of(resource))
                if not active(resource):
                    if asset != WITH_MPV:
                        readings.update(
                            {hour: (None, int(between(2000, 3600) * share), None) for hour in hours}
                        )
                    continue
                usual = 500 if configuration in SAME_ASSET else 6000
                drift = {day: between(-usual // 12, usual // 12) for day in range(1, 32)}
                for at in range(hours.start, hours.stop, 5):
                    day = int(stamp(at)[8:10])
                    response = int(called.get(at, 0) * share) + between(0, 40)
                    if configuration not in ON_LOAD:
                        readings[at] = (None, response, None)
                        continue
                    usage = usual + drift[day] - response
                    if asset == "PRESS" and day == 17:
                        usage = between(300, 500)
                    dg = between(20, 90) if configuration in ON_TOTAL_LOAD else None
                    readings[at] = ((dg or 0) - usage, dg, usual + at % 37)
        for asset, (_, _, configuration) in ASSETS.items():
            if configuration == "dg_metered":
                low, high = (-60, 10) if asset == "STANDBY" else (-20, 80)
                for hour in hours:
                    self.billing[asset, hour] = floor(self.hourly(asset, hour, 1)) * between(low, high) // 100

    def hourly(self, asset, hour, column):
        step = 5 if active(ASSETS[asset][0]) else 60
        return mean(self.readings[asset][at][column] or 0 for at in range(hour, hour + 60, step))

    def files(self):
        def decimal(value):
            return "" if value is None else float(value)

        demand = [resource for resource in RESOURCES if RESOURCES[resource][1]]
        season = "summer" if self.settled.month in (6, 7, 8) else "winter"
        return {
            "owners resource participant": [(name, row[0]) for name, row in RESOURCES.items()],
            "resources resource type size load_zone dispatch_zone": [
                (name, RESOURCES[name][1], 5000, 4004, "East") for name in demand
            ],
            "assets asset resource facility configuration": [(name, *row) for name, row in ASSETS.items()],
            "prices capacity_zone month " + " ".join(self.prices["POOL", self.settled]): [
                (*key, *map(decimal, row.values())) for key, row in self.prices.items()
            ],
            "obligations resource entry month capacity_zone source mw own_price inflation_factor": [
                (name, entry, month, RESOURCES[name][2], source, mw(kw), decimal(price), decimal(factor))
                for (name, month), entries in self.obligations.items()
                for entry, (source, kw, price, factor) in enumerate(entries)
            ],
            "instructions resource issued dispatch": [
                (name, stamp(at), mw(kw)) for name, rows in self.instructions.items() for at, kw in rows
            ],
            "day_ahead_events resource start": [
                (name, stamp(at)) for name, starts in self.day_ahead.items() for at in starts
            ],
            "readings asset start end load dg_output baseline": [
                (asset, stamp(at), stamp(at + step), mw(load), mw(dg), mw(baseline))
                for asset, rows in self.readings.items()
                for step in [5 if active(ASSETS[asset][0]) else 60]
                for at, (load, dg, baseline) in rows.items()
            ],
            "billing_reads asset hour facility_load": [
                (asset, stamp(hour), mw(kw)) for (asset, hour), kw in self.billing.items()
            ],
            "monthly_values asset month load_reduction": [(WITH_MPV, self.settled, mw(self.mpv))],
            "system_hours hour pool_load on_peak_hour": [
                (stamp(at), *row) for at, row in self.system.items()
            ],
            "forecasts season issued peak": [(season, *row) for row in self.forecasts],
            "stated_values resource month drv non_drv": [
                (*key, *map(mw, row)) for key, row in self.stated.items()
            ],
        }


class Settlement:
    """The slides' arithmetic. kW times $/kW-month is dollars. `reached` names the cases that the data met."""

    def __init__(self, pool, participant=None):
        self.own = [resource for resource in RESOURCES if participant in (None, RESOURCES[resource][0])]
        self.pool, self.reached, self.lines, self.totals = pool, set(), {}, {}
        self.hours_used = defaultdict(set)
        self.drv = {key: drv for key, (drv, _) in pool.stated.items()}
        self.adjustments = {asset: self.adjust(asset) for asset in ASSETS if ASSETS[asset][2] in ON_LOAD}
        for month in pool.months:
            self.settle(month)
        self.lines = {key: line for key, line in self.lines.items() if any(line) and key[0] in self.own}

    def note(self, case, met=True):
        if met:
            self.reached.add(case)

    def usage(self, asset, at):
        load, dg, _ = self.pool.readings[asset][at]
        return (dg or 0) - load

    def adjust(self, asset):
        """Active Resources Asset Baseline Adjustments, by day."""
        resource, events = ASSETS[asset][0], defaultdict(list)
        for at in self.pool.day_ahead[resource]:
            events[day_of(at)].append((at, False))
        for start, end, _, began in segments(self.pool.instructions[resource]):
            for day in {day_of(start), day_of(end - 1)}:
                events[day].append((began, True))
        best, applied = {}, {}
        for day in sorted(events):
            first, symmetric = min(events[day])
            start = (first - 150) // 5 * 5
            period = range(start, start + 120, 5)
            self.hours_used[resource] |= {at - at % 60 for at in period}
            usage = mean(self.usage(asset, at) for at in period)
            baseline = mean(self.pool.readings[asset][at][2] for at in period)
            low = usage <= baseline / 10
            own = 0 if low else usage - baseline if symmetric else max(usage - baseline, 0)
            best[day] = max(own, best.get(day - DAY, own))
            applied[day] = 0 if low else best[day]
            self.note("low usage", low)
            self.note("adjusted down", applied[day] < 0)
            self.note("asymmetric", not low and not symmetric and usage < baseline)
            self.note("earlier day's adjustment", not low and best[day] > own)
            self.note("through midnight", day_of(first) < day)
        return applied

    def interrupted(self, asset, hour):
        if ASSETS[asset][2] not in ON_LOAD:
            return self.pool.hourly(asset, hour, 1)
        baseline = self.pool.hourly(asset, hour, 2) + self.adjustments[asset].get(day_of(hour), 0)
        return baseline - mean(self.usage(asset, at) for at in range(hour, hour + 60, 5))

    def dispatch(self, resource, month):
        """H/E Dispatch MW, in the hours that have any."""
        hours = defaultdict(Fraction)
        for start, end, kw, _ in segments(self.pool.instructions[resource]):
            for hour in range(start // 60 * 60, end, 60):
                hours[hour] += kw * Fraction(min(end, hour + 60) - max(start, hour), 60)
        return {hour: kw for hour, kw in hours.items() if hour in hours_of(month)}

    def peak_hours(self, kind, month):
        def counts(hour):
            (load, on_peak), day = self.pool.system[hour], day_of(hour)
            if kind == "on_peak":
                return on_peak
            _, forecast = max(row for row in self.pool.forecasts if row[0] <= day)
            return day.weekday() < 5 and day not in HOLIDAYS and load * 10 >= forecast * 9

        return list(filter(counts, hours_of(month))) if month in self.pool.season else []

    def non_drv(self, asset, hour):
        _, facility, configuration = ASSETS[asset]
        if configuration in SAME_ASSET:
            return -mean(self.usage(asset, at) for at in range(hour, hour + 60, 5))
        neighbours = [other for other in ASSETS if ASSETS[other][1:] == (facility, "dg_metered")]
        export = max(self.pool.billing[other, hour] for other in neighbours)
        total = sum(self.pool.hourly(other, hour, 1) for other in neighbours)
        return self.pool.hourly(asset, hour, 1) / total * export

    def capacity_value(self, resource, month, cso, factors):
        kind, assets = RESOURCES[resource][1], assets_of(resource)
        if active(resource):
            hours = self.dispatch(resource, month)
            values = []
            for hour, called in hours.items():
                deviation = sum(self.interrupted(asset, hour) for asset in assets) - called
                values.append(cso / factors * (1 + deviation / called))
            monthly = mean(values) if hours else None
            offsets = {stamp(hour)[-6:] for hour in hours if day_of(hour) == self.pool.clock_change}
            self.note("through the clock change", len(offsets) == 2)
        else:
            hours = self.peak_hours(kind, month)
            monthly = hours and sum(
                self.pool.mpv if asset == WITH_MPV else mean(self.interrupted(asset, hour) for hour in hours)
                for asset in assets
            )
        self.hours_used[resource].update(hours)
        if month in self.pool.season:
            drv = self.drv[resource, month] = monthly
        else:
            seasonal = mean(self.drv[resource, earlier] for earlier in self.pool.season)
            drv = seasonal if not hours else monthly if kind == "rteg" else mean([seasonal, monthly])
            self.note(f"{kind} out of season, {'with' if hours else 'without'} hours")

        generators = [asset for asset in assets if ASSETS[asset][2] in {"dg_metered", *SAME_ASSET}]
        if not generators:
            return drv * factors
        if hours:
            outputs = {asset: mean(self.non_drv(asset, hour) for hour in hours) for asset in generators}
            for asset, output in outputs.items():
                self.note(f"{ASSETS[asset][2]} {'exports' if output > 0 else 'imports'}")
            non_drv = sum(max(output, 0) for output in outputs.values())
        else:
            _, non_drv = self.pool.stated.get((resource, month), (0, 0))
        non_drv = min(non_drv, drv)
        return max((drv - non_drv) * factors + non_drv, 0)

    def rate(self, entries, prices, cso):
        """The Penalty & Incentive Rate."""
        adjusted = prices["inflation_factor"] * prices["fca_clearing_price"]
        awards = [(kw, price * factor) for source, kw, price, factor in entries if source == "multi_year"]
        mreco, worth = sum(kw for kw, _ in awards), sum(kw * price for kw, price in awards)
        self.note("no MRECO" if not mreco else "MRECO above CSO" if mreco > cso else "MRECO below CSO")
        return worth / mreco if mreco > cso else (worth + (cso - mreco) * adjusted) / cso

    def settle(self, month):
        penalties, earned = 0, {}
        for resource, (_, kind, zone, _) in RESOURCES.items():
            entries, prices = self.pool.obligations[resource, month], self.pool.prices[zone, month]
            rates = {
                "fca": prices["fca_payment_rate"],
                "self_supply": 0,
                "ara": prices["ara_clearing_price"],
                "mra": prices["mra_clearing_price"],
            }
            for source, kw, price, factor in entries:
                rate = rates[source] if source in rates else price * (factor or 1)
                held, amount = self.lines.get((resource, f"{source}_credit", month), (0, 0))
                self.lines[resource, f"{source}_credit", month] = (held + kw, amount + rounded(kw * rate))
            cso = sum(kw for _, kw, _, _ in entries)
            rented = sum(kw for source, kw, _, _ in entries if source != "self_supply")
            self.lines[resource, "peak_energy_rent", month] = (
                rented,
                -rounded(rented * prices["peak_energy_rent"]),
            )
            if kind:
                factors = prices["rm_factor"] * prices["loss_factor"]
                variance = self.capacity_value(resource, month, cso, factors) - cso
                amount = rounded(variance * self.rate(entries, prices, cso))
                if variance < 0:
                    self.lines[resource, "dr_penalty", month] = (-variance, amount)
                    penalties -= amount
                elif variance > 0:
                    earned[resource] = (variance, amount)

        full = sum(amount for _, amount in earned.values())
        self.totals[month] = (penalties, full)
        self.note("incentives cut" if penalties < full else "incentives in full")
        funded = penalties / full if penalties < full else 1
        earned = {resource: earned[resource] for resource in self.own if resource in earned}
        full = sum(amount for _, amount in earned.values())
        paid = rounded(full * funded)
        cents = {resource: amount * paid / full * 100 for resource, (_, amount) in earned.items()}
        odd = int(paid * 100 - sum(map(floor, cents.values())))
        lucky = sorted(cents, key=lambda resource: (-(cents[resource] % 1), resource))[:odd]
        for resource, (variance, _) in earned.items():
            amount = Fraction(floor(cents[resource]) + (resource in lucky), 100)
            self.lines[resource, "dr_incentive", month] = (variance, amount)


CASES = {
    "low usage",
    "adjusted down",
    "asymmetric",
    "earlier day's adjustment",
    "through midnight",
    "through the clock change",
    "rtdr out of season, with hours",
    "rtdr out of season, without hours",
    "rteg out of season, with hours",
    "rteg out of season, without hours",
    "on_peak out of season, without hours",
    "seasonal_peak out of season, without hours",
    "dg_metered exports",
    "dg_metered imports",
    "dg_same_asset exports",
    "dg_same_and_other exports",
    "no MRECO",
    "MRECO above CSO",
    "MRECO below CSO",
}


class WholeMonth(Case):
    maxDiff = None

    def run_pack(self, table):
        arguments = ["--inputs", self.folder, "--table", table, "--strict"]
        return read_csv(self.tariffc("run", RULES / "isone-fcm", *arguments).stdout)

    def test_november_and_the_july_before(self):
        self.settle(Pool(1, SUMMER, SUMMER[1], date(2010, 11, 7)), "incentives cut")

    def test_march_and_the_december_before(self):
        self.settle(Pool(3, WINTER, WINTER[0], date(2012, 3, 11)), "incentives cut", "incentives in full")

    def test_a_participant_with_posted_totals_and_only_the_readings_that_count(self):
        pool = Pool(1, SUMMER, SUMMER[1], date(2010, 11, 7))
        expected = Settlement(pool, "Cedar")
        self.assertLessEqual({"dr_penalty", "dr_incentive"}, {line for _, line, _ in expected.lines})
        for resource in expected.own:
            for asset in assets_of(resource):
                used, rows = expected.hours_used[resource], pool.readings[asset].items()
                pool.readings[asset] = {at: row for at, row in rows if at - at % 60 in used}
        pool.billing = {
            (asset, hour): kw for (asset, hour), kw in pool.billing.items() if hour in pool.readings[asset]
        }
        others = {name for name in RESOURCES if name not in expected.own}
        others |= {asset for asset in ASSETS if ASSETS[asset][0] in others}
        files = {name: [row for row in rows if row[0] not in others] for name, rows in pool.files().items()}
        files["posted_totals month penalties full_incentives"] = [
            (month, *map(float, totals)) for month, totals in expected.totals.items()
        ]
        # Its PANELS share a facility with Birch's BOILER.
        del files["billing_reads asset hour facility_load"]
        files["billing_reads asset hour facility_load facility_output"] = [
            (asset, stamp(hour), mw(kw), "")
            if asset == "STANDBY"
            else (
                asset,
                stamp(hour),
                mw(max(kw, pool.billing["BOILER", hour])),
                mw(pool.readings[asset][hour][1] + pool.readings["BOILER"][hour][1]),
            )
            for (asset, hour), kw in pool.billing.items()
            if asset not in others
        ]
        self.compare(expected, files)

    def settle(self, pool, *cases):
        expected = Settlement(pool)
        self.assertEqual(CASES.union(cases) - expected.reached, set())
        for month in pool.months:
            self.assertEqual({line for _, line, when in expected.lines if when == month}, set(LINES))
        self.compare(expected, pool.files())

    def compare(self, expected, files):
        for heading, rows in files.items():
            table, *columns = heading.split()
            with open(self.folder / f"{table}.csv", "w", newline="") as file:
                csv.writer(file).writerows([columns, *rows])

        lines, sums = [], defaultdict(Counter)
        for (resource, line, month), (kw, amount) in expected.lines.items():
            participant = RESOURCES[resource][0]
            lines.append((participant, resource, line, str(month), rounded(Fraction(kw, 1000), 9), amount))
            sums[participant, str(month)][line] += amount
        self.assertCountEqual(
            [
                (row["participant"], row["resource"], row["line"], row["month"])
                + (Fraction(row["mw"]), Fraction(row["amount"]))
                for row in self.run_pack("statement_lines")
            ],
            lines,
        )
        self.assertCountEqual(
            [
                (row["participant"], row["month"], *(Fraction(row[column]) for column in [*TOTALS, "net"]))
                for row in self.run_pack("statements")
            ],
            [
                (*key, *(sum(amounts[line] for line in kinds) for kinds in [*TOTALS.values(), LINES]))
                for key, amounts in sums.items()
            ],
        )
