"""A made-up year of real-time prices in NYISO's layout, and its exact hourly means."""

from datetime import datetime
from pathlib import Path
from zoneinfo import ZoneInfo

import numpy as np
import polars as pl

from answers import BILLION, Exact, nearest
from cache import cached

ZONE = "America/New_York"
FIRST = int(datetime(2024, 1, 1, tzinfo=ZoneInfo(ZONE)).timestamp())
SECONDS = 366 * 86400
NAMES = [
    *("CAPITL", "CENTRL", "DUNWOD", "GENESE", "H Q", "HUD VL", "LONGIL", "MHK VL"),
    *("MILLWD", "N.Y.C.", "NORTH", "NPX", "O H", "PJM", "WEST"),
]
HEADINGS = {
    "lbmp": "LBMP ($/MWHr)",
    "losses": "Marginal Cost Losses ($/MWHr)",
    "congestion": "Marginal Cost Congestion ($/MWHr)",
}


def instants(seconds: Exact) -> pl.Series:
    return pl.Series((FIRST + seconds) * 10**6).cast(pl.Datetime("us", "UTC"))


def draw(zones: int) -> tuple[Exact, dict[str, Exact]]:
    """The second of the year at which each interval ends, and its prices in cents, a column for each zone.

    About three stamps a day are off the grid. They come on top of the regular ones, so no interval crosses
    into another hour and the peers have none to split.
    """
    rng = np.random.default_rng(3)
    ends = np.union1d(np.arange(300, SECONDS + 1, 300), rng.integers(1, SECONDS, 1000))
    shape = (len(ends), zones)
    energy = (rng.lognormal(8, 0.6, (len(ends), 1)) - 500).astype(np.int64)
    losses = rng.integers(-150, 350, shape)
    congestion = np.where(rng.random(shape) < 0.3, -rng.exponential(1200, shape), 0).astype(np.int64)
    return ends, {"lbmp": energy + losses - congestion, "losses": losses, "congestion": congestion}


def five_minutes(folder: Path, zones: int) -> Path:
    def write(to: Path) -> None:
        ends, cents = draw(zones)
        stamps = instants(ends).dt.convert_time_zone(ZONE).dt.strftime("%m/%d/%Y %H:%M:%S")
        stamp, zone = np.divmod(np.arange(len(ends) * zones), zones)
        pl.DataFrame(
            {
                "Time Stamp": stamps[stamp],
                "Name": names(zones)[zone],
                "PTID": 61752 + zone,
                **{HEADINGS[name]: values.ravel() / 100 for name, values in cents.items()},
            }
        ).write_csv(to, quote_style="non_numeric", float_precision=2)

    return cached(folder / f"prices-{zones}.csv", write)


def names(zones: int) -> pl.Series:
    return pl.Series([NAMES[n] if n < len(NAMES) else f"ZONE {n}" for n in range(zones)])


def hours(folder: Path, zones: int) -> Path:
    """From the true instants, so that it does not share a contender's reading of the clock changes."""

    def write(to: Path) -> None:
        ends, cents = draw(zones)
        lengths = np.diff(ends, prepend=0)[:, np.newaxis]
        starts = np.arange(0, SECONDS, 3600)
        firsts = np.searchsorted(ends, starts, side="right")
        hour, zone = np.divmod(np.arange(len(starts) * zones), zones)
        means = {
            name: nearest(np.add.reduceat(values * lengths, firsts) * (BILLION // 100), 3600).ravel()
            for name, values in cents.items()
        }
        pl.DataFrame({"name": names(zones)[zone], "hour": instants(starts[hour]), **means}).write_parquet(to)

    return cached(folder / f"prices-{zones}.hours.parquet", write)
