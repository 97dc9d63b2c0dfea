"""Runs a pack over Spark DataFrames, with the same result as a single process.

The rows are cut into parts that the compiler has shown to be independent. They are shuffled as packets of
Arrow data, which lets any number of tables meet in one part, and the engine then runs once for each part.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import partial, reduce
from typing import Any, Self

import pyarrow as pa
from pyspark import Broadcast
from pyspark.sql import DataFrame
from pyspark.sql.pandas.types import from_arrow_schema

from ._options import Date, Options, Settings, names_of
from ._pack import Pack
from ._pack import Result as _LocalResult
from ._parts import Division, Job, Period, Splits
from ._tables import Rows, stream_of

__all__ = ["Result", "Splits", "run", "splits"]

_PACKETS = "part int, input string, rows binary"
_GATHERED_BYTES = 64 << 20  # Cutting many batches at once makes for fewer and larger packets.

# Findings and messages travel as further rows, in further columns. No name in a pack has a space.
_KIND = "tariffc kind"
_REMARKS = {
    "finding": ["table", "check", "row", "message", "citation"],
    "message": ["severity", "code", "summary", "text"],
}


class Result:
    """Three views of one lazy computation. `persist()` it before reading more than one."""

    table: DataFrame
    """The rows that were asked for, in no order."""
    findings: DataFrame
    """A row for each failed check: `table`, `check`, `row`, `message` and `citation`."""
    messages: DataFrame
    """Each distinct warning or note of any part: `severity`, `code`, `summary` and `text`."""

    def __init__(self, computed: DataFrame, columns: Sequence[str]) -> None:
        def remarks(kind: str) -> DataFrame:
            rows = computed.where(computed[_KIND] == kind)
            return rows.select(*(rows[f"{kind} {name}"].alias(name) for name in _REMARKS[kind]))

        self._computed = computed
        self.table = computed.where(computed[_KIND].isNull()).select(*columns)
        self.findings = remarks("finding")
        self.messages = remarks("message").distinct()

    def persist(self) -> Self:
        self._computed.persist()
        return self

    def unpersist(self) -> Self:
        self._computed.unpersist()
        return self


def splits(
    pack: Pack,
    table: str,
    *,
    columns: Sequence[str] = (),
    known_at: Date | None = None,
    with_: str | Sequence[str] = (),
    as_of: Date | None = None,
) -> Splits:
    """Says by which keys and periods `run` can split a table, and why by no others."""
    return Job(pack, table, names_of(columns), Options(known_at, with_, as_of)).splits()


def run(
    pack: Pack,
    inputs: Mapping[str, DataFrame | Rows],
    table: str,
    *,
    columns: Sequence[str] = (),
    by: str | Sequence[str] = (),
    period: Period | None = None,
    parts: int | None = None,
    broadcast_rows: int = 1_000_000,
    known_at: Date | None = None,
    with_: str | Sequence[str] = (),
    as_of: Date | None = None,
    set: Settings | None = None,
) -> Result:
    """Computes one table.

    Rows that agree on the keys `by` and start in the same `period` go to the same one of `parts` parts, by
    default `spark.sql.shuffle.partitions`. With neither, a split is chosen. Inputs that cannot be split in
    that way, or are not Spark's, are broadcast; a DataFrame among them can have `broadcast_rows` rows.

    Raises `tariffc.Error` at once for a split that could change a result, or a table or column that is
    lacking. A bad row fails the Spark job, with the same message.
    """
    frames = {name: rows for name, rows in inputs.items() if isinstance(rows, DataFrame)}
    local = {name: rows for name, rows in inputs.items() if not isinstance(rows, DataFrame)}
    if not frames:
        raise TypeError("no input is a Spark DataFrame; use `Pack.run`")
    if parts is not None and parts < 1:
        raise ValueError(f"a run cannot have {parts} parts")
    session = next(iter(frames.values())).sparkSession
    threads = int(session.sparkContext.getConf().get("spark.task.cpus") or 1)
    job = Job(pack.with_settings(set), table, names_of(columns), Options(known_at, with_, as_of, threads))
    division = job.divide(names_of(by), period, {*local}) if by or period else job.best_division({*local})
    for name in division.divided.keys() & local.keys():
        raise TypeError(f"the rows of `{table}` come from `{name}`, so that must be a Spark DataFrame")

    # A run with no rows to divide finds what is lacking, and the result's schema.
    empty = {name: rows.limit(0).toArrow() for name, rows in frames.items() if name not in division.whole}
    whole = {name: _collect(name, inputs[name], broadcast_rows) for name in division.whole if name in inputs}
    schema = division.run(empty, whole)[table].schema

    parts = parts or int(session.conf.get("spark.sql.shuffle.partitions") or 1)
    packets = [
        frames[name].mapInArrow(partial(_cut, division, name, parts), _PACKETS)
        for name in division.divided
        if name in frames
    ]
    broadcast = session.sparkContext.broadcast(whole)

    def compute(group: pa.Table) -> pa.Table:
        return _compute(division, empty, broadcast, group)

    # Packets are compact, so Spark would otherwise merge the shuffle's partitions into too few tasks.
    # Before Spark 4.1 the parts' numbers are hashed again, which leaves about a third of the tasks empty.
    rows = reduce(DataFrame.union, packets)
    grouped = getattr(rows, "repartitionById", rows.repartition)(parts, "part").groupBy("part")
    return Result(grouped.applyInArrow(compute, from_arrow_schema(_widen(schema))), schema.names)


def _collect(name: str, rows: DataFrame | Rows, most: int) -> pa.Table:
    if isinstance(rows, DataFrame):
        table = rows.limit(most + 1).toArrow()
        if table.num_rows > most:
            raise ValueError(
                f"every part needs all of `{name}`, which has more than {most} rows; "
                "split in another way, or raise `broadcast_rows`"
            )
        return table
    stream = stream_of(name, rows)
    if stream is None:
        raise TypeError(
            f"only a Parquet file can be given by its path here; read `{name}` into a table first"
        )
    return pa.RecordBatchReader.from_stream(stream).read_all()


def _widen(schema: pa.Schema) -> pa.Schema:
    """What a part gives back. Spark takes timestamps only if they are labelled UTC."""
    types = {
        it.name: pa.timestamp("us", "UTC") if pa.types.is_timestamp(it.type) else it.type for it in schema
    }
    names = [_KIND, *(f"{kind} {name}" for kind, names in _REMARKS.items() for name in names)]
    return pa.schema({**types, **dict.fromkeys(names, pa.string())})


# The rest runs on the executors.


def _gather(batches: Iterable[pa.RecordBatch]) -> Iterator[pa.Table]:
    held: list[pa.RecordBatch] = []
    size = 0
    for batch in batches:
        held.append(batch)
        size += batch.nbytes
        if size >= _GATHERED_BYTES:
            yield pa.Table.from_batches(held)
            held, size = [], 0
    if held:
        yield pa.Table.from_batches(held)


def _cut(
    division: Division, name: str, parts: int, batches: Iterable[pa.RecordBatch]
) -> Iterator[pa.RecordBatch]:
    for rows in _gather(batches):
        numbers, packets = [], []
        for number, some in division.cut(name, rows, parts):
            sink = pa.BufferOutputStream()
            with pa.ipc.new_stream(sink, some.schema) as writer:
                writer.write_table(some)
            numbers.append(number)
            packets.append(sink.getvalue().to_pybytes())
        columns: dict[str, pa.Array[Any]] = {
            "part": pa.array(numbers, pa.int32()),
            "input": pa.array([name] * len(numbers), pa.string()),
            "rows": pa.array(packets, pa.binary()),
        }
        yield pa.record_batch(columns)


def _compute(
    division: Division,
    empty: Mapping[str, pa.Table],
    whole: Broadcast[dict[str, pa.Table]],
    packets: pa.Table,
) -> pa.Table:
    pieces: dict[str, list[pa.Table]] = {}
    for name, packet in zip(packets["input"], packets["rows"], strict=True):
        pieces.setdefault(name.as_py(), []).append(pa.ipc.open_stream(packet.as_buffer()).read_all())
    own = {**empty, **{name: pa.concat_tables(tables) for name, tables in pieces.items()}}
    return _in_one_table(division.run(own, whole.value), division.job.table)


def _in_one_table(result: _LocalResult, table: str) -> pa.Table:
    messages = {name: [getattr(each, name) for each in result.messages] for name in _REMARKS["message"]}
    tables = [result[table]]
    for kind, rows in ("finding", result.findings), ("message", pa.table(messages)):
        remarks = rows.select(_REMARKS[kind]).rename_columns([f"{kind} {name}" for name in _REMARKS[kind]])
        tables.append(remarks.append_column(_KIND, pa.repeat(kind, rows.num_rows)))
    schema = _widen(result[table].schema)
    return pa.concat_tables(tables, promote_options="default").select(schema.names).cast(schema)
