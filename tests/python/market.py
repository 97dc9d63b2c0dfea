"""Seeded inputs for the pack in market/. They span the end of a month and a day of 25 hours."""

import datetime as dt
import random
from pathlib import Path
from zoneinfo import ZoneInfo

import pyarrow as pa

FOLDER = Path(__file__).with_suffix("")
ZONE = ZoneInfo("America/New_York")
LSES = ["Acme", "Birch", "Cedar", "Delta", "Elm"]
ZONES = ["WEST", "EAST", "NORTH"]
DAYS = [dt.date(2024, 10, 30) + dt.timedelta(days) for days in range(6)]
START = dt.datetime(2024, 10, 30, 4, tzinfo=dt.UTC)
HOURS = [START + dt.timedelta(hours=hours) for hours in range(6 * 24 + 1)]


def inputs():
    chance = random.Random(8)
    loads = [
        {
            # The reader drops the spaces, so a split must not take these for two names.
            "lse": chance.choice([lse, f" {lse} "]),
            "zone": zone,
            "start": hour,
            "energy": chance.randrange(1, 100_000) / 1000,
            "feeder": chance.choice("FG"),
        }
        for lse in LSES
        for zone in ZONES
        for hour in HOURS
    ]
    chance.shuffle(loads)
    # Here the times are text.
    prices = [
        {"zone": zone, "hour": hour.astimezone(ZONE).isoformat(), "lbmp": chance.randrange(-500, 9000) / 100}
        for zone in ZONES
        for hour in [START - dt.timedelta(hours=1), *HOURS]
    ]
    # A row that is only looked up can be older than the rules.
    costs = [{"day": day, "uplift": chance.randrange(10**7) / 100} for day in [dt.date(2020, 1, 1), *DAYS]]
    contracts = [
        {"lse": lse, "effective": day, "discount": chance.randrange(10), "partner": chance.choice(LSES)}
        for lse in LSES
        for day in (dt.date(2020, 1, 1), chance.choice(DAYS))
    ]
    offers = [
        {"lse": lse, "point": point, "energy": 50 * point, "price": chance.randrange(100)}
        for lse in LSES
        for point in range(3)
    ]
    tables = {"loads": loads, "prices": prices, "costs": costs, "contracts": contracts, "offers": offers}
    return {name: pa.Table.from_pylist(rows) for name, rows in tables.items()}


def in_order(table):
    """The rows, sorted. Times are counts, since Python finds no time in a repeated hour equal to another."""
    columns = [
        cells.cast(pa.int64()) if pa.types.is_timestamp(cells.type) else cells for cells in table.columns
    ]
    return sorted(zip(*(cells.to_pylist() for cells in columns), strict=True), key=repr)
