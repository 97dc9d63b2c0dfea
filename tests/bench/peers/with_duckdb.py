"""The jobs in DuckDB: with_duckdb.py days|intervals|hours OUTPUT INPUT"""

import sys

import duckdb

# The pack's formulas as they read. The first ten characters of a stamp are its local date, which spares
# DuckDB the time zone.
SETTLED = """
with banded as (
  select *, left(start, 10) as date,
    greatest(5, 0.03::double * pmax) / 6 + abs(expected - expected_at_target) as band,
    abs(metered - regulation - expected) <= band as in_band
  from read_csv($input, auto_detect = false, header = true, columns = {
    resource: varchar, start: varchar, metered: double, day_ahead: double, regulation: double,
    expected: double, expected_at_target: double, pmax: double, cost: double, revenue: double})
), settled as (
  select *,
    case when date < '2013-07-01' or in_band or expected = day_ahead then 1
      else least(1, abs((metered - day_ahead - regulation) / (expected - day_ahead))) end as factor,
    round(if(cost >= 0, cost * factor, cost) - if(revenue < 0, revenue * factor, revenue), 2) as net_cost
  from banded
)
"""

DAYS = f"""{SETTLED}
select resource, date, round(greatest(0, sum(net_cost)), 2) as uplift, count_if(not in_band) as misses
from settled group by resource, date order by resource, date
"""

# A DECIMAL prints faster than a double.
INTERVALS = f"""{SETTLED}
select resource, start, band::decimal(18, 9) as band, in_band, factor::decimal(18, 9) as factor,
  net_cost::decimal(18, 2) as net_cost
from settled
"""

# No interval lasts an hour, so the step between stamps, modulo an hour, is its length even as the clocks
# change. Only the hourly rows then need the time zone.
HOURS = """
with stamped as (
  select row_number() over () as line, *, epoch(stamp)::bigint as clock
  from read_csv($input, auto_detect = false, header = true, timestampformat = '%m/%d/%Y %H:%M:%S', columns = {
    stamp: timestamp, name: varchar, ptid: integer, lbmp: double, losses: double, congestion: double})
), timed as (
  select *, (clock - lag(clock, 1, 0) over zone + 3600) % 3600 as seconds, first(clock) over zone as opening
  from stamped window zone as (partition by name order by line rows unbounded preceding)
), placed as (
  select *, ((sum(seconds) over zone)::bigint - 1) // 3600 as elapsed
  from timed window zone as (partition by name order by line rows unbounded preceding)
)
select name,
  to_timestamp(elapsed * 3600 + epoch(
    make_timestamp(any_value(opening) // 3600 * 3600000000) at time zone 'America/New_York')) as hour,
  round(sum(lbmp * seconds) / sum(seconds), 9) as lbmp,
  round(sum(losses * seconds) / sum(seconds), 9) as losses,
  round(sum(congestion * seconds) / sum(seconds), 9) as congestion
from placed group by name, elapsed order by name, elapsed
"""


def main() -> None:
    job, output, source = sys.argv[1:]
    query = {"days": DAYS, "intervals": INTERVALS, "hours": HOURS}[job]
    database = duckdb.connect(config={"preserve_insertion_order": job != "days"})
    database.execute("set enable_progress_bar = false")
    # Bound parameters would make the client import pandas, which takes longer than some of the queries.
    database.execute(f"copy ({query.replace('$input', quoted(source))}) to {quoted(output)} (format csv)")


def quoted(text: str) -> str:
    return "'" + text.replace("'", "''") + "'"


if __name__ == "__main__":
    main()
