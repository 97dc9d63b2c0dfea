"""Settles reserve schedules with the nyiso-ancillary pack, and again here in fractions."""

from collections import defaultdict
from datetime import datetime, timedelta
from fractions import Fraction

from harness import RULES, SHARED, Case, needs_shared, read_csv

PACK = RULES / "nyiso-ancillary"
SAMPLE = PACK / "sample"
SAMPLE_INPUTS = {
    "day_ahead_prices": SAMPLE / "made-up-damasp.csv",
    "real_time_prices": SAMPLE / "made-up-rtasp.csv",
    "reserve_resources": SAMPLE / "reserve-resources.csv",
    "reserve_schedules": SAMPLE / "reserve-schedules.csv",
    "reserve_intervals": SAMPLE / "reserve-intervals.csv",
}
HEADINGS = {
    "spinning": "10 Min Spinning Reserve ($/MWHr)",
    "non_synchronized": "10 Min Non-Synchronous Reserve ($/MWHr)",
    "thirty_minute": "30 Min Operating Reserve ($/MWHr)",
}
AMOUNTS = ["day_ahead_payment", "real_time_payment", "real_time_charge", "payment"]
HOUR = timedelta(hours=1)
HALF_THE_LAST_PRINTED_DIGIT = Fraction(1, 2 * 10**9)


def rows_of(path):
    return read_csv(path.read_text())


def local(text):
    """Neither day here has a clock change, so the offset can go."""
    return datetime.fromisoformat(text).replace(tzinfo=None)


def dispatch_intervals(path):
    """(start, end, row) for each zone. A stamp ends its interval, and the first starts at midnight."""
    zones = defaultdict(list)
    for row in rows_of(path):
        end = datetime.strptime(row["Time Stamp"], "%m/%d/%Y %H:%M:%S")
        earlier = zones[row["Name"]]
        earlier.append((earlier[-1][1] if earlier else end.replace(hour=0, minute=0, second=0), end, row))
    return zones


def settle(inputs, long_island_as="CAPITL"):
    """The amounts for each resource, product and hour, by sections 6.5.2, 6.6.1 and 6.7.3."""
    zones = {
        row["resource"]: long_island_as if row["zone"] == "LONGIL" else row["zone"]
        for row in rows_of(inputs["reserve_resources"])
    }
    day_ahead_prices = {
        (row["Name"], datetime.strptime(row["Time Stamp"], "%m/%d/%Y %H:%M")): row
        for row in rows_of(inputs["day_ahead_prices"])
    }
    real_time_prices = dispatch_intervals(inputs["real_time_prices"])

    scheduled, amounts = {}, {}
    for row in rows_of(inputs["reserve_schedules"]):
        resource, product, hour = key = row["resource"], row["product"], local(row["hour"])
        scheduled[key] = Fraction(row["day_ahead"])
        paid = scheduled[key] * Fraction(day_ahead_prices[zones[resource], hour][HEADINGS[product]])
        amounts[key] = dict(zip(AMOUNTS, [paid, 0, 0, paid], strict=True))

    for row in rows_of(inputs["reserve_intervals"]):
        start, end = local(row["start"]), local(row["end"])
        key = row["resource"], row["product"], start.replace(minute=0, second=0)
        imbalance = Fraction(row["real_time"]) - scheduled[key]
        for price_start, price_end, prices in real_time_prices[zones[row["resource"]]]:
            if price_start < end and start < price_end:
                hours = Fraction((min(end, price_end) - max(start, price_start)).seconds, 3600)
                amount = Fraction(prices[HEADINGS[row["product"]]]) * abs(imbalance) * hours
                amounts[key]["real_time_payment" if imbalance > 0 else "real_time_charge"] += amount
                amounts[key]["payment"] += amount if imbalance > 0 else -amount
    return amounts


