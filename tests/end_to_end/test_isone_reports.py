"""`isone-reports` gives the figures that ISO New England's settlement reports print."""

import json

from harness import RULES, SHARED, Case, needs_shared

DATA = SHARED / "data" / "isone"


@needs_shared
class SettlementReports(Case):
    def reconcile(self, pattern, tables, tolerance, status=0):
        """For each table, how many figures were compared, and how many differ."""
        (path,) = DATA.glob(pattern)
        options = [f"--{side}={table}={path}" for table in tables for side in ("input", "against")]
        options += [f"--tolerance={tolerance}", "--strict", "--format=json"]
        result = self.tariffc("reconcile", RULES / "isone-reports", *options, status=status)
        return {
            it["table"]: (
                it["rows"] * len(it["totals"]),
                sum(each["differing_rows"] for each in it["totals"]),
            )
            for it in json.loads(result.stdout)["tables"]
        }

    def test_ancillary_services(self):
        figures = {"products": 44 * 2, "product_shares": 44 * 2, "energy_credits": 24 * 2}
        for whose in "", "subaccount_":
            figures |= {f"{whose}reserve_charges": 24 * 6, f"{whose}energy_charges": 24 * 3}
        within_a_cent = self.reconcile("sd_daasdt_*_20241115*", figures, "0.01")
        self.assertEqual(within_a_cent, {table: (count, 0) for table, count in figures.items()})
        # The last hour's load is printed as 0.016 MWh, which gives $0.0255, where the report has $0.02.
        exactly = self.reconcile("sd_daasdt_*_20241115*", figures, "0", status=1)
        self.assertEqual(
            {table: differing for table, (_, differing) in exactly.items() if differing},
            {"energy_charges": 1, "subaccount_energy_charges": 1},
        )

    def test_locational_summary(self):
        tables = ["locations", "subaccount_locations"]
        self.assertEqual(
            self.reconcile("sr_dalocsum_*_20130603*", tables, "0"), dict.fromkeys(tables, (1416, 0))
        )
