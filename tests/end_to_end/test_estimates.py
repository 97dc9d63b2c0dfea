"""Totals that are too long for machine integers must be exact, and seldom take GMP."""

import csv
import json
import math
import statistics
from datetime import datetime, timedelta
from decimal import Context
from fractions import Fraction
from random import Random

from harness import Case
from oracle import rounded

TABLES = """table t { key unit: text  time start every hour  input x: number  input y: number }
table days from t { key unit  time date every day }
table units from t { key unit }
"""
MILLIONTH = Fraction(1, 10**6)


def root(value):
    """To the 30 digits that the manual gives."""
    return Fraction(Context(prec=30).sqrt(Context(prec=80).divide(value.numerator, value.denominator)))


def mean(values):
    return sum(values) / len(values) if values else 0


def days_of(values):
    return [values[n : n + 24] for n in range(0, len(values), 24)]


def last(count, values):
    return [values[max(0, n + 1 - count) : n + 1] for n in range(len(values))]


class Estimates(Case):
    def prepare(self, rules, hours=480):
        random = Random(1)
        self.x, self.y = ([Fraction(random.randint(1, 10**6), 1000) for _ in range(hours)] for _ in "xy")
        starts = (f"{datetime(2000, 1, 1) + timedelta(hours=n):%Y-%m-%d %H:%M}" for n in range(hours))
        rows = (f"A,{at},{float(x)},{float(y)}\n" for at, x, y in zip(starts, self.x, self.y, strict=True))
        self.write("t.csv", "unit,start,x,y\n" + "".join(rows))
        self.write("pack/pack.toml", 'name = "test"\ntime_zone = "UTC"\n')
        self.write("pack/rules.tariff", TABLES + rules)

    def settle(self, table, column, *options):
        """The figures, and how many rows took GMP."""
        arguments = "run", "pack", f"--table={table}", f"--columns={column}", "--input=t=t.csv", *options
        rows = csv.DictReader(self.tariffc(*arguments).stdout.splitlines())
        counts = json.loads(self.tariffc(*arguments, "--stats", "--format=json").stderr)
        return [Fraction(row[column]) for row in rows], counts["rows_left_to_gmp"]

    def hold(self, table, formula, answer):
        with self.subTest(formula):
            self.prepare(f"rule {table}.r: number = round({formula}, 0.000001)\n")
            expected = [rounded(value, MILLIONTH) for value in answer()]
            self.assertEqual(self.settle(table, "r"), (expected, 0))

    def roots(self):
        return [root(x) for x in self.x]

    def quotients(self):
        return [x / y for x, y in zip(self.x, self.y, strict=True)]

    def test_totals_of_roots_and_quotients(self):
        self.hold("days", "mean(sqrt(t.x))", lambda: map(mean, days_of(self.roots())))
        self.hold(
            "days",
            "sum(round(sqrt(t.x), 0.01) + 1)",
            lambda: (sum(rounded(r, Fraction(1, 100)) + 1 for r in day) for day in days_of(self.roots())),
        )
        self.hold("days", "max(sqrt(t.x))", lambda: map(max, days_of(self.roots())))
        self.hold("t", "sum(sqrt(x) over last 100 rows)", lambda: map(sum, last(100, self.roots())))
        self.hold("t", "mean(x / y over last 50 rows)", lambda: map(mean, last(50, self.quotients())))
        self.hold(
            "days",
            "mean(t.x / t.y highest 4)",
            lambda: (mean(sorted(day)[-4:]) for day in days_of(self.quotients())),
        )
        self.hold(
            "t",
            "sum(sqrt(x) over rows so far taking last 9)",
            lambda: map(sum, last(9, self.roots())),
        )

    def test_a_sum_of_sums(self):
        self.prepare("rule days.q: number = sum(t.x / t.y)\nrule units.r: number = sum(days.q * days.q)\n")
        expected = sum(sum(day) ** 2 for day in days_of(self.quotients()))
        self.assertEqual(self.settle("units", "r")[0], [rounded(expected, Fraction(1, 10**9))])
        self.prepare(
            "rule days.q: number = sum(t.x / t.y)\nrule units.r: number = round(sum(days.q), 0.01)\n"
        )
        self.assertEqual(self.settle("units", "r"), ([rounded(sum(self.quotients()), Fraction(1, 100))], 0))

    def recur(self, formula, step):
        def answer():
            results = []
            for x in self.x:
                results.append(rounded(step(x, results), MILLIONTH))
            return results

        self.hold("t", formula, answer)

    def test_recurrences(self):
        self.recur(
            "x + coalesce(median(r over previous 6 rows), 0) / 3",
            lambda x, r: x + (statistics.median(r[-6:]) / 3 if r else 0),
        )
        self.recur("x + sum(r over previous 100 rows) / 300", lambda x, r: x + Fraction(sum(r[-100:]), 300))
        self.recur(
            "x + sum(r over earlier rows taking last 10 highest 3) / 7",
            lambda x, r: x + Fraction(sum(sorted(r[-10:])[-3:]), 7),
        )
        self.recur(
            "x / product(1 + r / 7000 over earlier rows)",
            lambda x, r: x / math.prod(1 + each / 7000 for each in r),
        )
        self.recur("x + sqrt(previous(r, 2))", lambda x, r: x + root(r[-1] if r else Fraction(2)))
        self.recur(
            "x + sum(r / y over previous 30 rows) / 900",
            lambda x, r: x + Fraction(sum([each / y for each, y in zip(r, self.y, strict=False)][-30:]), 900),
        )

    def test_a_tie_takes_gmp(self):
        self.prepare("rule days.r: number = floor(sum(sqrt(t.x)) - sum(sqrt(t.x) - 1), 1)\n")
        figures, exact_rows = self.settle("days", "r")
        self.assertEqual(figures, [24] * 20)
        self.assertGreater(exact_rows, 0)

    def test_terms_are_added_up_when_memory_is_short(self):
        self.prepare("rule units.r: number = round(mean(sqrt(t.x)), 0.000001)\n", hours=5000)
        expected = [rounded(mean(self.roots()), MILLIONTH)]
        self.assertEqual(self.settle("units", "r"), (expected, 0))
        figures, exact_rows = self.settle("units", "r", "--memory=64KiB")
        self.assertEqual(figures, expected)
        self.assertGreater(exact_rows, 4000)
