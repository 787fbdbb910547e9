"""Laying series over the stored history: what is new, what is revised, and what is doubtful."""

from collections.abc import Mapping
from itertools import islice

import numpy as np
import pandas as pd

from shockbook.inputs.batch import PREVIEW_ROWS, Batch
from shockbook.inputs.events import Dataset, HistoryImported, history_digest
from shockbook.inputs.quality import DataQuality, flaws
from shockbook.inputs.report import MOST_REVISIONS, Flaw, Revision, SeriesRead
from shockbook.inputs.storage import compacted, history_blobs, overlay
from shockbook.market.history import Series

_PREVIEW_SERIES = 12


def extend_history(batch: Batch, read: Mapping[str, tuple[str, Series]]) -> None:
    history, rules = batch.market.history, batch.market.settings(DataQuality)
    definitions = batch.market.definitions.loc[list(read), ["asset_class", "unit", "quoted"]].to_numpy()
    changed: dict[str, Series] = {}
    summaries: list[SeriesRead] = []
    revisions: list[Revision] = []
    doubts: list[Flaw] = []
    for (id, (header, series)), (asset_class, unit, quoted) in zip(read.items(), definitions, strict=True):
        (dates, values), stored = series, history.series(id)
        news, revised, whole = series, 0, series
        if len(stored.dates):
            place = np.searchsorted(stored.dates, dates).clip(max=len(stored.dates) - 1)
            known, was = stored.dates[place] == dates, stored.values[place]
            differs = known & (was != values)
            rows = np.flatnonzero(differs)
            for row in rows[np.argsort(-np.abs(values - was)[rows], kind="stable")][
                : max(MOST_REVISIONS // len(read), 3)
            ]:
                revisions.append(Revision(id=id, date=dates[row].item(), was=was[row], now=values[row]))
            news, revised = Series(dates[differs | ~known], values[differs | ~known]), int(differs.sum())
            whole = overlay([stored, news])
        if len(news.dates):
            changed[id] = news
        # One stored level past the file's end, so that both joins are checked.
        end = int(np.searchsorted(whole.dates, dates[-1])) + 2
        doubts += flaws(
            id, Series(whole.dates[:end], whole.values[:end]), (asset_class, unit, quoted), rules, dates[0]
        )
        summaries.append(
            SeriesRead(
                id=id,
                column=header,
                unit=unit,
                quoted=quoted,
                first=dates[0].item(),
                last=dates[-1].item(),
                levels=len(dates),
                new=len(news.dates) - revised,
                revised=revised,
            )
        )
    digest = add_levels(batch, changed) if changed else batch.pinned("history")
    batch.found |= {
        "series": summaries,
        "revisions": sorted(revisions, key=_size, reverse=True),
        "flaws": doubts,
        "digest": digest,
    }
    heads = {
        id: pd.Series(values[:PREVIEW_ROWS], dates[:PREVIEW_ROWS].astype(str))
        for id, (_, (dates, values)) in islice(read.items(), _PREVIEW_SERIES)
    }
    batch.show(pd.DataFrame(heads).sort_index().rename_axis("date").reset_index(allow_duplicates=True))


def add_levels(batch: Batch, changed: Mapping[str, Series]) -> str:
    """Lay series over the history, and return its digest after that."""
    held, blobs = batch.view.get(Dataset, "history"), history_blobs(changed)
    tables, rows = [blob.digest for blob in blobs], sum(len(one.dates) for one in changed.values())
    # The earlier imports, so that no import's own levels are unpacked again.
    kept, merged = compacted(held.tables, batch.read_table)
    layers = [*kept, *(blob.digest for blob in merged), *tables]
    batch.add(
        HistoryImported,
        "history",
        [*merged, *blobs],
        tables=tables,
        rows=rows,
        layers=layers,
        total=held.rows + rows,
    )
    return history_digest(held.digest, tables)


def _size(revision: Revision) -> float:
    return abs(revision.now - revision.was) / max(abs(revision.now), abs(revision.was))
