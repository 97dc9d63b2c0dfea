"""The whole settlements in Polars, lazy and streaming: market_polars.py JOB OUTPUT INPUT..."""

import sys
from collections.abc import Callable

import polars as pl
from polars import col

BCR_FIGURES = """pmax metered expected expected_at_target da_energy da_min_load_energy da_energy_cost
    da_energy_revenue rt_energy_cost rt_energy_revenue rt_meaf puie"""
NAME = pl.Categorical


def scan(source: str, **schema: object) -> pl.LazyFrame:
    return pl.scan_csv(source, schema=schema)


def stamp(column: str) -> pl.Expr:
    return col(column).str.to_datetime("%Y-%m-%d %H:%M:%S")


def whole(column: str, per_unit: int) -> pl.Expr:
    return (col(column) * per_unit).round().cast(pl.Int64)


def readings(meters: str) -> pl.LazyFrame:
    rows = scan(meters, resource=NAME, start=pl.String, energy=pl.Float64)
    return rows.select("resource", stamp("start"), kwh=whole("energy", 1000))


def register(resources: str) -> pl.LazyFrame:
    return scan(resources, resource=NAME, effective=pl.Date, node=NAME, owner=NAME)


def owned(rows: pl.LazyFrame, resources: str) -> pl.LazyFrame:
    """Adds the node and the owner on each row's date."""
    changes = register(resources).sort("effective")
    return rows.sort("date").join_asof(
        changes, left_on="date", right_on="effective", by="resource", check_sortedness=False
    )


