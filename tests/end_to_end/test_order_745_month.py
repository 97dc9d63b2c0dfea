"""A made-up month of demand response costs, shared out in fractions from NYISO's slides and the README."""

import math
import random
from collections import defaultdict
from datetime import date, timedelta
from decimal import Decimal
from fractions import Fraction

from harness import RULES, Case, read_csv

MONTH = date(2012, 3, 1)
DAYS = [MONTH + timedelta(days=n) for n in range(31)]
SHORT_DAY = date(2012, 3, 11)
ZONES = "ABCDEFGHIJK"
COMPOSITES = {"A": "ABCDE", "F": "FGHI", "J": "J", "K": "K"}
LINES = ["charge_unconstrained", "charge_upstream", "charge_downstream", "payment"]

# The zones that are downstream of each interface.
DOWNSTREAM = {"central_east": "FGHIJK", "sprainbrook_dunwoodie": "J", "con_ed_long_island": "K"}
CASES = ["no_constraint", *DOWNSTREAM]
# They change on the short day and on the last day. April's must have no effect.
PROBABILITIES = {
    date(2011, 1, 1): ["61.3", "17.9", "8.45", "12.35"],
    SHORT_DAY: ["40.2", "33.1", "0", "26.7"],
    DAYS[-1]: ["5", "14.75", "70.25", "10"],
    date(2012, 4, 1): ["100", "0", "0", "0"],
}

SERVES = {
    "Lakes Power": "ABCDE",
    "Valley Gas": "EFGHI",
    "Harbor Light": "HIJ",
    "Island Electric": "K",
    "Statewide": ZONES,
}
REDUCES = {"Foundry": "AC", "Aggregator": "BFGJK", "Harbor Light": "J", "Island Electric": "D"}


def make_month(seed=745):
    """The load and the payment of each party, zone and day."""
    dice = random.Random(seed)
    loads, payments = {}, {}
    for day in DAYS:
        hours = 23 if day == SHORT_DAY else 24
        for party, zones in SERVES.items():
            for zone in zones:
                idle = party != "Statewide" and dice.random() < 0.05
                loads[party, zone, day] = Fraction(
                    0 if idle else hours * dice.randint(50_000, 3_000_000), 1000
                )
        if day.weekday() < 5 or day in (SHORT_DAY, DAYS[-1]):
            for party, zones in REDUCES.items():
                for zone in zones:
                    if dice.random() < 0.5:
                        # Some are in tenths of a cent, so that the line has to be rounded.
                        payments[party, zone, day] = Fraction(
                            dice.randint(1, 9_000_000), dice.choice([100, 1000])
                        )
    # Half a cent, which rounding to even would lose.
    payments["Bakery", "I", SHORT_DAY] = Fraction("120.125")
    return loads, payments


def by_zone(figures):
    totals = defaultdict(Fraction)
    for (_, zone, day), figure in figures.items():
        totals[zone, day] += figure
    return totals


def to_cent(amount):
    return Fraction(math.floor(abs(amount) * 100 + Fraction(1, 2)), 100 if amount >= 0 else -100)


def settle(loads, payments):
    """Each party's lines, before they are rounded."""
    zone_load, zone_cost = by_zone(loads), by_zone(payments)
    lines = {(party, line): Fraction(0) for party, _, _ in [*loads, *payments] for line in LINES}
    for (party, _, _), amount in payments.items():
        lines[party, "payment"] += amount
    for day in DAYS:
        percentages = PROBABILITIES[max(since for since in PROBABILITIES if since <= day)]
        chance = {case: Fraction(percent) / 100 for case, percent in zip(CASES, percentages, strict=True)}
        # Cases (i) to (iii): the zones that share their costs, and how likely that is.
        pools = [("charge_unconstrained", set(ZONES), chance["no_constraint"])]
        for interface, behind in DOWNSTREAM.items():
            pools.append(("charge_upstream", set(ZONES) - set(behind), chance[interface]))
            pools.append(("charge_downstream", set(behind), chance[interface]))
        for line, zones, probability in pools:
            rate = probability * sum(zone_cost[z, day] for z in zones) / sum(zone_load[z, day] for z in zones)
            for party, served in SERVES.items():
                lines[party, line] -= rate * sum(loads[party, z, day] for z in zones & set(served))
    return lines


def in_composites(figures):
    """The same figures, with each composite zone's under its first letter."""
    totals = defaultdict(Fraction)
    for (party, zone, day), figure in figures.items():
        totals[party, next(first for first, zones in COMPOSITES.items() if zone in zones), day] += figure
    return totals


def cell(value):
    return str(Decimal(value.numerator) / value.denominator if isinstance(value, Fraction) else value)


