"""The exact daily recovery under `caiso-bcr`, worked out in kWh and cents without the engine.

Each interval's amount is a fraction of whole numbers. A day's are added in doubles, and again as `Fraction`s
if the doubles come too near a half cent or a limit to be trusted.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path

import numpy as np
import polars as pl

import bcr_data
from answers import BILLION, Exact
from cache import cached

# In cents. A day has at most 150 amounts, each below 2^20, so a sum of doubles is off by less than 2^-18.
DOUBT = 1e-4

Rows = dict[str, Exact]
Quotients = tuple[Exact, Exact]
Total = float | Fraction


@dataclass(frozen=True)
class Version:
    amounts: Callable[[Rows], dict[str, Quotients]]
    # Takes a day's total of each amount. Gives its unrounded cents, and how near it came to a limit.
    recovery: Callable[..., tuple[Total, float]]


def capped(part: Exact, whole: Exact, exempt: Exact | bool = False) -> Quotients:
    """The size of a share, at most 1; and 1 if nothing was due."""
    scaled = (whole != 0) & np.logical_not(exempt)
    return np.where(scaled, np.minimum(abs(part), abs(whole)), 1), np.where(scaled, abs(whole), 1)


def shortfall(cost: Exact, revenue: Exact, factor: Quotients) -> Quotients:
    """The sign table: a factor scales a cost unless it is negative, and a revenue only if it is."""
    above, below = factor
    return cost * np.where(cost >= 0, above, below) - revenue * np.where(revenue < 0, above, below), below


def current_amounts(rows: Rows) -> dict[str, Quotients]:
    minimum = 1000 * rows["da_min_load_energy"]
    day_ahead = rows["da_energy_cost"] - rows["da_energy_revenue"]
    real_time = rows["rt_energy_cost"] - rows["rt_energy_revenue"]
    return {
        "day_ahead": (day_ahead * (rows["metered"] - minimum), rows["da_energy"] - minimum),
        "real_time": (real_time * rows["rt_meaf"], np.full_like(real_time, 1000)),
    }


def current_recovery(day_ahead: Total, real_time: Total) -> tuple[Total, float]:
    return max(day_ahead, 0) + max(real_time, 0), math.inf


def proposal_amounts(rows: Rows) -> dict[str, Quotients]:
    metered, expected, scheduled, puie = (rows[name] for name in ("metered", "expected", "da_energy", "puie"))
    cost, revenue = rows["rt_energy_cost"], rows["rt_energy_revenue"]
    minimum, instructed = 1000 * rows["da_min_load_energy"], expected - scheduled
    meaf = capped(metered - minimum, np.minimum(expected, scheduled) - minimum)
    six_thresholds = np.maximum(5000, 30 * rows["pmax"]) + 6 * abs(expected - rows["expected_at_target"])
    metric = capped(metered - scheduled, instructed, exempt=6 * abs(metered - expected) <= six_thresholds)
    real_time, below = shortfall(cost, revenue, metric)
    loss = np.maximum(cost - revenue, 0)
    uneconomic = np.maximum(puie, 0) * (loss > 0)
    return {
        "day_ahead": shortfall(rows["da_energy_cost"], rows["da_energy_revenue"], meaf),
        "real_time": (real_time, below),
        "qualified": (real_time * (puie <= 0), below),
        "caused": (loss * uneconomic, np.maximum(uneconomic, abs(instructed)).clip(1)),
        "loss": (loss, np.ones_like(loss)),
        "uneconomic": (uneconomic, np.ones_like(loss)),
    }


def proposal_recovery(
    day_ahead: Total, real_time: Total, qualified: Total, caused: Total, loss: Total, uneconomic: Total
) -> tuple[Total, float]:
    # Measure A's limit is a tenth. Measure B's, $10 a MWh, is a cent a kWh.
    excess = caused - min(loss / 10, uneconomic)
    cents = max(day_ahead, 0) + max(qualified if excess > 0 else real_time, 0)
    return cents, abs(float(excess)) if caused else math.inf


VERSIONS = {
    "current": Version(current_amounts, current_recovery),
    "proposal": Version(proposal_amounts, proposal_recovery),
}


def daily_cents(version: Version, rows: Rows, edges: list[int]) -> list[int]:
    """`edges` has the first row of each day, and then the number of rows."""
    amounts = version.amounts(rows)
    rough = {name: np.add.reduceat(a / b, edges[:-1]).tolist() for name, (a, b) in amounts.items()}

    def settle(day: int) -> int:
        cents, margin = version.recovery(**{name: totals[day] for name, totals in rough.items()})
        if min(margin, abs(cents % 1 - 0.5)) < DOUBT:
            own = slice(edges[day], edges[day + 1])
            exact = {n: sum(map(Fraction, a[own].tolist(), b[own].tolist())) for n, (a, b) in amounts.items()}
            cents, _ = version.recovery(**exact)
        return int((2 * cents + 1) // 2)

    return [settle(day) for day in range(len(edges) - 1)]


def recovery(folder: Path, plants: int, version: str) -> Path:
    def write(to: Path) -> None:
        dates, firsts = np.unique(bcr_data.starts().dt.date().to_numpy(), return_index=True)
        edges = [*firsts.tolist(), bcr_data.STEPS]

        def year(plant: int) -> pl.DataFrame:
            billionths = np.array(daily_cents(VERSIONS[version], bcr_data.draw(plant), edges)) * (
                BILLION // 100
            )
            return pl.DataFrame({"resource": bcr_data.name(plant), "date": dates, "recovery": billionths})

        pl.concat(map(year, range(plants))).write_parquet(to)

    return cached(folder / f"bcr-{plants}.{version}.parquet", write)
