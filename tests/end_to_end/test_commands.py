"""What the commands do with files, pipes and terminals."""

import hashlib
import json
import os
import pty
import re
import resource
import shlex
import signal
import subprocess
import time
from xml.etree import ElementTree

from harness import PROGRAM, ROOT, Case, read_csv

RULES = """
table t {
  key k: text
  input a: number
  input b: number
}
table all from t {}
rule t.ratio: number = a / b
rule all.total: number = sum(t.ratio)
check t.small cite "section 1" = ratio < 10 otherwise "{k} is <large>"
example "A & B" { expect 1 + 1 = 2 }
"""


class Commands(Case):
    def setUp(self):
        super().setUp()
        self.write("pack/pack.toml", 'name = "test"\ntime_zone = "UTC"\n')
        self.write("pack/rules.tariff", RULES)
        self.write("t.csv", "k,a,b\nx,1,2\n=y,30,2\n")

    def results(self):
        return {path.name: path.read_text() for path in (self.folder / "out").iterdir()}

    def test_out_writes_every_table_the_findings_and_a_record(self):
        self.tariffc("run", "pack", "--input", "t=t.csv", "--out", "out", status=1)
        files = self.results()
        self.assertEqual(sorted(files), ["all.csv", "findings.csv", "run.json", "t.csv"])
        self.assertEqual(files["all.csv"], "total\n15.5\n")
        (finding,) = read_csv(files["findings.csv"])
        self.assertEqual(
            (finding["message"], finding["citation"], finding["line"]), ("'=y is <large>", "section 1", "3")
        )
        record = json.loads(files["run.json"])
        for folder, entry in (self.folder, record["inputs"][0]), (self.folder / "out", record["outputs"][0]):
            self.assertEqual(
                entry["sha256"], hashlib.sha256((folder / entry["path"]).read_bytes()).hexdigest()
            )

    def test_out_file_takes_one_table_in_the_format_of_its_name(self):
        run = ["run", "pack", "--input", "t=t.csv", "--table", "all", "--out-file"]
        self.assertEqual(self.tariffc(*run, "all.txt").stdout, "")
        self.assertEqual((self.folder / "all.txt").read_text(), "total\n15.5\n")
        self.tariffc(*run, "all.JSON")
        self.assertEqual(json.loads((self.folder / "all.JSON").read_text()), [{"total": 15.5}])
        self.tariffc(*run, "all.xlsx")
        self.assertEqual((self.folder / "all.xlsx").read_bytes()[:2], b"PK")
        self.assertIn("cannot write to none/all.csv", self.tariffc(*run, "none/all.csv", status=2).stderr)

    def test_out_file_keeps_links_and_pipes(self):
        run = ["run", "pack", "--input", "t=t.csv", "--table", "all", "--out-file"]
        target, link, pipe = self.write("kept/all.csv", "old"), self.folder / "link", self.folder / "pipe"
        link.symlink_to(target)
        self.tariffc(*run, link)
        self.assertEqual((link.is_symlink(), target.read_text()), (True, "total\n15.5\n"))
        os.mkfifo(pipe)
        with open(os.open(pipe, os.O_RDONLY | os.O_NONBLOCK)) as reader:
            self.tariffc(*run, pipe)
            self.assertEqual((pipe.is_fifo(), reader.read()), (True, "total\n15.5\n"))

    def test_a_failure_late_in_a_long_file_leaves_nothing(self):
        rows = "".join(f"k{n},1,{n % 7 + 1}\n" for n in range(200_000))
        for last, code in ("z,1,0", "division-by-zero"), ("z,,1", "empty-cell"), ("k5,1,1", "duplicate-row"):
            self.write("long.csv", f"k,a,b\n{rows}{last}\n")
            for target in ["--table", "t"], ["--out", "out"], ["--table", "t", "--out-file", "out"]:
                result = self.tariffc("run", "pack", "--input", "t=long.csv", *target, status=2)
                self.assertIn(f"error[{code}]", result.stderr)
                self.assertIn("long.csv:200002", result.stderr)
                self.assertEqual(result.stdout, "")
        self.assertFalse((self.folder / "out").exists())

    def test_a_full_disk_leaves_the_earlier_results(self):
        self.tariffc("run", "pack", "--input", "t=t.csv", "--out", "out", status=1)
        before = self.results()
        self.write("long.csv", "k,a,b\n" + "".join(f"k{n},1,3\n" for n in range(5000)))
        result = self.tariffc(
            "run",
            "pack",
            "--input",
            "t=long.csv",
            "--out",
            "out",
            status=2,
            preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (4096, 4096)),
        )
        self.assertIn("error[cannot-write]", result.stderr)
        self.assertEqual(self.results(), before)

    def test_a_kill_or_ctrl_c_leaves_the_earlier_results(self):
        self.tariffc("run", "pack", "--input", "t=t.csv", "--out", "out", status=1)
        before = self.results()
        rows = b"k,a,b\n" + b"".join(b"%b%d,1,4\n" % (b"k" * 200, n) for n in range(70_000))
        for ending in signal.SIGKILL, signal.SIGINT:
            with subprocess.Popen(
                [PROGRAM, "run", "pack", "--input", "t=-", "--out", "out"],
                cwd=self.folder,
                stdin=subprocess.PIPE,
                preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
            ) as run:
                # By the time that this has been taken, results have overflowed to disk.
                run.stdin.write(rows)
                run.stdin.flush()
                run.send_signal(ending)
                self.assertEqual(run.wait(), -ending)
            self.assertEqual(self.results(), before)

    def test_an_output_never_overwrites_an_input(self):
        before = (self.folder / "t.csv").read_text()
        run = ["run", "pack", "--input", "t=t.csv", "--table", "t", "--out-file"]
        explain = ["explain", "pack", "--input", "t=t.csv", "--rule", "all.total", "--html"]
        for command in [
            ["run", "pack", "--input", "t=t.csv", "--out", "."],
            *([*run, name] for name in ("t.csv", "pack/rules.tariff", "pack/pack.toml")),
            [*explain, "t.csv"],
            [*explain, "pack/rules.tariff"],
            ["verify", "pack", "--junit", "pack/pack.toml"],
        ]:
            self.assertIn("would overwrite", self.tariffc(*command, status=2).stderr)
        self.assertEqual((self.folder / "t.csv").read_text(), before)

    def test_control_characters_never_reach_a_terminal(self):
        self.write("t.csv", "k,a,b\n\x1b[2J\u009b,30,2\n")
        for command in (
            ["run", "--table", "t"],
            ["run", "--table", "t", "--format", "json"],
            ["explain", "--rule", "all.total"],
        ):
            ours, theirs = pty.openpty()
            subprocess.run(
                [PROGRAM, *command, "pack", "--input", "t=t.csv"],
                cwd=self.folder,
                stdout=theirs,
                stderr=theirs,
                env=os.environ | {"NO_COLOR": "1"},
            )
            shown = os.read(ours, 4096).decode()
            os.close(ours)
            os.close(theirs)
            self.assertIn("[2J", shown)
            self.assertNotRegex(shown, "[\x1b\u009b]")

    def test_only_the_first_20_cells_are_listed_unless_the_run_keeps_going(self):
        self.write("zeros.csv", "k,a,b\n" + "".join(f"k{n},1,0\n" for n in range(25)) + "bad,x,1\nfine,1,1\n")
        run = ["run", "pack", "--input", "t=zeros.csv", "--table", "t"]
        going = self.tariffc(*run, "--keep-going", status=2)
        self.assertEqual(going.stderr.count("error["), 26)
        self.assertTrue(going.stdout.endswith("bad,\nfine,1\n"))
        self.write("zeros.csv", "k,a,b\n" + "".join(f"k{n},1,0\n" for n in range(25)))
        self.assertEqual(self.tariffc(*run, status=2).stderr.count("error["), 20)

    def test_quoted_line_breaks_survive_the_cuts_between_threads(self):
        keys = [f'line {n}\n"{n}",\nend' for n in range(60_000)]
        self.write(
            "quoted.csv", "k,a,b\r\n" + "".join('"{}",1,1\r\n'.format(k.replace('"', '""')) for k in keys)
        )
        self.assertEqual([row["k"] for row in self.table("pack", "t", t="quoted.csv")], keys)

    def test_a_closed_pipe_ends_the_run_quietly(self):
        self.write("long.csv", "k,a,b\n" + "".join(f"k{n},1,3\n" for n in range(50_000)))
        command = [PROGRAM, "run", "pack", "--input", "t=long.csv", "--table", "t"]
        with subprocess.Popen(
            command, cwd=self.folder, stdout=subprocess.PIPE, stderr=subprocess.PIPE
        ) as run:
            run.stdout.close()
            self.assertEqual((run.stderr.read(), run.wait()), (b"", -signal.SIGPIPE))

    def test_progress_shows_on_a_terminal_only(self):
        command = [PROGRAM, "run", "pack", "--input", "t=-", "--table", "all", "--threads", "1"]
        for (ours, theirs), shown in (pty.openpty(), True), (os.pipe(), False):
            with subprocess.Popen(
                command, cwd=self.folder, stdin=subprocess.PIPE, stdout=theirs, stderr=theirs
            ) as run:
                # More than a pipe holds, so the run has started by the time this is written.
                run.stdin.write(b"k,a,b\nx,1,2\n" + b"\n" * 200_000)
                time.sleep(0.7)
            self.assertEqual(b"\rreading" in os.read(ours, 4096), shown)
            os.close(ours)
            os.close(theirs)

    def test_verify_writes_junit(self):
        self.write("pack/more.tariff", 'example "Wrong" { expect 1 + 1 = 3 }')
        result = self.tariffc("verify", "pack", "--junit", "results.xml", status=1)
        self.assertTrue(result.stdout.endswith("\n1 passed, 1 failed\n"))
        suites = ElementTree.parse(self.folder / "results.xml").getroot()
        self.assertEqual((suites.get("tests"), suites.get("failures")), ("2", "1"))
        failed = {case.get("name"): case.find("failure") is not None for case in suites.iter("testcase")}
        self.assertEqual(failed, {"A & B": False, "Wrong": True})
        self.assertEqual(
            json.loads(self.tariffc("verify", "pack", "--format", "json", status=1).stdout)["failed"], 1
        )

    def test_help_has_examples_and_version_has_a_number(self):
        commands = re.findall(r"^  ([a-z]+)  ", self.tariffc("--help").stdout, re.MULTILINE)
        self.assertGreaterEqual(len(commands), 4)
        for command in commands:
            self.assertIn(f"Examples:\n  tariffc {command} ", self.tariffc(command, "--help").stdout)
        self.assertRegex(self.tariffc("--version").stdout, r"^tariffc \d+\.\d+\.\d+")

    def test_the_commands_in_the_manual_work(self):
        (self.folder / "rules").symlink_to(ROOT / "rules")
        (self.folder / "stdlib").symlink_to(ROOT / "stdlib")
        (self.folder / "build").mkdir()
        (self.folder / "build" / "tariffc").symlink_to(PROGRAM)
        ran = 0
        for page in [ROOT / "README.md", *ROOT.glob("docs/*.md"), *ROOT.glob("rules/*/README.md")]:
            for block in re.findall(r"```sh\n(.*?)```", page.read_text(), re.DOTALL):
                if "./dev" in block or not re.search(r"build/tariffc|PWD/build:", block):
                    continue
                # Findings are exit status 1, and are what some samples are for.
                script = f'set -e; tariffc() {{ {shlex.quote(str(PROGRAM))} "$@" || [ $? = 1 ]; }}\n'
                script += block.replace("build/tariffc", "tariffc")
                result = subprocess.run(
                    ["bash", "-c", script], cwd=self.folder, capture_output=True, text=True
                )
                self.assertEqual(result.returncode, 0, f"{page}\n{block}{result.stderr}")
                ran += 1
        self.assertGreater(ran, 5)
