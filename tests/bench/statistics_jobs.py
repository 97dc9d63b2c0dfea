"""A job for each rule of the pack `statistics`, against the same in DuckDB's doubles."""

from collections.abc import Callable
from functools import partial

import polars as pl

import statistics_data
from job import Job, against_peers, size
from race import Result
from report import Target, holds
from setting import HERE, Setting

UNITS = 200

# How far one rounding that goes the other way in doubles moves each figure.
SLACK = {
    "daily_product": 1e-6,
    "rolling_product": 1e-6,
    "daily_median": 0,
    "rolling_percentile": 0,
    "daily_correlation": 1e-6,
    "mean_correlation": 1e-6,
    "rolling_quotients": 1e-6,
    "range_mean": 1e-6,
    "curve_integral": 0.01,
    "root_over_rows": 0.01,
}


def agrees(own: Result, peer: Result, rule: str) -> Target:
    ours, theirs = (pl.read_csv(each.contender.output).sort("unit", "date") for each in (own, peer))
    is_near = ours.drop(rule).equals(theirs.drop(rule)) and (
        ((ours[rule] - theirs[rule]).abs() <= SLACK[rule] + 1e-9).all(ignore_nulls=False)
    )
    return holds(f"All {ours.height:,} figures are within {SLACK[rule]:g} of DuckDB's", bool(is_near))


def job_for(rule: str, setting: Setting) -> Job:
    units = setting.scaled(UNITS)
    inputs = {
        "hours": statistics_data.hours(setting.data, units),
        "points": statistics_data.points(setting.data, units),
    }
    ours = setting.tariffc("tariffc", HERE / "statistics", inputs, None, "--table=days", f"--columns={rule}")
    rivals = setting.rivals(["duckdb"], rule, None, *inputs.values(), scripts="statistics")
    title = f"`days.{rule}` ({size(*inputs.values())})"
    race = against_peers(title, setting.reading(*inputs.values()), ours, rivals, goal=1)

    def judge(limit: Result, own: Result, *peers: Result) -> list[Target]:
        return [*race.judge(limit, own, *peers), *(agrees(own, peer, rule) for peer in peers)]

    return Job(title, race.contenders, judge)


JOBS: dict[str, Callable[[Setting], Job]] = {rule.replace("_", "-"): partial(job_for, rule) for rule in SLACK}
