"""A made-up November for `ercot-nodal`, with its clock change: a whole market, from SCED intervals."""

from collections.abc import Callable, Iterable
from datetime import datetime
from pathlib import Path

import numpy as np
import polars as pl

from answers import Exact
from cache import cached
from grids import drawn, grid_rows, names, write_rows

FIRST, HOURS = datetime(2026, 11, 1, 5), 30 * 24 + 1  # in UTC
RESOURCES_A_QSE = 20
KINDS = ["generator"] * 5 + ["irr"] * 3 + ["esr"] * 2  # of each ten resources
ZONES = ["LZ_NORTH", "LZ_SOUTH", "LZ_HOUSTON", "LZ_WEST"]
SERVICES = ["REGUP", "REGDN", "RRS", "NSPIN", "ECRS"]

CODES = ["RU", "RD", "RR", "NS", "ECR"]

Blocks = Iterable[pl.DataFrame]


def moments(seconds: Exact) -> pl.Series:
    return pl.Series(np.datetime64(FIRST, "us") + seconds.astype("timedelta64[s]")).dt.strftime("%FT%TZ")


def periods(column: str, seconds: int) -> pl.DataFrame:
    return pl.DataFrame({column: moments(np.arange(0, HOURS * 3600, seconds))})


def sced_intervals() -> pl.DataFrame:
    """Each run starts some seconds after a five-minute mark, so every third lies in two intervals."""
    marks = np.arange(0, HOURS * 3600 + 1, 300)
    marks[1:-1] += drawn(60, 1, len(marks) - 2, 10, 25)[0]
    edges = moments(marks)
    return pl.DataFrame({"start": edges[:-1], "end": edges[1:]})


