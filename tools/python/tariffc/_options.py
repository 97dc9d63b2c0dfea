"""The options of a run, from Python's values to the text that the command would be given."""

import datetime
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Literal, TypeAlias

from . import _engine

Date: TypeAlias = datetime.date | str
Settings: TypeAlias = Mapping[str, object]
Engine: TypeAlias = Literal["jit", "reference"]


def names_of(names: str | Sequence[str]) -> list[str]:
    return [names] if isinstance(names, str) else list(names)


def text_of(value: object) -> str:
    if isinstance(value, bool):
        return "true" if value else "false"
    if isinstance(value, datetime.datetime) and value.tzinfo is None and value.time() == datetime.time():
        return value.date().isoformat()  # pandas has no other form of a date.
    return value.isoformat() if isinstance(value, datetime.date) else str(value)


@dataclass(frozen=True)
class Options:
    """Unlike the native options, these can be pickled."""

    known_at: Date | None = None
    with_: str | Sequence[str] = ()
    as_of: Date | None = None
    threads: int | None = None
    engine: Engine = "jit"
    keep_going: bool = False
    memory: str | None = None
    dates: str | None = None

    def native(self) -> _engine.Options:
        known_at, as_of = ("" if date is None else text_of(date) for date in (self.known_at, self.as_of))
        options = _engine.Options(
            known_at, names_of(self.with_), as_of, self.threads or 0, self.engine, bool(self.keep_going)
        )
        options.memory = self.memory or ""
        options.dates = self.dates or ""
        return options
