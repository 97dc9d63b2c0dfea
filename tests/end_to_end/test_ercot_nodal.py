"""`ercot-nodal` on a made-up whole market, on one QSE's share of it, and on ERCOT's own price files."""

import csv
import io
import math
import random
import shutil
from collections import defaultdict
from datetime import UTC, date, datetime, timedelta
from fractions import Fraction
from itertools import pairwise
from zoneinfo import ZoneInfo

import openpyxl
from harness import RULES, SHARED, Case, needs_shared, read_csv

PACK = RULES / "ercot-nodal"
SAMPLE = PACK / "sample"
DATA = SHARED / "data" / "ercot"
CENTRAL = ZoneInfo("America/Chicago")
SERVICES = {"REGUP": "RU", "REGDN": "RD", "RRS": "RR", "NSPIN": "NS", "ECRS": "ECR"}

# A QSE, kind, node and size in MW for each resource.
RESOURCES = {
    "GAS": ("MESQUITE", "generator", "GAS_RN", 180),
    "WIND": ("MESQUITE", "irr", "WIND_RN", 120),
    "BATTERY": ("MESQUITE", "esr", "BATTERY_RN", 50),
    "STEAM": ("PECAN", "generator", "STEAM_RN", 2600),
}
# A zone and a mean load in MW for each QSE.
LOADS = {"MESQUITE": ("LZ_NORTH", 140), "PECAN": ("LZ_WEST", 1500), "JUNIPER": ("LZ_NORTH", 700)}
# What each location's price has above the system's.
BASIS = {
    "GAS_RN": 0,
    "WIND_RN": -9,
    "BATTERY_RN": 2,
    "STEAM_RN": -1,
    "LZ_NORTH": 3,
    "LZ_WEST": 1,
    "HB_NORTH": 1,
}


def stamp(moment):
    """The local time, with its offset only in the hour that can repeat."""
    local = moment.astimezone(CENTRAL)
    text = local.isoformat(" ", "seconds" if local.second else "minutes")
    return text if local.hour == 1 else text[:-6]


