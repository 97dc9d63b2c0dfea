"""A made-up July of five-minute readings, prices, awards and uplift for the `two-settlement` pack."""

from dataclasses import dataclass
from datetime import datetime, timedelta
from pathlib import Path

import numpy as np
import polars as pl

from answers import Exact
from cache import cached
from grids import drawn, grid_rows, names, stamps, write_rows

FIRST = datetime(2024, 7, 1)
DAYS, STEPS_A_DAY, STEPS_AN_HOUR = 31, 288, 12
STEPS, HOURS = DAYS * STEPS_A_DAY, DAYS * 24
OWNERS = 40
SALE_DAY = 15  # counted from 0; every resource passes to the next owner


@dataclass(frozen=True)
class Market:
    folder: Path
    resources: int

    @property
    def nodes(self) -> int:
        return (self.resources + 1) // 2

    def node(self) -> Exact:
        return np.arange(self.resources) % self.nodes

    def owner(self, day: int) -> Exact:
        return (np.arange(self.resources) + (day >= SALE_DAY)) % OWNERS

    def kwh(self) -> Exact:
        return drawn(10, self.resources, STEPS, 500, 20_500)

    def price_cents(self) -> Exact:
        return drawn(11, self.nodes, STEPS, -2000, 10_000)

    def award_tenths(self) -> Exact:
        return drawn(12, self.resources, HOURS, 0, 2400)

    def uplift_cents(self) -> Exact:
        return drawn(13, 1, STEPS, 0, 900_000)

    def names(self) -> pl.DataFrame:
        return names("resource", "R", self.resources)

    def path(self, name: str) -> Path:
        return self.folder / f"market-{self.resources}-{name}"


def starts() -> pl.DataFrame:
    return stamps(FIRST, STEPS, 300, "start")


def meters(market: Market, by_time: bool) -> Path:
    def write(to: Path) -> None:
        write_rows(to, grid_rows(market.names(), starts(), {"energy": market.kwh()}, by_time), energy=3)

    return cached(market.path("meters-by-time.csv" if by_time else "meters.csv"), write)


def prices(market: Market, matching: bool = True) -> Path:
    """Unless `matching`, the nodes have names that no resource is priced at."""

    def write(to: Path) -> None:
        nodes = names("node", "N" if matching else "X", market.nodes)
        write_rows(to, grid_rows(nodes, starts(), {"lmp": market.price_cents()}, by_time=True), lmp=2)

    return cached(market.path("prices.csv" if matching else "prices-elsewhere.csv"), write)


def awards(market: Market) -> Path:
    def write(to: Path) -> None:
        hours = stamps(FIRST, HOURS, 3600, "hour")
        write_rows(to, grid_rows(market.names(), hours, {"award": market.award_tenths()}), award=1)

    return cached(market.path("awards.csv"), write)


def uplift(market: Market) -> Path:
    def write(to: Path) -> None:
        write_rows(to, [starts().with_columns(cost=market.uplift_cents()[0])], cost=2)

    return cached(market.path("uplift.csv"), write)


def resources(market: Market) -> Path:
    def write(to: Path) -> None:
        nodes, owners = market.node(), {day: market.owner(day) for day in (0, SALE_DAY)}
        rows = [
            (name, (FIRST + timedelta(day)).date(), f"N{nodes[number]}", f"O{owner[number]}")
            for number, name in enumerate(market.names()["resource"])
            for day, owner in owners.items()
        ]
        pl.DataFrame(rows, schema=["resource", "effective", "node", "owner"], orient="row").write_csv(to)

    return cached(market.path("resources.csv"), write)
