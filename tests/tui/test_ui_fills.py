"""Coverage, fills and proxies on screen."""

import pandas as pd

from shockbook_tui.screens.data.questions import questions, run_import
from shockbook_tui.screens.editor.page import EditorPage
from tests.support import levels, scenario
from tests.tui.driving import driving, in_event_loop

BOOK = pd.DataFrame({"position": ["a", "b"], "factor": ["R10", "R2"], "delta": [-0.2, -0.6]})


@in_event_loop
async def test_one_key_fills_the_heat_map_and_the_run_that_is_recorded_from_it(ws):
    ws.market.import_portfolio(BOOK, "main", currency="USD", scale=1e6)
    ws.settings.set_proxy("R2", "R10", -2)
    ws.scenarios.save(scenario("up", {"R10": "-50bp"}))
    async with driving(ws) as ui:
        await ui.press("3")
        assert "+$10.0m INCOMPLETE, 25" in ui.text and "Press f" in ui.text and "--fill" not in ui.text
        await ui.press("f")
        assert "[-$50.0m]*" in ui.text and "INCOMPLETE" not in ui.text
        await ui.press("enter", "ctrl+s")
        assert ws.pnl.runs()[0].result.filled == -60
        await ui.press("f")
        assert "Total, INCOMPLETE" in ui.text


@in_event_loop
async def test_a_cell_shows_only_its_own_notes(demo):
    row = demo.pnl.matrix().cells[1]
    other = next(note for note in row[0].notes if note not in row[1].notes)[:30]
    async with driving(demo, (160, 50)) as ui:
        await ui.press("3", "down", "right")
        assert "on main" in ui.text and other not in ui.text and "derivatives:" not in ui.text


@in_event_loop
async def test_the_editor_says_when_new_history_would_make_a_new_version(ws):
    ws.market.import_factors(pd.DataFrame({"id": ["FUND"], "asset_class": "equity", "unit": "%"}))
    replay = scenario("past", generator="historical", params={"start": "2015-03-02", "end": "2015-04-01"})
    saved = ws.scenarios.save(replay).scenario.to_json()
    async with driving(ws) as ui:
        ui.app.push_screen(EditorPage(saved, 1))
        await ui.until(lambda: "P&L of main" in ui.text)
        await ui.settle()
        assert "✓ saved" in ui.text
        await ui.press("escape")
        ws.market.import_history(levels()[["EQ"]].rename(columns={"EQ": "FUND"}).reset_index())
        ui.app.push_screen(EditorPage(saved, 1))
        await ui.until(lambda: "P&L of main" in ui.text)
        await ui.settle()
        assert "Saving would make a new version" in ui.text and "✓ saved" not in ui.text


@in_event_loop
async def test_a_proxy_is_added_explained_and_removed(ws):
    ws.market.import_portfolio(BOOK, "main")
    ws.scenarios.save(scenario("up", {"R10": "-50bp"}))
    async with driving(ws) as ui:
        await ui.press("6", "[", "n")
        for text in ("R2", "R10"):
            await ui.type(text)
            await ui.press("tab")
        await ui.press("ctrl+s")
        assert [(one.factor, one.follows) for one in ws.settings.proxies()] == [("R2", "R10")]
        await ui.press("3", "f", "enter", "b")
        await ui.press(*["down"] * ws.pnl.preview("up", "main").columns.index("root"), "enter")
        await ui.press("home", "down", "enter")
        assert "Why this shock" in ui.text and "proxy" in ui.text
        await ui.press("escape", "6", "delete", "y")
        assert not ws.settings.proxies()


def test_the_import_form_gives_a_portfolio_its_money(ws, write):
    answers = questions("portfolio", (), None)(
        name="fund", currency="eur", nav="1.5k", scale=1e6, benchmark="main"
    )
    run_import(ws, "portfolio", write("book.csv", BOOK.to_csv(index=False)), answers, {}, None, dry_run=False)
    facts = ws.market.snapshot().portfolio("fund").facts
    assert (facts.money(facts.nav), facts.benchmark) == ("+€1.50bn", "main")


@in_event_loop
async def test_a_crisis_is_one_key_from_a_draft_with_fills(demo):
    async with driving(demo) as ui:
        await ui.press("6", "[", "[", "[")
        assert "reference figure" in ui.text
        await ui.press("s")
        draft = ui.app.screen.work.definition
    assert (draft["generator"], draft["fill"]) == (
        "historical",
        True,
    ) and "UST_10Y" in demo.scenarios.preview(draft).shocks
