"""A newcomer's first commands: `init`, `list`, `run --template` and shell completion."""

import json
import os
import pty
import re
import select
import shlex
import shutil
import subprocess
import textwrap
import time
import unittest

from harness import PROGRAM, RULES, Case, read_csv

ON_PATH = {**os.environ, "PATH": f"{PROGRAM.parent}:{os.environ['PATH']}"}


class Starting(Case):
    def shell(self, script, **options):
        options = {"cwd": self.folder, "env": ON_PATH, **options}
        return subprocess.run(["bash", "-ec", script], capture_output=True, text=True, **options)

    def test_the_new_pack_works_as_its_own_advice_says(self):
        advice = self.tariffc("init", "it's $(new)").stdout.splitlines()[1:]
        verified, settled = (self.shell(line).stdout for line in advice)
        self.assertIn("1 passed, 0 failed", verified)
        # One hour a day is 7 MWh beyond the tolerance, at $25 and then at $30.
        self.assertEqual([row["charge"] for row in read_csv(settled)], ["175.00", "210.00"])
        pack = self.folder / "it's $(new)"
        self.assertIn('name = "it-s-new"', (pack / "pack.toml").read_text())
        self.tariffc("verify", pack, "--coverage", "--mutate")
        commands = re.findall(r"`(tariffc [^`]+)`", (pack / "README.md").read_text())
        self.assertEqual([self.shell(command, cwd=pack).returncode for command in commands], [0] * 5)

    def test_the_workflow_fails_when_an_example_does(self):
        self.tariffc("init", ".")
        workflow = (self.folder / ".github/workflows/verify.yml").read_text()
        steps = [
            line or textwrap.dedent(block)
            for block, line in re.findall(r"run: (?:\|\n((?: {10}.*\n)+)|(.*))", workflow)
        ]
        self.assertEqual([self.shell(step).returncode for step in steps], [0, 0, 0])
        rules = self.folder / "charge.tariff"
        rules.write_text(rules.read_text().replace("$30", "$31"))
        self.assertEqual([self.shell(step).returncode for step in steps], [0, 0, 1])
        self.assertIn("set this repository variable", self.shell("PATH=; " + steps[0], env={}).stderr)

    def test_init_replaces_nothing(self):
        self.write("p/README.md", "mine")
        (self.folder / "p" / "pack.toml").symlink_to("nowhere")
        self.assertIn("`pack.toml` and `README.md` already", self.tariffc("init", "p", status=2).stderr)
        self.assertEqual(sorted(os.listdir(self.folder / "p")), ["README.md", "pack.toml"])
        self.write("q/sample", "a file where a folder is needed")
        self.assertIn("error[cannot-write]", self.tariffc("init", "q", status=2).stderr)
        self.assertEqual(os.listdir(self.folder / "q"), ["sample"])

    def test_a_template_can_be_filled_in_and_run(self):
        self.tariffc("init", "p")
        headings = self.tariffc("run", "p", "--template", "hours").stdout
        self.assertEqual(headings, "resource,hour,scheduled,metered\n")
        self.write("filled.csv", headings + "A,2024-01-01 00:00,100,96\n")
        self.assertEqual(self.table("p", "hours", hours="filled.csv")[0]["charge"], "25.00")
        self.assertIn("`--template hours`", self.tariffc("run", "p", "--template", "days", status=2).stderr)
        self.assertIn("did you mean `hours`", self.tariffc("run", "p", "--template", "hour", status=2).stderr)
        self.tariffc("run", "p", "--template", "hours", "--out", "out")
        self.assertEqual((self.folder / "out/hours.csv").read_text(), headings)

    def test_list(self):
        packs = json.loads(self.tariffc("list", "--format", "json").stdout)["packs"]
        self.assertEqual([pack["name"] for pack in packs], sorted(os.listdir(RULES)))
        self.assertRegex(self.tariffc("list").stdout, r"caiso-bcr +CAISO's proposed")
        self.tariffc("init", "p")
        pack = json.loads(self.tariffc("list", "p", "--format", "json").stdout)
        self.assertEqual([each["effective"] for each in pack["revisions"]], ["2024-01-01", "2024-07-01"])
        self.assertEqual(
            [each["from"] for each in pack["parameters"][1]["versions"]], ["original", "higher_rate"]
        )
        hours, days = pack["tables"]
        self.assertEqual((hours["from"], days["from"]), (None, "hours"))
        self.assertEqual(
            [(each["role"], each["name"], each["type"]) for each in days["columns"]],
            [("key", "resource", "text"), ("time", "date", "date"), ("rule", "charge", "$")],
        )
        self.assertRegex(self.tariffc("list", "p").stdout, r"rate +\$/MWh +from original, from higher_rate")


