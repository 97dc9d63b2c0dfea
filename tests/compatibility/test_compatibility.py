"""What worked with the first release still works. docs/development.md says where these files come from."""

import json
import os
import shutil
import subprocess
import sys
import unittest
from pathlib import Path

from harness import PROGRAM, ROOT, Case

HERE = Path(__file__).parent
BUILD = Path(os.environ.get("TARIFFC_BUILD", ROOT / "build"))


def lines_of(name):
    return [line.split() for line in (HERE / name).read_text().splitlines() if not line.startswith("#")]


class Released(Case):
    def assert_prints(self, name, *command, status=0):
        result = subprocess.run(command, capture_output=True, text=True, cwd=HERE)
        self.assertEqual(result.returncode, status, result.stderr)
        self.assertEqual(result.stdout, (HERE / "expected" / name).read_text())

    def test_command_lines(self):
        for name, status, *arguments in lines_of("commands.txt"):
            with self.subTest(name):
                self.assert_prints(name, PROGRAM, *arguments, status=int(status))

    @unittest.skipUnless((BUILD / "python").is_dir(), "the Python package is not built")
    def test_a_python_program(self):
        self.assert_prints("program.py.out", sys.executable, "program.py")

    def test_a_cpp_program(self):
        program = self.folder / "program"
        flags = ["-std=c++20", f"-I{ROOT}/tools/embedding", f"-L{BUILD}", f"-Wl,-rpath,{BUILD}", "-ltariffc"]
        subprocess.run(
            [os.environ.get("CXX", "c++"), HERE / "program.cpp", *flags, "-o", program], check=True
        )
        self.assert_prints("program.cpp.out", program)

    def test_a_stored_run_is_reproduced(self):
        result = subprocess.run(
            [PROGRAM, "replay", "stored", "--format", "json"], capture_output=True, text=True, cwd=HERE
        )
        # The standard library may grow, and that is the only difference allowed.
        differences = json.loads(result.stdout)["differences"]
        self.assertEqual([each for each in differences if not each["path"].startswith("<stdlib>/")], [])

    def test_a_stored_run_can_be_written_over(self):
        shutil.copytree(HERE / "stored", self.folder / "out")
        words = HERE / "packs" / "words"
        self.tariffc("run", words, "--input", f"require={words}/rows.csv", "--table", "days", "--out", "out")
        self.assertEqual(sorted(os.listdir(self.folder / "out")), ["days.csv", "findings.csv", "run.json"])

    def test_the_shipped_packs_keep_their_names(self):
        listed = {}
        for pack, table, *columns in lines_of("names.txt"):
            if pack not in listed:
                tables = json.loads(self.tariffc("list", pack, "--format", "json").stdout)["tables"]
                listed[pack] = {each["name"]: {it["name"] for it in each["columns"]} for each in tables}
            with self.subTest(f"{pack} {table}"):
                self.assertEqual(set(columns) - listed[pack][table], set())

    @unittest.skipUnless((BUILD / "python").is_dir(), "the Python package is not built")
    def test_the_shipped_packs_keep_their_splits(self):
        import tariffc.spark

        packs = {}
        for name, proposal, table, *ways in lines_of("splits.txt"):
            pack = packs[name] = packs.get(name) or tariffc.Pack(name)
            splits = tariffc.spark.splits(pack, table, with_=[] if proposal == "-" else [proposal])
            with self.subTest(f"{name} {proposal} {table}"):
                self.assertEqual(set(ways) - {*splits.keys, *splits.periods}, set())

    def test_the_message_codes_are_kept(self):
        manual = (ROOT / "docs" / "messages.md").read_text()
        (codes,) = lines_of("codes.txt")
        self.assertEqual([code for code in codes if f"| `{code}` |" not in manual], [])
