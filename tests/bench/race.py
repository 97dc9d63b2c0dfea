"""Runs contenders in turn, each as a whole process, and checks what they wrote."""

import shlex
import statistics
import subprocess
import sys
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from answers import Tally, compare

STOPWATCH = [sys.executable, "-I", "-S", str(Path(__file__).with_name("stopwatch.py"))]


@dataclass(frozen=True)
class Contender:
    name: str
    command: Sequence[str | Path]
    output: Path  # takes what it prints, unless the command names this file
    answer: Path | None = None
    must_be_exact: bool = False
    statuses: tuple[int, ...] = (0,)
    warm_up: bool = False  # one run that is not timed, to fill a compile cache
    times_itself: bool = False  # it prints the seconds that count, and nothing else


@dataclass(frozen=True)
class Run:
    seconds: float
    peak_mib: float
    stdout: str  # its end only, since it can be a whole table
    stderr: str


@dataclass(frozen=True)
class Result:
    contender: Contender
    runs: list[Run]
    tally: Tally | None

    @property
    def seconds(self) -> float:
        return statistics.median(run.seconds for run in self.runs)

    @property
    def peak_mib(self) -> float:
        return max(run.peak_mib for run in self.runs)

    @property
    def failed(self) -> bool:
        return self.contender.must_be_exact and self.tally is not None and self.tally.wrong > 0


def run_once(contender: Contender) -> Run:
    report = contender.output.with_suffix(".time")
    # On ext4, a file that is truncated and written again is flushed as it closes, in the contender's time.
    contender.output.unlink(missing_ok=True)
    contender.output.with_suffix(".printed").unlink(missing_ok=True)
    writes_itself = contender.output in contender.command
    printed = contender.output.with_suffix(".printed") if writes_itself else contender.output
    with printed.open("x+b") as out:
        process = subprocess.run(
            [*STOPWATCH, report, *contender.command], stdout=out, stderr=subprocess.PIPE, text=True
        )
        out.seek(max(0, printed.stat().st_size - 1000))
        stdout = out.read().decode(errors="replace")
    status, seconds, peak_kib = report.read_text().split() if process.returncode == 0 else ("127", "0", "0")
    if int(status) not in contender.statuses:
        sys.exit(f"{shlex.join(map(str, contender.command))}\nexited with {status}\n{process.stderr}{stdout}")
    return Run(
        float(stdout if contender.times_itself else seconds), int(peak_kib) / 1024, stdout, process.stderr
    )


def race(contenders: Sequence[Contender], runs: int) -> list[Result]:
    """Every round runs each contender once, so that a slow spell of the machine falls on all alike."""
    for contender in contenders:
        print(f"{contender.name}: {shlex.join(map(str, contender.command))}", file=sys.stderr)
        if contender.warm_up:
            run_once(contender)
    rounds = [[run_once(contender) for contender in contenders] for _ in range(runs)]
    return [
        Result(
            contender, list(own), compare(contender.output, contender.answer) if contender.answer else None
        )
        for contender, own in zip(contenders, zip(*rounds, strict=True), strict=True)
    ]