class Reserves(Case):
    def assert_amounts(self, actual, expected):
        self.assertEqual(actual.keys(), expected.keys())
        for key, row in actual.items():
            for name in AMOUNTS:
                difference = abs(Fraction(row[name]) - expected[key][name])
                self.assertLessEqual(difference, HALF_THE_LAST_PRINTED_DIGIT, (key, name, row[name]))

    def assert_settles(self, inputs):
        expected = settle(inputs)
        hours = self.table(PACK, "reserve_schedules", **inputs)
        self.assert_amounts(
            {(row["resource"], row["product"], local(row["hour"])): row for row in hours}, expected
        )

        totals = defaultdict(lambda: dict.fromkeys(AMOUNTS, 0))
        for (resource, _, _), amounts in expected.items():
            for name in AMOUNTS:
                totals[resource][name] += amounts[name]
        days = self.table(PACK, "reserve_days", **inputs)
        self.assert_amounts({row["resource"]: row for row in days}, totals)

        # The data must be able to tell a right settlement from a wrong one.
        self.assertEqual({product for _, product, _ in expected}, set(HEADINGS))
        self.assertTrue(all(totals["Harbor"].values()))
        self.assertNotEqual(expected, settle(inputs, long_island_as="LONGIL"))

    def test_the_sample(self):
        self.assert_settles(SAMPLE_INPUTS)

    def test_the_sample_draws_no_warning_in_either_revision(self):
        self.table(PACK, "reserve_days", "--strict", **SAMPLE_INPUTS)
        pickups = SAMPLE / "reserve-pickups.csv"
        self.table(
            PACK, "reserve_days", "--strict", "--as-of=2004-06-01", reserve_pickups=pickups, **SAMPLE_INPUTS
        )

    def test_real_time_reserve_without_a_day_ahead_row_is_an_error(self):
        lines = SAMPLE_INPUTS["reserve_schedules"].read_text().splitlines(keepends=True)
        inputs = SAMPLE_INPUTS | {"reserve_schedules": self.write("short.csv", "".join(lines[:-2]))}
        options = [f"--input={name}={path}" for name, path in inputs.items()]
        result = self.tariffc("run", PACK, "--table", "reserve_days", *options, status=2)
        self.assertIn("needs a row in `reserve_schedules`", result.stderr)

    def test_prices_that_stop_early_are_an_error(self):
        lines = SAMPLE_INPUTS["real_time_prices"].read_text().splitlines(keepends=True)
        inputs = SAMPLE_INPUTS | {"real_time_prices": self.write("short.csv", "".join(lines[:-3]))}
        options = [f"--input={name}={path}" for name, path in inputs.items()]
        result = self.tariffc("run", PACK, "--table", "reserve_days", *options, status=2)
        self.assertIn("the real-time prices do not cover this row", result.stderr)

    @needs_shared
    def test_a_day_at_published_prices(self):
        published = SHARED / "data" / "nyiso"
        dispatch = dispatch_intervals(published / "20240413rtasp.csv")["LONGIL"]
        midnight = datetime(2024, 4, 13)
        self.assertEqual((dispatch[0][0], dispatch[-1][1]), (midnight, midnight + 24 * HOUR))
        self.assertGreater(len({end - start for start, end, _ in dispatch}), 1)

        zones = {"Harbor": "LONGIL", "Midtown": "N.Y.C.", "River": "WEST"}
        resources = ["resource,zone", *map(",".join, zones.items())]
        schedules = ["resource,product,hour,day_ahead"]
        intervals = ["resource,product,start,end,real_time"]
        for n, series in enumerate(f"{resource},{product}" for resource in zones for product in HEADINGS):
            for hour in range(24):
                schedules.append(f"{series},{midnight + hour * HOUR},{(n + 3 * hour) % 7 * 5}")
            for i, (start, end, _) in enumerate(dispatch):
                intervals.append(f"{series},{start},{end},{(5 * n + 11 * i) % 31}.{i % 10}")

        self.assert_settles(
            {
                "day_ahead_prices": published / "20240413damasp.csv",
                "real_time_prices": published / "20240413rtasp.csv",
                "reserve_resources": self.write("resources.csv", "\n".join(resources)),
                "reserve_schedules": self.write("schedules.csv", "\n".join(schedules)),
                "reserve_intervals": self.write("intervals.csv", "\n".join(intervals)),
            }
        )


class OwnRows(Case):
    """One supplier's rows in revision 2: 10 MW of spinning reserve, bid at $2 and posted at $25."""

    def run_with(self, schedule, status=0):
        prices = "zone,hour,spinning,non_synchronized,thirty_minute\nWEST,2004-06-01 00:00,25,5,3\n"
        heading = "resource,product,hour,day_ahead,day_ahead_bid,posted_day_ahead_price\n"
        return self.tariffc(
            *("run", PACK, "--table=reserve_schedules", "--columns=day_ahead_payment"),
            f"--input=day_ahead_prices={self.write('prices.csv', prices)}",
            f"--input=reserve_schedules={self.write('schedules.csv', heading + schedule)}",
            status=status,
        )

    def test_its_own_bid_is_refused_as_the_price(self):
        result = self.run_with("A,spinning,2004-06-01 00:00,10,2,\n", status=2)
        self.assertIn("is not the posted price", result.stderr)

    def test_it_is_paid_the_posted_price(self):
        (row,) = read_csv(self.run_with("A,spinning,2004-06-01 00:00,10,2,25\n").stdout)
        self.assertEqual(row["day_ahead_payment"], "250")