class Month(Case):
    maxDiff = None

    def setUp(self):
        super().setUp()
        self.loads, self.payments = make_month()
        self.unrounded = settle(self.loads, self.payments)
        self.lines = {key: to_cent(amount) for key, amount in self.unrounded.items()}

    def write_inputs(self, loads, payments, parties):
        """The whole market's posted figures, and the rows of those parties."""

        def write(table, headings, rows):
            self.write(
                f"month/{table}.csv", "".join(",".join(map(cell, r)) + "\n" for r in [headings, *rows])
            )

        costs = by_zone(payments)
        write(
            "zone_days",
            ["zone", "day", "load", "cost"],
            [(*k, v, costs[k]) for k, v in by_zone(loads).items()],
        )
        write("probabilities", ["effective", *CASES], [(k, *v) for k, v in PROBABILITIES.items()])
        for table, column, figures in [("loads", "load", loads), ("payments", "amount", payments)]:
            rows = [(*key, figure) for key, figure in figures.items() if key[0] in parties]
            write(table, ["party", "zone", "day", column], rows)

    def output(self, table):
        run = ["run", RULES / "nyiso-order-745", "--with", "proposal", "--inputs", "month", "--strict"]
        return read_csv(self.tariffc(*run, "--table", table).stdout)

    def compare(self, parties):
        self.assertCountEqual(
            [
                (r["party"], r["month"], r["line"], Fraction(r["amount"]))
                for r in self.output("statement_lines")
            ],
            [(party, str(MONTH), line, self.lines[party, line]) for party in parties for line in LINES],
        )
        self.assertCountEqual(
            [(r["party"], Fraction(r["net"])) for r in self.output("statements")],
            [(party, sum(self.lines[party, line] for line in LINES)) for party in parties],
        )

    def test_the_month_reaches_every_line(self):
        reached = {
            line: {p for (p, name), amount in self.lines.items() if name == line and amount} for line in LINES
        }
        self.assertEqual(reached["charge_unconstrained"], set(SERVES))
        self.assertEqual(reached["charge_upstream"], set(SERVES))
        # The west is downstream of nothing.
        self.assertEqual(reached["charge_downstream"], set(SERVES) - {"Lakes Power"})
        self.assertEqual(reached["payment"], {*REDUCES, "Bakery"})
        self.assertLessEqual({SHORT_DAY, DAYS[-1]}, {day for _, _, day in self.payments})
        self.assertIn(0, self.loads.values())
        self.assertEqual(sum(self.unrounded.values()), 0)

    def test_the_whole_market(self):
        parties = {party for party, _ in self.lines}
        self.write_inputs(self.loads, self.payments, parties)
        self.compare(parties)
        paid = sum(self.lines[party, "payment"] for party in parties)
        over = sum(self.lines.values())
        (balance,) = self.output("balances")
        self.assertEqual(
            [Fraction(balance[name]) for name in ["cost", "paid", "charged", "rounding", "unbilled_load"]],
            [sum(self.payments.values()), paid, paid - over, over, 0],
        )

    def test_a_party_with_only_its_own_rows(self):
        for party in ["Harbor Light", "Valley Gas", "Aggregator"]:
            with self.subTest(party):
                self.write_inputs(self.loads, self.payments, {party})
                self.compare({party})

    def test_the_four_composite_zones(self):
        parties = {party for party, _ in self.lines}
        self.write_inputs(in_composites(self.loads), in_composites(self.payments), parties)
        self.compare(parties)

    def test_a_lost_party_shows_only_as_unbilled_load(self):
        self.write_inputs(self.loads, self.payments, {party for party, _ in self.lines} - {"Valley Gas"})
        (balance,) = self.output("balances")
        lost = sum(load for (party, _, _), load in self.loads.items() if party == "Valley Gas")
        self.assertEqual(Fraction(balance["unbilled_load"]), lost)


class RepeatedHour(Case):
    def test_hourly_loads_mark_its_second_passing(self):
        hours = ["0:00", "1:00", "1:00*", "2:00"]
        rows = "".join(f"11/6/2011,{hour},{load}\n" for load, hour in enumerate(hours, 1))
        reads = self.write("M.csv", "Date,HB,Load\n" + rows)
        rows = self.table(RULES / "nyiso-order-745", "hours", "--with", "proposal", "--strict", reads=reads)
        self.assertEqual(
            {row["hour"][11:]: row["load"] for row in rows},
            {"00:00:00-04:00": "1", "01:00:00-04:00": "2", "01:00:00-05:00": "3", "02:00:00-05:00": "4"},
        )