def look_ups(meters: str, prices: str, awards: str, resources: str) -> pl.LazyFrame:
    # The as-of join is made on the hourly rows, of which there are a twelfth as many.
    hours = scan(awards, resource=NAME, hour=pl.String, award=pl.Float64).with_columns(stamp("hour"))
    hours = owned(hours.with_columns(whole("award", 1000), date=col("hour").dt.date()), resources)
    lmps = scan(prices, node=NAME, start=pl.String, lmp=pl.Float64)
    # Twelve times the imbalance is a whole number of kWh, so the product is exact.
    twelvefold = (12 * col("kwh") - col("award")) * col("lmp")
    return (
        readings(meters)
        .with_columns(hour=col("start").dt.truncate("1h"))
        .join(hours, on=["resource", "hour"])
        .join(lmps.with_columns(stamp("start"), whole("lmp", 100)), on=["node", "start"])
        .with_columns(payment=(twelvefold.abs() + 6000) // 12000 * twelvefold.sign())
        .group_by("owner", "date")
        .agg(col("payment").sum() / 100)
        .sort("owner", "date")
    )


def allocation(meters: str, uplift: str, resources: str) -> pl.LazyFrame:
    pools = scan(uplift, start=pl.String, cost=pl.Float64).select(stamp("start"), pool=whole("cost", 100))
    names = register(resources).select(col("resource").unique())
    places = names.sort("resource", descending=True).with_row_index("place")
    due, total = col("pool") * col("kwh"), col("total")
    spare = col("pool") - col("cents").sum().over("start")
    days = (
        readings(meters)
        .join(places, on="resource")
        .join(pools, on="start")
        .with_columns(total=col("kwh").sum().over("start"))
        # A claim on a spare cent is the remainder and then the resource's place by name, in one number.
        .with_columns(cents=due // total, claim=due % total * 2**20 + col("place"))
        .with_columns(col("cents") + (col("claim").rank("ordinal", descending=True).over("start") <= spare))
        .group_by("resource", date=col("start").dt.date())
        .agg(col("cents").sum())
    )
    return (
        owned(days, resources)
        .group_by("owner", "date")
        .agg(uplift=col("cents").sum() / 100)
        .sort("owner", "date")
    )


def intervals(source: str) -> pl.LazyFrame:
    rows = scan(source, resource=pl.String, start=pl.String, **dict.fromkeys(BCR_FIGURES.split(), pl.Float64))
    # The first ten characters of a stamp are its local date, which spares Polars the time zone.
    return rows.with_columns(date=col("start").str.head(10))


def share(part: pl.Expr, due: pl.Expr) -> pl.Expr:
    return pl.when(due == 0).then(1.0).otherwise(part / due)


def shortfall(market: str, factor: pl.Expr) -> pl.Expr:
    cost, revenue = col(f"{market}_energy_cost"), col(f"{market}_energy_revenue")
    paid = pl.when(cost >= 0).then(cost * factor).otherwise(cost)
    return paid - pl.when(revenue < 0).then(revenue * factor).otherwise(revenue)


def recovery(rows: pl.LazyFrame, real_time: pl.Expr, /, **amounts: pl.Expr) -> pl.LazyFrame:
    """`real_time` is worked out from the daily totals of `amounts`."""
    total = col("day_ahead").clip(lower_bound=0) + real_time.clip(lower_bound=0)
    return (
        rows.select("resource", "date", **amounts)
        .group_by("resource", "date")
        .sum()
        .select("resource", "date", recovery=total.round(2, mode="half_away_from_zero"))
        .sort("resource", "date")
    )


def bcr_current(source: str) -> pl.LazyFrame:
    minimum = col("da_min_load_energy")
    meaf = share(col("metered") - minimum, col("da_energy") - minimum)
    return recovery(
        intervals(source),
        col("real_time"),
        day_ahead=meaf * (col("da_energy_cost") - col("da_energy_revenue")),
        real_time=col("rt_meaf") * (col("rt_energy_cost") - col("rt_energy_revenue")),
    )


def bcr_proposal(source: str) -> pl.LazyFrame:
    """One pass: real time is added up both with and without the intervals that the day may disqualify."""
    metered, expected, scheduled, puie = map(col, ["metered", "expected", "da_energy", "puie"])
    minimum, instructed = col("da_min_load_energy"), expected - scheduled
    meaf = (
        share(metered - minimum, pl.min_horizontal(expected, scheduled) - minimum).abs().clip(upper_bound=1)
    )
    metric = share(metered - scheduled, instructed).abs().clip(upper_bound=1)
    threshold = (0.03 * col("pmax")).clip(lower_bound=5) / 6 + (expected - col("expected_at_target")).abs()
    loss, uneconomic = col("loss"), col("uneconomic")
    rows = (
        intervals(source)
        .with_columns(
            meaf=meaf,
            metric=pl.when((metered - expected).abs() <= threshold).then(1.0).otherwise(metric),
            loss=(col("rt_energy_cost") - col("rt_energy_revenue")).clip(lower_bound=0),
        )
        .with_columns(
            real_time=shortfall("rt", col("metric")),
            uneconomic=pl.when((loss > 0) & (puie > 0)).then(puie).otherwise(0.0),
        )
    )
    caused = loss * uneconomic / pl.max_horizontal(uneconomic, instructed.abs())
    deviates = col("caused") > pl.min_horizontal(loss / 10, 10 * uneconomic)
    return recovery(
        rows,
        pl.when(deviates).then("qualified").otherwise("real_time"),
        day_ahead=shortfall("da", col("meaf")),
        real_time=col("real_time"),
        qualified=pl.when(puie > 0).then(0.0).otherwise("real_time"),
        caused=pl.when(uneconomic > 0).then(caused).otherwise(0.0),
        loss=loss,
        uneconomic=uneconomic,
    )


JOBS: dict[str, Callable[..., pl.LazyFrame]] = {
    "look-ups": look_ups,
    "allocation": allocation,
    "bcr-current": bcr_current,
    "bcr-proposal": bcr_proposal,
}


def main() -> None:
    job, output, *sources = sys.argv[1:]
    JOBS[job](*sources).sink_csv(output, engine="streaming")


if __name__ == "__main__":
    main()
