"""A made-up year of hours, and an offer curve, for each unit of the pack `statistics`."""

from datetime import datetime, timedelta
from pathlib import Path

import numpy as np
import polars as pl

from cache import cached

HOURS, POINTS = 8760, 10


def names(units: int, rows_each: int) -> pl.Series:
    return pl.Series([f"Unit {n}" for n in range(units)])[np.repeat(np.arange(units), rows_each)]


def hours(folder: Path, units: int) -> Path:
    def write(to: Path) -> None:
        rng, rows = np.random.default_rng(11), units * HOURS
        stamps = [f"{datetime(2025, 1, 1) + timedelta(hours=n):%Y-%m-%d %H:%M:%S}" for n in range(HOURS)]
        pl.DataFrame(
            {
                "unit": names(units, HOURS),
                "hour": pl.Series(stamps)[np.tile(np.arange(HOURS), units)],
                "output": rng.integers(0, 200_000, rows) / 1000,
                "load": rng.integers(0, 100_000, rows) / 1000,
                "factor": rng.integers(990, 1011, rows) / 1000,
            }
        ).write_csv(to, float_precision=3)

    return cached(folder / f"statistics-hours-{units}.csv", write)


def points(folder: Path, units: int) -> Path:
    """Each curve starts at 0 MW, and ends beyond the highest output."""

    def write(to: Path) -> None:
        rng, point = np.random.default_rng(12), np.tile(np.arange(POINTS), units)
        pl.DataFrame(
            {
                "unit": names(units, POINTS),
                "point": point,
                "output": 25 * point + np.sign(point) * rng.integers(0, 2000, len(point)) / 100,
                "price": 20 * point + rng.integers(0, 1000, len(point)) / 100,
            }
        ).write_csv(to, float_precision=2)

    return cached(folder / f"statistics-points-{units}.csv", write)
