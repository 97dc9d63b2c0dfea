"""What `run --out` stores is true: of the bytes that were read, of one run alone, and with its warnings."""

import hashlib
import json
import os
import shutil
import signal
import subprocess
import time
import unittest
import zipfile

from harness import PROGRAM, Case

RULES = """\
table hours { key unit: text  time start every 12 hour  input energy: MWh }
table days from hours { key unit  time date every day }
table rates { input rate: $/MWh }
rule hours.pay: $ = energy * rates.rate
rule days.pay: $ = sum(hours.pay)
"""
STRACE = shutil.which("strace")


def hours(energy):
    return f"unit,start,energy\nA,2013-07-01 00:00,{energy}\nA,2013-07-01 12:00,{energy}\n"


def sha256(data):
    return hashlib.sha256(data if isinstance(data, bytes) else data.encode()).hexdigest()


class StoredRuns(Case):
    def setUp(self):
        super().setUp()
        self.write("pack/pack.toml", 'name = "p"\ntime_zone = "America/New_York"\n')
        self.write("pack/rules.tariff", RULES)
        self.write("rates.csv", "rate\n1\n")
        for energy in 1, 2:
            self.write(f"{energy}.csv", hours(energy))
        self.out = self.folder / "out"

    def command(self, source, *more, rates="rates.csv"):
        return [
            "run",
            "pack",
            "--input",
            f"hours={source}",
            "--input",
            f"rates={rates}",
            "--out",
            "out",
            *more,
        ]

    def record(self):
        return json.loads((self.out / "run.json").read_text())

    def contents(self):
        return {str(it.relative_to(self.out)): it.read_text() for it in self.out.rglob("*") if it.is_file()}

    def run_while(self, source, change):
        """The run waits for its rates, which come through a pipe, after it has read `source`."""
        self.write(
            "pack/rules.tariff", RULES.replace("rates.rate", "$1/MWh") + "rule rates.x: $ = sum(days.pay)\n"
        )
        os.mkfifo(self.folder / "pipe")
        command = [PROGRAM, *self.command(source, "--engine", "reference", rates="pipe")]
        with subprocess.Popen(command, cwd=self.folder, stderr=subprocess.PIPE, text=True) as process:
            with open(self.folder / "pipe", "w") as pipe:
                change()
                pipe.write("rate\n1\n")
            messages = process.communicate()[1]
        return process.returncode, messages

    def test_the_digests_are_of_what_was_read(self):
        rules = []

        def change():
            rules.append((self.folder / "pack/rules.tariff").read_bytes())
            os.rename(self.folder / "2.csv", self.folder / "1.csv")
            self.write("pack/rules.tariff", "# saved during the run\n")

        self.assertEqual(self.run_while("1.csv", change), (0, ""))
        self.assertEqual(self.contents()["days.csv"], "unit,date,pay\nA,2013-07-01,2\n")
        digests = {each["path"]: each["sha256"] for each in self.record()["inputs"] + self.record()["rules"]}
        self.assertEqual(digests["1.csv"], sha256(hours(1)))
        self.assertEqual(digests["pack/rules.tariff"], sha256(rules[0]))

    def test_an_archive_that_changes_is_refused(self):
        def pack(energy):
            with zipfile.ZipFile(self.folder / "new.zip", "w") as archive:
                archive.writestr("hours.csv", hours(energy))
            os.rename(self.folder / "new.zip", self.folder / "hours.zip")

        pack(1)
        status, messages = self.run_while("hours.zip", lambda: pack(2))
        self.assertEqual(status, 2)
        self.assertIn("the file changed during the run", messages)
        self.assertFalse(self.out.exists())

    def test_a_rule_file_is_digested_as_it_is_on_disk(self):
        rules = self.write("pack/rules.tariff", RULES.encode("utf-16"))
        self.tariffc(*self.command("1.csv"))
        self.assertIn(sha256(rules.read_bytes()), [each["sha256"] for each in self.record()["rules"]])

    def test_a_narrower_run_removes_what_it_does_not_write(self):
        self.tariffc(*self.command("1.csv"))
        self.write("out/notes.txt", "mine")
        self.write("out/old/hours.csv", "mine too")
        self.write("out/rates.csv", "edited")
        messages = self.tariffc(*self.command("2.csv", "--table", "days")).stderr
        self.assertEqual(
            sorted(self.contents()),
            ["days.csv", "findings.csv", "notes.txt", "old/hours.csv", "rates.csv", "run.json"],
        )
        self.assertIn("note[earlier-output]: hours.csv of an earlier run is removed", messages)
        self.assertIn("warning[earlier-output]", messages)
        self.assertEqual(
            [each["places"] for each in self.record()["warnings"]], [[{"file": "out/rates.csv"}]]
        )

    def test_a_record_cannot_have_other_files_removed(self):
        outside = self.write("outside.csv", "mine")
        outputs = [{"path": str(path), "sha256": sha256("mine")} for path in ("../outside.csv", outside)]
        self.write("out/run.json", json.dumps({"outputs": [*outputs, 7, {"path": None}]}))
        self.tariffc(*self.command("1.csv"))
        self.assertEqual(outside.read_text(), "mine")

    def test_the_folder_and_its_files_keep_their_modes(self):
        self.tariffc(*self.command("1.csv"))
        (self.out / "days.csv").chmod(0o600)
        self.out.chmod(0o750)
        before = self.out.stat()
        self.tariffc(*self.command("2.csv"))
        self.assertEqual((self.out / "days.csv").stat().st_mode & 0o777, 0o600)
        self.assertEqual((self.out.stat().st_ino, self.out.stat().st_mode), (before.st_ino, before.st_mode))
        self.assertEqual([it.name for it in self.folder.glob(".*")], [])

        single = self.write("days.csv", "old")
        single.chmod(0o640)
        self.tariffc(*self.command("1.csv")[:-2], "--table", "days", "--out-file", single)
        self.assertEqual(single.stat().st_mode & 0o777, 0o640)

    def test_standard_output_is_added_to(self):
        log = self.write("log", "earlier\n")
        with log.open("a") as file:
            command = [PROGRAM, *self.command("1.csv")[:-2], "--table", "days", "--out-file", "/dev/stdout"]
            subprocess.run(command, cwd=self.folder, stdout=file, check=True)
        self.assertEqual(log.read_text(), "earlier\nunit,date,pay\nA,2013-07-01,2\n")

    def test_replay_names_a_stored_output_that_is_gone(self):
        self.tariffc(*self.command("1.csv"))
        (self.out / "days.csv").unlink()
        self.assertIn("The stored output days.csv is gone.", self.tariffc("replay", "out", status=1).stdout)

    def test_warnings_are_in_the_record_and_on_the_pages(self):
        self.write("half.csv", "unit,start,energy\n<b>,2013-07-01 00:00,1\n")
        self.tariffc(*self.command("half.csv"))
        self.assertEqual([each["code"] for each in self.record()["warnings"]], ["missing-rows"])
        shutil.copytree(self.folder / "pack", self.folder / "dearer")
        self.write("dearer/rules.tariff", RULES.replace("energy *", "2 * energy *"))
        inputs = ["--input", "hours=half.csv", "--input", "rates=rates.csv", "--html", "page.html"]
        for status, *command in (
            (0, "reconcile", "pack", "--against", "days=out/days.csv"),
            (0, "explain", "pack", "--rule", "days.pay"),
            (1, "diff", "pack", "dearer"),
        ):
            self.tariffc(*command, *inputs, status=status)
            page = (self.folder / "page.html").read_text()
            self.assertEqual(page.count("warning[missing-rows]"), 1)
            self.assertIn("for unit &lt;b&gt;", page)
            self.assertIn("hours=half.csv", page)

    def old_and_new(self):
        self.write("out/notes/june.txt", "mine")
        self.tariffc(*self.command("2.csv", "--table", "days"))
        new = self.contents()
        self.tariffc(*self.command("1.csv"))
        shutil.copytree(self.out, self.folder / "old")
        return self.contents(), new

    def start_again(self):
        for each in [self.out, *self.folder.glob(".out.*")]:
            shutil.rmtree(each)
        shutil.copytree(self.folder / "old", self.out)

    def test_ctrl_c_leaves_one_run(self):
        _, new = self.old_and_new()
        before = (self.out / "days.csv").stat().st_ino
        command = [PROGRAM, *self.command("2.csv", "--table", "days")]
        with subprocess.Popen(command, cwd=self.folder, stderr=subprocess.DEVNULL) as process:
            while process.poll() is None and (self.out / "run.json").exists():
                if self.record()["options"]["table"] == "days":
                    break
                time.sleep(0.0002)
            process.send_signal(signal.SIGINT)
        self.assertNotEqual((self.out / "days.csv").stat().st_ino, before)
        self.assertEqual(self.contents(), new)
        self.assertEqual(list(self.folder.glob(".*")), [])

    def stopped_at_each(self, calls, number, *options):
        """The folder after the run has had a signal at each of those system calls in turn."""
        for call in calls:
            for count in range(1, 100):
                self.start_again()
                inject = ["-e", f"inject={call}:signal={number}:when={count}", *options]
                command = [
                    STRACE,
                    "-o",
                    os.devnull,
                    *inject,
                    PROGRAM,
                    *self.command("2.csv", "--table", "days"),
                ]
                if (
                    subprocess.run(
                        [*command, "--engine", "reference"], cwd=self.folder, capture_output=True
                    ).returncode
                    == 0
                ):
                    self.assertGreater(count, 1, call)
                    break
                yield self.contents()

    @unittest.skipUnless(
        STRACE and "TARIFFC_SANITIZED" not in os.environ, "it needs strace, and no sanitizer"
    )
    def test_a_signal_at_any_step_leaves_one_run(self):
        both = self.old_and_new()
        for number in "KILL", "INT":
            for found in self.stopped_at_each(["fsync", "linkat", "renameat2", "unlink", "rename"], number):
                self.assertIn(found, both)

    @unittest.skipUnless(
        STRACE and "TARIFFC_SANITIZED" not in os.environ, "it needs strace, and no sanitizer"
    )
    def test_where_folders_cannot_be_swapped_a_kill_leaves_part_of_one_run(self):
        both = self.old_and_new()
        for found in self.stopped_at_each(
            ["unlink", "rename"], "KILL", "-e", "inject=renameat2:error=EINVAL"
        ):
            shown = {name: text for name, text in found.items() if not name.startswith(".")}
            self.assertTrue(any(shown.items() <= each.items() for each in both), shown)
            self.assertLessEqual({"run.json", "notes/june.txt"}, shown.keys())
