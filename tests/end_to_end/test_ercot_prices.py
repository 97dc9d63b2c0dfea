"""`ercot-prices` gives the hub averages that ERCOT publishes."""

import json

from harness import RULES, SHARED, Case, needs_shared

DATA = SHARED / "data" / "ercot"


class HubAverages(Case):
    def reconcile(self, prices, averages, path, status=0):
        options = [f"--input={prices}={path}", f"--against={averages}={path}", "--tolerance=0.01"]
        result = self.tariffc(
            "reconcile", RULES / "ercot-prices", *options, "--strict", "--format=json", status=status
        )
        (table,) = json.loads(result.stdout)["tables"]
        return table["rows"], table["differing_rows"]

    @needs_shared
    def test_day_ahead(self):
        (path,) = DATA.glob("*DAMLZHBSPP_2025.xlsx")
        # From January 1 to December 13, with both clock changes.
        self.assertEqual(self.reconcile("prices", "hub_averages", path), (347 * 24, 0))

    @needs_shared
    def test_real_time(self):
        (path,) = DATA.glob("rtm_spp_mar-2025*.xlsx")
        self.assertEqual(self.reconcile("real_time_prices", "real_time_hub_averages", path), (15 * 96 - 4, 0))

    def test_an_average_that_is_two_cents_out_is_a_difference(self):
        hubs = {"NORTH": 20, "SOUTH": 21, "HOUSTON": 22, "WEST": 25}
        lines = ["Delivery Date,Hour Ending,Repeated Hour Flag,Settlement Point,Settlement Point Price"]
        for flag, average in ("N", "22.01"), ("Y", "22.02"):
            lines += [
                f"11/07/2021,02:00,{flag},HB_{hub},{it}" for hub, it in (hubs | {"HUBAVG": average}).items()
            ]
        path = self.write("prices.csv", "\n".join(lines) + "\n")
        self.assertEqual(self.reconcile("prices", "hub_averages", path, status=1), (2, 1))
