"""Whole settlements, each with its pack, its files and what its figures are checked against."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import bcr_data
import bcr_exact
import ercot_data
import fcm_data
import market_data
import market_exact
import regulation_data
from market_data import Market
from race import Contender
from setting import HERE, ROOT, Setting

RESOURCES, PLANTS, UNITS, REGULATION_DAYS, DEMAND_RESOURCES = 600, 100, 24, 30, 200
ERCOT_RESOURCES = 1000
FCM_CUT = 2  # resources that the reference evaluator settles too


@dataclass(frozen=True)
class Workload:
    title: str
    pack: Path
    inputs: dict[str, Path]  # the largest first, and in the order that the peers take them
    options: list[str]
    answer: Path | None = None

    @property
    def files(self) -> list[Path]:
        return list(self.inputs.values())

    def contender(self, setting: Setting, name: str, *options: str) -> Contender:
        return setting.tariffc(name, self.pack, self.inputs, self.answer, *self.options, *options)


def market_of(setting: Setting) -> Market:
    return Market(setting.data, setting.scaled(RESOURCES))


def look_ups(setting: Setting, by_time: bool = False) -> Workload:
    market = market_of(setting)
    inputs = {
        "meters": market_data.meters(market, by_time),
        "prices": market_data.prices(market),
        "awards": market_data.awards(market),
        "resources": market_data.resources(market),
    }
    title = "Readings that look up a price, an award and an owner" + ", in order of time" * by_time
    options = ["--table=bills", "--columns=payment"]
    return Workload(title, HERE / "two-settlement", inputs, options, market_exact.payments(market))


def allocation(setting: Setting) -> Workload:
    market = market_of(setting)
    inputs = {
        "meters": market_data.meters(market, by_time=True),
        "uplift": market_data.uplift(market),
        "resources": market_data.resources(market),
    }
    title, options = "A cost shared out to the cent", ["--table=bills", "--columns=uplift"]
    return Workload(title, HERE / "two-settlement", inputs, options, market_exact.shares(market))


def bcr(setting: Setting, version: str) -> Workload:
    plants = setting.scaled(PLANTS)
    return Workload(
        f"Bid cost recovery under `caiso-bcr`, {version}",
        ROOT / "rules/caiso-bcr",
        {"intervals": bcr_data.intervals(setting.data, plants)},
        [
            "--table=days",
            "--columns=recovery",
            *(["--with=proposal_corrected"] if version == "proposal" else []),
        ],
        bcr_exact.recovery(setting.data, plants, version),
    )


def regulating_units(setting: Setting) -> int:
    """With a single unit, the two orders would be one."""
    return max(2, setting.scaled(UNITS))


def regulation(setting: Setting, by_time: bool = False) -> Workload:
    inputs = regulation_data.inputs(setting.data, regulating_units(setting), REGULATION_DAYS, by_time)
    title = "A month's regulation settlement" + ", scans in order of time" * by_time
    return Workload(title, ROOT / "rules/nyiso-ancillary", inputs, ["--table=regulation_days"])


def fcm(setting: Setting) -> Workload:
    resources = max(FCM_CUT, setting.scaled(DEMAND_RESOURCES))
    inputs = fcm_data.inputs(setting.data, resources)
    return Workload(
        f"A month of `isone-fcm` for {resources * fcm_data.ASSETS_A_RESOURCE:,} demand assets",
        ROOT / "rules/isone-fcm",
        {"readings": inputs["readings"]} | inputs,
        ["--table=months", "--columns=cso,drv,non_drv,capacity_value,penalty,incentive"],
    )


def ercot(setting: Setting) -> Workload:
    resources = max(ercot_data.RESOURCES_A_QSE, setting.scaled(ERCOT_RESOURCES))
    return Workload(
        f"A month of `ercot-nodal` for {resources:,} resources, from SCED intervals",
        ROOT / "rules/ercot-nodal",
        ercot_data.inputs(setting.data, resources),
        ["--table=statement_lines", "--memory=256MiB"],
    )


WORKLOADS: dict[str, Callable[[Setting], Workload]] = {
    "look-ups": look_ups,
    "look-ups-by-time": partial(look_ups, by_time=True),
    "allocation": allocation,
    "bcr-current": partial(bcr, version="current"),
    "bcr-proposal": partial(bcr, version="proposal"),
    "regulation": regulation,
    "regulation-by-time": partial(regulation, by_time=True),
    "fcm": fcm,
}
