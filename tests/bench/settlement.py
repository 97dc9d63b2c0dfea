"""Times daily totals from CSV, for tariffc and DuckDB in turn on the same file and cores."""

import argparse
import csv
import os
import random
import statistics
import subprocess
import sys
import time
from datetime import UTC, datetime, timedelta
from decimal import Decimal
from pathlib import Path
from zoneinfo import ZoneInfo

HERE = Path(__file__).resolve().parent
BUILD = HERE.parents[1] / "build"

# The pack's formulas as they read. The first ten characters of a stamp are its local date, which
# spares DuckDB the time zone.
QUERY = """
copy (
  with banded as (
    select *, left(start, 10) as date,
      abs(metered - regulation - expected)
        <= greatest(5, 0.03 * pmax) / 6 + abs(expected - expected_at_target) as in_band
    from read_csv(getvariable('file'), types = {start: 'varchar'})
  ), factored as (
    select *, case when date < '2013-07-01' or in_band or expected = day_ahead then 1
      else least(1, abs((metered - day_ahead - regulation) / (expected - day_ahead))) end as factor
    from banded
  )
  select resource, date,
    round(greatest(0, sum(round(if(cost >= 0, cost * factor, cost)
                                - if(revenue < 0, revenue * factor, revenue), 2))), 2) as uplift,
    count(*) filter (not in_band) as misses
  from factored group by all order by all
) to '/dev/stdout' (format csv, use_tmp_file false)
"""
DUCKDB = (
    "import duckdb, sys; duckdb.execute('set enable_progress_bar = false');"
    "duckdb.execute('set variable file = ?', [sys.argv[1]]); duckdb.execute(sys.argv[2])"
)


def make_intervals(path: Path) -> None:
    """A year of ten-minute rows for 100 resources."""
    draw = random.Random(1).uniform
    first = datetime(2013, 1, 1, 8, tzinfo=UTC)
    zone = ZoneInfo("America/Los_Angeles")
    stamps = [(first + timedelta(minutes=10 * n)).astimezone(zone).isoformat() for n in range(365 * 144)]
    draft = path.with_suffix(".part")
    with draft.open("w") as out:
        out.write(
            "resource,start,metered,day_ahead,regulation,expected,expected_at_target,pmax,cost,revenue\n"
        )
        for resource in range(100):
            pmax = int(draw(5, 61)) * 10
            for stamp in stamps:
                due = draw(0, pmax / 6)
                out.write(
                    f"GEN_{resource:04},{stamp},{due + draw(-5, 5):.3f},{draw(0, pmax / 6):.3f},"
                    f"{draw(-0.5, 0.5):.3f},{due:.3f},{due + draw(-0.3, 0.3):.3f},{pmax},"
                    f"{draw(-200, 5000):.2f},{draw(-500, 3000):.2f}\n"
                )
    draft.rename(path)


def measure(command: list[str], output: Path) -> tuple[float, float]:
    """Seconds and peak MiB of the whole process."""
    with output.open("w") as out:
        started = time.perf_counter()
        _, status, usage = os.wait4(subprocess.Popen(command, stdout=out).pid, 0)
    if os.waitstatus_to_exitcode(status) != 0:
        sys.exit(f"{command[0]} failed")
    return time.perf_counter() - started, usage.ru_maxrss / 1024


def totals(path: Path) -> list[tuple[Decimal, str]]:
    with path.open() as rows:
        return [(Decimal(row["uplift"]), row["misses"]) for row in csv.DictReader(rows)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--file", type=Path, help="intervals of your own; by default, a made-up year")
    parser.add_argument("--runs", type=int, default=5)
    options = parser.parse_args()
    file: Path = options.file or BUILD / "bench-intervals.csv"
    if options.file is None and not file.exists():
        make_intervals(file)
    commands = {
        "tariffc": [
            f"{BUILD}/tariffc",
            "run",
            f"{HERE}/settlement",
            f"--input=intervals={file}",
            "--table=days",
        ],
        "DuckDB": [sys.executable, "-c", DUCKDB, str(file), QUERY],
    }
    outputs = {name: BUILD / f"bench-{name}.csv" for name in commands}
    runs = [{name: measure(commands[name], outputs[name]) for name in commands} for _ in range(options.runs)]
    seconds = {name: statistics.median(run[name][0] for run in runs) for name in commands}
    exact = totals(outputs["tariffc"])
    print("| | Median seconds | Times tariffc's | Peak MiB | Daily totals that differ from tariffc's |")
    print("|---|--:|--:|--:|--:|")
    for name in commands:
        peak = max(run[name][1] for run in runs)
        wrong = sum(ours != theirs for ours, theirs in zip(exact, totals(outputs[name]), strict=True))
        ratio = seconds[name] / seconds["tariffc"]
        print(f"| {name} | {seconds[name]:.2f} | {ratio:.1f} | {peak:.0f} | {wrong} of {len(exact)} |")


if __name__ == "__main__":
    main()
