"""The whole settlements in DuckDB: market_duckdb.py JOB OUTPUT INPUT..."""

import sys

import duckdb
from with_duckdb import quoted

BCR_FIGURES = """pmax metered expected expected_at_target da_energy da_min_load_energy da_energy_cost
    da_energy_revenue rt_energy_cost rt_energy_revenue rt_meaf puie"""
COLUMNS = {
    "meters": "resource: varchar, start: timestamp, energy: double",
    "prices": "node: varchar, start: timestamp, lmp: double",
    "awards": "resource: varchar, hour: timestamp, award: double",
    "uplift": "start: timestamp, cost: double",
    "resources": "resource: varchar, effective: date, node: varchar, owner: varchar",
    "intervals": "resource: varchar, start: varchar, "
    + ", ".join(f"{n}: double" for n in BCR_FIGURES.split()),
}

# The as-of join is made on the hourly rows, of which there are a twelfth as many. Twelve times the imbalance
# is a whole number of kWh, so the product is exact.
LOOK_UPS = """
with hours as (
  select resource, hour, node, owner, (award * 1000)::bigint as award_kw
  from awards asof join (select *, effective::timestamp as hour from resources) using (resource, hour)
)
select owner, hour::date as date,
  sum(round((12 * (energy * 1000)::bigint - award_kw) * (lmp * 100)::bigint / 12000)) / 100 as payment
from meters
  join hours on hours.resource = meters.resource and hour = date_trunc('hour', meters.start)
  join prices on prices.node = hours.node and prices.start = meters.start
group by all order by all
"""

# A claim on a spare cent is the remainder and then the resource's place by name, in one number. Picking each
# interval's last successful claim from a list is faster than ranking rows in a window.
ALLOCATION = """
with places as (
  select resource, row_number() over (order by resource desc) as place from resources group by resource
), readings as materialized (
  select place, start, (energy * 1000)::bigint as kwh from meters join places using (resource)
), pools as (
  select start, (cost * 100)::bigint as pool, whole
  from (select start, sum(kwh)::bigint as whole from readings group by start) join uplift using (start)
), parts as not materialized (
  select place, start, pool, pool * kwh // whole as cents, ((pool * kwh % whole) << 20) + place as claim
  from readings join pools using (start)
), cuts as (
  select start, list_reverse_sort(list(claim))[(any_value(pool) - sum(cents))::bigint] as cut
  from parts group by start
), days as (
  select place, start::date as date, sum(cents + coalesce(claim >= cut, false)::int) as cents
  from parts join cuts using (start) group by all
)
select owner, date, sum(cents) / 100 as uplift
from days join places using (place)
  asof join (select *, effective as date from resources) using (resource, date)
group by all order by all
"""

# The first ten characters of a stamp are its local date, which spares DuckDB the time zone.
BCR_CURRENT = """
select resource, left(start, 10) as date, round(
  greatest(0, sum((da_energy_cost - da_energy_revenue) * if(da_energy = da_min_load_energy, 1,
    (metered - da_min_load_energy) / (da_energy - da_min_load_energy))))
  + greatest(0, sum(rt_meaf * (rt_energy_cost - rt_energy_revenue))), 2) as recovery
from intervals group by all order by 1, 2
"""

# One pass: real time is added up both with and without the intervals that the day may disqualify.
BCR_PROPOSAL = """
with settled as (
  select resource, left(start, 10) as date, puie,
    least(expected, da_energy) - da_min_load_energy as due,
    if(due = 0, 1, least(1, abs((metered - da_min_load_energy) / due))) as meaf,
    expected - da_energy as instructed,
    greatest(5, 0.03::double * pmax) / 6 + abs(expected - expected_at_target) as threshold,
    if(instructed = 0 or abs(metered - expected) <= threshold, 1,
      least(1, abs((metered - da_energy) / instructed))) as metric,
    da_energy_cost * if(da_energy_cost >= 0, meaf, 1)
      - da_energy_revenue * if(da_energy_revenue < 0, meaf, 1) as day_ahead,
    rt_energy_cost * if(rt_energy_cost >= 0, metric, 1)
      - rt_energy_revenue * if(rt_energy_revenue < 0, metric, 1) as real_time,
    greatest(0, rt_energy_cost - rt_energy_revenue) as loss,
    if(loss > 0 and puie > 0, puie, 0) as uneconomic,
    if(uneconomic > 0, loss * uneconomic / greatest(uneconomic, abs(instructed)), 0) as caused
  from intervals
)
select resource, date, round(greatest(0, sum(day_ahead)) + greatest(0,
  if(sum(caused) > least(sum(loss) / 10, 10 * sum(uneconomic)),
    sum(if(puie > 0, 0, real_time)), sum(real_time))
), 2) as recovery
from settled group by resource, date order by resource, date
"""

JOBS = {
    "look-ups": (LOOK_UPS, ["meters", "prices", "awards", "resources"]),
    "allocation": (ALLOCATION, ["meters", "uplift", "resources"]),
    "bcr-current": (BCR_CURRENT, ["intervals"]),
    "bcr-proposal": (BCR_PROPOSAL, ["intervals"]),
}


def main() -> None:
    job, output, *sources = sys.argv[1:]
    query, tables = JOBS[job]
    database = duckdb.connect(config={"preserve_insertion_order": False})
    database.execute("set enable_progress_bar = false")
    if job == "look-ups":
        # Left to choose, DuckDB takes a join order that is many times slower than the one written.
        database.execute("set disabled_optimizers = 'join_order, build_side_probe_side'")
    for table, source in zip(tables, sources, strict=True):
        options = f"auto_detect = false, header = true, columns = {{{COLUMNS[table]}}}"
        database.execute(f"create view {table} as from read_csv({quoted(source)}, {options})")
    database.execute(f"copy ({query}) to {quoted(output)} (format csv)")


if __name__ == "__main__":
    main()
