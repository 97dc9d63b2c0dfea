"""Whole months of nyiso-ancillary-statement, against statements that are worked out from the manual."""

import csv
import unittest
from collections import defaultdict
from datetime import date, datetime
from decimal import Decimal
from fractions import Fraction

from ancillary_answers import Settlement
from ancillary_data import Area
from harness import RULES, Case, read_csv
from oracle import ZONE

PACK = RULES / "nyiso-ancillary-statement"
SEED = 1

VOLTAGE = {"voltage_payment", "voltage_lost_opportunity", "voltage_failure_forfeit"}
BOTH_REVISIONS = VOLTAGE | {
    *("schedule1_oatt", "schedule1_services", "schedule1_local", "voltage_charge", "energy_imbalance"),
    *("regulation_day_ahead", "regulation_balancing", "regulation_energy"),
    *("regulation_performance", "regulation_deviation", "regulation_charge"),
    *("reserve_day_ahead", "reserve_real_time", "reserve_buy_back"),
    *("reserve_energy", "reserve_guarantee", "reserve_charge"),
    *("black_start_payment", "black_start_forfeit", "black_start_charge"),
}
CASES = {"signal turns down", "signal turns up", "surplus carried", "pick-up paid as regulation"}
CASES |= {"Mill exempt", "Wind exempt"}


def cell(value):
    if isinstance(value, Fraction):
        return Decimal(value.numerator) / value.denominator
    return value.astimezone(ZONE).isoformat() if isinstance(value, datetime) else value


class Month(Case):
    maxDiff = None

    def write_tables(self, area):
        for table, rows in area.tables.items():
            with open(self.folder / f"{table}.csv", "w", newline="") as file:
                writer = csv.DictWriter(file, dict.fromkeys(name for row in rows for name in vars(row)))
                writer.writeheader()
                writer.writerows({name: cell(value) for name, value in vars(row).items()} for row in rows)

    def compare(self, area, kinds, cases, *options, status=0):
        """Every line and net must agree to the cent. Returns the run's messages."""
        answer = Settlement(area)
        self.assertEqual({line for _, line in answer.lines}, kinds)
        self.assertEqual(answer.seen, cases)
        self.write_tables(area)
        run = ["run", PACK, "--inputs", self.folder, "--strict", *options, "--table"]

        result = self.tariffc(*run, "statement_lines", status=status)
        rows = read_csv(result.stdout)
        self.assertEqual(
            sorted((row["party"], row["line"], row["month"], row["amount"]) for row in rows),
            sorted((*key, str(area.month), f"{cell(amount):.2f}") for key, amount in answer.lines.items()),
        )

        amounts = defaultdict(list)
        for (party, _), amount in answer.lines.items():
            amounts[party].append(amount)
        rows = read_csv(self.tariffc(*run, "statements", status=status).stdout)
        self.assertEqual(
            {row["party"]: [Fraction(row[name]) for name in ("payments", "charges", "net")] for row in rows},
            {
                party: [sum(a for a in own if a > 0), -sum(a for a in own if a < 0), sum(own)]
                for party, own in amounts.items()
            },
        )
        return result.stderr

    def test_october_under_smd2(self):
        area = Area(date(2005, 10, 1), SEED).every_service()
        self.assertEqual(len(area.hours), 745)
        kinds = BOTH_REVISIONS | {"regulation_adjustment", "reserve_self_supply"}
        self.compare(
            area, kinds, CASES | {"supplier in a pick-up", "spared by the time constant", "Pond exempt"}
        )

    def test_october_under_revision_2(self):
        area = Area(date(2004, 10, 1), SEED).every_service()
        self.assertEqual(len(area.hours), 745)
        kinds = BOTH_REVISIONS | {"regulation_default", "reserve_lost_opportunity"}
        kinds |= {"reserve_reduction", "reserve_shortfall"}
        cases = CASES | {
            "output between Z and the signal",
            "called while tripped",
            "MLOC from the merit order",
        }
        self.compare(area, kinds, cases, "--as-of", "2004-04-06")

    def test_voltage_support_in_december(self):
        """Untested resources forfeit their year. Three are disqualified, which draws a warning."""
        area = Area(date(2005, 12, 1), SEED).voltage().disqualifications()
        messages = self.compare(area, VOLTAGE | {"voltage_test_forfeit"}, {"disqualified"}, status=1)
        self.assertIn("stays_qualified", messages)
        self.assertEqual(messages.count("warning["), 1, messages)


if __name__ == "__main__":
    unittest.main()
