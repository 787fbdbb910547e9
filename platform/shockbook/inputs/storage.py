"""Inputs to and from the tables that the log stores."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pyarrow as pa

from shockbook.market.history import History, Series
from shockbook_store.blobs import Blob, pack

# Small enough that packing reuses its memory, which is a fifth faster than blobs of millions.
_LEVELS_PER_BLOB = 400_000
_PACKERS = 4


def frame_blob(frame: pd.DataFrame) -> Blob:
    return pack(pa.Table.from_pandas(frame, preserve_index=False).replace_schema_metadata())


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
    pieces: dict[str, list[Series]] = defaultdict(list)
    for table in tables:
        lists = table["dates"].combine_chunks()
        offsets = lists.offsets.to_pylist()
        dates = lists.flatten().cast(pa.int32()).to_numpy().astype("datetime64[D]")
        values = table["values"].combine_chunks().flatten().to_numpy()
        for id, start, end in zip(table["id"].to_pylist(), offsets[:-1], offsets[1:], strict=True):
            if start == end:
                pieces.pop(id, None)
            else:
                pieces[id].append(Series(dates[start:end], values[start:end]))
    return History({id: overlay(series) for id, series in pieces.items()})


def overlay(pieces: list[Series]) -> Series:
    if len(pieces) == 1:
        return pieces[0]
    dates, values = (np.concatenate(column)[::-1] for column in zip(*pieces, strict=True))
    dates, latest = np.unique(dates, return_index=True)
    return Series(dates, values[latest])
