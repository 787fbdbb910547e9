"""Editing a factor, and joining two."""

import numpy as np
import pandas as pd
import pytest

from shockbook import BadInput, Refused
from tests import support

LEVELS = support.levels()


def add(ws, id, levels=None, **definition):
    ws.market.import_factors(pd.DataFrame([{"id": id, "asset_class": "equity", "unit": "%"} | definition]))
    if levels is not None:
        ws.market.import_history(levels.to_frame(id))


def longer(id):
    return pd.concat(
        [LEVELS[id], pd.Series([LEVELS[id].iloc[-1] * 1.01], [pd.Timestamp("2020-01-02")])]
    ).rename_axis("date")


def test_an_edit_changes_only_what_it_names_and_is_logged(ws):
    change = ws.market.edit_factor("R10", {"standard": "DGS10", "name": ""}, "It is FRED's")
    assert {column: now for column, (_, now) in change.columns.items()} == {
        "name": "",
        "standard": "UST_10Y",
        "rate_type": "par",
        "region": "United States",
    }
    assert ws.audit.event(ws.position).type == "factors.changed"
    assert not ws.market.edit_factor("R10", {"standard": "UST_10Y"}).recorded
    with pytest.raises(Refused):
        ws.acting_as("bea").market.edit_factor("R10", {"role": ""})


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"rol": "oil"}, "role"),
        ({"id": "X"}, "factors join"),
        ({"unit": "pt"}, "portfolio main holds"),
        ({"unit": "furlong"}, "^'furlong' is not a unit"),
        ({"standard": "UST_10Y"}, "moves in bp"),
        ({"standard": "-SPX"}, "no standard series"),
    ],
)
def test_a_wrong_edit_is_refused(ws, changes, message):
    with pytest.raises(BadInput, match=message):
        ws.market.edit_factor("EQ", changes)


def test_a_join_leaves_one_id_and_every_old_result_as_it_was(ws):
    add(ws, "TEN", 100 * longer("R10")[-50:], asset_class="rates", unit="bp", quoted="bp")
    rule = {
        "id": ["MUNI"],
        "asset_class": "rates",
        "unit": "bp",
        "method": "beta",
        "factor": "R10",
        "beta": 0.5,
    }
    ws.market.import_drivers(pd.DataFrame(rule))
    book = pd.DataFrame({"position": ["a", "b"], "factor": ["R10", "MUNI"], "delta": [-1, -4]})
    ws.market.import_portfolio(book, "bonds", currency="USD")
    ws.scenarios.save(support.scenario(shocks={"R10": "+40bp"}))
    blocks = [{"name": "rates", "select": {"id": "R10"}, "model": "historical_value"}]
    draws = {"id": "draws", "name": "Draws", "times": ["1d"], "codependence": "historical", "blocks": blocks}
    ws.sets.simulate(draws | {"draws": 200})
    risk = ws.sets.risk("draws", "bonds").pnl
    assert ws.pnl.run("sell-off", "bonds").total == -120
    before = ws.position

    assert not ws.market.join_factors("TEN", "R10", dry_run=True).recorded and ws.position == before
    change = ws.market.join_factors("TEN", "R10")
    assert (change.portfolios, change.drivers) == (("bonds", "main"), ("MUNI",))
    assert change.notes[-1].endswith("recalibrated: sell-off.")
    assert "R10" not in {span.id for span in ws.market.coverage()}
    np.testing.assert_allclose(ws.market.levels("TEN"), 100 * longer("R10"))
    assert ws.market.factor("TEN")["role"] == "safe_rate"
    assert ws.market.snapshot().portfolio("bonds").facts.currency == "USD"

    pnl = ws.pnl.run("sell-off", "bonds")
    assert (pnl.total, pnl.complete, pnl.by("root")) == (-120, True, {"TEN": -120})
    assert ws.pnl.run("sell-off", "bonds", fill=True).total == -120
    np.testing.assert_allclose(ws.sets.risk("draws", "bonds").pnl, risk)
    assert ws.at(before).market.levels("R10").tolist() == LEVELS["R10"].tolist()
    replayed = ws.audit.replay()
    assert replayed.ok and not replayed.not_checked

    ws.market.import_portfolio(book, "again")
    assert ws.market.portfolio("again")["factor"][0] == "TEN"
    with pytest.raises(BadInput, match="R10 was joined into TEN"):
        ws.scenarios.preview(support.scenario(shocks={"R10": "+40bp"}))
    add(ws, "TEN", asset_class="rates", unit="bp", quoted="bp")
    assert ws.pnl.run("sell-off", "bonds").total == -120


