"""The jobs that read one large table or none: who runs what on which files, and tariffc's targets."""

import json
import statistics
import subprocess
import sys
from pathlib import Path

import agc_data
import prices_data
import settlement_data
import settlement_exact
from job import Job, against_peers, size
from race import Contender, Result
from report import Target, at_most
from setting import HERE, ROOT, Setting

RESOURCES, ZONES, UNITS, SCANS_A_UNIT = 100, 15, 100, 100_000
TABULAR = ["duckdb", "polars", "pandas"]
LARGEST_PACK = ROOT / "rules" / "nyiso-ancillary"


def plain_file(setting: Setting) -> Path:
    return settlement_data.by_resource(setting.data, setting.scaled(RESOURCES))


def settle(setting: Setting, name: str, file: Path, answer: Path, *options: str | Path) -> Contender:
    return setting.tariffc(name, HERE / "settlement", {"intervals": file}, answer, *options)


def settle_days(setting: Setting, name: str, file: Path, *options: str) -> Contender:
    return settle(setting, name, file, settlement_exact.days(file), "--table=days", *options)


def daily_totals(setting: Setting, title: str, file: Path, goal: float, mib: float = 0) -> Job:
    answer = settlement_exact.days(plain_file(setting))
    ours = settle(setting, "tariffc", file, answer, "--table=days")
    rivals = setting.rivals(TABULAR, "days", answer, file)
    return against_peers(f"{title} ({size(file)})", setting.reading(file), ours, rivals, goal, mib)


def daily(setting: Setting) -> Job:
    return daily_totals(setting, "Daily totals", plain_file(setting), goal=4, mib=200)


def intervals(setting: Setting) -> Job:
    file = plain_file(setting)
    answer = settlement_exact.intervals(file)
    ours = settle(
        setting, "tariffc", file, answer, "--table=intervals", "--out-file", setting.output("tariffc")
    )
    rivals = setting.rivals(TABULAR, "intervals", answer, file)
    return against_peers(f"Every interval written out ({size(file)})", setting.reading(file), ours, rivals, 3)


def by_time(setting: Setting) -> Job:
    file = settlement_data.by_time(setting.data, setting.scaled(RESOURCES))
    return daily_totals(setting, "Daily totals, rows in order of time", file, goal=3)


def shuffled(setting: Setting) -> Job:
    file = settlement_data.shuffled(setting.data, setting.scaled(RESOURCES))
    return daily_totals(setting, "Daily totals, rows shuffled", file, goal=2)


def digits(setting: Setting) -> Job:
    file = settlement_data.long_digits(setting.data, setting.scaled(RESOURCES))
    answer = settlement_exact.days(file, long_digits=True)

    def judge(_: Result, long: Result, plain: Result) -> list[Target]:
        return [at_most("Time against three decimals", long.seconds / plain.seconds, 10, "×")]

    contenders = [
        setting.reading(file),
        settle(setting, "tariffc, 17 digits", file, answer, "--table=days"),
        settle_days(setting, "tariffc, three decimals", plain_file(setting)),
    ]
    return Job(f"Daily totals, inputs with 17 digits ({size(file)})", contenders, judge)


def prices(setting: Setting) -> Job:
    file = prices_data.five_minutes(setting.data, setting.scaled(ZONES))
    answer = prices_data.hours(setting.data, setting.scaled(ZONES))
    ours = setting.tariffc(
        "tariffc", ROOT / "rules/nyiso-prices", {"intervals": file}, answer, "--table=hours"
    )
    rivals = setting.rivals(TABULAR, "hours", answer, file)
    return against_peers(
        f"Five-minute prices to hourly ({size(file)})", setting.reading(file), ours, rivals, 3
    )


def agc_inputs(setting: Setting) -> dict[str, Path]:
    return agc_data.inputs(setting.data, setting.scaled(UNITS), SCANS_A_UNIT)


def control_error(setting: Setting, name: str) -> Contender:
    answer = agc_data.answer(setting.data, setting.scaled(UNITS), SCANS_A_UNIT)
    options = ["--table=regulation_intervals", "--columns=average_error"]
    return setting.tariffc(name, LARGEST_PACK, agc_inputs(setting), answer, *options)


