"""Statements: their totals, the causes of their differences, resettlements, and the pages of all these."""

import hashlib
import json
import re
import shutil
import zipfile
from fractions import Fraction

from harness import Case

MANIFEST = 'name = "test"\ntime_zone = "America/New_York"\n'
RULES = """
table hours { key unit: text  time start every 12 hour  input metered: MWh  input on: boolean default true }
table prices { time start every 12 hour  input price: $/MWh }
table days from hours { key unit  time date every day }
parameter share: number = 1
rule hours.billed: MWh cite "section 1" = if on then metered * share else 0 MWh
rule hours.cost: $ cite "section 2" = billed * prices.price
rule days.cost: $ cite "section 3" = round(sum(hours.cost), $0.01)
check days.modest cite "section 4" = cost < $5000 otherwise "{cost} is much"
"""
STARTS = ["2024-07-01 00:00", "2024-07-01 12:00", "2024-07-02 00:00", "2024-07-02 12:00"]


def lines(heading, *columns):
    return heading + "\n" + "".join(",".join(map(str, row)) + "\n" for row in zip(*columns, strict=True))


def text_of(page):
    return re.sub(r"\s+", " ", re.sub("<style>.*</style>|<[^>]*>", " ", page, flags=re.DOTALL))


class Settling(Case):
    def setUp(self):
        super().setUp()
        self.write("pack/pack.toml", MANIFEST)
        self.write("pack/rules.tariff", RULES)
        self.meter([10, 20, 30, 40])
        self.write("in/prices.csv", lines("start,price", STARTS, [100] * 4))

    def meter(self, figures, on="yyyy"):
        self.write("in/hours.csv", lines("unit,start,metered,on", "AAAA", STARTS, figures, on))

    def report(self, *arguments, status=1):
        return json.loads(self.tariffc(*arguments, "--format=json", status=status).stdout)

    def page(self, name="page.html"):
        return text_of((self.folder / name).read_text())


class Causes(Settling):
    def causes(self, *against, table=0):
        report = self.report(
            "reconcile", "pack", "--inputs=in", *[f"--against={it}={it}.csv" for it in against]
        )
        return [(it["from"], it["rows"], it["difference"]) for it in report["tables"][table]["causes"]]

    def state(self, **columns):
        self.write(
            "hours.csv", lines(",".join(["unit", "start", *columns]), "AAAA", STARTS, *columns.values())
        )

    def test_differences_are_grouped_by_where_the_sides_first_part(self):
        self.state(
            metered=[11, 22, 30, 40],
            billed=[11, 22, 30, 40],
            price=[100, 100, 110, 100],
            cost=[1100, 2200, 3300, 4001],
        )
        self.assertEqual(self.causes("hours"), [(["metered"], 2, "300"), (["price"], 1, "300"), ([], 1, "1")])
        self.assertIn(
            "$300.00 in 2 rows, all from `metered`",
            self.tariffc("reconcile", "pack", "--inputs=in", "--against=hours=hours.csv", status=1).stdout,
        )

    def test_a_cause_is_not_blamed_for_more_than_it_explains(self):
        self.state(metered=[11, 20, 30, 40], cost=[9100, 2000, 3000, 4000], Amount=[1, 2, 3, 4])
        result = self.tariffc("reconcile", "pack", "--inputs=in", "--against=hours=hours.csv", status=1)
        self.assertIn("$8,100.00 in 1 row, partly from `metered`", result.stdout)
        self.assertIn("$8,000.00 is still not explained", result.stdout)
        self.assertIn("no rule for their `Amount`", result.stderr)

    def test_an_input_on_a_branch_that_is_not_taken_is_no_cause(self):
        self.meter([10, 20, 30, 40], on="nyyy")
        self.state(metered=[11, 20, 30, 40], billed=[5, 20, 30, 40], cost=[500, 2000, 3000, 4000])
        self.assertEqual(self.causes("hours"), [(["billed"], 1, "500")])

    def test_their_inputs_alone_do_not_make_a_statement_differ(self):
        self.state(metered=[11, 20, 30, 40], cost=[1000, 2000, 3000, 4000])
        self.tariffc("reconcile", "pack", "--inputs=in", "--against=hours=hours.csv")

    def test_a_total_is_followed_into_another_table_and_the_evidence_has_it_all(self):
        self.state(metered=[10, 20, 30, 52.41])
        self.write("days.csv", "unit,date,cost\nA,2024-07-01,3000\nA,2024-07-02,8241\n")
        self.assertEqual(self.causes("hours", "days", table=1), [(["hours.metered"], 1, "1241.00")])
        command = ["reconcile", "pack", "--inputs=in", "--against=hours=hours.csv", "--against=days=days.csv"]
        self.tariffc(*command, "--evidence=page.html", "--row=date=2024-07-02", status=1)
        for part in (
            "$7,000.00 $8,241.00 $1,241.00",
            "40 MWh 52.41 MWh",
            "section 1",
            "section 3",
            "A,2024-07-02 12:00,40,y",
            "A,2024-07-02 12:00,52.41",
            "A,2024-07-02,8241",
            hashlib.sha256((self.folder / "days.csv").read_bytes()).hexdigest(),
        ):
            self.assertIn(part, self.page())
        self.assertIn(
            "no row that differs",
            self.tariffc(*command, "--evidence=e.html", "--row=unit=Z", status=2).stderr,
        )

    def test_totals_have_the_rows_of_one_side(self):
        self.write("days.csv", "unit,date,cost\nA,2024-07-01,3000\nA,2024-07-05,9999\n")
        (days,) = self.report("reconcile", "pack", "--inputs=in", "--against=days=days.csv")["tables"]
        self.assertEqual([days["totals"][0][it] for it in ("ours", "theirs")], ["10000.00", "12999.00"])
        self.assertEqual([it["difference"] for it in days["largest"]], ["9999.00", "-7000.00"])
        self.assertEqual(days["only_theirs_amounts"], [{"cost": "9999.00"}])

    def test_a_diff_counts_rows_that_come_and_go_and_ranks_by_money(self):
        more = "table big from hours where metered > 25 MWh * share { key unit  time start every 12 hour }\n"
        self.write("pack/more.tariff", more + "rule big.fee: $ = $1000\nrule hours.wh: Wh = billed\n")
        tables = self.report("diff", "pack", "--set=share=1.5", "--inputs=in")["impact"]["tables"]
        tables = {it["table"]: it for it in tables}
        self.assertEqual([tables["big"]["totals"][0][it] for it in ("old", "new")], ["2000", "1000"])
        self.assertEqual([it["column"] for it in tables["hours"]["largest"][:5]], ["cost"] * 4 + ["wh"])

    def test_a_day_whose_midnight_comes_twice(self):
        self.write("cuba/pack.toml", 'name = "p"\ntime_zone = "America/Havana"\n')
        self.write(
            "cuba/r.tariff", "table d { time date every day  input x: MW }\nrule d.y: MWh = x * duration"
        )
        self.write("d.csv", "date,x\n2013-11-03,1\n")
        step = self.report(
            "explain", "cuba", "--input=d=d.csv", "--rule=d.y", "--row=date=2013-11-03", status=0
        )
        self.assertEqual(step["value"], "25 MWh")


