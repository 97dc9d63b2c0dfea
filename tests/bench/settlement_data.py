"""A made-up year of ten-minute rows for the `settlement` pack, in several orders and spellings."""

from collections.abc import Callable
from datetime import UTC, datetime, timedelta
from pathlib import Path
from zoneinfo import ZoneInfo

import numpy as np
import polars as pl

from cache import cached

ROWS_A_RESOURCE = 365 * 144
ENERGY = ["metered", "day_ahead", "regulation", "expected", "expected_at_target"]
MONEY = ["cost", "revenue"]


def draw(resource: int, starts: pl.Series) -> pl.DataFrame:
    """One resource's year, in unrounded doubles."""
    rng = np.random.default_rng([1, resource])
    rows = len(starts)
    pmax = 10 * int(rng.integers(5, 61))
    expected = rng.uniform(0, pmax / 6, rows)
    return pl.DataFrame(
        {
            "resource": f"GEN_{resource:04}",
            "start": starts,
            "metered": expected + rng.uniform(-5, 5, rows),
            "day_ahead": np.where(rng.random(rows) < 0.1, expected, rng.uniform(0, pmax / 6, rows)),
            "regulation": rng.uniform(-0.5, 0.5, rows),
            "expected": expected,
            "expected_at_target": expected + rng.uniform(-0.3, 0.3, rows),
            "pmax": pmax,
            "cost": rng.uniform(-200, 5000, rows),
            "revenue": rng.uniform(-500, 3000, rows),
        }
    )


def as_metered(rows: pl.DataFrame) -> pl.DataFrame:
    """To the kWh and the cent, which puts over one row in 10,000 exactly on the edge of its band."""
    return rows.with_columns(
        pl.col(ENERGY).round(3).cast(pl.Decimal(12, 3)), pl.col(MONEY).round(2).cast(pl.Decimal(12, 2))
    )


def as_pandas_writes(rows: pl.DataFrame) -> pl.DataFrame:
    """Unrounded doubles, and in three columns the noise of arithmetic on short ones: 12.345000000000001."""
    noisy = rows.with_columns(
        (pl.col("metered", "expected_at_target") * 1000).round() * 0.001,
        (pl.col("revenue") * 100).round() * 0.01,
    )

    def spelled(column: pl.Series) -> pl.Series:
        # Polars prints the same digits as `repr`, but not the same exponents.
        small = (column.abs() < 1e-4).arg_true()
        texts = pl.Series([repr(value) for value in column.gather(small)], dtype=pl.String)
        return column.cast(pl.String).scatter(small, texts)

    return noisy.with_columns(spelled(noisy[name]) for name in ENERGY + MONEY)


def write_year(path: Path, resources: int, spell: Callable[[pl.DataFrame], pl.DataFrame]) -> None:
    first, zone = datetime(2013, 1, 1, 8, tzinfo=UTC), ZoneInfo("America/Los_Angeles")
    starts = pl.Series(
        [(first + timedelta(minutes=10 * n)).astimezone(zone).isoformat() for n in range(ROWS_A_RESOURCE)]
    )
    with path.open("wb") as out:
        for resource in range(resources):
            spell(draw(resource, starts)).write_csv(out, include_header=resource == 0)


def by_resource(folder: Path, resources: int) -> Path:
    return cached(folder / f"intervals-{resources}.csv", lambda to: write_year(to, resources, as_metered))


def long_digits(folder: Path, resources: int) -> Path:
    path = folder / f"intervals-{resources}-digits.csv"
    return cached(path, lambda to: write_year(to, resources, as_pandas_writes))


def reordered(folder: Path, resources: int, name: str, order: Callable[[int], object]) -> Path:
    def write(to: Path) -> None:
        rows = pl.read_csv(by_resource(folder, resources), infer_schema=False)
        rows[order(rows.height)].write_csv(to)

    return cached(folder / f"intervals-{resources}-{name}.csv", write)


def by_time(folder: Path, resources: int) -> Path:
    return reordered(folder, resources, "by-time", lambda n: np.arange(n).reshape(resources, -1).T.ravel())


def shuffled(folder: Path, resources: int) -> Path:
    return reordered(folder, resources, "shuffled", np.random.default_rng(2).permutation)