def agc(setting: Setting) -> Job:
    inputs, ours = agc_inputs(setting), control_error(setting, "tariffc")
    rivals = setting.rivals(["numba"], "errors", ours.answer, *inputs.values())
    title = f"AGC control error ({size(inputs['scans'])})"
    return against_peers(title, setting.reading(*inputs.values()), ours, rivals, 2)


def kernel(setting: Setting) -> Job:
    file = plain_file(setting)
    rows = setting.scaled(RESOURCES) * settlement_data.ROWS_A_RESOURCE
    checksum = settlement_exact.kernel_checksum(file)
    program = setting.scratch / "kernel"
    subprocess.run(
        ["g++", "-std=c++20", "-O3", "-march=native", HERE / "kernel.cpp", "-o", program], check=True
    )

    def judge(ours: Result, by_hand: Result) -> list[Target]:
        printed = [json.loads(run.stdout) for run in by_hand.runs]
        if any(each["checksum"] != checksum for each in printed):
            sys.exit(f"kernel.cpp is not exact: the checksum is {checksum}, but it printed {printed}")
        limit = statistics.median(each["ns_a_row"] for each in printed)
        what = f"Time in kernels against hand-written C++, at {limit:.2f} ns a row"
        lines = (line for run in ours.runs for line in run.stderr.splitlines() if '"kernel_seconds"' in line)
        seconds = [json.loads(line)["kernel_seconds"] for line in lines]
        if not seconds:
            return [Target(what, "at most 2×", "not reported", None)]
        own = statistics.median(seconds) * 1e9 / rows
        return [at_most(f"{what} to tariffc's {own:.2f}", own / limit, 2, "×")]

    contenders = [
        settle_days(setting, "tariffc, one thread", file, "--threads=1", "--stats", "--format=json"),
        setting.command("kernel.cpp", program, settlement_exact.kernel_rows(file)),
    ]
    return Job(f"The interval kernel alone ({rows:,} rows)", contenders, judge)


def growth(setting: Setting) -> Job:
    few = setting.scaled(RESOURCES // 10)
    small, large = (settlement_data.by_resource(setting.data, resources) for resources in (few, 10 * few))

    def judge(_: Result, tenth: Result, whole: Result) -> list[Target]:
        more = whole.contender.output.stat().st_size - tenth.contender.output.stat().st_size
        memory = f"{whole.peak_mib - tenth.peak_mib:+.1f} MiB"
        return [
            at_most("Time for ten times the rows", whole.seconds / tenth.seconds, 11.5, "×"),
            Target("Memory for them", f"only for the output, {more / 2**20:+.1f} MiB of CSV", memory, None),
        ]

    ours = [settle_days(setting, f"tariffc, {size(file)}", file) for file in (small, large)]
    return Job("Ten times the rows", [setting.reading(small, large), *ours], judge)


def within(title: str, contender: Contender, seconds: float) -> Job:
    return Job(title, [contender], lambda own: [at_most("Time", own.seconds, seconds, " s")])


def check(setting: Setting) -> Job:
    ours = setting.command("tariffc", setting.program, "check", LARGEST_PACK)
    return within(f"`check` on the largest pack, `{LARGEST_PACK.name}`", ours, 0.2)


def small_run(setting: Setting) -> Job:
    scans = 1000
    inputs = agc_data.inputs(setting.data, 1, scans) | agc_data.market(setting.data, scans)
    answer = agc_data.answer(setting.data, 1, scans)
    options = ["--table=regulation_intervals", "--columns=average_error,performance_index,net_payment"]
    ours = setting.tariffc("tariffc", LARGEST_PACK, inputs, answer, *options)
    return within(f"A regulation settlement of {scans:,} scans under `{LARGEST_PACK.name}`", ours, 0.3)


def verify(setting: Setting) -> Job:
    ours = setting.command("tariffc", setting.program, "verify", ROOT / "rules", ROOT / "stdlib")
    return within("`verify rules stdlib`", ours, 15)
