"""The results as Markdown."""

import os
import platform
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from importlib.metadata import version
from pathlib import Path

from race import Result


@dataclass(frozen=True)
class Target:
    what: str
    goal: str
    measured: str
    met: bool | None  # None if it could not be measured
    binding: bool = False  # about figures and not speed, so that a miss fails the benchmark


def at_least(what: str, value: float, goal: float, unit: str) -> Target:
    return Target(what, f"at least {goal:g}{unit}", f"{value:.2f}{unit}", value >= goal)


def at_most(what: str, value: float, goal: float, unit: str) -> Target:
    places = 0 if unit == " MiB" else 2
    return Target(what, f"at most {goal:g}{unit}", f"{value:.{places}f}{unit}", value <= goal)


def holds(what: str, met: bool) -> Target:
    return Target(what, "yes", "yes" if met else "no", met, binding=True)


def table(headings: Sequence[str], alignment: str, rows: Iterable[Sequence[str]]) -> str:
    """`alignment` has an `l` or an `r` for each column."""
    rule = ["--:" if side == "r" else "---" for side in alignment]
    return "\n".join(f"| {' | '.join(cells)} |" for cells in [headings, rule, *rows])


def method(runs: int, scale: float, peers: Iterable[str]) -> str:
    described = Path("/proc/cpuinfo").read_text().splitlines()
    models = (line.partition(": ")[2] for line in described if line.startswith("model name"))
    software = [f"Python {platform.python_version()}", *(f"{peer} {version(peer)}" for peer in peers)]
    return (
        f"{len(os.sched_getaffinity(0))} cores of {next(models, platform.machine())}; {', '.join(software)}. "
        f"Whole processes, in turn; runs of each: {runs}; scale of the data: {scale:g}."
    )


def results(found: Sequence[Result]) -> str:
    def cells(result: Result) -> list[str]:
        seconds = [run.seconds for run in result.runs]
        return [
            result.contender.name,
            f"{result.seconds:.3f}",
            f"{min(seconds):.3f}–{max(seconds):.3f}",
            f"{result.peak_mib:,.0f}",
            f"{result.tally.wrong:,} of {result.tally.figures:,}" if result.tally else "",
        ]

    return table(["", "Median seconds", "Range", "Peak MiB", "Figures not exact"], "lrrrr", map(cells, found))


def targets(found: Iterable[tuple[str, Target]]) -> str:
    verdicts = {True: "yes", False: "**no**", None: ""}
    rows = ([f"`{job}`", each.what, each.measured, each.goal, verdicts[each.met]] for job, each in found)
    return table(["Job", "Measure", "Result", "Target", "Met"], "llrrl", rows)
