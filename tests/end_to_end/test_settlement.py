"""The benchmark's settlement, against a calculation in Python's fractions."""

import random
import subprocess
import sys
from collections import defaultdict
from datetime import UTC, datetime, timedelta
from fractions import Fraction
from zoneinfo import ZoneInfo

from harness import ROOT, SHARED, Case, needs_shared, read_csv

PACK = ROOT / "tests" / "bench" / "settlement"
HEADINGS = "resource,start,metered,day_ahead,regulation,expected,expected_at_target,pmax,cost,revenue"


def make_lines():
    """A week across the change of version, in tenths, so that many rows sit on a boundary."""
    draw = random.Random(1).randint
    first = datetime(2013, 6, 28, 7, tzinfo=UTC)
    for resource in range(20):
        for step in range(7 * 144):
            start = (first + timedelta(minutes=10 * step)).astimezone(ZoneInfo("America/Los_Angeles"))
            tenths = [draw(0, 60), draw(0, 60), draw(-3, 3), draw(0, 60), draw(0, 60)]
            tenths += [draw(5, 60) * 100, draw(-2000, 9000), draw(-2000, 3000)]
            yield f"R{resource:02},{start.isoformat()}," + ",".join(f"{value / 10:.1f}" for value in tenths)


def daily_totals(lines):
    days = defaultdict(lambda: [0, 0])
    for line in lines:
        resource, start, *figures = line.split(",")
        metered, scheduled, regulation, due, at_target, pmax, cost, revenue = map(Fraction, figures)
        missed = abs(metered - regulation - due) > max(5, pmax * Fraction(3, 100)) / 6 + abs(due - at_target)
        factor = 1
        if start >= "2013-07" and missed and due != scheduled:
            factor = min(1, abs((metered - scheduled - regulation) / (due - scheduled)))
        net = (cost if cost < 0 else cost * factor) - (revenue if revenue >= 0 else revenue * factor)
        day = days[resource, start[:10]]
        day[0] += Fraction((abs(net) * 200 + 1) // 2, 100) * (1 if net > 0 else -1)
        day[1] += missed
    return [(*key, max(0, total), misses) for key, (total, misses) in sorted(days.items())]


class Settlement(Case):
    def test_any_order_on_any_number_of_threads(self):
        lines = list(make_lines())
        expected = daily_totals(lines)
        by_time = sorted(lines, key=lambda line: line.split(",")[1])
        for order in lines, by_time, random.Random(2).sample(lines, len(lines)):
            path = self.write("intervals.csv", "\n".join([HEADINGS, *order]))
            for threads in 1, 2, 5:
                result = self.tariffc(
                    "run", PACK, f"--input=intervals={path}", "--table=days", f"--threads={threads}"
                )
                rows = read_csv(result.stdout)
                found = [(r["resource"], r["date"], Fraction(r["uplift"]), int(r["misses"])) for r in rows]
                self.assertEqual(found, expected)

    def test_no_row_leaves_the_fast_path(self):
        path = self.write("intervals.csv", "\n".join([HEADINGS, *make_lines()]))
        result = self.tariffc("run", PACK, f"--input=intervals={path}", "--table=days", "--stats", "--llvm")
        self.assertIn("rows left to GMP  0\n", result.stderr)
        self.assertIn("rows in 128 bits  0\n", result.stderr)
        self.assertRegex(result.stderr, r"mul <\d x i64>")

    @needs_shared
    def test_against_the_published_generator(self):
        pack = SHARED / "examples" / "settlement"
        tool = [sys.executable, SHARED / "tools" / "settlement_data.py"]
        self.assertIn("2 passed, 0 failed", self.tariffc("verify", pack).stdout)
        for decimals in "3", "1":
            made = subprocess.check_output(
                [*tool, "make", "--resources=1", "--first=2013-03-01", "--days=250", "--decimals", decimals]
            )
            path = self.write("intervals.csv", made)
            for table, columns in ("days", "uplift,misses"), ("intervals", "in_band,net_cost"):
                expected = subprocess.check_output([*tool, "answer", "--table", table], input=made).decode()
                for threads in 1, 2:
                    options = ["--table", table, "--columns", columns, "--threads", threads]
                    self.assertEqual(
                        self.tariffc("run", pack, f"--input=intervals={path}", *options).stdout, expected
                    )
