"""Exact answers, and how many figures of an output differ from one.

An answer is a Parquet file. Its first two columns, a key and a time, identify a row. The others are booleans,
or whole billionths, since nine places are the most that tariffc prints.
"""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import polars as pl
from numpy.typing import NDArray

BILLION = 10**9

# Of 64-bit integers or, where those are too small, of Decimals.
Exact = NDArray[Any]


@dataclass(frozen=True)
class Tally:
    wrong: int
    figures: int


def nearest(numerator: Exact, denominator: Exact | int) -> Exact:
    """The whole number nearest to a fraction with a positive denominator, halves away from zero."""
    size = (2 * abs(numerator) + denominator) // (2 * denominator)
    rounded: Exact = size * (1 - 2 * (numerator < 0))
    return rounded


def whole(column: str, per_unit: int) -> pl.Expr:
    """Decimals as whole numbers of their last place. A double keeps 15 digits, so none is lost."""
    return (pl.col(column).cast(pl.Float64) * per_unit).round().cast(pl.Int64)


def instant(column: str) -> pl.Expr:
    """Stamps with offsets, in any of the ways that the contenders write them."""
    return pl.col(column).str.replace("T", " ").str.to_datetime("%Y-%m-%d %H:%M:%S%.f%#z", time_unit="us")


def read_text(output: Path) -> pl.DataFrame:
    """A table in CSV or JSON, with every cell as text."""
    with output.open("rb") as file:
        if file.read(1) == b"[":
            return pl.read_json(output, infer_schema_length=None).cast(pl.String)
    return pl.read_csv(output, infer_schema=False)


def compare(output: Path, answer: Path) -> Tally:
    """Rows are matched by key and time. All the figures of a missing, extra or repeated row are wrong."""
    exact = pl.read_parquet(answer)
    key, time, *figures = exact.columns
    found = read_text(output).select(
        key,
        pl.col(time).str.to_date() if exact[time].dtype == pl.Date else instant(time),
        *(
            pl.col(name).str.to_lowercase().replace_strict({"true": True, "false": False}, default=None)
            if exact[name].dtype == pl.Boolean
            else whole(name, BILLION)
            for name in figures
        ),
    )
    distinct = found.unique([key, time])
    both = exact.join(distinct, on=[key, time], how="full", suffix=" found")
    wrong = sum(both[name].ne_missing(both[f"{name} found"]).sum() for name in figures)
    return Tally(wrong + (found.height - distinct.height) * len(figures), exact.height * len(figures))
