"""`diff` misses no edit, decides the everyday ones, and gives witnesses that `run` bears out."""

import json
import os
import shlex
import shutil
import subprocess

from harness import PROGRAM, Case, read_csv

MANIFEST = """name = "test"
time_zone = "America/New_York"
revisions.pa.proposed = true
revisions.pb.proposed = true
"""
HOURS = """import calendars
table h { key u: text  time t every hour  input x: MWh }
table d from h { key u  time date every day }
"""


class Diffing(Case):
    def diff(self, text, old, new, *options, status=1):
        for name, edit in ("old", old), ("new", new):
            self.write(f"{name}/pack.toml", MANIFEST)
            self.write(f"{name}/r.tariff", text.replace("@", edit))
        return json.loads(self.tariffc("diff", "old", "new", "--format=json", *options, status=status).stdout)

    def witness(self, text, old, new):
        """That of the one change, once both packs have been run on it."""
        shutil.rmtree(self.folder / "w", ignore_errors=True)
        (change,) = self.diff(text, old, new, "--witnesses=w")["changes"]
        proof = change["proof"]
        self.assertEqual(proof["verdict"], "different")
        table, rule = change["name"].split(".")
        figures = []
        for side in "old", "new":
            options = [
                "--columns",
                rule,
                "--inputs",
                f"w/{change['name']}",
                *shlex.split(proof["options"][side]),
            ]
            (row,) = [it for it in self.table(side, table, *options) if proof["row"].items() <= it.items()]
            figures.append(row[rule])
            self.assertIn(row[rule].lstrip("-"), proof[side])
        self.assertNotEqual(*figures)
        for side, status in ("old", 1), ("new", 0):
            shutil.copy(self.folder / "w" / change["name"] / "example.tariff", self.folder / side)
            self.tariffc("verify", side, status=status)
            (self.folder / side / "example.tariff").unlink()
        return proof


class Soundness(Diffing):
    def test_an_edit_that_shows_only_under_two_proposals(self):
        text = HOURS + "parameter a: $/MWh { from pa = $10/MWh }\nparameter b: $/MWh { from pb = $3/MWh }\n"
        proof = self.witness(text + "rule h.y: $ = x * (a @ b)", "+", "-")
        self.assertEqual(proof["options"]["new"], "--with pa --with pb")

    def test_a_parameter_that_gains_a_date_under_a_table_without_time(self):
        text = (
            HOURS
            + "parameter q: number { from 2013-01-01 = 1 }\nrule h.z: MWh = x * q\nparameter p: number @\n"
        )
        edit = "= 5", "{ from 2013-01-01 = 5 }"
        self.diff(text + "rule h.y: MWh = x * p\nrule d.y: MWh = sum(h.y) * p", *edit, status=0)
        (change,) = self.diff(text + "table r { input m: MWh }\nrule r.c: MWh = m * p", *edit)["changes"]
        self.assertEqual(change["name"], "p")

    def test_a_unit_that_only_a_heading_can_name(self):
        text = "unit ton\nunit sack = @ ton\ntable t { input x: ton }\nrule t.y: $ = x * $10/ton"
        self.assertEqual(
            self.diff(text, "2", "3")["structure"], ["Unit `sack` was: 2 ton. It is now: 3 ton."]
        )

    def test_the_places_that_are_printed(self):
        text = HOURS + "rule h.y: number { from 2013-01-01 = @  from 2014-01-01 = round(x / 7 MWh, 1e-12) }"
        (change,) = self.diff(text, "round(x / 7 MWh, 1e-12)", "round(x / 7 MWh * 1e12, 1) / 1e12")["changes"]
        self.assertEqual(
            change["notes"], ["It was printed to 12 places, and is now printed to up to 9 places."]
        )

    def test_an_earlier_row_in_which_the_argument_is_not_in_force(self):
        text = (
            HOURS
            + "parameter q: number { from 2013-01-01 = 1 }\nparameter p: MWh { from 2013-07-01 = 0 MWh }\n"
        )
        text += "rule h.y: MWh { from 2013-07-01 = coalesce(previous(@), 0 MWh) }"
        (change,) = self.diff(text, "x", "if x == x then x else p")["changes"]
        self.assertNotEqual(change["proof"]["verdict"], "equal")

    def test_a_filter_is_shown_and_so_is_what_it_reads(self):
        text = (
            HOURS + "parameter limit: MWh = {}\ntable big from h where x > {} {{ key u  time t every hour }}"
        )
        (edit,) = self.diff(HOURS + text[len(HOURS) :].format("1 MWh", "@"), "10 MWh", "20 MWh")[
            "declarations"
        ]
        self.assertIn("where x > 10 MWh", edit["old"])
        self.assertIn("where x > 20 MWh", edit["new"])
        self.diff(HOURS + text[len(HOURS) :].format("@", "limit"), "10 MWh", "20 MWh")

    def test_an_input_that_only_one_side_needs(self):
        text = "table t { input x: MW  input z: MW }\nrule t.y: MW = @"
        (change,) = self.diff(text, "x", "x + 0 * z")["changes"]
        self.assertEqual(
            (change["proof"]["verdict"], change["notes"]), ("equal", ["Only the new side needs `t.z`."])
        )

    def test_an_edited_function_and_example_are_shown(self):
        text = "function f(v: MW): MW = v * @\ntable t { input x: MW }\nrule t.y: MW = f(x)\n"
        report = self.diff(text + 'example "f" { expect f(1 MW) = @ MW }', "2", "3")
        self.assertEqual([it["subject"] for it in report["changes"][0]["through"]], ["Function `f`"])
        self.assertEqual([it["change"] for it in report["examples"]], ['Example "f" is edited.'])


