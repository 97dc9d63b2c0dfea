"""What the engine has to say, as plain values. The native module fills in the fields by position."""

from dataclasses import dataclass, field
from typing import Literal


@dataclass(frozen=True)
class Message:
    """An error, a warning or a note. `str()` gives all of it, as the command prints it."""

    severity: Literal["error", "warning", "note"]
    code: str
    """Stable, such as `unit-mismatch`."""
    summary: str
    file: str
    """The input, or else the rule file, that it points to; empty if neither."""
    line: int
    """Counts from 1, as the rows of a table in memory do; 0 means the whole."""
    text: str = field(repr=False)

    def __str__(self) -> str:
        return self.text


class Error(Exception):
    """The rules, the data or the call are wrong."""

    def __init__(self, messages: tuple[Message, ...]) -> None:
        super().__init__(messages)
        self.messages = messages

    def __str__(self) -> str:
        return "\n".join(message.text for message in self.messages)


class TariffWarning(UserWarning):
    """A call went through, but drew a warning, a finding, or under `keep_going` an error."""


@dataclass(frozen=True)
class Verdict:
    """How an example fared. It passed if there are no failures."""

    title: str
    citation: str
    failures: tuple[Message, ...]
    misprints: tuple[str, ...]


@dataclass(frozen=True)
class Verification:
    """How a pack's examples fared. It is true if none failed."""

    passed: tuple[Verdict, ...]
    failed: tuple[Verdict, ...]

    def __bool__(self) -> bool:
        return not self.failed

    def __str__(self) -> str:
        lines = [str(line) for each in self.failed for line in (f"FAILED {each.title}", *each.failures)]
        return "\n".join([*lines, f"{len(self.passed)} passed, {len(self.failed)} failed"])

    __repr__ = __str__


@dataclass(frozen=True)
class Step:
    """A cell, or a set of rows, in a derivation."""

    name: str
    row: str
    """Empty if it is its parent's."""
    value: str
    approximate: bool
    version: str
    """With its citation."""
    source: str
    """The file and line of its rule, or of its input."""
    formula: str
    filled: str
    """The formula with its values in."""
    notes: tuple[str, ...]
    steps: tuple["Step", ...] = field(repr=False)


@dataclass(frozen=True)
class Explanation:
    """The derivation of one cell. `str()` gives it as the command prints it."""

    cell: Step
    text: str
    messages: tuple[Message, ...]

    def __str__(self) -> str:
        return self.text.rstrip("\n")

    __repr__ = __str__
