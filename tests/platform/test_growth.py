"""Daily imports are stored as changes and merged layers, and still give back exactly what went in."""

import numpy as np
import pandas as pd
import pytest

from shockbook import Refused, Workspace, restore
from shockbook.errors import Damaged
from shockbook.inputs.events import Dataset, HistoryImported, PortfolioImported


def held(ws, stream):
    return ws._session.view().get(Dataset, stream)


def test_books_stored_as_changes_come_back_whole(ws, tmp_path):
    random, books = np.random.default_rng(0), {}
    rows = pd.DataFrame({"position": [f"p{at}" for at in range(1200)], "factor": "EQ", "delta": 1.0})
    parts = []
    for day in pd.bdate_range("2019-06-03", periods=10).date:
        rows = rows.assign(delta=rows["delta"].mask(random.random(len(rows)) < 0.2, random.normal()))
        opened = pd.DataFrame({"position": [f"{day} {at}" for at in range(9)], "factor": "OIL", "delta": 2.0})
        books[day] = rows = pd.concat([rows[600:], opened, rows[5:600]], ignore_index=True)
        ws.market.import_portfolio(rows, "fund", date=day)
        parts.append(len(held(ws, "portfolio/fund").tables))
    assert parts == [1, 3, 5, 7, 9, 11, 13, 15, 1, 3]
    ws.audit.export(tmp_path / "log.zip")
    restore(tmp_path / "log.zip", tmp_path / "copy.db")
    with Workspace(tmp_path / "copy.db") as copy:
        assert copy.audit.verify().ok
        for day, rows in books.items():
            assert copy.market.portfolio("fund", day)[list(rows)].equals(rows)
    last = held(ws, "portfolio/fund")
    fields = {"file": "", "rows": 1, "report": {}, "name": "other", "kind": last.kind, "replaces": ""}
    with pytest.raises(Damaged, match="do not add up"):
        ws._session.record(PortfolioImported(table=last.tables[0], parts=last.tables, **fields))


def test_merged_layers_keep_revisions_and_ended_series(ws):
    twin = pd.DataFrame({"id": ["SHARES"], "asset_class": "equity", "unit": "%"})
    ws.market.import_factors(twin)
    random, levels = np.random.default_rng(0), ws.market.levels("EQ")
    days = pd.bdate_range("2020-01-01", periods=24)
    for count, day in enumerate(days):
        given = pd.Series(
            random.uniform(2000, 2100, 2).round(2), [days[count // 2] - pd.Timedelta(days=7), day]
        )
        levels = given.combine_first(levels)
        frame = pd.DataFrame({"date": given.index, "EQ": given.to_numpy()})
        ws.market.import_history(frame.assign(SHARES=5.0) if count < 10 else frame)
        if count == 9:
            ws.market.join_factors("EQ", "SHARES", history="keep")
    history = held(ws, "history")
    assert len(history.tables) < 11
    assert ws.market.levels("EQ").tolist() == levels.tolist()
    assert "SHARES" not in ws.market.snapshot().history.ids
    assert ws.audit.verify().ok
    newest = history.tables[-1:]
    fields = {"file": "", "rows": 0, "report": {}, "replaces": history.digest, "total": history.rows}
    with pytest.raises(Refused, match="Its layers"):
        ws._session.record(HistoryImported(tables=newest, layers=(*history.tables[1:], *newest), **fields))
