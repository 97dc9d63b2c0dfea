"""Follows docs/tutorial.md as a reader would."""

import re
import shlex
import subprocess

from harness import PROGRAM, ROOT, Case


class Tutorial(Case):
    def test_each_command_prints_what_the_page_shows(self):
        page = (ROOT / "docs" / "tutorial.md").read_text()
        commands = 0
        for path, language, block in re.findall(r"(?:as `(\S+)`:\n\n)?```(\w+)\n(.*?)```", page, re.DOTALL):
            if path:
                self.write(path, block)
                continue
            self.assertEqual(language, "console", "a block is a file to save or commands to run")
            for command, shown in re.findall(r"^\$ tariffc (.*)\n((?:(?!\$ ).*\n)*)", block, re.MULTILINE):
                result = subprocess.run(
                    [PROGRAM, *shlex.split(command)],
                    cwd=self.folder,
                    stdout=subprocess.PIPE,
                    stderr=subprocess.STDOUT,
                    text=True,
                )
                pattern = re.escape(shown).replace(re.escape("…\n"), r"(?:.*\n)+")
                self.assertRegex(result.stdout, rf"\A{pattern}\Z", command)
                status = 2 if "error[" in shown else 1 if "1 failed" in shown else 0
                self.assertEqual(result.returncode, status, command)
                commands += 1
        self.assertEqual(commands, page.count("\n$ "))