class StoredRuns(Settling):
    def store(self, name, *options):
        self.tariffc("run", "pack", "--inputs=in", "--out", name, *options, status=1)

    def test_it_replays_and_explains_when_all_else_is_gone(self):
        with zipfile.ZipFile(self.folder / "in/prices.zip", "w") as archive:
            archive.write(self.folder / "in/prices.csv", "july.csv")
        (self.folder / "in/prices.csv").unlink()
        self.write("base/pack.toml", MANIFEST)
        (self.folder / "pack/rules.tariff").rename(self.folder / "base/rules.tariff")
        self.write("pack/pack.toml", 'name = "ours"\nextends = "../base"')
        self.write("pack/ours.tariff", "amend parameter share: number = 3".encode("utf-16"))
        self.store("run", "--keep-inputs", "--set=share=2")
        for name in "pack", "base", "in":
            shutil.rmtree(self.folder / name)
        (self.folder / "run").rename(self.folder / "archive")
        self.assertTrue(self.report("replay", "archive", status=0)["reproduced"])
        cell = ["--rule=days.cost", "--row=unit=A", "--row=date=2024-07-02"]
        self.assertEqual(self.report("explain", "archive", *cell, status=0)["value"], "$14000.00")
        self.write("archive/kept-inputs/hours/hours.csv", "unit,start,metered\n")
        self.assertIn("has changed", self.tariffc("explain", "archive", *cell, status=2).stderr)

    def test_the_standard_library_is_that_of_the_run(self):
        self.store("run")
        record = json.loads((self.folder / "run/run.json").read_text())
        path = "<stdlib>/units.tariff"
        record["texts"][path] += "\nunit sack = 2 MWh\n"
        self.write("run/run.json", json.dumps(record))
        self.assertIn("has been edited", self.tariffc("replay", "run", status=2).stderr)
        (entry,) = [it for it in record["rules"] if it["path"] == path]
        entry["sha256"] = hashlib.sha256(record["texts"][path].encode()).hexdigest()
        self.write("run/run.json", json.dumps(record))
        self.write("sacks.csv", "unit,start,metered (sack)\nA,2024-07-01 00:00,1\n")
        self.assertEqual(self.table("run", "hours", hours="sacks.csv")[0]["billed"], "2")

    def test_an_edited_pack_is_named_and_the_kept_rules_still_serve(self):
        self.store("run")
        self.write("pack/rules.tariff", RULES.replace("number = 1", "number = 2"))
        self.assertIn("pack/rules.tariff has changed", self.tariffc("replay", "run", status=1).stdout)
        self.tariffc("replay", "run", "--kept-rules")

    def test_kept_inputs_go_with_their_run(self):
        self.store("run", "--keep-inputs")
        self.store("run")
        self.assertFalse((self.folder / "run/kept-inputs").exists())

    def test_an_adjustment_is_split_exactly(self):
        self.store("initial")
        self.meter([10, 20, 30, 43])
        self.write("pack/rules.tariff", RULES.replace("number = 1", "number = 4 / 3"))
        self.store("final")
        tables = {it["table"]: it for it in self.report("diff", "initial", "final")["adjustments"]}
        figures = [
            [it[name] for name in ("period", "adjustment", "data", "rules")]
            for it in tables["days"]["by_key_and_period"]
        ]
        self.assertEqual(
            figures,
            [["2024-07-01", "1000.00", "0.00", "1000.00"], ["2024-07-02", "2733.33", "300.00", "2433.33"]],
        )
        for it in tables["hours"]["by_key_and_period"] + tables["hours"]["totals"]:
            self.assertEqual(
                Fraction(it["data"]) + Fraction(it["rules"]), Fraction(it["new"]) - Fraction(it["old"])
            )
        self.tariffc("diff", "final", "final")

    def test_a_charge_that_is_gone_is_given_back(self):
        self.store("initial")
        self.write("pack/rules.tariff", RULES.split("rule days.cost")[0] + "rule days.fee: $ = $7")
        self.tariffc("run", "pack", "--inputs=in", "--out=final")
        totals = {
            each["column"]: Fraction(each["adjustment"])
            for table in self.report("diff", "initial", "final")["adjustments"]
            for each in table["totals"]
            if table["table"] == "days"
        }
        self.assertEqual(totals, {"fee": 14, "cost": -10000})

    def test_another_currency_or_an_edited_output_does_not_pass(self):
        self.store("initial")
        self.write("pack/rules.tariff", RULES.replace("$", "€"))
        self.store("final")
        self.assertTrue(self.report("diff", "initial", "final")["outputs_differ"])
        shutil.copytree(self.folder / "final", self.folder / "copy")
        self.write("copy/days.csv", "unit,date,cost\n")
        self.assertIn("has been edited", self.tariffc("diff", "final", "copy", "--strict", status=1).stderr)

    def test_without_either_runs_inputs_it_is_not_split(self):
        self.store("initial")
        self.meter([10, 20, 30, 43])
        self.store("final", "--set=share=2")
        shutil.rmtree(self.folder / "in")
        report = self.report("diff", "initial", "final")
        (total,) = next(it for it in report["adjustments"] if it["table"] == "days")["totals"]
        self.assertEqual((total["adjustment"], "data" in total), ("10600.00", False))
        self.assertIn("missing-input", [it["code"] for it in report["warnings"]])


class Statement(Settling):
    def test_findings_come_first_and_then_totals_a_chart_and_derivations(self):
        self.meter([10, 20, 30, 40.005])
        with (self.folder / "in/hours.csv").open("a") as file:
            file.write(lines("", ["<B>"] * 4, STARTS, [-1, -2, -3, -4], "yyyy"))
        self.tariffc("run", "pack", "--inputs=in", "--html=page.html", status=1)
        parts = [
            "days.cost comes to $9,000.50",
            "$7000.50 is much",
            "&lt;B&gt; 2024-07 ($1,000.00)",
            "A 2024-07 $10,000.50",
            "Total $9,000.50",
            "2024-07-02: $6,300.50",
            "metered = 40.005 MWh",
            hashlib.sha256((self.folder / "in/hours.csv").read_bytes()).hexdigest(),
            hashlib.sha256(RULES.encode()).hexdigest(),
        ]
        self.assertRegex(self.page(), ".*".join(map(re.escape, parts)))

    def test_it_never_takes_the_place_of_data(self):
        self.assertIn(
            "would overwrite",
            self.tariffc("run", "pack", "--inputs=in", "--html=in/hours.csv", status=2).stderr,
        )
