"""The job that gives tables to the Python package."""

import sys
from pathlib import Path

import polars as pl

import settlement_exact
from answers import instant
from cache import cached
from job import Job, Skipped, size
from jobs import plain_file
from race import Contender, Result
from report import Target, at_most
from setting import HERE, Setting


def as_parquet(file: Path) -> Path:
    """With the types that an analyst's frame would have: text, zoned stamps, doubles and integers."""

    def write(to: Path) -> None:
        pl.scan_csv(file).with_columns(
            instant("start").dt.convert_time_zone("America/Los_Angeles")
        ).sink_parquet(to)

    return cached(file.with_suffix(".parquet"), write)


def tables(setting: Setting) -> Job | Skipped:
    if not any(setting.package.glob("tariffc/_engine*.so")):
        return Skipped(f"the Python package is not built in {setting.package}")
    file = plain_file(setting)
    parquet, exact = as_parquet(file), settlement_exact.days(file)

    def call(name: str, how: str, source: Path, answer: Path | None) -> Contender:
        output = setting.output(name)
        python = ["env", f"PYTHONPATH={setting.package}", sys.executable]
        command: list[str | Path] = [*python, HERE / "through_package.py", how, output, source]
        return Contender(name, command, output, answer, must_be_exact=True, times_itself=True)

    def judge(_: Result, text: Result, frame: Result, stored: Result, read: Result) -> list[Target]:
        allowed = text.seconds + read.seconds
        return [
            at_most("Time from a Polars frame against CSV", frame.seconds / text.seconds, 1, "×"),
            at_most("Time from Parquet against CSV plus PyArrow's read", stored.seconds / allowed, 1, "×"),
        ]

    contenders = [
        setting.reading(file, parquet),
        call("`pack.run`, CSV", "path", file, exact),
        call("`pack.run`, a Polars frame", "frame", parquet, exact),
        call("`pack.run`, Parquet", "path", parquet, exact),
        call("PyArrow's `read_table`", "read", parquet, None),
    ]
    return Job(
        f"Daily totals in Python; the seconds are those of the one call ({size(file)})", contenders, judge
    )
