"""The rules of the pack `statistics` in DuckDB: statistics_duckdb.py RULE OUTPUT HOURS POINTS"""

import sys

import duckdb
from with_duckdb import quoted

COLUMNS = {
    "hours": "unit: varchar, hour: timestamp, output: double, load: double, factor: double",
    "points": "unit: varchar, point: integer, output: double, price: double",
}


def by_day(figure: str, rows: str = "hours") -> str:
    return f"select unit, hour::date, {figure} from {rows} group by all"


def of_window(fold: str, figure: str, rows: int) -> str:
    window = f"partition by unit order by hour rows {rows - 1} preceding"
    return by_day(f"round({fold}, 6)", f"(select *, {figure} over ({window}) as figure from hours)")


RANGE_MEAN = """
select unit, date, round(sum(total) over days / sum(count) over days, 6)
from (select unit, hour::date as date, sum(output) as total, count(*) as count from hours group by all)
window days as (partition by unit order by date range interval 30 days preceding)
"""

# Each piece knows the area before it, so an hour needs only the one that it falls in.
CURVE_INTEGRAL = """
with pieces as (
  select unit, output, price,
    lead(output) over curve - output as width, lead(price) over curve - price as rise
  from points window curve as (partition by unit order by output)
), stacked as (
  select *, sum((price + rise / 2) * width) over (partition by unit order by output)
    - (price + rise / 2) * width as before
  from pieces
), costs as (
  select unit, hour, hours.output - stacked.output as inside,
    round(before + (price + rise * inside / width / 2) * inside, 2) as cost
  from hours join stacked using (unit) where inside >= 0 and inside < width
)
""" + by_day("round(sum(cost), 2)", "costs")

# No search: each hour gives the cap if it were the lowest to be cut, and the greatest of those is the root.
ROOT_OVER_ROWS = by_day(
    "round(max(cap), 2)",
    """(select unit, hour, (sum(output) over day / 2 - sum(output) over so_far + output)
        / (count(*) over day - count(*) over so_far + 1) as cap
      from hours window day as (partition by unit, hour::date),
        so_far as (day order by output rows unbounded preceding))""",
)

QUERIES = {
    "daily_product": by_day("round(product(factor), 6)"),
    "rolling_product": of_window("max(figure)", "product(factor)", 12),
    "daily_median": by_day("median(output)"),
    "rolling_percentile": of_window("max(figure)", "quantile_cont(output, 0.95)", 168),
    "daily_correlation": by_day("round(corr(output, load), 6)"),
    "mean_correlation": of_window("avg(if(isfinite(figure), figure, 0))", "corr(output, load)", 24),
    "rolling_quotients": of_window("max(figure)", "avg(output / (load + 1))", 100),
    "range_mean": RANGE_MEAN,
    "curve_integral": CURVE_INTEGRAL,
    "root_over_rows": ROOT_OVER_ROWS,
}


def main() -> None:
    rule, output, *sources = sys.argv[1:]
    database = duckdb.connect(config={"preserve_insertion_order": False})
    database.execute("set enable_progress_bar = false")
    for (table, columns), source in zip(COLUMNS.items(), sources, strict=True):
        options = f"auto_detect = false, header = true, columns = {{{columns}}}"
        database.execute(f"create view {table} as from read_csv({quoted(source)}, {options})")
    query = f"from ({QUERIES[rule]}) days(unit, date, {rule}) order by unit, date"
    database.execute(f"copy ({query}) to {quoted(output)} (format csv)")


if __name__ == "__main__":
    main()
