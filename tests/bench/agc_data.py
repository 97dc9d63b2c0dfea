"""Made-up six-second scans for `nyiso-ancillary`, and each five minutes' exact average control error."""

from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

import numpy as np
import polars as pl
from numpy.lib.stride_tricks import sliding_window_view

from answers import BILLION, Exact, nearest
from cache import cached

FIRST = datetime(2004, 6, 1)
STAMP = "%Y-%m-%d %H:%M:%S"
SCANS_AN_INTERVAL = 50
LAG = 5  # scans in 30 seconds


@dataclass(frozen=True)
class Unit:
    name: str
    real_time: Exact  # MW of regulation, for each interval
    signal: Exact  # hundredths of a MW, for each scan
    output: Exact
    on_control: Exact


def draw(number: int, scans: int) -> Unit:
    """A signal that swings and often reverses, and an output that follows it late and roughly."""
    rng = np.random.default_rng([4, number])
    intervals = scans // SCANS_AN_INTERVAL
    swings = np.convolve(rng.normal(0, 60, scans + 42), np.ones(40), mode="valid")
    signal = (100 * rng.integers(80, 500) + swings).astype(np.int64)
    return Unit(
        name=f"UNIT_{number:03}",
        real_time=np.where(rng.random(intervals) < 0.05, 0, rng.integers(5, 41, intervals)),
        signal=signal[3:],
        output=signal[:-3] + rng.integers(-150, 151, scans),
        on_control=np.repeat(rng.random(scans // 10) > 0.02, 10),
    )


def clock(count: int, step: int, after: int = 0) -> pl.Series:
    return pl.Series(np.datetime64(FIRST, "us") + (after + step * np.arange(count)).astype("timedelta64[s]"))


def inputs(folder: Path, units: int, scans: int) -> dict[str, Path]:
    """The files of the two tables that control error reads. `scans` is for each unit."""

    def write_scans(to: Path) -> None:
        at = clock(scans, 6).dt.strftime(STAMP)
        with to.open("wb") as out:
            for number in range(units):
                unit = draw(number, scans)
                readings = {"signal": unit.signal / 100, "output": unit.output / 100}
                rows = pl.DataFrame({"unit": unit.name, "at": at, **readings, "on_control": unit.on_control})
                rows.write_csv(out, include_header=number == 0, float_precision=2)

    def write_intervals(to: Path) -> None:
        count = scans // SCANS_AN_INTERVAL
        span = {"start": clock(count, 300), "end": clock(count, 300, after=300)}
        pl.concat(
            pl.DataFrame({"unit": unit.name, **span, "real_time": unit.real_time}).with_columns(
                basepoint=unit.signal[::SCANS_AN_INTERVAL] // 100, lbmp=35
            )
            for unit in (draw(number, scans) for number in range(units))
        ).write_csv(to, datetime_format=STAMP)

    return {
        "scans": cached(folder / f"agc-{units}x{scans}-scans.csv", write_scans),
        "regulation_intervals": cached(folder / f"agc-{units}x{scans}-intervals.csv", write_intervals),
    }


def market(folder: Path, scans: int) -> dict[str, Path]:
    """The other tables that one unit's whole regulation settlement reads."""
    count = scans // SCANS_AN_INTERVAL
    hour = clock(count // 12 + 1, 3600)
    unit = draw(0, scans).name
    limits = {"response_rate": 8, "minimum_generation": 20, "upper_limit": 600}
    span = {"start": clock(count, 300), "end": clock(count, 300, after=300)}
    tables = {
        "regulation_units": {"unit": [unit], "zone": "WEST", "capacity": 600},
        "regulation_schedules": {"unit": unit, "hour": hour, "regulation": 20, "energy": 90, **limits},
        "day_ahead_prices": {"zone": "WEST", "hour": hour, "regulation": 24},
        "real_time_prices": {"zone": "WEST", **span, "regulation": 31.25},
    }

    def file(table: str) -> Path:
        path = folder / f"agc-1x{scans}-{table}.csv"
        return cached(path, lambda to: pl.DataFrame(tables[table]).write_csv(to, datetime_format=STAMP))

    return {table: file(table) for table in tables}


def modified_signal(unit: Unit, regulating: Exact) -> Exact:
    """M(t) of section 4.4.2, in Python's integers."""
    # Six seconds are a fiftieth of the five minutes in which a unit must deliver its regulation.
    steps = np.repeat(unit.real_time * 100 // 50, SCANS_AN_INTERVAL)
    series = []
    modified, lead = int(unit.signal[0]), 0
    for signal, output, step, follows in zip(
        unit.signal.tolist(), unit.output.tolist(), steps.tolist(), regulating.tolist(), strict=True
    ):
        series.append(modified)
        mirror = 2 * signal - modified
        if not follows:
            after = signal
        elif lead > 0 and mirror < output < modified:
            after = max(output - step, signal)
        elif lead < 0 and mirror > output > modified:
            after = min(output + step, signal)
        else:
            after = min(max(signal, modified - step), modified + step)
        modified, lead = after, signal - modified
    return np.array(series)


def average_errors(unit: Unit) -> Exact:
    regulating = unit.on_control & np.repeat(unit.real_time > 0, SCANS_AN_INTERVAL)
    modified = modified_signal(unit, regulating)
    # The envelope spans the last five modified signals, this scan's included, and the five signals before it.
    envelope = np.hstack([sliding_window_view(modified[1:], LAG), sliding_window_view(unit.signal[:-1], LAG)])
    output = unit.output[LAG:]
    outside = abs(output - np.clip(output, envelope.min(axis=1), envelope.max(axis=1)))
    errors = np.pad(outside * regulating[LAG:], (LAG, 0)).reshape(-1, SCANS_AN_INTERVAL)
    counts = np.full(len(errors), SCANS_AN_INTERVAL)
    counts[0] -= LAG
    return nearest(errors.sum(axis=1) * (BILLION // 100), counts)


def answer(folder: Path, units: int, scans: int) -> Path:
    def write(to: Path) -> None:
        local = clock(scans // SCANS_AN_INTERVAL, 300).dt.replace_time_zone("America/New_York")
        start = local.dt.convert_time_zone("UTC")
        pl.concat(
            pl.DataFrame({"unit": unit.name, "start": start, "average_error": average_errors(unit)})
            for unit in (draw(number, scans) for number in range(units))
        ).write_parquet(to)

    return cached(folder / f"agc-{units}x{scans}.errors.parquet", write)
