"""Fails if includes run in a circle between folders, or up from `runtime` to `compiler` to `tools`."""

import graphlib
import re
import sys
from collections import defaultdict
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
FLOORS = ["runtime", "compiler", "tools"]


def unit_of(path: Path) -> str:
    """A file's folder. One that lies directly on a floor is a unit with its header."""
    return str(path.parent if len(path.parts) > 2 else path.with_suffix(""))


def main() -> int:
    includes: dict[str, dict[str, str]] = defaultdict(dict)
    faults = []
    for height, floor in enumerate(FLOORS):
        for path in sorted([*(ROOT / floor).rglob("*.h"), *(ROOT / floor).rglob("*.cpp")]):
            source = path.relative_to(ROOT)
            for header in map(Path, re.findall(r'^#include "(.*)"', path.read_text(), re.MULTILINE)):
                if header.parts[0] in FLOORS[height + 1 :]:
                    faults.append(f"{source} includes {header}, from a floor above")
                if unit_of(header) != unit_of(source):
                    includes[unit_of(source)][unit_of(header)] = f"{source} includes {header}"
    try:
        graphlib.TopologicalSorter(includes).prepare()
    except graphlib.CycleError as error:
        circle = error.args[1]
        links = [includes[user][used] for used, user in zip(circle, circle[1:], strict=False)]
        faults.append("these run in a circle:\n  " + "\n  ".join(links))
    for fault in faults:
        print(fault, file=sys.stderr)
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main())
