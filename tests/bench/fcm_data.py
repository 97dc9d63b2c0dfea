"""A made-up July for `isone-fcm`: dispatched demand resources whose assets are read every five minutes."""

from collections.abc import Callable, Iterable, Iterator
from datetime import datetime, timedelta
from pathlib import Path

import numpy as np
import polars as pl

from cache import cached
from grids import drawn, grid_rows, names, stamps, write_rows

FIRST, MONTH, DAYS = datetime(2010, 7, 1), "2010-07", 31
ASSETS_A_RESOURCE = 10
GENERATORS = 2  # of a resource's assets; the others reduce their load against a baseline
EVENT_DAYS = [5, 6, 20]  # counted from 0. Two are in a row, so that a baseline adjustment carries over.
INSTRUCTIONS = {"12:30": 4, "13:15": 6, "14:30": 3, "17:00": 0}  # MW, on each of those days

Blocks = Iterable[pl.DataFrame]


def assets(resources: int) -> pl.DataFrame:
    number = pl.int_range(pl.len())
    generates = number % ASSETS_A_RESOURCE < GENERATORS
    return names("asset", "A", resources * ASSETS_A_RESOURCE).with_columns(
        resource=pl.format("D{}", number // ASSETS_A_RESOURCE),
        facility=pl.format("F{}", number),
        configuration=pl.when(generates).then(pl.lit("dg_metered")).otherwise(pl.lit("no_dg")),
    )


def readings(resources: int) -> Iterator[pl.DataFrame]:
    """In kW. Each asset gives about 375 of them on the afternoon of an event."""
    spans = stamps(FIRST, DAYS * 288, 300, "start", "end")
    day, step = np.divmod(np.arange(spans.height), 288)
    called = np.isin(day, EVENT_DAYS) & (step >= 13 * 12) & (step < 17 * 12)
    for number, (asset, configuration) in enumerate(assets(resources)["asset", "configuration"].iter_rows()):
        rng = np.random.default_rng([40, number])
        given = called * (rng.integers(100, 550) + rng.integers(0, 100, spans.height))
        baseline = rng.integers(1000, 4000) + rng.integers(0, 200, spans.height)
        load = given - baseline + rng.integers(-150, 100, spans.height)
        figures = (
            {"dg_output": given} if configuration == "dg_metered" else {"load": load, "baseline": baseline}
        )
        cells = {
            name: figures.get(name, pl.lit(None, pl.Int64)) for name in ("load", "dg_output", "baseline")
        }
        yield spans.select(pl.lit(asset).alias("asset"), "start", "end", **cells)


def inputs(folder: Path, resources: int) -> dict[str, Path]:
    """Fewer resources give a cut of the same data."""
    each, hours = names("resource", "D", resources), stamps(FIRST, DAYS * 24, 3600, "hour")

    def file(table: str, rows: Callable[[], Blocks], **places: int) -> dict[str, Path]:
        path = folder / f"fcm-{resources}-{table}.csv"
        return {table: cached(path, lambda to: write_rows(to, rows(), **places))}

    def for_each(**cells: object) -> Blocks:
        return grid_rows(each, pl.DataFrame(cells), {})

    def empty(*columns: str) -> Blocks:
        return [pl.DataFrame(schema=dict.fromkeys(columns, pl.String))]

    def instructions() -> Blocks:
        issued = [f"{FIRST + timedelta(day):%Y-%m-%d} {time}" for day in EVENT_DAYS for time in INSTRUCTIONS]
        return for_each(issued=issued, dispatch=[*INSTRUCTIONS.values()] * len(EVENT_DAYS))

    def billing_reads() -> Blocks:
        generators = assets(resources).filter(configuration="dg_metered").select("asset")
        return grid_rows(
            generators, hours, {"facility_load": drawn(41, generators.height, hours.height, -60, 100)}
        )

    def system_hours() -> Blocks:
        return [
            hours.with_columns(pool_load=drawn(42, 1, hours.height, 14_000, 24_000)[0], on_peak_hour=False)
        ]

    prices = {
        **{"capacity_zone": "POOL", "month": MONTH, "fca_clearing_price": 4.0, "fca_payment_rate": 3.8},
        **{"ara_clearing_price": 1.2, "mra_clearing_price": 1.4, "peak_energy_rent": 0.1},
        **{"rm_factor": 1.15, "loss_factor": 1.08},
    }
    return {
        **file("resources", lambda: for_each(type="RTDR", size=6000, load_zone=4004, dispatch_zone="East")),
        **file("assets", lambda: [assets(resources)]),
        **file("readings", lambda: readings(resources), load=3, dg_output=3, baseline=3),
        **file("instructions", instructions),
        **file("billing_reads", billing_reads, facility_load=3),
        **file("system_hours", system_hours),
        **file(
            "forecasts", lambda: [pl.DataFrame({"season": "summer", "issued": "2010-04-01", "peak": 27_000})]
        ),
        **file("prices", lambda: [pl.DataFrame(prices)]),
        **file(
            "obligations",
            lambda: for_each(entry=1, month=MONTH, capacity_zone="POOL", source="fca", mw=5, own_price=None),
        ),
        **file("day_ahead_events", lambda: empty("resource", "start")),
        **file("monthly_values", lambda: empty("asset", "month", "load_reduction")),
        **file("stated_values", lambda: empty("resource", "month", "drv")),
    }
