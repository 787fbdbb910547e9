"""Inputs to and from the tables that the log stores."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from shockbook.market.history import History, Series
from shockbook_store.blobs import Blob, pack

# Small enough that packing reuses its memory, which is a fifth faster than blobs of millions.
_LEVELS_PER_BLOB = 400_000
_PACKERS = 4
_MOST_SMALL_LAYERS = 9


def frame_table(frame: pd.DataFrame) -> pa.Table:
    return pa.Table.from_pandas(frame, preserve_index=False).replace_schema_metadata()


def frame_blob(frame: pd.DataFrame) -> Blob:
    return pack(frame_table(frame))


def history_blobs(series: Mapping[str, Series]) -> list[Blob]:
    """A row for each series, in order of id, split over as many blobs as it takes."""
    batches: list[list[str]] = []
    size = _LEVELS_PER_BLOB
    for id in sorted(series):
        if size >= _LEVELS_PER_BLOB:
            batches.append([])
            size = 0
        batches[-1].append(id)
        size += len(series[id].dates)
    # Compressing and hashing take most of a large import's time, and neither holds the interpreter's lock.
    with ThreadPoolExecutor(_PACKERS) as pool:
        return list(pool.map(lambda ids: _history_blob(ids, series), batches))


def _history_blob(ids: list[str], series: Mapping[str, Series]) -> Blob:
    offsets = np.cumsum([0, *(len(series[id].dates) for id in ids)], dtype=np.int32)
    dates = np.concatenate([series[id].dates.view(np.int64) for id in ids], dtype=np.int32, casting="unsafe")
    values = np.concatenate([series[id].values for id in ids])
    columns = {
        "id": pa.array(ids, pa.string()),
        "dates": pa.ListArray.from_arrays(offsets, pa.array(dates).cast(pa.date32())),
        "values": pa.ListArray.from_arrays(offsets, values),
    }
    return pack(pa.table(columns))


def history_from(tables: Iterable[pa.Table]) -> History:
    """Lay each import over the ones before it. A series with no levels ends that id's history."""
    return History(_laid(tables)[1])


def compacted(layers: Sequence[str], read: Callable[[str], pa.Table]) -> tuple[Sequence[str], list[Blob]]:
    """The layers to keep, and tables that hold the same as the rest, once daily imports have piled up.

    A layer is merged only with later ones of at least half its size, so a level is seldom rewritten.
    """
    sizes = [len(read(digest)["values"].combine_chunks().flatten()) for digest in layers]
    small = next(
        (count for count, size in enumerate(reversed(sizes)) if size >= _LEVELS_PER_BLOB), len(sizes)
    )
    if small < _MOST_SMALL_LAYERS:
        return layers, []
    first = len(sizes) - max(2, small - _MOST_SMALL_LAYERS + 2)
    while first > len(sizes) - small and sizes[first - 1] <= 2 * sum(sizes[first:]):
        first -= 1
    ended, series = _laid(map(read, layers[first:]))
    none = Series(np.array([], dtype="datetime64[D]"), np.array([]))
    return layers[:first], [*history_blobs(dict.fromkeys(ended, none)), *history_blobs(series)]


def same_layers(these: Iterable[pa.Table], those: Iterable[pa.Table]) -> bool:
    """Whether two runs of tables have the same effect on any history that they are laid over."""
    (ended, series), (other_ended, others) = _laid(these), _laid(those)
    return (ended, series.keys()) == (other_ended, others.keys()) and all(
        np.array_equal(one.dates, others[id].dates) and np.array_equal(one.values, others[id].values)
        for id, one in series.items()
    )


def _laid(tables: Iterable[pa.Table]) -> tuple[set[str], dict[str, Series]]:
    """The ids that were ended at some point, and the levels that stand."""
    pieces: dict[str, list[tuple[Any, Any]]] = defaultdict(list)
    ended = set()
    for table in tables:
        lists = table["dates"].combine_chunks()
        offsets = lists.offsets.to_pylist()
        days = lists.flatten().cast(pa.int32()).to_numpy()
        values = table["values"].combine_chunks().flatten().to_numpy()
        for id, start, end in zip(table["id"].to_pylist(), offsets[:-1], offsets[1:], strict=True):
            if start == end:
                pieces.pop(id, None)
                ended.add(id)
            else:
                pieces[id].append((days[start:end], values[start:end]))
    return ended, {id: _joined(series) for id, series in pieces.items()}


def overlay(pieces: list[Series]) -> Series:
    return _joined([(dates.view(np.int64), values) for dates, values in pieces])


def _joined(pieces: list[tuple[Any, Any]]) -> Series:
    """Days come as whole numbers, which NumPy joins several times faster than dates."""
    days, values = zip(*pieces, strict=True)
    dates = np.concatenate(days, dtype=np.int64)
    levels = np.concatenate(values) if len(pieces) > 1 else values[0]
    if len(pieces) > 1 and not (dates[1:] > dates[:-1]).all():
        dates, latest = np.unique(dates[::-1], return_index=True)
        levels = levels[::-1][latest]
    return Series(dates.view("datetime64[D]"), levels)
