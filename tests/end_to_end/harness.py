"""Runs the built program as a user would."""

import csv
import io
import os
import shutil
import subprocess
import tempfile
import unittest
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
PROGRAM = Path(os.environ.get("TARIFFC", ROOT / "build" / "tariffc"))
RULES = ROOT / "rules"
BROWSER = shutil.which("chromium")

# Publishers' own files, whose terms do not let the project carry them. See docs/development.md.
SHARED = Path(os.environ.get("TARIFFC_SHARED", ROOT.parent / "shared"))
needs_shared = unittest.skipUnless(
    (SHARED / "data").is_dir(), "the publishers' files are not here; set TARIFFC_SHARED to their folder"
)


def read_csv(text):
    return list(csv.DictReader(io.StringIO(text)))


class Case(unittest.TestCase):
    """Gives each test a scratch folder, which is also where commands run."""

    def setUp(self):
        scratch = tempfile.TemporaryDirectory()
        self.addCleanup(scratch.cleanup)
        self.folder = Path(scratch.name)

    def write(self, name, content):
        path = self.folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    def tariffc(self, *arguments, status=0, **options):
        options.setdefault("cwd", self.folder)
        result = subprocess.run([PROGRAM, *map(str, arguments)], capture_output=True, text=True, **options)
        self.assertEqual(result.returncode, status, result.stderr)
        return result

    def dom_of(self, page):
        """A page's markup once Chromium has loaded it."""
        flags = ["--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--window-size=1200,900"]
        flags += ["--disable-background-networking", "--disable-component-update", "--disable-sync"]
        flags += [f"--user-data-dir={self.folder}/profile", *(["--no-sandbox"] if os.geteuid() == 0 else [])]
        command = [BROWSER, *flags, "--dump-dom", page.as_uri()]
        result = subprocess.run(command, capture_output=True, text=True, timeout=300)
        self.assertEqual(result.returncode, 0, result.stderr)
        return result.stdout

    def table(self, pack, table, *options, status=0, **inputs):
        """The rows of one table, which both evaluators must print alike. An input is a path or a list."""
        arguments = ["run", pack, "--table", table, *options]
        for name, paths in inputs.items():
            for path in paths if isinstance(paths, list) else [paths]:
                arguments += ["--input", f"{name}={path}"]
        native = self.tariffc(*arguments, status=status)
        reference = self.tariffc(*arguments, "--engine", "reference", status=status)
        self.assertEqual((native.stdout, native.stderr), (reference.stdout, reference.stderr))
        return read_csv(native.stdout)
