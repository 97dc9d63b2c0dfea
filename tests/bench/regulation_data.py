"""Made-up days of June for all the tables that a regulation settlement under `nyiso-ancillary` reads."""

from collections.abc import Callable, Iterable
from datetime import datetime
from pathlib import Path

import numpy as np
import polars as pl

from cache import cached
from grids import drawn, grid_rows, names, stamps, write_rows

FIRST = datetime(2005, 6, 1)
SCANS_A_DAY = 14_400


def scans(folder: Path, units: int, days: int, by_time: bool) -> Path:
    """A signal that swings by 15 MW, and an output that follows it three scans late, within a MW."""

    def write(to: Path) -> None:
        count = days * SCANS_A_DAY
        phase = np.arange(-3, count) / 23 + np.arange(units)[:, None]
        swing = (20_000 + 1500 * np.sin(phase)).astype(np.int32)
        figures = {"signal": swing[:, 3:], "output": swing[:, :-3] + drawn(30, units, count, -100, 100)}
        rows = grid_rows(names("unit", "U", units), stamps(FIRST, count, 6, "at"), figures, by_time)
        write_rows(to, rows, signal=2, output=2)

    return cached(folder / f"regulation-{units}x{days}-scans{'-by-time' if by_time else ''}.csv", write)


def inputs(folder: Path, units: int, days: int, by_time: bool = False) -> dict[str, Path]:
    """Fewer units or days give a cut of the same data."""
    each, zone = names("unit", "U", units), pl.DataFrame({"zone": ["WEST"]})
    hours, spans = stamps(FIRST, days * 24, 3600, "hour"), stamps(FIRST, days * 288, 300, "start", "end")

    def file(table: str, rows: Callable[[], Iterable[pl.DataFrame]], **places: int) -> dict[str, Path]:
        path = folder / f"regulation-{units}x{days}-{table}.csv"
        return {table: cached(path, lambda to: write_rows(to, rows(), **places))}

    def intervals() -> Iterable[pl.DataFrame]:
        real_time, lbmp = drawn(31, units, spans.height, 10, 41), drawn(32, units, spans.height, 2000, 5000)
        return grid_rows(each, spans, {"real_time": real_time, "basepoint": 200, "lbmp": lbmp})

    def bids() -> Iterable[pl.DataFrame]:
        step = np.arange(1, 4)
        curve = pl.DataFrame({"step": step, "up_to": 200 * step, "price": 25 * step, "reference": 24 * step})
        return grid_rows(each, hours.join(curve, how="cross", maintain_order="left_right"), {})

    def prices(seed: int, times: pl.DataFrame) -> Iterable[pl.DataFrame]:
        return grid_rows(zone, times, {"regulation": drawn(seed, 1, times.height, 1000, 4000)})

    limits = {"response_rate": 10, "minimum_generation": 20, "upper_limit": 600}
    return {
        "scans": scans(folder, units, days, by_time),
        **file("regulation_units", lambda: grid_rows(each, zone, {"capacity": 600})),
        **file(
            "regulation_schedules", lambda: grid_rows(each, hours, {"regulation": 20, "energy": 200} | limits)
        ),
        **file("regulation_intervals", intervals, lbmp=2),
        **file("regulation_energy_bids", bids),
        **file("day_ahead_prices", lambda: prices(33, hours), regulation=2),
        **file("real_time_prices", lambda: prices(34, spans), regulation=2),
    }
