"""A run cut into parts that are computed apart. This knows nothing of what carries the parts about."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Literal, TypeAlias

import pyarrow as pa
import pyarrow.compute as pc

from . import _engine
from ._options import Options
from ._pack import Pack, Result
from ._records import Error, Message
from ._tables import sources_of, table_of

Period: TypeAlias = Literal["hour", "day", "month", "year"]
PERIODS: tuple[Period, ...] = ("hour", "day", "month", "year")


@dataclass(frozen=True)
class Splits:
    """What a table can be split by without changing a result: any of the keys, and one of the periods."""

    keys: tuple[str, ...]
    periods: tuple[Period, ...]
    refusals: tuple[Message, ...]
    """Why not by each other key and period."""


@dataclass(frozen=True)
class Job:
    """One table of a pack, to be computed under some options."""

    pack: Pack
    table: str
    columns: Sequence[str]
    options: Options

    def divide(self, keys: Sequence[str], period: Period | None, kept_whole: set[str]) -> "Division":
        """Raises an `Error` that names the rule if the split could change a result."""
        split = _engine.Split(keys, period)
        inputs = self.pack._native.divide(self.table, self.columns, split, kept_whole, self.options.native())
        divided = {table: own for table, own in inputs.items() if own is not None}
        whole = [table for table in inputs if table not in divided]
        return Division(self, keys, period, kept_whole, divided, whole)

    def splits(self) -> Splits:
        self.divide([], None, set())  # A wrong call is an error, not a reason to refuse each split.
        refusals: list[Message] = []

        def allows(keys: list[str], period: Period | None) -> bool:
            try:
                self.divide(keys, period, set())
            except Error as refusal:
                refusals.extend(refusal.messages)
                return False
            return True

        keys = tuple(key for key in self.pack._native.keys_of(self.table) if allows([key], None))
        periods = tuple(period for period in PERIODS if allows([], period))
        return Splits(keys, periods, tuple(dict.fromkeys(refusals)))

    def best_division(self, kept_whole: set[str]) -> "Division":
        """Leaves the fewest tables whole. Keys come before periods, and short periods before long."""
        splits = self.splits()
        choices: list[tuple[Sequence[str], Period | None]] = [(splits.keys, None)] if splits.keys else []
        choices += [([key], None) for key in splits.keys]
        choices += [([], period) for period in splits.periods]
        if not choices:
            raise Error(splits.refusals)
        divisions = [self.divide(keys, period, kept_whole) for keys, period in choices]
        return min(divisions, key=lambda division: len(division.whole))


@dataclass(frozen=True)
class Division:
    """How the rows of a job's inputs fall into parts."""

    job: Job
    keys: Sequence[str]
    period: Period | None
    kept_whole: set[str]
    divided: Mapping[str, Sequence[str]]
    """For each table of which a part needs only its own rows, the keys that tell them."""
    whole: Sequence[str]
    """The tables that every part needs all of."""

    def cut(self, table: str, rows: pa.Table, parts: int) -> Iterator[tuple[int, pa.Table]]:
        """Any rows of a divided table, by the number of their part."""
        (source,) = sources_of({table: rows})
        split = _engine.Split(self.divided[table], self.period)
        try:
            stream = self.job.pack._native.part_numbers(source, split, parts, self.job.options.native())
        except Error as error:
            raise _with_rows(error, {table: rows}) from None
        numbers = table_of(stream)["part"]
        order = pc.sort_indices(numbers)
        rows, start = rows.take(order), 0
        for number, count in zip(*pc.value_counts(numbers.take(order)).flatten(), strict=True):
            yield number.as_py(), rows.slice(start, count.as_py())
            start += count.as_py()

    def run(self, divided: Mapping[str, pa.Table], whole: Mapping[str, pa.Table]) -> Result:
        """Computes one part, from all its rows."""
        job, split = self.job, _engine.Split(self.keys, self.period)
        part = job.pack._native.part(job.table, job.columns, split, self.kept_whole, job.options.native())
        try:
            return job.pack._run({**divided, **whole}, {job.table: job.columns}, job.options, part)
        except Error as error:
            raise _with_rows(error, divided) from None


def _with_rows(error: Error, tables: Mapping[str, pa.Table]) -> Error:
    """A row's number in a part would help no one to find it, so each message gets the row itself."""
    places = {f"<{table}>": rows for table, rows in tables.items()}

    def with_row(message: Message) -> Message:
        if message.file not in places or not 0 < message.line <= places[message.file].num_rows:
            return message
        row = places[message.file].slice(message.line - 1, 1)
        cells = ", ".join(
            f"{name}={column[0]}" for name, column in zip(row.column_names, row.columns, strict=True)
        )
        return replace(message, text=f"{message.text}\n  = lines count within one part; the row is {cells}")

    return Error(tuple(map(with_row, error.messages)))
