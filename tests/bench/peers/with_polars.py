"""The jobs in Polars, lazy and streaming: with_polars.py days|intervals|hours OUTPUT INPUT"""

import sys

import polars as pl
from polars import col

FIGURES = ["metered", "day_ahead", "regulation", "expected", "expected_at_target", "pmax", "cost", "revenue"]
PRICES = ["lbmp", "losses", "congestion"]


def settled(source: str) -> pl.LazyFrame:
    schema = {"resource": pl.String, "start": pl.String} | dict.fromkeys(FIGURES, pl.Float64)
    metered, day_ahead, regulation, expected, at_target, pmax, cost, revenue = map(col, FIGURES)
    share = ((metered - day_ahead - regulation) / (expected - day_ahead)).abs().clip(upper_bound=1)
    unscaled = (col("date") < "2013-07-01") | col("in_band") | (expected == day_ahead)
    paid = pl.when(cost >= 0).then(cost * col("factor")).otherwise(cost)
    earned = pl.when(revenue < 0).then(revenue * col("factor")).otherwise(revenue)
    return (
        pl.scan_csv(source, schema=schema)
        .with_columns(
            # The first ten characters of a stamp are its local date, which spares Polars the time zone.
            date=col("start").str.head(10),
            band=(0.03 * pmax).clip(lower_bound=5) / 6 + (expected - at_target).abs(),
        )
        .with_columns(in_band=(metered - regulation - expected).abs() <= col("band"))
        .with_columns(factor=pl.when(unscaled).then(1.0).otherwise(share))
        .with_columns(net_cost=(paid - earned).round(2, mode="half_away_from_zero"))
    )


def days(source: str) -> pl.LazyFrame:
    return (
        settled(source)
        .group_by("resource", "date")
        .agg(uplift=col("net_cost").sum(), misses=(~col("in_band")).sum())
        .with_columns(col("uplift").clip(lower_bound=0).round(2))
        .sort("resource", "date")
    )


def intervals(source: str) -> pl.LazyFrame:
    return settled(source).select(
        "resource", "start", col("band").round(9), "in_band", col("factor").round(9), "net_cost"
    )


def hours(source: str) -> pl.LazyFrame:
    schema = {"stamp": pl.String, "name": pl.String, "ptid": pl.Int32} | dict.fromkeys(PRICES, pl.Float64)
    clock, seconds = col("clock"), col("seconds")
    opening = col("stamp").min().over("name").dt.truncate("1h").dt.replace_time_zone("America/New_York")
    return (
        pl.scan_csv(source, has_header=False, skip_rows=1, schema=schema)
        .with_columns(col("stamp").str.to_datetime("%m/%d/%Y %H:%M:%S"))
        .with_columns(clock=col("stamp").dt.epoch("s"))
        # No interval lasts an hour, so the step between stamps, modulo an hour, is its length even as the
        # clocks change. Only the hourly rows then need the time zone.
        .with_columns(seconds=(clock - clock.shift(fill_value=0).over("name")) % 3600)
        .with_columns(col(PRICES) * seconds, elapsed=(seconds.cum_sum().over("name") - 1) // 3600)
        .group_by("name", "elapsed")
        .agg(col(*PRICES, "seconds").sum(), col("stamp").min())
        .select(
            "name",
            (opening + pl.duration(hours="elapsed")).alias("hour"),
            (col(PRICES) / seconds).round(9),
        )
        .sort("name", "hour")
    )


def main() -> None:
    job, output, source = sys.argv[1:]
    {"days": days, "intervals": intervals, "hours": hours}[job](source).sink_csv(output, engine="streaming")


if __name__ == "__main__":
    main()
