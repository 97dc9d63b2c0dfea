"""Makes up November 2026, with its 721 hours, as the input tables of ercot-nodal.

MESQUITE has a gas unit, a wind farm in two parts, a battery, a load resource and load. PECAN has a combined
cycle train, a solar farm behind the battery's meter, and load. The figures are rough on purpose: they are
to reach every floor, cap and exemption. A figure is a Fraction, and a time is in seconds since 1970.
"""

import csv
import random
from collections import defaultdict
from datetime import datetime
from fractions import Fraction
from functools import cache
from itertools import pairwise
from zoneinfo import ZoneInfo

CENTRAL = ZoneInfo("America/Chicago")
FIRST, LAST = (int(datetime(2026, month, 1, tzinfo=CENTRAL).timestamp()) for month in (11, 12))
HOURS = range(FIRST, LAST, 3600)
INTERVALS = range(FIRST, LAST, 900)

QSES = ["MESQUITE", "PECAN"]
SERVICES = {"REGUP": "RU", "REGDN": "RD", "RRS": "RR", "NSPIN": "NS", "ECRS": "ECR"}
HUBS = ["HB_NORTH", "HB_SOUTH", "HB_HOUSTON", "HB_WEST"]
POINTS = {"GAS_RN": "resource_node", "WIND_RN": "resource_node", "BATTERY_RN": "resource_node"}
POINTS |= {"TRAIN_RN": "resource_node", "LZ_NORTH": "load_zone", "LZ_WEST": "load_zone"}
POINTS |= {"HB_NORTH": "hub", "HB_HUBAVG": "hub"}
POSTED = ["TRAIN_RN", "LZ_WEST"]

# The QSE, kind, settlement point, site, IRR group, meter's bus, and least and greatest MW of each resource.
RESOURCES = {
    "GAS": ("MESQUITE", "generator", "GAS_RN", "GAS_SITE", "", "GAS_RN", 30, 220),
    "WIND_1": ("MESQUITE", "irr", "WIND_RN", "WIND_SITE", "WIND", "WIND_RN", 0, 120),
    "WIND_2": ("MESQUITE", "irr", "WIND_RN", "WIND_SITE", "WIND", "WIND_RN", 0, 60),
    "BATTERY": ("MESQUITE", "esr", "BATTERY_RN", "BATTERY_SITE", "", "BATTERY_RN", -160, 160),
    "SOLAR": ("PECAN", "irr", "BATTERY_RN", "BATTERY_SITE", "", "BATTERY_RN", 0, 80),
    "TRAIN": ("PECAN", "generator", "TRAIN_RN", "TRAIN_SITE", "", "TRAIN_BUS", 90, 500),
    "PUMPS": ("MESQUITE", "load", "LZ_NORTH", "", "", "", 0, 0),
}
# GAS_AUX has a meter and no resource.
METERS = {"GAS_RN": "GAS_SITE", "GAS_AUX": "GAS_SITE", "WIND_RN": "WIND_SITE"}
METERS |= {"BATTERY_RN": "BATTERY_SITE", "TRAIN_BUS": "TRAIN_SITE"}
CATEGORIES = {
    "GAS_RN": {"GAS": "simple_cycle_over_90"},
    "WIND_RN": {"WIND_1": "wind", "WIND_2": "wind"},
    "BATTERY_RN": {"BATTERY": "storage", "SOLAR": "pv"},
    "TRAIN_RN": {"TRAIN": "combined_cycle_over_90"},
}

ZERO = Fraction(0)
fraction = cache(Fraction)


@cache
def local(time):
    return datetime.fromtimestamp(time, CENTRAL)