class Verdicts(Diffing):
    def test_edits_to_hours_dates_and_holidays(self):
        peak = HOURS + "rule h.y: MWh = if @ then x else 0 MWh"
        for old, new, part in [
            ("hour_of(t) >= 7", "hour_of(t) >= 8", "T07:00"),
            ("month_of(date_of(t)) <= 9", "month_of(date_of(t)) <= 10", "-10-"),
            ("day_of(date_of(t)) < 26", "day_of(date_of(t)) < 27", "-26T"),
            ("date_of(t) < 2031-06-01", "date_of(t) < 2031-06-02", "2031-06-01"),
            ("hour_of(t) >= 7 and x > 812.5 MWh", "hour_of(t) >= 8 and x > 812.5 MWh", "T07:00"),
        ]:
            with self.subTest(new):
                self.assertIn(part, self.witness(peak, old, new)["row"]["t"])
        text = "calendar work { weekend saturday, sunday @ }\n" + peak.replace(
            "@", "is_business_day(date_of(t), work)"
        )
        self.assertIn("2019-03-13", self.witness(text, "", 'closed "Storm" = 2019-03-13')["row"]["t"])

    def test_edits_inside_aggregates_and_to_windows(self):
        proof = self.witness(HOURS + "rule d.y: $ = sum(h.x * $@/MWh)", "2", "3")
        self.assertEqual(len(read_csv(proof["inputs"]["h"])), 1)
        proof = self.witness(HOURS + "rule d.y: MWh = sum(h.x where h.x @ 37.25 MWh)", ">", ">=")
        self.assertEqual([row["x"] for row in read_csv(proof["inputs"]["h"])], ["37.25"])
        proof = self.witness(HOURS + "rule h.y: MWh = sum(x over last @ rows)", "24", "25")
        self.assertEqual(len(read_csv(proof["inputs"]["h"])), 25)
        self.witness(HOURS + "rule d.y: MWh = mean(h.x from date - @ day until date + 1 day)", "30", "31")

    def test_no_witness_is_impossible(self):
        (change,) = self.diff(HOURS + "rule d.y: boolean = count(h) @", "> 2", ">= 3", status=0)["changes"]
        self.assertEqual(change["proof"]["verdict"], "equal")
        text = "table t { time day every day  input x: MWh }\nrule t.y: MW = x / @"
        self.assertRegex(self.witness(text, "duration", "24 h")["row"]["day"], r"^\d{4}-(03|11)-\d\d$")

    def test_many_versions_take_one_proof(self):
        versions = " ".join(f"from {2000 + year}-01-01 = {year}" for year in range(60))
        text = HOURS + f"parameter k: number {{ {versions} }}\nrule h.y: MWh = @"
        (change,) = self.diff(text, "x * k", "k * x", status=0)["changes"]
        self.assertEqual((change["when"], change["proof"]["verdict"]), ("from 2000-01-01 on", "equal"))

    def test_the_ancillary_redline_is_decided_and_the_same_each_time(self):
        command = ["diff", "nyiso-ancillary", "--from=rev2", "--to=smd2", "--format=json"]
        with subprocess.Popen([PROGRAM, *command], stdout=subprocess.PIPE, text=True) as again:
            report = self.tariffc(*command, status=1).stdout
            self.assertEqual(again.communicate()[0], report)
        verdicts = [it["proof"]["verdict"] for it in json.loads(report)["changes"] if "proof" in it]
        self.assertGreaterEqual(len(verdicts), 35)
        self.assertLessEqual(verdicts.count("not decided"), 2)

    def test_mutation_moves_the_dates_of_versions(self):
        self.write("p/pack.toml", MANIFEST + "revisions.late.effective = 2015-01-01")
        example = 'example "{0}" on {0} {{ expect k = {1} }}\n'.format
        rules = "parameter k: number { from 2013-01-01 = 5  from 2014-01-01 = 6  from late = 7 }\n"
        self.write(
            "p/r.tariff",
            rules + example("2013-01-01", 5) + example("2014-07-01", 6) + example("2015-07-01", 7),
        )
        messages = self.tariffc("verify", "p", "--mutate", status=1).stderr
        self.assertEqual(messages.count("no example fails"), 2)
        self.assertIn("`2014-01-01` is changed to `2014-01-02`", messages)
        self.assertIn("`late` takes effect a day later", messages)


