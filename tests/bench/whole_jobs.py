"""The jobs that are whole settlements, with look-ups, shared costs and totals that rules read back."""

from dataclasses import replace

import ercot_data
import fcm_data
import jobs
import market_data
import regulation_data
import workloads
from agreement import agrees_with_reference, same_bytes
from answers import read_text
from job import Job, against_peers, memory, rows_in, size
from race import Result, run_once
from report import Target, at_most, holds
from setting import Setting
from workloads import Workload

MIB = 400


def with_peers(setting: Setting, work: Workload, query: str) -> Job:
    ours = work.contender(setting, "tariffc")
    rivals = setting.rivals(["duckdb", "polars"], query, work.answer, *work.files, scripts="market")
    title = f"{work.title} ({size(*work.files)})"
    return against_peers(title, setting.reading(*work.files), ours, rivals, goal=3, mib=MIB)


def look_ups(setting: Setting) -> Job:
    return with_peers(setting, workloads.look_ups(setting), "look-ups")


def look_ups_by_time(setting: Setting) -> Job:
    return with_peers(setting, workloads.look_ups(setting, by_time=True), "look-ups")


def allocation(setting: Setting) -> Job:
    return with_peers(setting, workloads.allocation(setting), "allocation")


def bcr_current(setting: Setting) -> Job:
    return with_peers(setting, workloads.bcr(setting, "current"), "bcr-current")


def bcr_proposal(setting: Setting) -> Job:
    return with_peers(setting, workloads.bcr(setting, "proposal"), "bcr-proposal")


def failing_look_ups(setting: Setting) -> Job:
    sound = workloads.look_ups(setting)
    elsewhere = market_data.prices(workloads.market_of(setting), matching=False)
    broken = replace(sound, inputs=sound.inputs | {"prices": elsewhere}, answer=None)

    def judge(_: Result, failing: Result, passing: Result) -> list[Target]:
        return [
            at_most("Time against `look-ups`", failing.seconds / passing.seconds, 1, "×"),
            at_most("Peak memory against `look-ups`", failing.peak_mib / passing.peak_mib, 1, "×"),
            # Any other refusal would have the same status, and be quick.
            holds(
                "It is refused for missing rows",
                all("error[no-row]" in run.stderr for run in failing.runs),
            ),
        ]

    contenders = [
        setting.reading(*sound.files, elsewhere),
        replace(broken.contender(setting, "tariffc, no price is found"), statuses=(2,)),
        sound.contender(setting, "tariffc, every price is found"),
    ]
    return Job(f"Every look-up of a price fails ({size(*broken.files)})", contenders, judge)


def regulation(setting: Setting, by_time: bool = False) -> Job:
    work, other = (workloads.regulation(setting, order) for order in (by_time, not by_time))
    cut = regulation_data.inputs(setting.data, units=1, days=2)
    agc_inputs = jobs.agc_inputs(setting)
    scans, agc_scans = rows_in(work.inputs["scans"]), rows_in(agc_inputs["scans"])

    def judge(_: Result, own: Result, reordered: Result, agc: Result) -> list[Target]:
        return [
            at_most(
                "Time for a scan against `agc`", (own.seconds / scans) / (agc.seconds / agc_scans), 2, "×"
            ),
            memory(own, MIB),
            same_bytes("in both orders", own, reordered),
            agrees_with_reference(setting, work, own, cut),
        ]

    contenders = [
        setting.reading(*work.files, other.inputs["scans"], *agc_inputs.values()),
        work.contender(setting, "tariffc"),
        other.contender(setting, "tariffc, in the other order"),
        jobs.control_error(setting, f"tariffc, `agc` with {agc_scans:,} scans"),
    ]
    return Job(f"{work.title} ({scans:,} scans; in all, {size(*work.files)})", contenders, judge)


def regulation_by_time(setting: Setting) -> Job:
    return regulation(setting, by_time=True)


def fcm(setting: Setting) -> Job:
    work, cut = workloads.fcm(setting), fcm_data.inputs(setting.data, workloads.FCM_CUT)

    def judge(_: Result, own: Result) -> list[Target]:
        # Incentives are paid out of all resources' penalties, so a cut has different ones.
        return [memory(own, 1024), agrees_with_reference(setting, work, own, cut, apart_from=["incentive"])]

    contenders = [setting.reading(*work.files), work.contender(setting, "tariffc")]
    return Job(f"{work.title} ({size(*work.files)})", contenders, judge)


def ercot(setting: Setting) -> Job:
    work = workloads.ercot(setting)
    cut = replace(work, inputs=ercot_data.inputs(setting.data, ercot_data.RESOURCES_A_QSE))

    def judge(_: Result, own: Result) -> list[Target]:
        reference = cut.contender(setting, "reference", "--engine=reference")
        run_once(reference)
        # A QSE's shares of the market's costs are different in a cut.
        lines = read_text(reference.output)
        expected = lines.filter(lines["charge_type"].str.contains("^(DAE[SP]|DAMW|PC|RT|SPD)"))
        return [
            memory(own, 1024),
            holds(
                "The market balances, and nothing draws a warning",
                not any("warning[" in run.stderr for run in own.runs),
            ),
            holds(
                f"No answer apart from the engine; {expected.height} lines of one QSE agree with "
                "`--engine reference`",
                expected.height > 0 and set(expected.rows()) <= set(read_text(own.contender.output).rows()),
            ),
        ]

    contenders = [setting.reading(*work.files), work.contender(setting, "tariffc, with `--memory 256MiB`")]
    return Job(f"{work.title} ({size(*work.files)})", contenders, judge)