class Month:
    """`tables` is the business of both QSEs, and `totals` what ERCOT posts for a larger market."""

    def __init__(self, seed):
        self.random = random.Random(seed)
        self.tables, self.totals = defaultdict(list), defaultdict(list)
        self.runs = self.sced_runs()
        for name, (qse, kind, point, site, group, *_) in RESOURCES.items():
            where = {"settlement_point": point, "site": site, "irr_group": group}
            self.add("resources", resource=name, qse=qse, kind=kind, **where)
        self.day_ahead()
        self.commitments()
        self.services()
        self.crrs()
        self.real_time_prices()
        self.dispatch()
        self.excuses()
        self.loads_and_trades()
        self.posted_totals()

    def add(self, table, **row):
        (self.totals if table.endswith("_totals") else self.tables)[table].append(row)

    def chance(self, odds):
        return self.random.random() < odds

    def figure(self, low, high, parts=10, odds=1):
        """A multiple of 1/parts in a range. It is zero instead, against the odds."""
        if odds < 1 and not self.chance(odds):
            return ZERO
        return fraction(round((low + (high - low) * self.random.random()) * parts), parts)

    def cents(self, low, high, odds=1):
        return self.figure(low, high, 100, odds)

    def some(self, periods, odds):
        return [period for period in periods if self.chance(odds)]

    def sced_runs(self):
        """Some seconds past every five minutes, with a few runs missed and a few added."""
        times = {tick + self.random.randrange(30) for tick in self.some(range(FIRST + 300, LAST, 300), 0.97)}
        times |= {tick + 150 for tick in self.some(range(FIRST, LAST, 300), 0.02)}
        return list(pairwise([FIRST, *sorted(times), LAST]))

    def day_ahead(self):
        for hour in HOURS:
            level = self.random.uniform(5, 60)
            for point in POINTS:
                price = self.cents(level - 20, level + 20)
                self.add("day_ahead_prices", settlement_point=point, hour=hour, DASPP=price)
            self.add("as_prices", hour=hour, **{f"MCPC{xx}": self.cents(0, 9) for xx in SERVICES.values()})
            self.energy_award("PECAN", "LZ_NORTH", hour, ZERO, self.figure(100, 400))
            for point in self.some(["WIND_RN", "BATTERY_RN", "LZ_NORTH", "LZ_WEST", "HB_HUBAVG"], 0.4):
                sold, bought = self.figure(0, 200, odds=0.6), self.figure(0, 150, odds=0.6)
                self.energy_award("MESQUITE", point, hour, sold, bought)
            for qse in QSES:
                for path in self.paths():
                    linked = self.figure(0, 20, odds=0.5)
                    self.add(
                        "ptp_obligations",
                        qse=qse,
                        **path,
                        hour=hour,
                        RTOBL=self.figure(0, 50),
                        RTOBLLO=linked,
                    )

    def energy_award(self, qse, point, hour, sold, bought):
        self.add("energy_awards", qse=qse, settlement_point=point, hour=hour, DAES=sold, DAEP=bought)

    def paths(self):
        """Up to two paths, which share no end."""
        ends = self.random.sample(list(POINTS), 4)
        return self.some([{"source": ends[0], "sink": ends[1]}, {"source": ends[2], "sink": ends[3]}], 0.6)

    def commitments(self):
        """Blocks of hours, of which the first spans the repeated hour and some span midnight."""
        for name in "GAS", "TRAIN":
            qse, _, point, *_, least, most = RESOURCES[name]
            at = 0
            while at < len(HOURS):
                length = self.random.randint(4, 12)
                started, ran = self.chance(0.75), self.chance(0.9)
                offers = {
                    size: (self.cents(2000, 9000), self.cents(3000, 8000)) for size in ("", "1x1", "2x1")
                }
                size = "1x1" if name == "TRAIN" else ""
                for hour in HOURS[at : at + length]:
                    if size and self.chance(0.3):
                        size = "2x1" if size == "1x1" else "1x1"
                    sold = self.figure(least, most)
                    self.energy_award(qse, point, hour, sold, ZERO)
                    self.add(
                        "three_part_awards",
                        resource=name,
                        hour=hour,
                        DAESR=sold,
                        DALSL=Fraction(least),
                        DASUO=offers[size][0],
                        DASUCAP=offers[size][1],
                        DAMEO=self.cents(25, 55),
                        DAMECAP=self.cents(30, 50),
                        DAAIEC=self.cents(15, 45),
                        startup_eligible=started and ran,
                        energy_eligible=ran and self.chance(0.9),
                        AGRRATIO=Fraction(self.random.randint(3, 8), 8) if name == "GAS" else "",
                        configuration=size,
                    )
                at += length + self.random.randint(1, 10)

    def services(self):
        sellers = [
            ("GAS", "REGUP"),
            ("GAS", "NSPIN"),
            ("WIND_1", "REGDN"),
            ("PUMPS", "RRS"),
            ("TRAIN", "ECRS"),
        ]
        sellers += [("BATTERY", service) for service in SERVICES]
        awarded = defaultdict(Fraction)
        for name, service in sellers:
            for hour in self.some(HOURS, 0.25):
                award = self.figure(1, 30)
                self.add("as_awards", resource=name, service=service, hour=hour, PCxxR=award)
                awarded[service, hour] += award
            for first in self.some(range(len(self.runs) // 12), 0.1):
                for start, end in self.some(self.runs[12 * first : 12 * first + 12], 0.8):
                    award = self.figure(0, 30, odds=0.9)
                    self.add(
                        "sced_awards", resource=name, service=service, start=start, end=end, RTxxAWDS=award
                    )
        for service in SERVICES:
            for hour in HOURS:
                # PECAN always sells a little, so that every hour has a price.
                rows = [self.position("PECAN", self.figure(1, 9))]
                rows += [
                    self.position("MESQUITE", self.figure(0, 9, odds=0.3)) for _ in self.some([hour], 0.5)
                ]
                # The obligations add up to what was awarded or self-arranged: 4.2.1.2(4).
                left = awarded[service, hour] + sum(row["DAxxOAWD"] + row["DASAxxQ"] for row in rows)
                for row in reversed(rows):
                    obligation = left if row is rows[0] else self.figure(0, float(left) / 2)
                    self.add("as_positions", **row, service=service, hour=hour, DAxxO=obligation)
                    left -= obligation

    def position(self, qse, sold):
        rest = {name: self.figure(0, 9, odds=0.2) for name in ("DASAxxQ", "xxTP", "xxTS", "RTxxTO")}
        return {"qse": qse, "DAxxOAWD": sold, **rest}

    def crrs(self):
        for point, kind in POINTS.items():
            self.add("settlement_points", settlement_point=point, kind=kind)
            for name, category in CATEGORIES.get(point, {}).items():
                self.add("node_resources", settlement_point=point, resource=name, category=category)
        for day in range(1, 31):
            self.add("fuel_prices", date=f"2026-11-{day:02}", FIP=self.cents(2, 5))
        # One of these options is paid in every hour, so there is always an owner to bear a shortfall.
        both_ways = [{"source": "LZ_WEST", "sink": "LZ_NORTH"}, {"source": "LZ_NORTH", "sink": "LZ_WEST"}]
        for hour in HOURS:
            held = set()
            for qse in QSES:
                for instrument in "obligation", "option", "obligation_with_refund", "option_with_refund":
                    for path in both_ways if (qse, instrument) == ("PECAN", "option") else self.paths():
                        used = self.figure(0, 60) if instrument.endswith("refund") else ""
                        right = {
                            "instrument": instrument,
                            "quantity": self.figure(1, 60),
                            "actual_usage": used,
                        }
                        self.add("crrs", qse=qse, **path, hour=hour, **right)
                        held.add((path["source"], path["sink"]))
            for constraint in self.some(["EAST", "WEST"], 0.4):
                factors = {point: self.cents(-0.6, 0.6) for point in POINTS}
                oversold = {
                    "constraint": constraint,
                    "DASP": self.cents(5, 150),
                    "DRF": self.cents(0.05, 0.5),
                }
                for source, sink in sorted(held):
                    shifts = {"source_DAWASF": factors[source], "sink_DAWASF": factors[sink]}
                    self.add("derations", source=source, sink=sink, hour=hour, **shifts, **oversold)

    def real_time_prices(self):
        levels = {hour: self.random.choices([30, 5, -260, 900], [85, 9, 3, 3])[0] for hour in HOURS}
        for start, end in self.runs:
            self.add("sced_runs", start=start, end=end, RTRDPA=self.cents(0, 15, odds=0.1))
            level = levels[start - start % 3600]
            for location in [*METERS, "LZ_NORTH", *HUBS, "HB_HUBAVG"]:
                load = self.figure(9000, 16000, 1) if location == "LZ_NORTH" else ""
                price = self.cents(level - 35, level + 35)
                self.add("lmps", location=location, start=start, end=end, RTLMP=price, SEL=load)
            prices = {f"RTMCPC{xx}S": self.cents(0, 12) for xx in SERVICES.values()}
            adders = {f"RTRDPA{xx}S": self.cents(0, 4, odds=0.1) for xx in SERVICES.values()}
            self.add("sced_as_prices", start=start, end=end, **prices, **adders)
        for start in INTERVALS:
            for point in POSTED:
                self.add("posted_prices", settlement_point=point, start=start, RTSPP=self.cents(-30, 80))
            self.add(
                "posted_zone_prices", settlement_point="LZ_WEST", start=start, RTSPPEW=self.cents(-30, 80)
            )

    def dispatch(self):
        """Each resource strays about an hourly level, or is off line and draws a little power."""
        metered = defaultdict(float)
        for name, (_, kind, *_, bus, least, most) in RESOURCES.items():
            if kind == "load":
                continue
            levels = {hour: self.random.uniform(least - 10, most) * self.chance(0.8) for hour in HOURS}
            for start, end in self.runs:
                level = levels[start - start % 3600]
                point = self.figure(level - 20, level + 20, odds=0.9) if level else ZERO
                point = point if kind == "esr" or point > 0 else ZERO
                self.add("base_points", bus=bus, resource=name, start=start, end=end, BP=point)
            for interval in INTERVALS:
                level = levels[interval - interval % 3600]
                level = level if kind == "esr" else max(level, 0)
                actual = level + self.random.gauss(0, 3 + abs(level) / 20) if level else -0.5
                for start in range(interval, interval + 900, 300):
                    self.add(
                        "telemetry",
                        resource=name,
                        start=start,
                        AVGSP5M=self.figure(level, level + 4) if level else ZERO,
                        AVGTG5M=self.figure(actual, actual + 4) if level else fraction(-1, 2),
                        LSL=self.figure(least, least + 2),
                    )
                if kind == "esr":
                    drawn = min(actual, 0) / 4
                    loads = {"MEBL": self.cents(drawn * 0.8, drawn), "MEBR": self.cents(drawn * 0.1, 0)}
                    self.add("storage_loads", bus=bus, resource=name, start=interval, **loads)
                metered[bus, interval] += max(actual, 0) / 4
        for bus, site in METERS.items():
            for start in INTERVALS:
                energy = metered[bus, start]
                self.add(
                    "meters", site=site, bus=bus, start=start, MEB=self.cents(energy - 0.6, energy + 0.2)
                )

    def excuses(self):
        for name in "WIND_1", "WIND_2", "SOLAR":
            for first in self.some(range(0, len(self.runs) - 24, 24), 0.3):
                flagged = self.runs[first : first + self.random.randint(2, 24)]
                # A flag is given run by run, or as one span.
                for start, end in flagged if self.chance(0.5) else [(flagged[0][0], flagged[-1][1])]:
                    self.add("curtailments", resource=name, start=start, end=end)
        for name in "GAS", "WIND_1", "BATTERY", "TRAIN":
            for hour in self.some(HOURS, 0.08):
                start = hour + 300 * self.random.randrange(6)
                self.add(
                    "exemptions", resource=name, start=start, end=start + 60 * self.random.randint(1, 30)
                )
        for start in self.some(INTERVALS, 0.15):
            swings = {"lowest_deviation": self.cents(-0.08, 0), "highest_deviation": self.cents(0, 0.08)}
            self.add("system_events", start=start, deployed=self.chance(0.2), **swings)

    def loads_and_trades(self):
        for hour in HOURS:
            least, most = (-30, 20) if self.chance(0.1) else (10, 60)
            for start in range(hour, hour + 3600, 900):
                self.load("MESQUITE", "LZ_NORTH", start, self.cents(least, most))
                self.load("MESQUITE", "LZ_WEST", start, self.cents(-3, 9))
                self.load("PECAN", "LZ_NORTH", start, self.cents(60, 140))
        for start in self.some(INTERVALS, 0.3):
            point, one_way, other = self.random.choice(list(POINTS)), self.figure(0, 50), self.figure(0, 20)
            for qse, bought, sold in ("MESQUITE", one_way, other), ("PECAN", other, one_way):
                self.add(
                    "energy_trades", qse=qse, settlement_point=point, start=start, RTQQEP=bought, RTQQES=sold
                )
        for qse in QSES:
            for start in self.some(INTERVALS, 0.15):
                for path in self.paths():
                    self.add("self_schedules", qse=qse, **path, start=start, SSQ=self.figure(1, 40))

    def load(self, qse, zone, start, energy):
        parts = {
            "RTAMLESRNW": self.cents(0, 2, odds=0.2 * (energy > 2)),
            "RTMGSOGZ": self.cents(0, 3, odds=0.2),
        }
        self.add("loads", qse=qse, settlement_point=zone, start=start, RTAML=energy, **parts)

    def posted_totals(self):
        def dollars(low, high, *names):
            return {name: self.cents(low, high) for name in names}

        for hour in HOURS:
            made_whole = self.cents(-9000, 0, odds=0.5)
            self.add("day_ahead_totals", hour=hour, DAMWAMTTOT=made_whole, DAETOT=self.figure(5e4, 9e4))
            shortfall = self.cents(0, 4e4, odds=0.3)
            self.add("crr_totals", hour=hour, DACRRSAMTTOT=shortfall, DACRRCRTOT=self.cents(-9e5, -2e5))
            paths = dollars(-9e4, 3e4, "RTOBLAMTTOT") | dollars(-9000, 0, "RTOBLLOAMTTOT")
            self.add("hourly_totals", hour=hour, HRTAMLTOT=self.figure(4e4, 6e4), **paths)
            for service in SERVICES:
                bought = {"DAxxQTOT": self.figure(900, 2000), "DAPCxxQTOT": self.figure(2000, 2600)}
                self.add("as_totals", service=service, hour=hour, DAPCxxAMTTOT=self.cents(-9000, 0), **bought)
        for start in INTERVALS:
            amounts = dollars(-2e4, 5e4, "RTEIAMTTOT", "RTCCAMTTOT") | dollars(0, 3000, "SPDAMTTOT")
            amounts |= dollars(-2000, 0, "BLTRAMTTOT", "RTDCIMPAMTTOT", "RTESOGAMTTOT")
            self.add("real_time_totals", start=start, RTAMLTOT=self.figure(1e4, 1.5e4), **amounts)
            for service in SERVICES:
                amounts = dollars(-900, 400, "RTxxIMBAMTTOT") | dollars(0, 200, "RTxxOAMTTOT", "RTxxTOAMTTOT")
                self.add("real_time_as_totals", service=service, start=start, **amounts)


@cache
def stamp(time):
    return local(time).isoformat(" ")


def cell(value):
    # These fractions are short decimals, which a float prints exactly.
    return value.numerator / value.denominator if type(value) is Fraction else value


def write(tables, folder):
    folder.mkdir(exist_ok=True)
    for name, rows in tables.items():
        columns = [
            [(stamp if heading in ("hour", "start", "end") else cell)(row[heading]) for row in rows]
            for heading in rows[0]
        ]
        with open(folder / f"{name}.csv", "w", newline="") as file:
            csv.writer(file).writerows([rows[0], *zip(*columns, strict=True)])
