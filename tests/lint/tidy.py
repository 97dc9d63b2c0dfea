"""Runs clang-tidy on every source file, many at a time, with the commands of a unity build."""

import json
import os
import re
import shlex
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
# This check sees only the file that clang-tidy is started on, and not those that it includes.
UNUSED_USING = "--checks=-*,misc-unused-using-decls"


def sources_in(unit: Path) -> set[Path]:
    return {unit, *map(Path, re.findall(r'^#include "(.*\.cpp)"', unit.read_text(), re.MULTILINE))}


def is_clean(arguments: list[str | Path]) -> bool:
    run = subprocess.run(["clang-tidy", "--quiet", *arguments], capture_output=True, text=True)
    print(run.stdout + (run.stderr if run.returncode else ""), end="", flush=True)
    return run.returncode == 0


def main(build: Path) -> int:
    listing = ["git", "ls-files", "--cached", "--others", "--exclude-standard", "*.cpp"]
    ours = {ROOT / name for name in subprocess.check_output(listing, cwd=ROOT, text=True).splitlines()}
    commands = {
        Path(entry["file"]): shlex.split(entry["command"])
        for entry in json.loads((build / "compile_commands.json").read_text())
    }
    units = {unit: sources_in(unit) & ours for unit in commands}
    if unbuilt := ours.difference(*units.values()):
        sys.exit(f"in no target: {', '.join(map(str, sorted(unbuilt)))}")

    jobs: list[list[str | Path]] = []
    for unit in sorted(filter(units.get, units), key=lambda unit: -len(units[unit])):
        jobs.append(["-p", build, unit])
        options = commands[unit][1 : commands[unit].index("-o")]
        for source in sorted(units[unit] - {unit}):
            if re.search(r"^\s*using [\w:]+;", source.read_text(), re.MULTILINE):
                jobs.append([UNUSED_USING, source, "--", *options])
    with ThreadPoolExecutor(len(os.sched_getaffinity(0))) as pool:
        return 0 if all(list(pool.map(is_clean, jobs))) else 1


if __name__ == "__main__":
    sys.exit(main(Path(sys.argv[1])))
