"""The compiler's analysis of splits, held to what happens when runs are really cut into parts."""

import itertools
import unittest
from collections import defaultdict
from dataclasses import replace

import market
import pyarrow as pa
from harness import RULES

import tariffc
from tariffc._options import Options
from tariffc._parts import PERIODS, Division, Job

PARTS = 7
SHORT = "hour day month year"
LONG = "day month year"

# What each rule can be split by, from reading it.
ALLOWED = {
    "loads.cost": f"lse zone {SHORT}",
    "loads.filtered": "lse zone",
    "loads.share": SHORT,
    "loads.charge": LONG,
    "loads.zone_share": f"zone {SHORT}",
    "loads.place": f"lse {SHORT}",
    "loads.today": f"lse zone {LONG}",
    "loads.this_month": "lse month year",
    "loads.recent": "lse zone",
    "loads.day_share": f"lse {LONG}",
    "loads.day_share_by_date": f"lse {LONG}",
    "loads.month_share": "zone month year",
    "loads.earlier_price": f"lse zone {SHORT}",
    "loads.west_price": f"lse zone {SHORT}",
    "loads.price_gap": f"lse zone {SHORT}",
    "loads.partners_energy": f"zone {SHORT}",
    "loads.by_way_of_prices": f"zone {SHORT}",
    "loads.higher": f"zone {SHORT}",
    "loads.usual": "lse zone",
    "loads.in_peak": "lse zone",
    "loads.middle": f"zone {SHORT}",
    "loads.billed": f"lse zone {SHORT}",
    "loads.growth": f"lse zone {LONG}",
    "loads.offered": f"lse zone {SHORT}",
    "loads.supplied": f"zone {SHORT}",
    "loads.capped": "lse zone",
    "days.likeness": f"lse {LONG}",
    "days.highest": f"lse {LONG}",
    "weeks.high": "lse",
    "gas_days.energy": "zone",
    "days.cost": f"lse {LONG}",
    "days.change": "lse",
    "days.top": f"lse {LONG}",
    "days.level": f"lse {LONG}",
    "zone_days.energy": f"zone {LONG}",
    "months.energy": "zone month year",
    "feeders.energy": LONG,
    "peaks.energy": "lse zone",
    "notices.energy": "lse zone",
    "everything.energy": "",
}


class Forced(Division):
    """A split that the compiler has not been asked about."""

    def run(self, divided, whole):
        return self.job.pack._run({**divided, **whole}, {self.job.table: self.job.columns}, self.job.options)


def in_parts(division, inputs):
    divided = [name for name in division.divided if name in inputs]
    parts = defaultdict(lambda: {name: inputs[name].slice(0, 0) for name in divided})
    for name in divided:
        for number, rows in division.cut(name, inputs[name], PARTS):
            parts[number][name] = rows
    whole = {name: inputs[name] for name in division.whole if name in inputs}
    return [division.run(part, whole)[division.job.table] for part in parts.values()]


def at_once(job, inputs):
    return job.pack._run(inputs, {job.table: job.columns}, job.options)[job.table]