def register(count: int) -> pl.DataFrame:
    """Each resource has a site and a node of its own, and its meter's bus is that node."""
    number = pl.int_range(pl.len())
    return names("resource", "R", count).with_columns(
        qse=pl.format("Q{}", number // RESOURCES_A_QSE),
        kind=pl.Series([KINDS[each % len(KINDS)] for each in range(count)]),
        settlement_point=pl.format("N{}", number),
        site=pl.format("S{}", number),
        bus=pl.format("N{}", number),
    )


def inputs(folder: Path, count: int) -> dict[str, Path]:
    """The largest files first. Fewer QSEs give a cut of the same data."""
    units, runs = register(count), sced_intervals()
    hours, quarters, fives = periods("hour", 3600), periods("start", 900), periods("start", 300)
    stores = (units["kind"] == "esr").to_numpy()
    qses = units.select("qse").unique(maintain_order=True)
    zones = pl.DataFrame({"settlement_point": ZONES})
    points = pl.concat([zones, units.select("settlement_point")])
    served = qses.join(zones, how="cross", maintain_order="left_right")
    # Every second resource carries one service.
    carriers = units[::2].select("resource", service=pl.Series(np.resize(SERVICES, len(units[::2]))))

    def file(table: str, rows: Callable[[], Blocks], **places: int) -> dict[str, Path]:
        path = folder / f"ercot-{count}-{table}.csv"
        return {table: cached(path, lambda to: write_rows(to, rows(), **places))}

    def grid(seed: int, series: pl.DataFrame, times: pl.DataFrame, **ranges: tuple[int, int]) -> Blocks:
        figures = {
            name: drawn(seed * 10 + number, series.height, times.height, *between)
            for number, (name, between) in enumerate(ranges.items())
        }
        return grid_rows(series, times, figures)

    def level(steps: int) -> Exact:
        """In tenths of a MW, the same all through an hour. An ESR charges for half of the time."""
        hourly = drawn(61, count, HOURS, 200, 2000) - 1100 * stores[:, None].astype(np.int32)
        return np.repeat(hourly, steps, axis=1)

    def base_points() -> Blocks:
        figures = {"BP": level(12) + drawn(62, count, runs.height, -40, 40)}
        return grid_rows(units.select("bus", "resource"), runs, figures)

    def curtailments() -> Blocks:
        """Every IRR, for five hours in each 24."""
        starts = runs["start"]
        spans = pl.DataFrame({"start": starts[:-60:288], "end": starts[60::288]})
        return grid_rows(units.filter(kind="irr").select("resource"), spans, {})

    def telemetry() -> Blocks:
        figures: dict[str, Exact | int] = {
            "AVGSP5M": level(12),
            "AVGTG5M": level(12) + drawn(64, count, fives.height, -150, 150),
            "LSL": np.where(stores, -100, 10)[:, None],
        }
        return grid_rows(units.select("resource"), fives, figures)

    def metered() -> Exact:
        return level(4) * 25 + drawn(65, count, quarters.height, -900, 900)

    def meters() -> Blocks:
        return grid_rows(units.select("site", "bus"), quarters, {"MEB": np.maximum(0, metered())})

    def storage_loads() -> Blocks:
        figures: dict[str, Exact | int] = {"MEBL": np.minimum(0, metered())[stores], "MEBR": 0}
        return grid_rows(units.filter(stores).select("bus", "resource"), quarters, figures)

    def lmps() -> Blocks:
        located = points.rename({"settlement_point": "location"})
        for block in grid(7, located, runs, RTLMP=(-500, 9000), SEL=(5000, 20000)):
            yield block.with_columns(SEL=pl.when(pl.col("location").is_in(ZONES)).then("SEL"))

    def energy_awards() -> Blocks:
        figures = {"DAES": np.maximum(0, level(1)), "DAEP": np.maximum(0, -level(1))}
        yield from grid_rows(units.select("qse", "settlement_point"), hours, figures)
        yield from grid(8, served, hours, DAES=(0, 1), DAEP=(4500, 6000))

    def day_ahead_prices() -> Blocks:
        """Load pays more than resources are paid, so there is no shortfall of congestion rent."""
        yield from grid(11, units.select("settlement_point"), hours, DASPP=(1000, 5000))
        yield from grid(14, zones, hours, DASPP=(5000, 7000))

    def three_part_awards() -> Blocks:
        """The first of each ten resources is committed for twelve hours a day."""
        on = np.arange(HOURS) % 24 // 12 == 1
        offer = {"DALSL": 20, "DASUO": 6000, "DASUCAP": 5000, "DAMEO": 45, "DAMECAP": 50, "DAAIEC": 38}
        figures: dict[str, Exact | int] = {"DAESR": level(1)[::10, on], **offer}
        figures |= {"startup_eligible": 1, "energy_eligible": 1}
        return grid_rows(units[::10].select("resource"), hours.filter(on), figures)

    def as_positions() -> Blocks:
        """Each QSE owes what its resources were awarded, so obligations add up to what was procured."""
        owed = carriers.join(units, on="resource").group_by("qse", "service").len().sort("qse", "service")
        figures: dict[str, Exact | int] = {"DAxxO": 10 * owed["len"].to_numpy()[:, None], "DASAxxQ": 0}
        return grid_rows(owed.drop("len"), hours, figures)

    def priced(seed: int, times: pl.DataFrame, *columns: str) -> Blocks:
        figures = drawn(seed, len(columns), times.height, 0, 900)
        return [times.with_columns(**dict(zip(columns, figures, strict=True)))]

    capacity_prices = [f"MCPC{xx}" for xx in CODES]
    sced_prices = [f"{price}{xx}S" for price in ("RTMCPC", "RTRDPA") for xx in CODES]
    days = pl.DataFrame({"date": [f"2026-11-{day:02}" for day in range(1, 31)]})
    return (
        file("lmps", lmps, RTLMP=2)
        | file("base_points", base_points, BP=1)
        | file("telemetry", telemetry, AVGSP5M=1, AVGTG5M=1)
        | file("sced_awards", lambda: grid(9, carriers, runs, RTxxAWDS=(0, 200)), RTxxAWDS=1)
        | file("meters", meters, MEB=3)
        | file("storage_loads", storage_loads, MEBL=3)
        | file("loads", lambda: grid(10, served, quarters, RTAML=(80_000, 130_000)), RTAML=3)
        | file("energy_awards", energy_awards, DAES=1, DAEP=1)
        | file("day_ahead_prices", day_ahead_prices, DASPP=2)
        | file("as_awards", lambda: grid(12, carriers, hours, PCxxR=(10, 11)))
        | file("as_positions", as_positions)
        | file("three_part_awards", three_part_awards, DAESR=1)
        | file("sced_as_prices", lambda: priced(13, runs, *sced_prices), **dict.fromkeys(sced_prices, 2))
        | file("curtailments", curtailments)
        | file("sced_runs", lambda: priced(66, runs, "RTRDPA"), RTRDPA=2)
        | file("as_prices", lambda: priced(67, hours, *capacity_prices), **dict.fromkeys(capacity_prices, 2))
        | file("resources", lambda: [units.drop("bus")])
        | file("whole_market", lambda: [days])
    )
