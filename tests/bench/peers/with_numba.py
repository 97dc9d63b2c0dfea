"""AGC control error in Numba, read by Polars: with_numba.py errors OUTPUT SCANS INTERVALS

Both files are taken to be in order of unit and time, with no scan missing.
"""

import sys
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import numba
import numpy as np
import polars as pl
from numpy.typing import NDArray

Column = NDArray[Any]
LAG = 5  # scans in 30 seconds


@numba.njit(cache=True, nogil=True)
def unit_errors(
    at: Column, signal: Column, output: Column, on_control: Column, end: Column, real_time: Column
) -> Column:
    sums, counts, recent = np.zeros(len(end)), np.zeros(len(end)), np.empty(LAG)
    interval, modified, lead = 0, signal[0], 0.0
    for scan in range(len(at)):
        while at[scan] >= end[interval]:
            interval += 1
        regulating = on_control[scan] and real_time[interval] > 0
        target, actual = signal[scan], output[scan]
        recent[scan % LAG] = modified
        if scan >= LAG:
            counts[interval] += 1
            if regulating:
                lower = upper = modified
                for back in range(LAG):
                    lower = min(lower, recent[back], signal[scan - 1 - back])
                    upper = max(upper, recent[back], signal[scan - 1 - back])
                sums[interval] += max(lower - actual, 0.0) + max(actual - upper, 0.0)
        step, mirror = real_time[interval] / 5 * 0.1, 2 * target - modified
        if not regulating:
            after = target
        elif lead > 0 and mirror < actual < modified:
            after = max(actual - step, target)
        elif lead < 0 and mirror > actual > modified:
            after = min(actual + step, target)
        else:
            after = min(max(target, modified - step), modified + step)
        modified, lead = after, target - modified
    return sums / counts


def read(file: str, *stamps: str) -> pl.DataFrame:
    """Naming the format makes this four times as fast as a Datetime in the schema, and as fast as Arrow."""
    parsed = pl.col(stamps).str.to_datetime("%Y-%m-%d %H:%M:%S", cache=False)
    return pl.scan_csv(file).with_columns(parsed).collect(engine="streaming")


def main() -> None:
    _, output, scans_file, intervals_file = sys.argv[1:]
    scans = read(scans_file, "at")
    intervals = read(intervals_file, "start", "end")

    def units(rows: pl.DataFrame, *names: str) -> list[list[Column]]:
        lengths = rows["unit"].rle().struct.field("len").to_numpy().astype(np.int64)
        parts = map(rows.slice, (np.cumsum(lengths) - lengths).tolist(), lengths.tolist())
        return [[part[name].to_physical().to_numpy() for name in names] for part in parts]

    pairs = zip(
        units(scans, "at", "signal", "output", "on_control"),
        units(intervals, "end", "real_time"),
        strict=True,
    )
    with ThreadPoolExecutor(pl.thread_pool_size()) as pool:
        errors = np.concatenate(list(pool.map(lambda pair: unit_errors(*pair[0], *pair[1]), pairs)))
    intervals.select(
        "unit", pl.col("start").dt.replace_time_zone("America/New_York"), average_error=errors.round(9)
    ).write_csv(output)


if __name__ == "__main__":
    main()