class Git(Case):
    def setUp(self):
        super().setUp()
        self.write("p/pack.toml", MANIFEST)
        self.write("p/r.tariff", "table t { input x: $ }\nrule t.y: $ = 2 * x\n")
        self.git("init", "--quiet")

    def git(self, *arguments, cwd=""):
        command = ["git", "-c", "user.name=test", "-c", "user.email=test@example.com", *arguments]
        return subprocess.run(command, cwd=self.folder / cwd, check=True, capture_output=True, text=True)

    def commit(self):
        self.git("add", "--all")
        self.git("commit", "--quiet", "--message=a")

    def test_its_own_errors_are_passed_on(self):
        self.commit()
        self.assertIn(
            "git is missing", self.tariffc("diff", "HEAD", "p", status=2, env={"PATH": "/none"}).stderr
        )
        self.git("config", "core.repositoryformatversion", "99")
        self.assertRegex(self.tariffc("diff", "HEAD", "p", status=2).stderr, "git says: .*found 99")

    def test_in_a_hook_of_a_worktree(self):
        self.commit()
        self.git("worktree", "add", "--quiet", "tree", "-b", "other")
        self.write(".git/hooks/pre-commit", f"#!/bin/sh\n{shlex.quote(str(PROGRAM))} diff HEAD p\n").chmod(
            0o755
        )
        self.assertIn("No change.", self.git("commit", "--allow-empty", "--message=b", cwd="tree").stderr)

    def test_a_repository_that_only_the_environment_names(self):
        self.commit()
        (self.folder / ".git").rename(self.folder / "elsewhere")
        self.tariffc("diff", "HEAD", "p", env={**os.environ, "GIT_DIR": "elsewhere"})

    def test_a_base_that_is_named_by_its_whole_path(self):
        self.write("q/pack.toml", f'name = "q"\nextends = {json.dumps(str(self.folder / "p"))}\n')
        self.write("q/r.tariff", "rule t.z: $ = y + x\n")
        self.commit()
        self.assertIn("No change.", self.tariffc("diff", "HEAD", "q").stdout)
        self.write("p/r.tariff", "table t { input x: $ }\nrule t.y: $ = 3 * x\n")
        self.assertIn("t.y", self.tariffc("diff", "HEAD", "q", status=1).stdout)

    def test_linked_files_and_folders(self):
        (self.folder / "p/r.tariff").rename(self.folder / "shared.tariff")
        (self.folder / "p/r.tariff").symlink_to("../shared.tariff")
        (self.folder / "q").symlink_to("p")
        self.commit()
        for pack in "p", "q":
            self.assertIn("No change.", self.tariffc("diff", "HEAD", pack).stdout)
        self.write("shared.tariff", "table t { input x: $ }\nrule t.y: $ = 3 * x\n")
        self.tariffc("diff", "HEAD", "p", status=1)