def test_levels_of_another_kind_join_only_by_their_moves(ws):
    add(ws, "ADJUSTED", 0.8 * longer("EQ"))
    before = ws.position
    with pytest.raises(BadInput, match="not of one kind"):
        ws.market.join_factors("EQ", "ADJUSTED")
    assert ws.position == before
    assert ws.market.join_factors("EQ", "ADJUSTED", history="splice").levels == 1
    np.testing.assert_allclose(ws.market.levels("EQ"), longer("EQ"))
    with pytest.raises(BadInput, match="an id of its own"):
        ws.market.import_history(0.8 * longer("EQ").to_frame("ADJUSTED"), define=True)


def test_a_cross_gamma_between_the_two_prices_as_before(ws):
    add(ws, "TWIN")
    row = {"position": ["x"], "factor": "EQ", "factor_2": "TWIN", "delta": 0, "gamma": 3}
    ws.market.import_portfolio(pd.DataFrame(row), "cross")
    ws.scenarios.save(support.scenario(shocks={"EQ": "-10%", "TWIN": "-10%"}))
    ws.market.join_factors("EQ", "TWIN")
    assert ws.pnl.run("sell-off", "cross").total == 3 * 10 * 10


def test_a_draft_from_before_a_join_can_still_be_approved(ws):
    add(ws, "TWIN")
    ws.scenarios.save(support.scenario())
    ws.market.join_factors("TWIN", "EQ")
    assert support.approve(ws, "sell-off").status == "approved"
    assert ws.audit.replay().ok


def test_an_inverted_rate_joins_with_its_levels_and_shocks_inverted(ws):
    add(ws, "USDJPY", asset_class="fx")
    add(ws, "JPYUSD", 1 / LEVELS["OIL"], asset_class="fx")
    ws.market.import_portfolio(pd.DataFrame({"position": ["x"], "factor": "USDJPY", "delta": 1}), "yen")
    ws.scenarios.save(support.scenario(shocks={"JPYUSD": "+25%"}))
    with pytest.raises(BadInput, match="the other way round"):
        ws.market.join_factors("JPYUSD", "USDJPY")
    ws.market.join_factors("USDJPY", "JPYUSD")
    np.testing.assert_allclose(ws.market.levels("USDJPY"), LEVELS["OIL"])
    assert ws.pnl.run("sell-off", "yen").total == pytest.approx(-20)


def test_two_series_are_not_joined_nor_one_that_a_setting_names(ws):
    add(ws, "TWIN")
    ws.settings.change("proxies", {"proxies": [{"factor": "OIL", "follows": "TWIN"}]})
    for keep, other, why in (
        ("R2", "R10", "tenor"),
        ("EQ", "VOL", "unit"),
        ("EQ", "EQ", "itself"),
        ("EQ", "TWIN", "proxies"),
    ):
        with pytest.raises(BadInput, match=why):
            ws.market.join_factors(keep, other)


def test_the_commands(ws, cli):
    add(ws, "GSPC")
    assert cli("factors", "edit", "EQ", "standard=SPX", "--json").json["columns"]["standard"] == ["", "SPX"]
    assert cli("factors", "standard", "^gspc", "--json").json[0]["factors"] == ["EQ", "GSPC"]
    assert "Joined GSPC into EQ" in cli("factors", "join", "EQ", "GSPC", "-m", "One index").out
    assert "COLUMN=VALUE" in cli("factors", "edit", "EQ", "role", status=2).err