class Market(unittest.TestCase):
    @classmethod
    def setUpClass(cls):
        cls.pack = tariffc.Pack(market.FOLDER)
        cls.inputs = market.inputs()

    def job(self, rule, **options):
        table, column = rule.split(".")
        return Job(self.pack, table, [column], Options(**options))

    def refusal(self, rule, keys, period=None, **options):
        with self.assertRaises(tariffc.Error) as caught:
            self.job(rule, **options).divide(keys, period, set())
        return caught.exception.messages[0]

    def test_allows_what_a_reader_of_the_rules_would(self):
        for rule, allowed in ALLOWED.items():
            with self.subTest(rule):
                splits = self.job(rule).splits()
                self.assertEqual([*splits.keys, *splits.periods], allowed.split())

    def test_every_split_that_is_allowed_gives_the_whole_result(self):
        for rule in ALLOWED:
            job = self.job(rule)
            splits, expected = job.splits(), market.in_order(at_once(job, self.inputs))
            choices = [([key], None) for key in splits.keys] + [([], each) for each in splits.periods[:2]]
            choices += [(splits.keys, each) for each in splits.periods[:1] if splits.keys]
            for keys, period in choices:
                with self.subTest(rule, keys=keys, period=period):
                    parts = in_parts(job.divide(keys, period, set()), self.inputs)
                    self.assertEqual(market.in_order(pa.concat_tables(parts)), expected)
                    if period not in ("month", "year"):
                        self.assertGreater(len(parts), 1)

    def test_the_splits_that_are_refused_would_do_harm(self):
        """So the analysis is not timid here, and the inputs can tell a wrong split from a right one."""
        for rule, way in itertools.product(ALLOWED, ["lse", "zone", "hour", "day"]):
            job = self.job(rule)
            is_key = way not in PERIODS
            # A notice depends on one row alone, but whether two of them clash does not.
            if way in ALLOWED[rule].split() or rule == "notices.energy":
                continue
            if is_key and way not in self.pack._native.keys_of(job.table):
                continue
            with self.subTest(rule, way=way):
                others = [name for name in self.inputs if name != "loads"]
                divided = {"loads": [way] if is_key else []}
                forced = Forced(job, [], None if is_key else way, set(), divided, others)
                try:
                    rows = market.in_order(pa.concat_tables(in_parts(forced, self.inputs)))
                except tariffc.Error as error:
                    self.assertIn(error.messages[0].code, ["no-row", "gap"])
                else:
                    self.assertNotEqual(rows, market.in_order(at_once(job, self.inputs)))

    def test_other_inputs_are_divided_only_if_they_are_read_alike(self):
        for rule, keys, period, divided, whole in [
            ("loads.cost", ["lse"], None, {"contracts": ["lse"]}, ["prices"]),
            ("loads.cost", ["zone"], None, {"prices": ["zone"]}, ["contracts"]),
            ("loads.cost", ["lse", "zone"], None, {}, ["contracts", "prices"]),
            ("loads.cost", [], "day", {"prices": []}, ["contracts"]),
            ("loads.charge", [], "day", {"costs": []}, []),
            ("loads.earlier_price", [], "day", {}, ["prices"]),
            ("loads.west_price", ["zone"], None, {}, ["prices"]),
            ("loads.price_gap", ["zone"], None, {}, ["prices"]),
            ("loads.price_gap", [], "hour", {"prices": []}, []),
        ]:
            with self.subTest(rule, keys=keys, period=period):
                division = self.job(rule).divide(keys, period, set())
                self.assertEqual((division.divided, division.whole), ({"loads": keys, **divided}, whole))

    def test_a_table_that_is_kept_whole_cannot_read_one_that_is_divided(self):
        job = self.job("loads.by_way_of_prices")
        with self.assertRaisesRegex(tariffc.Error, "`prices.served` can read rows of `loads` in any part"):
            job.divide(["zone"], None, {"prices"})

    def test_a_refusal_names_the_rule_and_points_at_the_reach(self):
        message = self.refusal("loads.share", ["lse"])
        self.assertEqual(
            message.summary,
            "`loads` cannot be split by `lse`: `loads.share` can read rows of `loads` with another `lse`",
        )
        self.assertIn("sum(energy across lse, zone)", message.text)
        self.assertIn("can read rows of `days`", self.refusal("loads.day_share", ["zone"]).summary)
        self.assertIn("`feeder` is not a key of `loads`", self.refusal("feeders.energy", ["feeder"]).summary)
        self.assertIn("need not lie in one day", self.refusal("months.energy", [], "day").summary)
        self.assertIn("did you mean `zone`", self.refusal("loads.cost", ["zome"]).text)
        self.assertIn("no period", self.refusal("loads.cost", [], "week").summary)

    def test_only_the_versions_that_apply_count(self):
        message = self.refusal("loads.billed", [], "day", with_="smoothing")
        self.assertIn("`loads.filtered` can read rows of `loads` in another day", message.summary)

    def test_the_split_that_is_chosen_leaves_the_fewest_tables_whole(self):
        self.assertEqual(self.job("loads.filtered").best_division(set()).divided, {"loads": ["lse", "zone"]})
        self.assertEqual(self.job("loads.west_price").best_division(set()).period, "hour")
        with self.assertRaisesRegex(tariffc.Error, "no time to split by"):
            self.job("everything.energy").best_division(set())
        with self.assertRaisesRegex(tariffc.Error, "no column `cots`"):
            replace(self.job("loads.cost"), columns=["cots"]).splits()


class ShippedPacks(unittest.TestCase):
    def samples(self, pack, folder, options):
        """The sample files that are named after a table, as the engine reads them."""
        for path in sorted(folder.glob("*.csv")):
            if path.stem in pack.tables:
                headings = path.read_text().partition("\n")[0].split(",")
                yield path.stem, pack._run({path.stem: path}, {path.stem: headings}, options)[path.stem]

    def test_every_split_of_every_table_gives_the_whole_result(self):
        tried = 0
        for folder, options in [
            ("caiso-bcr/sample", Options(with_=["proposal_corrected"])),
            ("isone-fcm/sample", Options()),
            ("isone-response-rate/sample", Options()),
            ("nyiso-ancillary/sample/regulation", Options()),
        ]:
            pack = tariffc.Pack(RULES / folder.partition("/")[0])
            inputs = dict(self.samples(pack, RULES / folder, options))
            for table in pack.tables:
                job = Job(pack, table, [], options)
                try:
                    splits, expected = job.splits(), market.in_order(at_once(job, inputs))
                except tariffc.Error as error:
                    self.assertIn(error.messages[0].code, ["missing-input", "missing-column"])
                    continue
                choices = [([key], None) for key in splits.keys] + [([], it) for it in splits.periods[:1]]
                for keys, period in choices if expected else []:
                    with self.subTest(pack.name, table=table, keys=keys, period=period):
                        parts = in_parts(job.divide(keys, period, set()), inputs)
                        self.assertEqual(market.in_order(pa.concat_tables(parts)), expected)
                        tried += len(parts) > 1
        self.assertGreater(tried, 10)
