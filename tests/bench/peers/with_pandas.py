"""The jobs in pandas: with_pandas.py days|intervals|hours OUTPUT INPUT

Arrow reads and writes the files, as it is several times as fast as pandas' own reader and writer.
"""

import sys

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.csv

CATEGORY = pa.dictionary(pa.int32(), pa.string())
PRICES = ["lbmp", "losses", "congestion"]


def settled(source: str) -> pd.DataFrame:
    types = pyarrow.csv.ConvertOptions(column_types={"resource": CATEGORY, "start": pa.string()})
    rows = pyarrow.csv.read_csv(source, convert_options=types).to_pandas(
        split_blocks=True, self_destruct=True
    )
    # The first ten characters of a stamp are its local date, which spares pandas the time zone.
    rows["date"] = rows.start.str.slice(0, 10)
    rows["band"] = np.maximum(5, 0.03 * rows.pmax) / 6 + (rows.expected - rows.expected_at_target).abs()
    rows["in_band"] = (rows.metered - rows.regulation - rows.expected).abs() <= rows.band
    share = ((rows.metered - rows.day_ahead - rows.regulation) / (rows.expected - rows.day_ahead)).abs()
    unscaled = (rows.date < "2013-07-01") | rows.in_band | (rows.expected == rows.day_ahead)
    rows["factor"] = np.where(unscaled, 1, np.minimum(1, share))
    paid = np.where(rows.cost >= 0, rows.cost * rows.factor, rows.cost)
    net = paid - np.where(rows.revenue < 0, rows.revenue * rows.factor, rows.revenue)
    # `round` would take halves to even.
    rows["net_cost"] = np.trunc(net * 100 + np.copysign(0.5, net)) / 100
    return rows


def days(source: str) -> pd.DataFrame:
    rows = settled(source)
    rows["misses"] = ~rows.in_band
    totals = rows.groupby(["resource", "date"], observed=True, as_index=False)[["net_cost", "misses"]].sum()
    totals["uplift"] = totals.net_cost.clip(lower=0).round(2)
    return totals[["resource", "date", "uplift", "misses"]]


def intervals(source: str) -> pd.DataFrame:
    rows = settled(source)[["resource", "start", "band", "in_band", "factor", "net_cost"]]
    return rows.round({"band": 9, "factor": 9})


def hours(source: str) -> pd.DataFrame:
    rows = pyarrow.csv.read_csv(
        source,
        pyarrow.csv.ReadOptions(skip_rows=1, column_names=["stamp", "name", "ptid", *PRICES]),
        convert_options=pyarrow.csv.ConvertOptions(column_types={"stamp": CATEGORY, "name": CATEGORY}),
    ).to_pandas()
    stamps = pd.to_datetime(rows.stamp.cat.categories, format="%m/%d/%Y %H:%M:%S")
    rows["clock"] = stamps.as_unit("s").astype("int64").to_numpy()[rows.stamp.cat.codes]
    # No interval lasts an hour, so the step between stamps, modulo an hour, is its length even as the clocks
    # change. Only the hourly rows then need the time zone.
    rows["seconds"] = (rows.clock - rows.groupby("name", observed=True).clock.shift(fill_value=0)) % 3600
    rows["elapsed"] = (rows.groupby("name", observed=True).seconds.cumsum() - 1) // 3600
    rows[PRICES] = rows[PRICES].mul(rows.seconds, axis=0)
    sums = rows.groupby(["name", "elapsed"], observed=True, as_index=False)[[*PRICES, "seconds"]].sum()
    sums["hour"] = stamps.min().floor("h").tz_localize("America/New_York") + pd.to_timedelta(
        sums.elapsed, "h"
    )
    sums[PRICES] = sums[PRICES].div(sums.seconds, axis=0).round(9)
    return sums[["name", "hour", *PRICES]]


def main() -> None:
    job, output, source = sys.argv[1:]
    result = {"days": days, "intervals": intervals, "hours": hours}[job](source)
    pyarrow.csv.write_csv(pa.Table.from_pandas(result, preserve_index=False), output)


if __name__ == "__main__":
    main()
