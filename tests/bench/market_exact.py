"""The `two-settlement` pack's exact bills, worked out in whole numbers without the engine."""

from collections.abc import Iterable, Iterator
from datetime import timedelta
from pathlib import Path

import numpy as np
import polars as pl

from answers import BILLION, Exact, nearest
from cache import cached
from market_data import DAYS, FIRST, STEPS_AN_HOUR, Market


def each_day(grid: Exact) -> Iterator[Exact]:
    return (day.astype(np.int64) for day in np.split(grid, DAYS, axis=1))


def daily_payments(market: Market) -> Iterator[Exact]:
    grids = market.kwh(), market.award_tenths(), market.price_cents()
    for kwh, award, price in zip(*map(each_day, grids), strict=True):
        # Twelve times the imbalance in kWh, so that five minutes of an award is whole.
        imbalance = STEPS_AN_HOUR * kwh - 100 * np.repeat(award, STEPS_AN_HOUR, axis=1)
        yield nearest(imbalance * price[market.node()], STEPS_AN_HOUR * 1000)


def daily_shares(market: Market) -> Iterator[Exact]:
    """Shares are rounded down. Spare cents go to the largest remainders, and in a tie to the first name."""
    by_name = np.asarray(market.names()["resource"].arg_sort())
    for kwh, cost in zip(each_day(market.kwh()), each_day(market.uplift_cents()), strict=True):
        cents, remainder = np.divmod(cost * kwh, kwh.sum(axis=0))
        queue = by_name[np.argsort(-remainder[by_name], axis=0, kind="stable")]
        yield cents + (np.argsort(queue, axis=0) < cost - cents.sum(axis=0))


def bills(market: Market, column: str, days: Iterable[Exact]) -> Path:
    """`days` has cents for each resource and interval, a day at a time."""

    def bill(day: int, cents: Exact) -> pl.DataFrame:
        return (
            pl.DataFrame({"owner": market.owner(day), column: cents.sum(axis=1) * (BILLION // 100)})
            .group_by(owner=pl.format("O{}", "owner"), date=pl.lit((FIRST + timedelta(day)).date()))
            .agg(pl.col(column).sum())
        )

    def write(to: Path) -> None:
        pl.concat(bill(day, cents) for day, cents in enumerate(days)).write_parquet(to)

    return cached(market.path(f"{column}.parquet"), write)


def payments(market: Market) -> Path:
    return bills(market, "payment", daily_payments(market))


def shares(market: Market) -> Path:
    return bills(market, "uplift", daily_shares(market))
