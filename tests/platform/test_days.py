"""Dated portfolios, and a version priced on any day's positions and levels."""

from datetime import date

import pandas as pd
import pytest

from shockbook import BadInput, Refused
from tests import support


def hold(ws, delta, day=None, factor="EQ", **options):
    rows = pd.DataFrame({"position": ["one"], "factor": factor, "delta": delta})
    return ws.market.import_portfolio(rows, "fund", date=day, **options)


def delta_on(ws, day=None):
    return ws.market.portfolio("fund", day)["delta"].item()


def test_each_day_has_the_book_that_stood_on_it(ws):
    """Against a dictionary, after every import of a sequence that goes back and forth."""
    books = {}
    for delta, day in enumerate([10, 12, 12, 5, 20, 12, 11, 5, 20, 25, 19], 1):
        hold(ws, delta, date(2019, 6, day))
        books[day] = delta
        assert delta_on(ws) == books[max(books)]
        for asked in {min(books), *(one for one in (10, 11, 13, 19, 21, 30))}:
            assert delta_on(ws, date(2019, 6, asked)) == books[max(one for one in books if one <= asked)]
    assert [one.start.day for one in ws.market.books("fund")] == sorted(books, reverse=True)
    with pytest.raises(BadInput, match="no book on or before 2019-06-04: its first is of 2019-06-05"):
        delta_on(ws, "2019-06-04")
    assert ws.audit.verify().ok


def test_an_import_says_where_its_book_goes(ws):
    hold(ws, 1)
    assert "Before 2019-06-10, fund keeps its book with no date." in hold(ws, 2, "2019-06-10").notes
    assert not hold(ws, 2, "2019-06-10").changes
    assert "as a restatement" in hold(ws, 3, "2019-06-10").notes[0]
    assert hold(ws, 3, "2019-06-11").recorded
    assert "back-dated" in hold(ws, 4, "2019-06-07").notes[-1]
    assert "stands from 2019-06-12" in hold(ws, 5).notes[0]
    hold(ws, 6)
    assert [delta_on(ws, f"2019-06-{day:02}") for day in (6, 7, 10, 11, 12)] == [1, 4, 3, 3, 6]
    with pytest.raises(BadInput, match="in the future"):
        hold(ws, 7, "2219-06-10")


def test_a_later_book_that_arrives_during_an_import_is_not_displaced(ws, monkeypatch):
    from shockbook.inputs.batch import Batch

    hold(ws, 1, "2019-06-10")
    finish = Batch.finish

    def overtaken(*arguments):
        monkeypatch.setattr(Batch, "finish", finish)
        hold(ws, 1, "2019-06-20")
        return finish(*arguments)

    monkeypatch.setattr(Batch, "finish", overtaken)
    with pytest.raises(Refused, match="Someone else"):
        hold(ws, 2, "2019-06-15")


def test_a_day_is_recorded_and_replays_after_its_book_is_restated(ws):
    ws.scenarios.save(support.scenario())
    hold(ws, 2, "2019-06-10")
    hold(ws, 3, "2019-06-14")
    pnl = ws.pnl.run("sell-off", "fund", as_of="2019-06-12")
    assert pnl.total == -20
    assert pnl.stale == ("Stale positions: fund's book is of 2019-06-10, 2 weekdays before 2019-06-12.",)
    assert pnl.stale[0] in pnl.headline()
    assert ws.pnl.preview("sell-off", "fund", as_of="2019-06-16").stale == ()  # A Sunday.
    assert "EQ on 2019-12-31" in ws.pnl.preview("sell-off", "fund", as_of="2020-01-03").stale[1]
    hold(ws, 5, "2019-06-10")
    assert ws.pnl.run("sell-off", "fund").total == -30
    assert ws.pnl.run("sell-off", "fund", as_of="2019-06-12").total == -50
    replayed = ws.audit.replay()
    assert replayed.ok
    assert ws.audit.replay(since=replayed.events - 1).recomputed == 2
    assert ws.audit.replay(since="2000-01-01").recomputed == replayed.recomputed
    with pytest.raises(BadInput, match="Nothing has been recorded since"):
        ws.audit.replay(since="2999-01-01")
    early = ws.pnl.matrix(as_of="2019-06-07")
    assert early.portfolios == ("main",)
    assert "Left out, with no book on or before 2019-06-07: fund." in early.notes
    assert ws.pnl.matrix(portfolios="fund", as_of="2019-06-11").worst["fund"].total == -50


@pytest.mark.parametrize("fill", [False, True])
def test_a_shock_that_the_days_level_has_no_room_for_is_floored(ws, fill):
    ws.market.import_history(pd.DataFrame({"date": ["2019-06-12"], "HY": [120.0], "R2": [0.1]}))
    ws.scenarios.save(support.scenario(shocks={"HY": "-150bp", "R2": "-200bp"}))
    rows = pd.DataFrame({"position": ["junk", "notes"], "factor": ["HY", "R2"], "delta": [1, 10]})
    ws.market.import_portfolio(rows, "fund")
    pnl = ws.pnl.run("sell-off", "fund", as_of="2019-06-12", fill=fill)
    # A rate may go negative, and a credit spread may not.
    assert (pnl.by(), pnl.filled) == ({"notes": -2000, "junk": -120}, 0)
    assert "HY -150" in pnl.floors[0]
    assert sum(pnl.by("root").values()) == pytest.approx(-2120)
    assert ws.pnl.preview("sell-off", "fund").total == -2150
    assert ws.audit.replay().ok


def test_an_earlier_book_follows_a_join(ws):
    ws.market.import_factors(pd.DataFrame({"id": ["SHARES"], "asset_class": "equity", "unit": "%"}))
    ws.scenarios.save(support.scenario())
    hold(ws, 2, "2019-06-10", "SHARES")
    hold(ws, 3, "2019-06-11", "SHARES")
    ws.market.join_factors("EQ", "SHARES")
    assert [ws.pnl.run("sell-off", "fund", as_of=f"2019-06-{day}").total for day in (10, 11)] == [-20, -30]
    assert len(ws.market.books("fund")) == 2
    assert ws.audit.replay().ok


@pytest.mark.realdata
def test_the_short_put_on_a_later_day(real):
    cases = support.SHARED / "cases" / "methods"
    real.market.import_portfolio(cases / "put.csv", "put")
    real.scenarios.save(cases / "down10-2022.yaml")
    assert round(real.pnl.run("down10-2022", "put").total) == -211_007
    assert round(real.pnl.run("down10-2022", "put", as_of="2023-03-23").total) == -117_504
    assert real.audit.replay().ok
