"""The jobs that run the same settlements with more threads, or with more rows than memory."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from agreement import same_bytes
from job import Job, size
from jobs import plain_file, settle_days
from race import Contender, Result
from report import Target, at_least, at_most
from setting import Setting
from workloads import WORKLOADS


def threads(setting: Setting) -> Job:
    daily = plain_file(setting)
    works = {name: make(setting) for name, make in WORKLOADS.items()}
    starters: dict[str, Callable[[str, str], Contender]] = {
        "daily": lambda label, option: settle_days(setting, label, daily, option)
    }
    starters |= {name: partial(work.contender, setting) for name, work in works.items()}

    def judge(_: Result, *found: Result) -> list[Target]:
        targets = []
        for name, one, two in zip(starters, found[::2], found[1::2], strict=True):
            goal = 1.6 if name in works else 1.7
            targets.append(
                at_least(f"`{name}`: two threads against one", one.seconds / two.seconds, goal, "×")
            )
            if one.tally is None:
                targets.append(same_bytes(f"from `{name}` on one thread and two", one, two))
        return targets

    files = dict.fromkeys(file for work in works.values() for file in work.files)
    ours = [
        start(f"`{name}`, `--threads {n}`", f"--threads={n}")
        for name, start in starters.items()
        for n in (1, 2)
    ]
    return Job("Two threads against one", [setting.reading(daily, *files), *ours], judge)


def tenfold(setting: Setting) -> Job:
    names = ["look-ups", "allocation", "bcr-proposal"]
    works = [(name, WORKLOADS[name](replace(setting, times=times))) for name in names for times in (1, 10)]

    def judge(_: Result, *found: Result) -> list[Target]:
        return [
            target
            for name, small, large in zip(names, found[::2], found[1::2], strict=True)
            for target in (
                at_most(f"`{name}`: time for ten times the rows", large.seconds / small.seconds, 13, "×"),
                at_most(f"`{name}`: peak memory for them", large.peak_mib, 1024, " MiB"),
            )
        ]

    files = dict.fromkeys(file for _, work in works for file in work.files)
    ours = [
        work.contender(setting, f"`{name}`, {size(*work.files)}", "--memory=1GiB") for name, work in works
    ]
    return Job("Ten times the rows, with `--memory 1GiB`", [setting.reading(*files), *ours], judge)
