"""Publishers' own files load untouched, and say what Python reads in them."""

import csv
from collections import Counter, defaultdict
from datetime import UTC, datetime, timedelta, timezone
from fractions import Fraction
from zoneinfo import ZoneInfo

import openpyxl
from harness import RULES, SHARED, Case, needs_shared, read_csv

DATA = SHARED / "data"
HOUR = timedelta(hours=1)


def instant(text):
    return datetime.fromisoformat(text).astimezone(UTC)


def lines_of(path):
    return list(csv.reader(path.read_text().splitlines()))


class SlideHeadings(Case):
    def test_caiso_regulation_energy_is_read(self):
        text = (
            "resource,start,Metered Energy,Regulation Energy,TEE,DA Energy\nA,2012-06-01 10:00,54,4,60,20\n"
        )
        path = self.write("in.csv", text)
        (row,) = self.table(RULES / "caiso-bcr", "intervals", "--columns", "delivered", intervals=path)
        self.assertEqual(row["delivered"], "0.75")


@needs_shared
class PublishedFiles(Case):
    def test_caiso_by_its_own_gmt_column(self):
        (path,) = DATA.glob("caiso/*.csv")
        expected = defaultdict(dict)
        for row in read_csv(path.read_text()):
            expected[row["NODE"], instant(row["INTERVALSTARTTIME_GMT"])][row["LMP_TYPE"]] = Fraction(
                row["MW"]
            )
        names = {"LMP": "lmp", "MCE": "energy", "MCC": "congestion", "MCL": "losses"}
        columns = ",".join([*names.values(), "components_add_up"])
        rows = self.table("caiso-prices", "prices", "--columns", columns, prices=path)
        got = {
            (row["node"], instant(row["hour"])): {kind: Fraction(row[name]) for kind, name in names.items()}
            for row in rows
        }
        self.assertEqual(got, expected)
        self.assertEqual(Counter(row["components_add_up"] for row in rows), {"true": 3 * 721})

    def test_ercot_workbook(self):
        (path,) = DATA.glob("ercot/*DAMLZHBSPP*.xlsx")
        prices = defaultdict(list)
        for sheet in openpyxl.load_workbook(path, read_only=True):
            for _, _, _, point, price in sheet.iter_rows(min_row=2, values_only=True):
                prices[point].append(Fraction(str(price)))
        # The workbook is in order of time, so its hours simply follow each other.
        first = instant("2025-01-01T00:00-06:00")
        expected = {(point, first + n * HOUR): it for point in prices for n, it in enumerate(prices[point])}
        rows = self.table("ercot-prices", "prices", prices=path)
        got = {(row["settlement_point"], instant(row["hour"])): Fraction(row["price"]) for row in rows}
        self.assertEqual(got, expected)
        self.assertGreater(max(hour for _, hour in got), instant("2025-12-01T00:00Z"))

    def test_miso_hours_across(self):
        (path,) = DATA.glob("miso/*.csv")
        midnight = datetime(2011, 7, 16, tzinfo=timezone(-5 * HOUR))
        expected = defaultdict(Fraction)
        for node, _, kind, *figures in lines_of(path)[5:]:
            for n, figure in enumerate(figures):
                expected[node, midnight + n * HOUR] += Fraction(figure) * (1 if kind == "LMP" else -1)
        rows = self.table("miso-prices", "prices", prices=path)
        self.assertEqual(
            {(row["node"], instant(row["hour"])): Fraction(row["energy"]) for row in rows}, expected
        )

    def test_isone_system_load(self):
        (path,) = DATA.glob("isone/rt_hourly*.csv")
        loads = [Fraction(line[3]) for line in lines_of(path) if line[0] == "D"]
        first = instant("2018-10-02T06:00-04:00")
        rows = self.table("isone-reports", "system_load", system_load=path)
        self.assertEqual(
            [(instant(row["hour"]), Fraction(row["load"])) for row in rows],
            [(first + n * HOUR, load) for n, load in enumerate(loads)],
        )

    def test_isone_credits_and_charges(self):
        (path,) = DATA.glob("isone/sd_daasdt*.csv")
        lines = [line for line in lines_of(path) if line[0] == "D" and line[8].startswith("DA ")]
        rows = self.table("isone-reports", "products", products=path)
        self.assertGreater(len(rows), 30)
        self.assertEqual(
            [(row["hour"], Fraction(row["credit"]), Fraction(row["close_out_charge"])) for row in rows],
            [
                (f"2024-11-15T{int(it[1]) - 1:02}:00:00-05:00", Fraction(it[11]), Fraction(it[15]))
                for it in lines
            ],
        )
        self.tariffc("reconcile", "isone-reports", f"--input=products={path}", f"--against=products={path}")

    def test_nyiso_load_and_reserve_prices(self):
        offsets = {"EDT": "-0400", "EST": "-0500"}
        for pack, table, pattern, time, column, position in [
            ("nyiso-prices", "integrated_load", "*palIntegrated.csv", "hour", "load", 4),
            ("nyiso-prices", "reserve_prices", "*damasp.csv", "hour", "spinning_price", 4),
            ("nyiso-ancillary", "real_time_prices", "*rtasp.csv", "end", "regulation", 7),
        ]:
            paths = sorted(DATA.glob(f"nyiso/{pattern}"))
            expected = [
                (
                    datetime.strptime((it[0] + ":00")[:19] + offsets[it[1]], "%m/%d/%Y %H:%M:%S%z"),
                    Fraction(it[position]),
                )
                for path in paths
                for it in lines_of(path)[1:]
            ]
            rows = self.table(pack, table, "--columns", column, **{table: paths})
            self.assertGreater(len(rows), 200)
            self.assertEqual([(instant(row[time]), Fraction(row[column])) for row in rows], expected)

    def test_nyiso_offers_with_steps_across(self):
        (path,) = DATA.glob("nyiso/*genbids*.csv")
        expected = []
        for line in lines_of(path)[1:]:
            cells = [cell.strip() for cell in line]
            hour = datetime.strptime(cells[1] + "Z", "%d%b%Y:%H:%M:%S%z")
            for step, (size, price) in enumerate(zip(cells[15:27], cells[27:39], strict=True), 1):
                if size:
                    expected.append((cells[0], step, hour, Fraction(size), Fraction(price)))
        options = "--with", "proposal", "--columns", "up_to,price"
        got = [
            (
                it["resource"],
                int(it["step"]),
                instant(it["hour"]),
                Fraction(it["up_to"]),
                Fraction(it["price"]),
            )
            for it in self.table(RULES / "nyiso-order-745", "offers", *options, offers=path)
        ]
        self.assertEqual(got, expected)

    def test_complete_files_draw_no_warning(self):
        for pack, table, source, pattern in [
            ("caiso-prices", "days", "prices", "caiso/*PRC_LMP*"),
            ("ercot-prices", "days", "prices", "ercot/*DAMLZHBSPP*"),
            ("miso-prices", "prices", "prices", "miso/*_da_lmp.csv"),
            ("isone-reports", "system_load", "system_load", "isone/rt_hourly*"),
            ("isone-reports", "products", "products", "isone/sd_daasdt*"),
            ("nyiso-prices", "hours", "intervals", "nyiso/*realtime_zone*"),
            ("nyiso-prices", "reserve_prices", "reserve_prices", "nyiso/*damasp.csv"),
            ("nyiso-prices", "integrated_load", "integrated_load", "nyiso/*palIntegrated.csv"),
        ]:
            with self.subTest(pack, table=table):
                self.tariffc(
                    "run", RULES / pack, "--strict", "--table", table, f"--input={source}={DATA / pattern}"
                )

    def own_pack(self, columns, layout):
        self.write(
            "pack/pack.toml",
            f'name = "t"\ntime_zone = "America/Los_Angeles"\n[layouts.it]\ntable = "t"\n{layout}',
        )
        self.write("pack/t.tariff", f"table t {{\n{columns}\n}}\n")

    def test_gas_prices_under_a_title(self):
        (path,) = DATA.glob("gas/*.csv")
        heading = lines_of(path)[4][1]
        self.own_pack(
            "time day every day\ninput price: $/MMBtu optional",
            f'dates = "month/day/year"\ncolumns.price = "{heading}"',
        )
        self.assertEqual(
            [
                (row["day"], row["price"] and Fraction(row["price"]))
                for row in self.table("pack", "t", t=path)
            ],
            [
                (f"{datetime.strptime(day, '%m/%d/%Y'):%Y-%m-%d}", it and Fraction(it))
                for day, it in lines_of(path)[5:]
            ],
        )

    def test_a_meter_with_no_headings(self):
        path = DATA / "meter/lbnl_test_kw.csv"
        self.own_pack("time start every 15 min\ninput load: MW optional", 'headings = ["start", "load (kW)"]')
        rows = self.table("pack", "t", t=path)
        zone = ZoneInfo("America/Los_Angeles")
        self.assertEqual(
            [(instant(row["start"]), row["load"] and Fraction(row["load"]) * 1000) for row in rows],
            [
                (datetime.fromisoformat(at).replace(tzinfo=zone), "" if kw == "nan" else Fraction(kw))
                for at, kw in lines_of(path)
            ],
        )
        self.assertEqual(sum(row["load"] == "" for row in rows), 743)
