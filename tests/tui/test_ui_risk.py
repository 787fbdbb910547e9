import re

import numpy as np
import pandas as pd
import pytest

from shockbook.display import amount
from shockbook_tui.screens.risk.problems import EventSafePage
from tests.tui.driving import driving, in_event_loop
from tests.tui.test_ui_sets import HOSTILE, events, fill, pick_file

MIX = {
    "id": "mix",
    "assets": [HOSTILE, "bonds"],
    "max_risk": "12%",
    "min_weight": None,
    "scenarios": {
        "calm": {
            "returns": {HOSTILE: "8%", "bonds": "2%"},
            "volatilities": {HOSTILE: "15%", "bonds": "5%"},
            "correlations": [[1, 0], [0, 1]],
        },
        "crisis": {"returns": {HOSTILE: "-30%", "bonds": "10%"}, "min_return": "0%"},
    },
}


@in_event_loop
async def test_an_unstressed_risk_leads_to_a_draft_aimed_at_it(demo):
    largest = demo.decisions.concentrations("main").rows[0]
    gap = demo.decisions.reconcile("main").unstressed[0].concentration
    proposal = demo.decisions.propose("main", gap.key)
    async with driving(demo) as ui:
        await ui.press("4")
        assert largest.title in ui.text and amount(largest.loss * 1e6, "USD", signed=False) in ui.text
        await ui.press("]")
        assert "risks are not stressed" in ui.text and "✗ no" in ui.text
        await ui.press("enter")
        assert proposal.answer.figure in ui.text and "Past periods" in ui.text
        await ui.press("e", "ctrl+s", "enter")
    saved = demo.scenarios.get(proposal.version.scenario.id)
    assert saved.status == "draft"
    assert saved.shocks.values == pytest.approx(proposal.version.shocks.values)


@in_event_loop
async def test_a_hedge_explains_its_conflict_and_is_recorded_once_eased(demo, write):
    problem = {"id": "h", "portfolio": "main", "limit": 1, "instruments": [{"name": "SPX", "min": -0.1}]}
    start = demo.position
    async with driving(demo) as ui:
        await ui.press("4", "]", "]", "i")
        await pick_file(ui, write("hedge.json", problem))
        await ui.press("f5")
        assert "These limits conflict" in ui.text and "Best possible" in ui.text
        await ui.press("escape")
        await fill(ui, "limit", "72")
        assert "out of date" in ui.text and demo.position == start
        await ui.press("ctrl+s")
        await ui.type(HOSTILE)
        await ui.press("enter")
        assert f"recorded in event {start + 1}" in ui.text and "-$72.0m" in ui.text
        await ui.press("escape", "escape")
        assert "[/x]" in ui.text
    assert events(demo, start) == ["decision.recorded"]
    assert demo.decisions.get("h").trades == demo.decisions.hedge(problem | {"limit": 72}).trades


@in_event_loop
async def test_an_event_safe_portfolio_is_drawn_recorded_and_opened_again(ws, write):
    async with driving(ws, (160, 50)) as ui:
        await ui.press("4", "]", "]", "i")
        await pick_file(ui, write("mix.json", MIX))
        await ui.press("ctrl+s", "enter", "escape")
        # The crisis breaks even at -30 w + 10 (1 - w) = 0.
        assert all(text in ui.text for text in ("25.00%", "75.00%", "3.50%", "Return against risk", HOSTILE))
        await ui.press("e")
        page = ui.app.screen
        assert isinstance(page, EventSafePage)
        assert page.given().model_dump(mode="json") == ws.decisions.problem("mix")
    assert ws.decisions.problem("mix")["min_weight"] is None
    assert ws.audit.replay().ok


@in_event_loop
async def test_the_backtest_covariance_repair_and_analogs_show_the_platforms_figures(ws, write, tmp_path):
    best, estimate = ws.analysis.backtest().standings[0], ws.analysis.covariance()
    nearest = ws.design.analogs({"EQ": "-8%"}).details["nearest"]
    start = ws.position
    async with driving(ws) as ui:
        await ui.press("4", "[", "e", "down")
        await ui.type("EQ")
        await fill(ui, "shock", "-8%")
        await ui.press("ctrl+s", "down")
        assert f"All moves from {nearest[1]['start']}" in ui.text
        await ui.press("[")
        assert f"{estimate.correlations[0][1]:.2f}" in ui.text
        await ui.press("[")
        assert re.search(f"{best.score:.3f} .* {best.standard_error:.3f}", ui.text)
        await ui.press("]", "i")
        await pick_file(ui, write("view.csv", "id,A,B,C\nA,1,0.9,0.9\nB,0.9,1,-0.9\nC,0.9,-0.9,1\n"))
        assert "-0.50" in ui.text
        await ui.press("x")
        await pick_file(ui, tmp_path / "valid.csv")
    assert np.linalg.eigvalsh(pd.read_csv(tmp_path / "valid.csv", index_col=0)).min() > -1e-9
    assert ws.position == start


@in_event_loop
async def test_every_tab_of_an_empty_workspace_says_what_is_lacking(empty):
    async with driving(empty) as ui:
        await ui.press("4")
        for expected in ("no portfolio yet", "no portfolio yet", "Press n", "✗", "✗", "Press e"):
            assert expected in ui.text
            await ui.press("]")
        assert not ui.messages