def moments(day, minutes):
    """The starts of a local day's periods, and then its end."""
    first, end = (
        datetime(*it.timetuple()[:3], tzinfo=CENTRAL).astimezone(UTC) for it in (day, day + timedelta(1))
    )
    step = timedelta(minutes=minutes)
    return [first + n * step for n in range((end - first) // step + 1)]


def cents(amount):
    return Fraction(math.floor(abs(amount) * 100 + Fraction(1, 2)), 100) * (1 if amount > 0 else -1)


class Market:
    """One operating day of three QSEs, as the rows of each input table."""

    def __init__(self, day):
        self.tables = defaultdict(list)
        self.random = random.Random(day.toordinal())
        self.add("whole_market", date=day)
        for name, (qse, kind, node, _) in RESOURCES.items():
            self.add(
                "resources", resource=name, qse=qse, kind=kind, settlement_point=node, site=f"{name}_SITE"
            )
        for hour in moments(day, 60)[:-1]:
            self.day_ahead(hour)
        first, *marks, end = moments(day, 5)
        runs = [first, *(mark + timedelta(seconds=self.random.randint(9, 24)) for mark in marks), end]
        for start, stop in pairwise(runs):
            self.sced(start, stop)
        for start in moments(day, 15)[:-1]:
            self.interval(start)

    def add(self, table, **cells):
        row = {name: stamp(it) if isinstance(it, datetime) else it for name, it in cells.items()}
        self.tables[table].append(row)

    def near(self, figure, spread, places=2):
        return round(figure + self.random.uniform(-spread, spread), places) + 0.0

    @staticmethod
    def clock(moment):
        return moment.astimezone(CENTRAL).hour

    def price(self, moment):
        return 24 + 45 * math.exp(-((self.clock(moment) - 18.5) ** 2) / 5)

    def output(self, name, moment):
        hour, size = self.clock(moment), RESOURCES[name][3]
        share = {
            "GAS": 0.8 if 12 <= hour < 22 else 0,
            "WIND": 0.6 + 0.3 * math.cos(hour / 4),
            "BATTERY": -0.8 if 2 <= hour < 5 else 0.9 if 18 <= hour < 20 else 0,
            "STEAM": 0.84,
        }
        return round(size * share[name])

    def day_ahead(self, hour):
        for point, basis in BASIS.items():
            price = self.near(self.price(hour) + basis, 1)
            self.add("day_ahead_prices", settlement_point=point, hour=hour, DASPP=price)
        self.add("as_prices", hour=hour, **{f"MCPC{xx}": self.near(3, 2) for xx in SERVICES.values()})
        for name, (qse, _, node, _) in RESOURCES.items():
            if mw := self.output(name, hour):
                sides = {"DAES": max(0, mw), "DAEP": max(0, -mw)}
                self.add("energy_awards", qse=qse, settlement_point=node, hour=hour, **sides)
        sold = sum(self.output(name, hour) for name in RESOURCES)
        bought = {"MESQUITE": 120, "JUNIPER": 700, "PECAN": sold - 820}
        for qse, (zone, _) in LOADS.items():
            self.add("energy_awards", qse=qse, settlement_point=zone, hour=hour, DAES=0, DAEP=bought[qse])
        if mw := self.output("GAS", hour):
            offer = {"DALSL": 60, "DASUO": 6500, "DASUCAP": 5000, "DAMEO": 52, "DAMECAP": 48, "DAAIEC": 41}
            eligible = {"startup_eligible": "true", "energy_eligible": "true"}
            self.add("three_part_awards", resource="GAS", hour=hour, DAESR=mw, **offer, **eligible)
        path = {"qse": "MESQUITE", "source": "WIND_RN", "sink": "LZ_NORTH", "hour": hour}
        self.add("ptp_obligations", **path, RTOBL=30, RTOBLLO=5)
        self.add("crrs", **path, instrument="obligation", quantity=40, actual_usage="")
        if self.clock(hour) >= 16:
            # More than the network can carry, so the rent falls short.
            self.add("crrs", **path | {"qse": "JUNIPER"}, instrument="option", quantity=900, actual_usage="")
        for service in SERVICES:
            self.ancillary(service, hour)

    def carried(self, service, moment):
        """Each resource's day-ahead award."""
        battery = {"BATTERY": 10} if service == "RRS" and 6 <= self.clock(moment) < 18 else {}
        return {"STEAM": 60} | battery

    def ancillary(self, service, hour):
        awards = self.carried(service, hour)
        for name, mw in awards.items():
            self.add("as_awards", resource=name, service=service, hour=hour, PCxxR=mw)
        # MESQUITE sells 4 MW with no resource, and self-arranges 2 MW that it buys from PECAN.
        total = sum(awards.values()) + 6
        for qse, owed, own, only, bought, sold in [
            ("MESQUITE", 4, 2, 4, 2, 0),
            ("JUNIPER", 20, 0, 0, 0, 0),
            ("PECAN", total - 24, 0, 0, 0, 2),
        ]:
            figures = {"DAxxO": owed, "DASAxxQ": own, "DAxxOAWD": only, "xxTP": bought, "xxTS": sold}
            self.add("as_positions", qse=qse, service=service, hour=hour, **figures)

    def sced(self, start, end):
        span, system = {"start": start, "end": end}, self.near(self.price(start), 9)
        self.add("sced_runs", **span, RTRDPA=self.near(3, 2) if self.clock(start) == 18 else 0)
        prices = {f"RTMCPC{xx}S": self.near(2.5, 2, 1) for xx in SERVICES.values()}
        self.add("sced_as_prices", **span, **prices, **{f"RTRDPA{xx}S": 0 for xx in SERVICES.values()})
        for point, basis in BASIS.items():
            load = self.near(9000, 400, 0) if point.startswith("LZ") else ""
            self.add("lmps", location=point, **span, RTLMP=self.near(system + basis, 2), SEL=load)
        for name, (_, _, node, _) in RESOURCES.items():
            mw = self.output(name, start)
            self.add("base_points", bus=node, resource=name, **span, BP=mw and round(self.near(mw, 5)))
        if self.clock(start) in (2, 3):
            self.add("curtailments", resource="WIND", **span)
            self.add("sced_awards", resource="WIND", service="REGDN", **span, RTxxAWDS=5)
        for service in SERVICES:
            for name, mw in self.carried(service, start).items():
                self.add("sced_awards", resource=name, service=service, **span, RTxxAWDS=self.near(mw, 4, 1))

    def interval(self, start):
        for name, (_, kind, node, size) in RESOURCES.items():
            mw = self.output(name, start)
            made = [mw and self.near(mw, 0.15 * size, 1) for _ in range(3)]
            for n, it in enumerate(made):
                figures = {"AVGSP5M": mw, "AVGTG5M": it, "LSL": -size if kind == "esr" else 0}
                self.add("telemetry", resource=name, start=start + timedelta(minutes=5 * n), **figures)
            energy = round(sum(made) / 12, 3)
            self.add("meters", site=f"{name}_SITE", bus=node, start=start, MEB=max(0, energy))
            if kind == "esr":
                self.add("storage_loads", bus=node, resource=name, start=start, MEBL=min(0, energy), MEBR=0)
        for qse, (zone, mw) in LOADS.items():
            self.add(
                "loads", qse=qse, settlement_point=zone, start=start, RTAML=self.near(mw / 4, mw / 40, 3)
            )
        if self.clock(start) == 15:
            trade = {"settlement_point": "HB_NORTH", "start": start}
            self.add("energy_trades", qse="MESQUITE", **trade, RTQQEP=0, RTQQES=25)
            self.add("energy_trades", qse="JUNIPER", **trade, RTQQEP=25, RTQQES=0)
            self.add("self_schedules", qse="MESQUITE", source="GAS_RN", sink="LZ_NORTH", start=start, SSQ=20)

    def of(self, qse):
        """What one QSE has: its own rows, and the prices."""
        own = [name for name, (owner, *_) in RESOURCES.items() if owner == qse]

        def is_own(row):
            name = row.get("resource", row.get("site", "").removesuffix("_SITE"))
            return row.get("qse", qse) == qse and name in ["", *own]

        tables = {table: list(filter(is_own, rows)) for table, rows in self.tables.items()}
        return {table: rows for table, rows in tables.items() if rows and table != "whole_market"}


def write_tables(folder, tables):
    folder.mkdir(parents=True, exist_ok=True)
    for table, rows in tables.items():
        with (folder / f"{table}.csv").open("w", newline="") as file:
            writer = csv.DictWriter(file, rows[0], lineterminator="\n")
            writer.writeheader()
            writer.writerows(rows)
    return folder


def posted(out):
    """The totals that ERCOT would post, from the results of a whole market."""

    def columns(table, *names, **constants):
        rows = read_csv((out / f"{table}.csv").read_text())
        return [{name: row[name] for name in names} | constants for row in rows]

    others = dict.fromkeys(["BLTRAMTTOT", "RTDCIMPAMTTOT", "RTESOGAMTTOT"], 0)
    return {
        "day_ahead_totals": columns("market_hours", "hour", "DAMWAMTTOT", "DAETOT"),
        "crr_totals": columns("market_hours", "hour", "DACRRSAMTTOT", "DACRRCRTOT"),
        "hourly_totals": columns("market_hours", "hour", "HRTAMLTOT", "RTOBLAMTTOT", "RTOBLLOAMTTOT"),
        "as_totals": columns(
            "market_service_hours", "service", "hour", "DAPCxxAMTTOT", "DAxxQTOT", "DAPCxxQTOT"
        ),
        "real_time_totals": columns(
            "market_intervals", "start", "RTAMLTOT", "SPDAMTTOT", "RTEIAMTTOT", "RTCCAMTTOT", **others
        ),
        "real_time_as_totals": columns(
            "market_service_intervals", "service", "start", "RTxxIMBAMTTOT", "RTxxOAMTTOT", "RTxxTOAMTTOT"
        ),
    }


def sheets_of(path):
    return openpyxl.load_workbook(io.BytesIO(path.read_bytes()), read_only=True).worksheets


def amounts(lines, column="amount"):
    return {(row["qse"], row["charge_type"]): Fraction(row[column]) for row in lines}


class WholeMarket(Case):
    def settle(self, day):
        market, out = Market(day), self.folder / "out"
        self.tariffc(
            "run", PACK, "--strict", "--inputs", write_tables(self.folder / "in", market.tables), "--out", out
        )
        return market, out, amounts(read_csv((out / "statement_lines.csv").read_text()))

    def test_ercot_keeps_only_what_goes_to_the_balancing_account(self):
        for day, length in [(date(2026, 3, 8), 23), (date(2026, 11, 1), 25)]:
            with self.subTest(day):
                _, out, lines = self.settle(day)
                hours = read_csv((out / "market_hours.csv").read_text())
                self.assertEqual(len(hours), length)
                for column in "DAMWAMTTOT", "CRRBACR", "DACRRSAMTTOT":
                    self.assertTrue(any(Fraction(row[column]) for row in hours), column)
                kept = sum(Fraction(row["CRRBACR"]) for row in hours)
                # Each line is rounded to the cent.
                self.assertLessEqual(
                    abs(sum(lines.values()) - kept), Fraction(sum(map(bool, lines.values())), 200)
                )

    def test_a_qse_alone_gets_the_bill_that_it_has_in_the_whole_market(self):
        market, out, whole = self.settle(date(2026, 11, 1))
        for qse in LOADS:
            with self.subTest(qse):
                folder = write_tables(self.folder / qse, market.of(qse) | posted(out))
                lines = amounts(self.table(PACK, "statement_lines", "--strict", "--inputs", folder))
                self.assertEqual(lines, {key: it for key, it in whole.items() if key[0] == qse})
        self.assertFalse((self.folder / "JUNIPER/resources.csv").exists())


class Sample(Case):
    def test_it_settles_without_a_warning(self):
        self.tariffc("run", PACK, "--strict", "--inputs", SAMPLE, "--out", "out")
        lines = amounts(read_csv((self.folder / "out/statement_lines.csv").read_text()))
        (statement,) = read_csv((self.folder / "out/statements.csv").read_text())
        self.assertEqual(Fraction(statement["net"]), sum(lines.values()))

    def test_a_file_that_the_bill_needs_cannot_be_left_out(self):
        for table in "real_time_totals", "as_totals", "base_points", "storage_loads", "meters", "lmps":
            with self.subTest(table):
                folder = shutil.copytree(
                    SAMPLE, self.folder / table, ignore=shutil.ignore_patterns(f"{table}.csv")
                )
                self.tariffc("run", PACK, "--inputs", folder, "--table=statements", status=2)

    def test_a_lost_interval_of_load_draws_a_warning(self):
        folder = shutil.copytree(SAMPLE, self.folder / "in")
        heading, *rows = (SAMPLE / "loads.csv").read_text().splitlines(keepends=True)
        for lost in 0, 50, len(rows) - 1:
            with self.subTest(lost):
                (folder / "loads.csv").write_text("".join([heading, *rows[:lost], *rows[lost + 1 :]]))
                result = self.tariffc(
                    "run", PACK, "--strict", "--inputs", folder, "--table=statements", status=1
                )
                self.assertIn("loads.unbroken", result.stderr)

    def test_a_pending_revision_is_priced(self):
        for revision in "nprr879", "nprr1029":
            with self.subTest(revision):
                options = ["--from=rtc", f"--to={revision}", "--inputs", SAMPLE, "--table=statements"]
                self.assertIn("statements.net", self.tariffc("diff", PACK, *options, status=1).stdout)


@needs_shared
class PublishedPrices(Case):
    def test_made_up_awards_at_the_day_ahead_prices(self):
        (workbook,), (capacity,) = DATA.glob("*DAMLZHBSPP_2025.xlsx"), DATA.glob("DAMASMCPC_2025.csv")
        # Both files are in order of time from January 1, so a row's place gives its hour.
        prices = defaultdict(list)
        for sheet in sheets_of(workbook):
            for _, _, _, point, price in sheet.iter_rows(min_row=2, values_only=True):
                prices[point].append(Fraction(str(price)))
        clearing = [{key.strip(): it for key, it in row.items()} for row in read_csv(capacity.read_text())]
        first, draw = datetime(2025, 1, 1, 6, tzinfo=UTC), random.Random(1).randint
        tables, expected = defaultdict(list), defaultdict(Fraction)
        tables["resources"] = [{"resource": "R", "qse": "Q", "kind": "load", "settlement_point": "LZ_WEST"}]
        for n, (west, houston) in enumerate(zip(prices["HB_WEST"], prices["LZ_HOUSTON"], strict=True)):
            hour = (first + timedelta(hours=n)).astimezone(CENTRAL)
            # April is before co-optimization, November has the clock change, and December the new rules.
            if hour.month not in (4, 11, 12):
                continue
            at, month = {"hour": hour.isoformat()}, f"{hour:%Y-%m}-01"
            sold, bought, hedged, held = (draw(1, 200) for _ in range(4))
            path = {"qse": "Q", "source": "HB_WEST", "sink": "LZ_HOUSTON", **at}
            tables["energy_awards"] += [
                {"qse": "Q", "settlement_point": "HB_WEST", **at, "DAES": sold, "DAEP": 0},
                {"qse": "Q", "settlement_point": "LZ_HOUSTON", **at, "DAES": 0, "DAEP": bought},
            ]
            tables["ptp_obligations"].append(path | {"RTOBL": hedged})
            tables["crrs"].append(path | {"instrument": "option", "quantity": held})
            tables["day_ahead_totals"].append(at | {"DAMWAMTTOT": -900, "DAETOT": 60_000})
            tables["crr_totals"].append(at | {"DACRRSAMTTOT": 0, "DACRRCRTOT": -1_000_000})
            expected[month, "DAESAMT"] -= west * sold
            expected[month, "DAEPAMT"] += houston * bought
            expected[month, "DARTOBLAMT"] += (houston - west) * hedged
            expected[month, "DAOPTAMT"] -= max(0, houston - west) * held
            expected[month, "LADAMWAMT"] += Fraction(900 * (bought + hedged), 60_000)
            for service, xx in SERVICES.items() if n < len(clearing) else []:
                mw = draw(1, 30)
                tables["as_awards"].append({"resource": "R", "service": service, **at, "PCxxR": mw})
                expected[month, f"PC{xx}AMT"] -= Fraction(clearing[n][service]) * mw
        options = ["--strict", "--columns=day_ahead", "--inputs", write_tables(self.folder / "in", tables)]
        rows = self.table(PACK, "statement_lines", *options, day_ahead_prices=workbook, as_prices=capacity)
        found = {(row["month"], row["charge_type"]): Fraction(row["day_ahead"]) for row in rows}
        self.assertEqual(len(expected), 20)
        self.assertEqual(
            {key: it for key, it in found.items() if it}, {key: cents(it) for key, it in expected.items()}
        )

    def test_a_load_at_the_posted_real_time_prices(self):
        (path,) = DATA.glob("rtm_spp*.xlsx")
        prices = defaultdict(list)
        for *_, point, kind, price in sheets_of(path)[0].iter_rows(values_only=True):
            if point == "LZ_WEST":
                prices[kind].append(Fraction(str(price)))
        # The first two days. The file is older than the rules, hence `--as-of`.
        starts = [*moments(date(2025, 3, 1), 15)[:-1], *moments(date(2025, 3, 2), 15)[:-1]]
        at = {"qse": "Q", "settlement_point": "LZ_WEST"}
        tables = {
            "loads": [at | {"start": stamp(it), "RTAML": 12} for it in starts],
            "energy_awards": [at | {"hour": stamp(it), "DAES": 0, "DAEP": 40} for it in starts[::4]],
        }
        options = [
            "--as-of=2025-12-05",
            "--columns=RTEIAMT",
            "--inputs",
            write_tables(self.folder / "in", tables),
        ]
        rows = self.table(PACK, "imbalances", *options, posted_prices=path, posted_zone_prices=path)
        self.assertEqual(
            [Fraction(row["RTEIAMT"]) for row in rows],
            [12 * prices["LZEW"][n] - 10 * prices["LZ"][n] for n in range(len(starts))],
        )
