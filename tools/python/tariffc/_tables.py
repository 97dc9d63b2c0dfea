"""Tables to and from the Arrow C stream interface.

PyArrow and pandas are imported only when they are needed, so that the command starts quickly.
"""

from __future__ import annotations

import contextlib
import os
import sys
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any, Protocol, TypeAlias

from ._records import Error, Message

if TYPE_CHECKING:
    import pandas as pd
    import pyarrow as pa

    from ._engine import Capsule, Source


class ArrowStream(Protocol):
    """Such as a table of PyArrow, Polars, pandas or DuckDB."""

    def __arrow_c_stream__(self, requested_schema: Any = None) -> object: ...


Rows: TypeAlias = "ArrowStream | pd.DataFrame | str | os.PathLike[str]"
Inputs: TypeAlias = "Mapping[str, Rows | Sequence[Rows]]"


def each_of(given: Rows | Sequence[Rows]) -> Sequence[Rows]:
    return given if isinstance(given, Sequence) and not isinstance(given, str) else [given]


def sources_of(inputs: Inputs) -> list[Source]:
    if not isinstance(inputs, Mapping):
        raise TypeError(f"the inputs are a dict from a table's name to its rows, not {type(inputs).__name__}")
    sources: list[Source] = []
    for table, given in inputs.items():
        several = each_of(given)
        for number, rows in enumerate(several, 1):
            if isinstance(rows, str | os.PathLike):
                name = os.fspath(rows)
            else:
                name = f"<{table} {number}>" if len(several) > 1 else f"<{table}>"
            stream = stream_of(table, rows)
            sources.append((table, name, name if stream is None else stream.__arrow_c_stream__(None)))
    return sources


def stream_of(table: str, rows: Rows) -> ArrowStream | None:
    """None for a file that the engine reads itself."""
    if isinstance(rows, str | os.PathLike):
        path = os.fspath(rows)
        return _from_parquet(path) if path.rstrip("/").lower().endswith(".parquet") else None
    if "pandas" in sys.modules:
        import pandas as pd

        if isinstance(rows, pd.DataFrame):
            return _from_pandas(rows)
    polars = sys.modules.get("polars")
    if polars is not None and isinstance(rows, polars.DataFrame) and rows.width and rows.n_chunks() > 1:
        # Its own stream would first copy the chunks into one.
        chunks: ArrowStream = rows.to_arrow(compat_level=polars.CompatLevel.newest())
        return chunks
    if not hasattr(rows, "__arrow_c_stream__"):
        raise TypeError(
            f"`{table}` was given a {type(rows).__name__}; give a path, or a table of pandas, Polars, "
            "PyArrow or another library with `__arrow_c_stream__`"
        )
    return rows


def _from_parquet(path: str) -> ArrowStream:
    import pyarrow as pa
    import pyarrow.dataset as ds

    try:
        # An absolute path is never taken for a URI.
        dataset = ds.dataset(os.path.abspath(path), format="parquet", partitioning="hive")
        return dataset.scanner().to_reader()
    except (OSError, pa.ArrowException) as problem:
        cause = "there is no such file" if isinstance(problem, FileNotFoundError) else str(problem)
        summary = f"cannot read the file as Parquet: {cause}"
        text = f"error[bad-file]: {summary}\n  ┌─ {path}"
        raise Error((Message("error", "bad-file", summary, path, 0, text),)) from None


def _from_pandas(frame: pd.DataFrame) -> ArrowStream:
    """pandas' own export leaves out a named range index, and fails on any column of mixed objects."""
    import pyarrow as pa

    columns = [(str(name), _from_series(series)) for name, series in frame.items()]
    for level, name in enumerate(frame.index.names):
        if name is not None and name not in list(frame.columns):
            columns.append((str(name), _from_series(frame.index.get_level_values(level).to_series())))
    return pa.Table.from_arrays([cells for _, cells in columns], [name for name, _ in columns])


def _from_series(series: pd.Series[Any]) -> pa.Array[Any] | pa.ChunkedArray[Any]:
    import pandas as pd
    import pyarrow as pa

    if isinstance(series.dtype, pd.PeriodDtype):
        series = series.dt.start_time
    cells: pa.Array[Any] | pa.ChunkedArray[Any]
    with contextlib.suppress(pa.ArrowException, OverflowError, TypeError):
        cells = pa.array(series, from_pandas=True)
        # Among objects, PyArrow makes every time like the first, and drops a zone or a time of day to do so.
        if series.dtype != object or not pa.types.is_temporal(cells.type):
            return cells
    # The reader then judges each cell as it would in a file.
    cells = pa.array(series.astype("string"), from_pandas=True)
    return cells


class _Exported:
    def __init__(self, capsule: Capsule) -> None:
        self._capsule = capsule

    def __arrow_c_stream__(self, requested_schema: Any = None) -> object:
        return self._capsule


def table_of(capsule: Capsule) -> pa.Table:
    import pyarrow as pa

    return pa.RecordBatchReader.from_stream(_Exported(capsule)).read_all()
