"""A made-up year of ten-minute rows for `caiso-bcr`."""

from datetime import UTC, datetime, timedelta
from pathlib import Path

import numpy as np
import polars as pl

from answers import Exact
from cache import cached
from grids import write_rows

STEPS = 365 * 144
PMAX, MIN_LOAD_MWH = 600, 10
PLACES = {
    **dict.fromkeys(["metered", "expected", "expected_at_target", "da_energy", "rt_meaf", "puie"], 3),
    **dict.fromkeys(["da_energy_cost", "da_energy_revenue", "rt_energy_cost", "rt_energy_revenue"], 2),
}


def name(plant: int) -> str:
    return f"G{plant}"


def starts() -> pl.Series:
    first = datetime(2013, 1, 1, 8, tzinfo=UTC)
    instants = pl.datetime_range(first, first + timedelta(365), "10m", closed="left", eager=True)
    return instants.dt.convert_time_zone("America/Los_Angeles")


def draw(plant: int) -> dict[str, Exact]:
    """One plant's year, in whole numbers of each column's last place: see `PLACES`."""
    rng = np.random.default_rng([20, plant])

    def between(low: int, high: int) -> Exact:
        return rng.integers(low, high, STEPS)

    scheduled = np.repeat(rng.integers(30_000, 90_000, STEPS // 6), 6)
    expected = scheduled + between(-15_000, 15_000)
    above_minimum, instructed = scheduled - 1000 * MIN_LOAD_MWH, expected - scheduled
    return {
        "pmax": np.full(STEPS, PMAX),
        "metered": expected + between(-4000, 4000),
        "expected": expected,
        "expected_at_target": expected,
        "da_energy": scheduled,
        "da_min_load_energy": np.full(STEPS, MIN_LOAD_MWH),
        "da_energy_cost": above_minimum * 3800 // 1000,
        "da_energy_revenue": above_minimum * between(1000, 6000) // 1000,
        "rt_energy_cost": instructed * 4100 // 1000,
        "rt_energy_revenue": instructed * between(500, 7500) // 1000,
        "rt_meaf": between(0, 1001),
        "puie": np.where(between(0, 20) == 0, between(0, 2000), 0),
    }


def intervals(folder: Path, plants: int) -> Path:
    def write(to: Path) -> None:
        start = starts().dt.strftime("%Y-%m-%d %H:%M%:z")
        years = (pl.DataFrame({"resource": name(n), "start": start, **draw(n)}) for n in range(plants))
        write_rows(to, years, **PLACES)

    return cached(folder / f"bcr-{plants}.csv", write)
