"""What a job is, and what its title and targets are commonly made of."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from race import Contender, Result
from report import Target, at_least, at_most


@dataclass(frozen=True)
class Job:
    title: str
    contenders: list[Contender]
    judge: Callable[..., list[Target]]  # takes a result for each contender, in their order


@dataclass(frozen=True)
class Skipped:
    why: str


def against_peers(
    title: str, limit: Contender, ours: Contender, rivals: list[Contender], goal: float, mib: float = 0
) -> Job:
    def judge(_: Result, own: Result, *peers: Result) -> list[Target]:
        speed = Target("Speed against the fastest peer", f"at least {goal:g}×", "no peer ran", None)
        if peers:
            best = min(peers, key=lambda peer: peer.seconds)
            what = f"{speed.what}, {best.contender.name}"
            speed = at_least(what, best.seconds / own.seconds, goal, "×")
        return [speed, memory(own, mib)] if mib else [speed]

    return Job(title, [limit, ours, *rivals], judge)


def memory(own: Result, mib: float) -> Target:
    return at_most("Peak memory", own.peak_mib, mib, " MiB")


def rows_in(file: Path) -> int:
    with file.open("rb") as lines:
        return sum(block.count(b"\n") for block in iter(lambda: lines.read(1 << 20), b"")) - 1


def size(*files: Path) -> str:
    return f"{sum(map(rows_in, files)):,} rows, {sum(file.stat().st_size for file in files) / 1e6:,.0f} MB"
