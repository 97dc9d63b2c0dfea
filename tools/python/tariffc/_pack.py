"""A compiled pack, and the result of running it."""

from __future__ import annotations

import copy
import os
import warnings
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any

from . import _engine
from ._options import Date, Engine, Options, Settings, names_of, text_of
from ._records import Explanation, Message, TariffWarning, Verification
from ._tables import Inputs, sources_of, table_of

if TYPE_CHECKING:
    import pandas as pd
    import polars as pl
    import pyarrow as pa


class Result(Mapping[str, "pa.Table"]):
    """The tables that a run was asked for, by name, as PyArrow tables."""

    findings: pa.Table
    """A row for each failed check, with the columns of `findings.csv`."""
    messages: tuple[Message, ...]
    """Warnings and notes, and under `keep_going` the cells that could not be computed."""

    def __init__(
        self, tables: dict[str, pa.Table], findings: pa.Table, messages: tuple[Message, ...]
    ) -> None:
        self._tables = tables
        self.findings = findings
        self.messages = messages

    def __getitem__(self, table: str) -> pa.Table:
        return self._tables[table]

    def __iter__(self) -> Iterator[str]:
        return iter(self._tables)

    def __len__(self) -> int:
        return len(self._tables)

    def __repr__(self) -> str:
        sizes = [f"{name}={table.num_rows}" for name, table in self.items()]
        return f"<tariffc.Result rows: {', '.join(sizes)}; findings: {self.findings.num_rows}>"

    def to_pandas(self, table: str) -> pd.DataFrame:
        """With Arrow-backed columns, so that decimals stay exact and no cell becomes a Python object."""
        import pandas as pd

        return self[table].to_pandas(types_mapper=pd.ArrowDtype)

    def to_polars(self, table: str) -> pl.DataFrame:
        import polars as pl

        return pl.DataFrame(self[table])


class Pack:
    """A compiled pack. It does not read its files again, and can be pickled and shared between threads.

    Every method raises `Error` if the rules, the data or the call are wrong, and releases the GIL.
    """

    def __init__(self, name: str | os.PathLike[str]) -> None:
        """`name` is a pack's folder, or the name of a pack that ships."""
        self._native = _engine.Pack(name)
        _warn(self._native.messages)

    def __repr__(self) -> str:
        return f"<tariffc.Pack {self.name}>"

    @property
    def name(self) -> str:
        return self._native.name

    @property
    def tables(self) -> tuple[str, ...]:
        return self._native.tables

    def with_settings(self, values: Settings | None) -> Pack:
        """The same pack with other values for some parameters, on all dates: `{"rate": "$30/MWh"}`."""
        if not values:
            return self
        changed = copy.copy(self)
        changed._native = self._native.with_settings({name: text_of(value) for name, value in values.items()})
        return changed

    def run(
        self,
        inputs: Inputs,
        tables: str | Sequence[str] | Mapping[str, Sequence[str]],
        *,
        known_at: Date | None = None,
        with_: str | Sequence[str] = (),
        as_of: Date | None = None,
        threads: int | None = None,
        engine: Engine = "jit",
        keep_going: bool = False,
        memory: str | None = None,
        set: Settings | None = None,
        dates: str | None = None,
    ) -> Result:
        """Applies the rules to data.

        `inputs` gives each input table its rows: a table in memory, a path, or a list of those. `tables`
        names what to compute; a dict also chooses each table's columns. The rest are the options of
        `tariffc run`. Findings and warnings draw a `TariffWarning`.
        """
        if isinstance(tables, Mapping):
            chosen = {table: names_of(columns) for table, columns in tables.items()}
        else:
            chosen = {table: [] for table in names_of(tables)}
        options = Options(known_at, with_, as_of, threads, engine, keep_going, memory, dates)
        result = self.with_settings(set)._run(inputs, chosen, options)
        _warn(result.messages, result.findings)
        return result

    def _run(
        self,
        inputs: Inputs,
        tables: Mapping[str, Sequence[str]],
        options: Options,
        part: _engine.Part | None = None,
    ) -> Result:
        streams, findings, messages = self._native.run(
            sources_of(inputs), [*tables.items()], options.native(), part
        )
        return Result(dict(zip(tables, map(table_of, streams), strict=True)), table_of(findings), messages)

    def verify(self) -> Verification:
        """Runs every example on both evaluators."""
        verdicts = self._native.verify()
        return Verification(
            passed=tuple(each for each in verdicts if not each.failures),
            failed=tuple(each for each in verdicts if each.failures),
        )

    def explain(
        self,
        inputs: Inputs,
        rule: str,
        row: Mapping[str, Any] | None = None,
        *,
        depth: int = 0,
        known_at: Date | None = None,
        with_: str | Sequence[str] = (),
        as_of: Date | None = None,
        threads: int | None = None,
        set: Settings | None = None,
        dates: str | None = None,
    ) -> Explanation:
        """Shows how one cell comes about.

        `rule` is such as `days.uplift`, and `row` has its keys and time. `depth` is how many levels of long
        aggregates and recurrences to open.
        """
        settings = {name: text_of(value) for name, value in (row or {}).items()}
        options = Options(known_at, with_, as_of, threads, dates=dates).native()
        explanation = self.with_settings(set)._native.explain(
            sources_of(inputs), rule, settings, depth, options
        )
        _warn(explanation.messages)
        return explanation


def _warn(messages: Iterable[Message], findings: pa.Table | None = None) -> None:
    """Warns the caller of a public method, so that nothing passes in silence."""
    texts = [each.text for each in messages if each.severity == "warning"]
    if errors := [each for each in messages if each.severity == "error"]:
        texts.append(f"cells that could not be computed: {len(errors)}; see `messages`. First:\n{errors[0]}")
    if findings is not None and findings.num_rows:
        first = "`{table}.{check}`: {message}".format_map(findings.slice(0, 1).to_pylist()[0])
        texts.append(f"failed checks: {findings.num_rows}; see `findings`. First: {first}")
    for text in texts:
        warnings.warn(text, TariffWarning, stacklevel=3)
