"""The auditor's tools on the packs that ship, on git history, and in a browser."""

import json
import shlex
import shutil
import subprocess
import unittest
from fractions import Fraction
from html.parser import HTMLParser

from harness import BROWSER, RULES, SHARED, Case, needs_shared

CAISO = RULES / "caiso-bcr"
SAMPLE = CAISO / "sample" / "intervals.csv"
PACK = "table t {{ key k: text  input x: $ }}\nrule t.y: $ = {}\n"


class Page(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.tags, self.text = set(), ""
        self.feed(html)

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self.tags.update(name for name, _ in attributes if name in ("src", "href", "onerror"))

    def handle_data(self, data):
        self.text += data


class Auditing(Case):
    def report(self, *arguments, status):
        return json.loads(self.tariffc(*arguments, "--format", "json", status=status).stdout)

    def pack(self, formula, folder="pack"):
        self.write(f"{folder}/pack.toml", 'name = "test"\ntime_zone = "UTC"\n')
        self.write(f"{folder}/rules.tariff", PACK.format(formula))

    def test_the_caiso_proposal_has_a_witness_and_dollars(self):
        report = self.report(
            "diff", CAISO, "--from=current", "--to=proposal", f"--input=intervals={SAMPLE}", status=1
        )
        (meaf,) = [change["proof"] for change in report["changes"] if change["name"] == "intervals.da_meaf"]
        given = {name: Fraction(value.split()[0]) for name, value in meaf["witness"].items()}
        floor = given["da_min_load_energy"]
        if given["da_energy"] != floor:
            old = (given["metered"] - floor) / (given["da_energy"] - floor)
            self.assertAlmostEqual(float(meaf["old"]), old)
        self.assertNotEqual(meaf["old"], meaf["new"])
        (days,) = [table for table in report["impact"]["tables"] if table["table"] == "days"]
        (totals,) = [total for total in days["totals"] if total["column"] == "recovery"]
        for side, options in ("old", []), ("new", ["--with", "proposal"]):
            rows = self.table(CAISO, "days", "--columns", "recovery", *options, intervals=SAMPLE)
            self.assertEqual(Fraction(totals[side]), sum(Fraction(row["recovery"]) for row in rows))
        self.assertNotEqual(Fraction(totals["difference"]), 0)

    def test_the_audit_revisions_change_nothing(self):
        for later in "rev1", "rev1_1", "rev1_2":
            self.assertIn(
                "No change.",
                self.tariffc("diff", "isone-response-rate", "--from", "rev0", "--to", later).stdout,
            )

    def test_every_pack_equals_a_copy_of_itself(self):
        for pack in RULES.iterdir():
            shutil.copytree(pack, self.folder / pack.name)
            self.assertIn("No change.", self.tariffc("diff", pack, pack.name).stdout)

    def test_git_revisions(self):
        git = ["git", "-c", "user.name=test", "-c", "user.email=test@example.com"]
        subprocess.run([*git, "init", "--quiet"], cwd=self.folder, check=True)
        for formula in "2 * x", "x + x", "3 * x":
            self.pack(formula)
            for command in ["add", "."], ["commit", "--quiet", "--message", formula]:
                subprocess.run([*git, *command], cwd=self.folder, check=True)
        self.assertIn("proved equal", self.tariffc("diff", "HEAD~2", "HEAD~1", "pack").stdout)
        self.assertIn("No change.", self.tariffc("diff", "HEAD", "pack").stdout)
        for spelling in (
            "HEAD~1..HEAD pack",
            "HEAD~1... pack",
            "HEAD~1:pack pack",
            "pack --from HEAD~1 --to HEAD",
        ):
            self.assertIn("t.y: different", self.tariffc("diff", *spelling.split(), status=1).stdout)

    @needs_shared
    def test_reconcile_with_nyisos_hourly_files(self):
        for path in (SHARED / "data" / "nyiso").glob("*realtime_zone.csv"):
            hourly = path.with_name(path.name.replace("realtime", "rtlbmp"))
            command = ["reconcile", "nyiso-prices", f"--input=intervals={path}", f"--against=hours={hourly}"]
            self.tariffc(*command, "--tolerance", "0.005")
            largest = self.report(*command, "--tolerance", "0.001", status=1)["tables"][0]["largest"][0]
            explained = self.report(*shlex.split(largest["explain"])[1:], status=0)
            self.assertIn(largest["ours"].lstrip("-"), explained["value"])

    def test_explain_agrees_with_run_though_it_holds_few_rows(self):
        for row in self.table(CAISO, "days", "--with", "proposal", "--columns", "recovery", intervals=SAMPLE):
            cell = ["--rule=days.recovery", f"--row=resource={row['resource']}", f"--row=date={row['date']}"]
            step = self.report(
                "explain", CAISO, "--with=proposal", f"--input=intervals={SAMPLE}", *cell, status=0
            )
            self.assertEqual(step["value"], "$" + row["recovery"])

    def test_replay_names_what_differs(self):
        self.pack("2 * x")
        self.write("t.csv", "k,x\nA,1\nB,2\n")
        self.tariffc("run", "pack", "--input", "t=t.csv", "--out", "out")
        self.assertIn(
            "is reproduced", self.tariffc("replay", self.folder / "out" / "run.json", cwd="/").stdout
        )
        self.write("t.csv", "k,x\nA,1\nB,3\n")
        changed, output = self.report("replay", "out/run.json", status=1)["differences"]
        self.assertEqual((changed["what"], changed["path"]), ("input", "t.csv"))
        self.assertEqual(output["lines"], [{"line": 3, "then": "B,4", "now": "B,6"}])
        self.write("t.csv", "k,x\nA,1\nB,2\n")
        self.pack("x + x")
        self.write("out/t.csv", "k,y\nA,9\n")
        found = [
            (each["what"], each["path"]) for each in self.report("replay", "out", status=1)["differences"]
        ]
        self.assertEqual(found, [("rule file", "pack/rules.tariff"), ("stored output", "t.csv")])
        self.assertIn("not a record", self.tariffc("replay", "t.csv", status=2).stderr)

    @unittest.skipUnless(BROWSER, "Chromium is not installed")
    def test_pages_keep_users_text_as_text(self):
        key = "<img src=x onerror=document.write(1)></pre><script>"
        self.pack("2 * x")
        self.pack("3 * x", "new")
        self.write("t.csv", f"k,x\n{key},1\n")
        self.write("theirs.csv", f"k,y\n{key},5\n")
        for command, status, part in (
            (["diff", "pack", "new"], 1, "figure"),
            (["explain", "pack", "--rule=t.y"], 0, "details"),
            (["reconcile", "pack", "--against=t=theirs.csv"], 1, "table"),
        ):
            self.tariffc(*command, "--input=t=t.csv", "--html=page.html", status=status)
            page = Page(self.dom_of(self.folder / "page.html"))
            self.assertIn(key, page.text)
            self.assertIn(part, page.tags)
            self.assertFalse(page.tags & {"img", "script", "link", "src", "href", "onerror"})
