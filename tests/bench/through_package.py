"""Prints the seconds of one call in Python: through_package.py path|frame|read OUTPUT INPUT

`path` and `frame` settle the `daily` job, from a file or from a Polars frame of it. `read` only reads a
Parquet file. Imports, compiling the pack, loading the frame and writing OUTPUT are not timed.
"""

import sys
import time
from pathlib import Path

import polars as pl
import pyarrow.dataset  # noqa: F401  (the package would import it during the call)
import pyarrow.parquet as pq
import tariffc


def main() -> None:
    how, output, source = sys.argv[1:]
    pack = tariffc.Pack(Path(__file__).with_name("settlement"))
    rows = pl.read_parquet(source) if how == "frame" else source
    started = time.perf_counter()
    result = pq.read_table(source) if how == "read" else pack.run({"intervals": rows}, "days")
    print(time.perf_counter() - started)
    if how != "read":
        result.to_polars("days").write_csv(output)


if __name__ == "__main__":
    main()
