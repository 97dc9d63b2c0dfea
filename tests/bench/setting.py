"""What the command line chose, and the commands that follow from it."""

import sys
from dataclasses import dataclass
from pathlib import Path

from race import Contender

HERE = Path(__file__).resolve().parent
ROOT = HERE.parents[1]
PEERS = {"duckdb": "DuckDB", "polars": "Polars", "pandas": "pandas", "numba": "Numba"}


@dataclass(frozen=True)
class Setting:
    program: Path
    data: Path
    scratch: Path
    scale: float
    peers: list[str]
    package: Path  # the folder that holds the Python package
    times: int = 1  # multiplies the series after rounding, so that it is exact at any scale

    def scaled(self, series: int) -> int:
        """Data is scaled by its number of series, so that even a small file has its clock changes."""
        return self.times * max(1, round(series * self.scale))

    def output(self, name: str) -> Path:
        return self.scratch / f"{''.join(filter(str.isalnum, name))}.csv"

    def command(self, name: str, *command: str | Path) -> Contender:
        return Contender(name, command, self.output(name))

    def reading(self, *files: Path) -> Contender:
        """The limit. Its warm-up also brings the files into the page cache."""
        return Contender("`wc -l`", ["wc", "-l", *files], self.output("wc"), warm_up=True)

    def tariffc(
        self, name: str, pack: Path, inputs: dict[str, Path], answer: Path | None, *options: str | Path
    ) -> Contender:
        given = (f"--input={table}={file}" for table, file in inputs.items())
        command: list[str | Path] = [self.program, "run", pack, *given, *options]
        # Status 1 is a finding, which made-up data may well draw.
        return Contender(name, command, self.output(name), answer, must_be_exact=True, statuses=(0, 1))

    def rivals(
        self, able: list[str], job: str, answer: Path | None, *files: Path, scripts: str = "with"
    ) -> list[Contender]:
        def rival(peer: str) -> Contender:
            output = self.output(peer)
            script = HERE / "peers" / f"{scripts}_{peer}.py"
            command: list[str | Path] = [sys.executable, script, job, output, *files]
            return Contender(PEERS[peer], command, output, answer, warm_up=peer == "numba")

        return [rival(peer) for peer in able if peer in self.peers]
