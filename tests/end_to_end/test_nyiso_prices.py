"""Hourly prices from NYISO's five-minute files, against NYISO's own hourly files."""

import zipfile
from collections import defaultdict
from decimal import Decimal

from harness import RULES, SHARED, Case, needs_shared, read_csv

PACK = RULES / "nyiso-prices"
DATA = SHARED / "data" / "nyiso"
HEADINGS = {
    "lbmp": "LBMP ($/MWHr)",
    "losses": "Marginal Cost Losses ($/MWHr)",
    "congestion": "Marginal Cost Congestion ($/MWHr)",
}


class HourlyPrices(Case):
    def compare(self, files):
        """`files` are in date order; they are given to the run in reverse."""
        ours, theirs = defaultdict(list), defaultdict(list)
        for row in self.table(PACK, "hours", intervals=files[::-1]):
            ours[row["name"]].append(row)
        for path in files:
            for row in read_csv(path.with_name(path.name.replace("realtime", "rtlbmp")).read_text()):
                theirs[row["Name"]].append(row)
        self.assertEqual(ours.keys(), theirs.keys())
        for name in ours:
            for our, their in zip(ours[name], theirs[name], strict=True):
                hour = our["hour"]
                self.assertEqual(f"{hour[5:7]}/{hour[8:10]}/{hour[:4]} {hour[11:16]}", their["Time Stamp"])
                for column, heading in HEADINGS.items():
                    self.assertLessEqual(
                        abs(Decimal(our[column]) - Decimal(their[heading])), Decimal("0.005"), our
                    )
        return len(ours["WEST"])

    @needs_shared
    def test_each_day_and_all_at_once(self):
        files = sorted(DATA.glob("*realtime_zone.csv"))
        self.assertEqual([self.compare([path]) for path in files], [23, 24, 25])
        self.assertEqual(self.compare(files), 72)

    @needs_shared
    def test_a_month(self):
        for archive in DATA.glob("*.zip"):
            with zipfile.ZipFile(archive) as members:
                members.extractall(self.folder)
        self.assertEqual(self.compare(sorted(self.folder.glob("*realtime_zone.csv"))), 744)

    @needs_shared
    def test_the_monthly_archives_as_published(self):
        ours, theirs = (DATA / f"20240701{name}_zone_csv.zip" for name in ("realtime", "rtlbmp"))
        command = ["reconcile", PACK, f"--input=intervals={ours}", f"--against=hours={theirs}"]
        self.assertIn("0 of 11160 rows differ", self.tariffc(*command, "--tolerance=0.005").stdout)

    @needs_shared
    def test_reserve_prices_are_in_order(self):
        self.assertEqual(
            len(self.table(PACK, "reserve_prices", reserve_prices=sorted(DATA.glob("*damasp.csv")))), 528
        )

    def test_an_interval_that_crosses_the_hour_counts_in_both(self):
        ends = [("00:50", 10), ("01:05", 40), ("02:00", 4)]
        text = '"Time Stamp","Name","LBMP ($/MWHr)"\n' + "".join(
            f'"06/01/2024 {t}:00","A",{p}\n' for t, p in ends
        )
        rows = self.table(PACK, "hours", "--columns", "lbmp", intervals=self.write("day.csv", text))
        self.assertEqual([row["lbmp"] for row in rows], ["15", "7"])

    def test_a_file_given_twice_is_refused(self):
        sample = f"intervals={PACK}/sample/realtime_zone.csv"
        result = self.tariffc("run", PACK, "--input", sample, "--input", sample, "--table", "hours", status=2)
        self.assertIn("error[duplicate-row]", result.stderr)
        self.assertEqual(result.stdout, "")
