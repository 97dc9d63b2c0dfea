"""Checks of one run of tariffc against another, for figures with no answer made apart from the engine."""

import filecmp
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from answers import read_text
from race import Result, run_once
from report import Target, holds
from setting import Setting
from workloads import Workload


def same_bytes(what: str, one: Result, other: Result) -> Target:
    return holds(f"The same bytes {what}", filecmp.cmp(one.contender.output, other.contender.output, False))


def agrees_with_reference(
    setting: Setting, work: Workload, own: Result, cut: dict[str, Path], apart_from: Sequence[str] = ()
) -> Target:
    """Whether the whole job gave every row that the reference evaluator gives for a cut of its inputs."""
    reference = replace(work, inputs=cut).contender(setting, "reference", "--engine=reference")
    run_once(reference)
    expected, found = (read_text(each.output).drop(apart_from) for each in (reference, own.contender))
    what = (
        f"No answer apart from the engine; a cut of {expected.height} rows agrees with `--engine reference`"
    )
    what += "".join(f", but for `{column}`" for column in apart_from)
    return holds(what, expected.height > 0 and set(expected.rows()) <= set(found.rows()))
