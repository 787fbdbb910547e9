"""A set's draws as CSV or Parquet, written a chunk at a time."""

import csv
import io
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import pyarrow as pa

from shockbook.errors import BadInput, listing
from shockbook.market import Floats
from shockbook.sets.plan import SimulationPlan

_PARQUET = (".parquet", ".pq")
_CELLS_PER_GROUP = 2**23


def require_format(path: Path) -> None:
    if path.suffix.lower() not in (".csv", *_PARQUET):
        raise BadInput(f"A set is written as CSV or Parquet. End the name {path.name} in .csv or .parquet.")
    if path.is_dir() or not path.parent.is_dir():
        raise BadInput(f"Could not write {path}: it is a folder, or its folder does not exist.")


@contextmanager
def draws_writer(
    path: Path, plan: SimulationPlan, weights: Floats | None
) -> Iterator[Callable[[int, Floats], None]]:
    """`draw` (from 1), `time`, a column for each factor and, under views, `weight`."""
    added = ["draw", "time"] + ([] if weights is None else ["weight"])
    if len(clashes := plan.ids.intersection(added)):
        raise BadInput(f"The file has a column of its own named {listing(clashes)}. Rename that factor.")
    names, labels = [*added[:2], *plan.ids, *added[2:]], pa.array([one.time for one in plan.times])

    def table(chunk: int, shocks: Floats) -> pa.Table:
        span = plan.span(chunk)
        draws = np.repeat(np.arange(span.start, span.stop), len(labels))
        times = labels.take(np.tile(np.arange(len(labels)), len(shocks)))
        columns = np.add(shocks.reshape(len(draws), -1).T, 0.0, order="C")
        last = [] if weights is None else [weights[draws]]
        return pa.table([draws + 1, times, *columns, *last], names=names)

    with (_parquet if path.suffix.lower() in _PARQUET else _csv)(path, names) as write:
        yield lambda chunk, shocks: write(table(chunk, shocks))


@contextmanager
def _csv(path: Path, names: list[str]) -> Iterator[Callable[[pa.Table], None]]:
    from pyarrow.csv import WriteOptions, write_csv

    header = io.StringIO()
    csv.writer(header, lineterminator="\n").writerow(names)
    with path.open("wb") as file:
        file.write(header.getvalue().encode())
        yield lambda table: write_csv(table, file, WriteOptions(include_header=False, quoting_style="none"))


@contextmanager
def _parquet(path: Path, names: list[str]) -> Iterator[Callable[[pa.Table], None]]:
    from pyarrow.parquet import ParquetWriter

    types = [pa.int64(), pa.string()] + [pa.float64()] * (len(names) - 2)
    waiting: list[pa.Table] = []

    def flush() -> None:
        if waiting:
            writer.write_table(pa.concat_tables(waiting))
            waiting.clear()

    def write(table: pa.Table) -> None:
        # The footer describes every column of every row group, and is held in memory until the end.
        waiting.append(table)
        if sum(map(len, waiting)) >= min(_CELLS_PER_GROUP // len(names), 8192):
            flush()

    schema = pa.schema(zip(names, types, strict=True))
    with ParquetWriter(path, schema, use_dictionary=["time"], write_statistics=names[:2]) as writer:
        yield write
        flush()
