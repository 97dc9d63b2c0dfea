"""A made-up month under ercot-nodal agrees to the cent with a separate calculation from the Protocols."""

import gc
import unittest
from fractions import Fraction

from ercot_month_answers import DAY_AHEAD, REAL_TIME, Settlement
from ercot_month_data import HOURS, QSES, Month, write
from harness import RULES, Case, read_csv

SEED = 2026


class November(Case):
    maxDiff = None

    @classmethod
    def setUpClass(cls):
        # The month is a million objects with no cycles, which the collector would walk again and again.
        gc.disable()
        cls.addClassCleanup(gc.enable)
        cls.month = Month(SEED)
        cls.settlement = Settlement(cls.month.tables)
        cls.as_part = cls.settlement.lines(cls.month.totals)
        cls.as_whole = cls.settlement.lines(cls.settlement.market_totals())

    @classmethod
    def tearDownClass(cls):
        del cls.month, cls.settlement

    def assert_statements(self, totals, expected):
        write(self.month.tables | totals, self.folder / "in")
        self.tariffc("run", RULES / "ercot-nodal", "--inputs", "in", "--strict", "--out", "out")
        lines, statements = (
            read_csv((self.folder / "out" / name).read_text())
            for name in ("statement_lines.csv", "statements.csv")
        )
        self.assertEqual({row["month"] for row in lines + statements}, {"2026-11-01"})
        self.assertCountEqual([(row["qse"], row["charge_type"]) for row in lines], expected)
        for row in lines:
            with self.subTest(qse=row["qse"], charge_type=row["charge_type"]):
                amount = expected[row["qse"], row["charge_type"]]
                self.assertEqual(Fraction(row["amount"]), amount, f"{row['amount']} is not {float(amount)}")
        self.assertEqual([row["qse"] for row in statements], QSES)
        for row in statements:
            day_ahead, real_time = (
                sum(expected[row["qse"], name] for name in names) for names in (DAY_AHEAD, REAL_TIME)
            )
            printed = [Fraction(row[name]) for name in ("day_ahead", "real_time", "net")]
            self.assertEqual(printed, [day_ahead, real_time, day_ahead + real_time])

    def test_with_posted_totals(self):
        self.assert_statements(self.month.totals, self.as_part)

    def test_as_a_whole_market(self):
        days = [{"date": f"2026-11-{day:02}"} for day in range(1, 31)]
        self.assert_statements({"whole_market": days}, self.as_whole)

    def test_the_month_reaches_every_charge_type(self):
        self.assertEqual(len(HOURS), 30 * 24 + 1)
        for lines in self.as_part, self.as_whole:
            self.assertEqual([name for name in DAY_AHEAD + REAL_TIME if not lines["MESQUITE", name]], [])

    def test_the_month_reaches_the_special_cases(self):
        cases = [
            "a price at the floor",
            "an hour of negative load",
            "a site that nets to load",
            "a site split equally",
        ]
        cases += [
            "a commitment cut at midnight",
            "a commitment that is not eligible",
            "a transition that costs",
        ]
        cases += ["a commitment that covers its costs", "a start capped by AGRRATIO"]
        cases += ["a CRR derated in full", "a CRR held at its hedge value"]
        cases += ["an IRR flagged for part of an interval", "an IRR flagged through its group"]
        cases += [
            f"a deviation excused by {excuse}" for excuse in ("a deployment", "frequency", "a status", "LSL")
        ]
        cases += [
            f"excess charged to {name}" for name in ("GAS", "WIND_1", "WIND_2", "BATTERY", "SOLAR", "TRAIN")
        ]
        cases += [f"shortfall charged to {name}" for name in ("GAS", "BATTERY", "TRAIN")]
        self.assertEqual([case for case in cases if not self.settlement.reached[case]], [])


if __name__ == "__main__":
    unittest.main()
