"""The `settlement` pack's exact answers, worked out from a file's text without the engine."""

import decimal
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import polars as pl

from answers import BILLION, Exact, instant, nearest, whole
from cache import cached
from settlement_data import ENERGY, MONEY, ROWS_A_RESOURCE

PERFORMANCE_STARTS = "2013-07-01"
KWH, CENTS = 1000, 100


@dataclass(frozen=True)
class Settled:
    six_bands: Exact  # in kWh; six of them, so that ten minutes of a MW is whole
    in_band: Exact
    factor: tuple[Exact, Exact]
    cents: Exact


def settle(rows: dict[str, Exact]) -> Settled:
    """The interval rules, on kWh and cents."""
    expected, day_ahead, cost, revenue = (rows[name] for name in ("expected", "day_ahead", *MONEY))
    delivered = rows["metered"] - rows["regulation"]
    six_bands = np.maximum(5 * KWH, 30 * rows["pmax"]) + 6 * abs(expected - rows["expected_at_target"])
    in_band = 6 * abs(delivered - expected) <= six_bands
    scaled = rows["performance"] & ~in_band & (expected != day_ahead)
    below = np.where(scaled, abs(expected - day_ahead), 1)
    above = np.where(scaled, np.minimum(abs(delivered - day_ahead), below), 1)
    net = cost * np.where(cost >= 0, above, below) - revenue * np.where(revenue < 0, above, below)
    return Settled(six_bands, in_band, (above, below), nearest(net, below))


def columns(text: pl.DataFrame, long_digits: bool = False) -> dict[str, Exact]:
    """In the order that kernel.cpp reads them."""

    def read(name: str, per_unit: int) -> Exact:
        if long_digits:
            return np.array([decimal.Decimal(cell) * per_unit for cell in text[name].to_list()])
        return np.asarray(text.select(whole(name, per_unit)).to_series())

    return {
        **{name: read(name, KWH) for name in ENERGY},
        **{name: read(name, CENTS) for name in MONEY},
        "pmax": np.asarray(text["pmax"].cast(pl.Int64)),
        "performance": np.asarray(text["start"] >= PERFORMANCE_STARTS),
    }


def slices(file: Path) -> Iterator[pl.DataFrame]:
    yield from pl.read_csv(file, infer_schema=False).iter_slices(ROWS_A_RESOURCE)


def days(file: Path, long_digits: bool = False) -> Path:
    def part(text: pl.DataFrame) -> pl.DataFrame:
        # With the trap, a Decimal is either exact or an error.
        with decimal.localcontext(prec=200) as context:
            context.traps[decimal.Inexact] = True
            settled = settle(columns(text, long_digits))
        return text.select(
            "resource",
            date=pl.col("start").str.head(10).str.to_date(),
            cents=settled.cents.astype(np.int64),
            miss=~settled.in_band,
        )

    def write(to: Path) -> None:
        pl.concat(map(part, slices(file))).group_by("resource", "date").agg(
            uplift=pl.col("cents").sum().clip(lower_bound=0) * (BILLION // CENTS),
            misses=pl.col("miss").sum().cast(pl.Int64) * BILLION,
        ).write_parquet(to)

    return cached(file.with_suffix(".days.parquet"), write)


def intervals(file: Path) -> Path:
    def part(text: pl.DataFrame) -> pl.DataFrame:
        settled = settle(columns(text))
        return text.select(
            "resource",
            instant("start"),
            band=nearest(settled.six_bands * BILLION, 6 * KWH),
            in_band=settled.in_band,
            factor=nearest(settled.factor[0] * BILLION, settled.factor[1]),
            net_cost=settled.cents * (BILLION // CENTS),
        )

    path = file.with_suffix(".intervals.parquet")
    return cached(path, lambda to: pl.concat(map(part, slices(file))).write_parquet(to))


def kernel_rows(file: Path) -> Path:
    """The inputs as rows of 64-bit integers, for kernel.cpp."""

    def write(to: Path) -> None:
        with to.open("wb") as out:
            for text in slices(file):
                out.write(np.column_stack(list(columns(text).values())).astype(np.int64).tobytes())

    return cached(file.with_suffix(".int64"), write)


def kernel_checksum(file: Path) -> int:
    """Each row's results times its number, so that errors do not cancel, summed modulo 2^64."""
    exact = pl.read_parquet(intervals(file), columns=["in_band", "net_cost"])
    results = 2 * (exact["net_cost"].to_numpy() // (BILLION // CENTS)) + exact["in_band"].to_numpy()
    return int((results.astype(np.uint64) * np.arange(1, exact.height + 1, dtype=np.uint64)).sum())
