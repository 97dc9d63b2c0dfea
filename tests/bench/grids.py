"""Seeded whole numbers for every series and time, and CSV files that have a row for each."""

from collections.abc import Iterable, Iterator, Mapping
from datetime import datetime
from decimal import Decimal
from pathlib import Path

import numpy as np
import polars as pl

from answers import Exact

BLOCK_ROWS = 1 << 20


def drawn(seed: int, series: int, steps: int, low: int, high: int) -> Exact:
    """From `low` to below `high`. A grid with fewer series or steps is a corner of a larger one."""
    grid = np.empty((series, steps), np.int32)
    for number in range(series):
        grid[number] = np.random.default_rng([seed, number]).integers(low, high, steps)
    return grid


def names(column: str, prefix: str, count: int) -> pl.DataFrame:
    return pl.DataFrame({column: [f"{prefix}{number}" for number in range(count)]})


def stamps(first: datetime, count: int, seconds: int, start: str, end: str = "") -> pl.DataFrame:
    """Local times as text, in a column named `start`, and with each one's end if `end` names a column."""
    edges = np.datetime64(first, "us") + (seconds * np.arange(count + 1)).astype("timedelta64[s]")
    text = pl.Series(edges).dt.strftime("%Y-%m-%d %H:%M:%S")
    return pl.DataFrame({start: text[:-1]} | ({end: text[1:]} if end else {}))


def grid_rows(
    series: pl.DataFrame, times: pl.DataFrame, figures: Mapping[str, Exact | int], by_time: bool = False
) -> Iterator[pl.DataFrame]:
    """Blocks of rows, one series after another or else in order of time."""
    shape = series.height, times.height
    count = series.height * times.height
    for first in range(0, count, BLOCK_ROWS):
        rows = np.arange(first, min(first + BLOCK_ROWS, count))
        which, when = np.unravel_index(rows, shape, order="F" if by_time else "C")
        cells = {name: np.broadcast_to(grid, shape)[which, when] for name, grid in figures.items()}
        yield series[which].hstack(times[when]).with_columns(**cells)


def write_rows(to: Path, blocks: Iterable[pl.DataFrame], **places: int) -> None:
    """A column that is named in `places` holds whole numbers of its last decimal place."""
    decimals = [
        pl.col(name).cast(pl.Decimal(18, 0)) * Decimal(1).scaleb(-count) for name, count in places.items()
    ]
    with to.open("wb") as out:
        for number, block in enumerate(blocks):
            block.with_columns(decimals).write_csv(out, include_header=number == 0)