class Completion(Case):
    # What is typed before Tab, and the line that results.
    LINES = {
        "tariffc reco": "tariffc reconcile",
        "tariffc run caiso-b": "tariffc run caiso-bcr",
        "tariffc run my-": "tariffc run my-pack/",
        "tariffc run my-pack --keep-g": "tariffc run my-pack --keep-going",
        "tariffc run my-pack --engine r": "tariffc run my-pack --engine reference",
        "tariffc run my-pack --table=d": "tariffc run my-pack --table=days",
        "tariffc run my-pack --input h": "tariffc run my-pack --input hours=",
        "tariffc run my-pack --input hours=met": "tariffc run my-pack --input hours=meters.csv",
        "tariffc run my-pack --table hours --columns charge,sh": "tariffc run my-pack --table hours --columns charge,shortfall",  # noqa: E501
        "tariffc diff my-pack --to h": "tariffc diff my-pack --to higher_rate",
        "tariffc explain my-pack --rule days.c": "tariffc explain my-pack --rule days.charge",
    }

    def setUp(self):
        super().setUp()
        self.tariffc("init", "my-pack")
        self.write("meters.csv", "")

    def type_into(self, shell, setup):
        """Types each line and a Tab into a real terminal, and has the shell write down the result."""
        ours, theirs = pty.openpty()
        self.addCleanup(os.close, ours)
        environment = {**ON_PATH, "HOME": str(self.folder), "TERM": "xterm", "INPUTRC": os.devnull}
        with subprocess.Popen(
            shell,
            stdin=theirs,
            stdout=theirs,
            stderr=theirs,
            cwd=self.folder,
            env=environment,
            start_new_session=True,
        ) as process:
            os.close(theirs)
            try:
                os.write(ours, f"{setup}\n".encode())
                for number, typed in enumerate(self.LINES):
                    self.wait_for(ours, f"done{number}", f"echo > done{number}\n" if number == 0 else "")
                    os.write(ours, f"{typed}\t\x01echo \x05 >> lines; echo > done{number + 1}\n".encode())
                self.wait_for(ours, f"done{len(self.LINES)}", "")
            finally:
                process.kill()
        return (self.folder / "lines").read_text().splitlines()

    def wait_for(self, terminal, name, keys):
        os.write(terminal, keys.encode())
        deadline = time.monotonic() + 60
        while not (self.folder / name).exists():
            self.assertLess(time.monotonic(), deadline, name)
            if select.select([terminal], [], [], 0.05)[0]:
                os.read(terminal, 65536)
        time.sleep(0.1)

    def test_bash(self):
        lines = self.type_into(["bash", "--norc", "-i"], "source <(tariffc completion bash)")
        self.assertEqual(lines, list(self.LINES.values()))

    @unittest.skipUnless(shutil.which("zsh"), "zsh is not installed")
    def test_zsh(self):
        setup = "bindkey -e; unsetopt auto_remove_slash; autoload compinit; compinit -u"
        setup += "; source <(tariffc completion zsh)"
        self.assertEqual(self.type_into(["zsh", "-f", "-i"], setup), list(self.LINES.values()))

    @unittest.skipUnless(shutil.which("fish"), "fish is not installed")
    def test_fish(self):
        for typed, expected in self.LINES.items():
            script = f"tariffc completion fish | source; complete -C {shlex.quote(typed)}"
            environment = {**ON_PATH, "HOME": str(self.folder)}
            offers = subprocess.check_output(
                ["fish", "-N", "-c", script], cwd=self.folder, env=environment, text=True
            )
            self.assertEqual(
                [line.split("\t")[0] for line in offers.splitlines()], [expected.split()[-1]], typed
            )

    def test_every_option_in_the_help_is_offered(self):
        def offers(line):
            answer = self.tariffc("completion", "bash", "--line", line).stdout
            return {each.split("\t")[0] for each in answer.splitlines()[1:]}

        commands = set(re.findall(r"^  ([a-z]+)  ", self.tariffc("--help").stdout, re.MULTILINE))
        self.assertEqual(offers("tariffc "), commands)
        for command in commands:
            options = re.findall(
                r"^  (?:-h,)?(--[a-z-]+)", self.tariffc(command, "--help").stdout, re.MULTILINE
            )
            self.assertEqual(offers(f"tariffc {command} --"), set(options))
