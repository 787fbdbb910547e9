import json

import pandas as pd
import pytest
from textual.widgets import Input

from shockbook.display import number
from shockbook_tui.screens.sets.page import SetPage
from tests.tui.driving import driving, in_event_loop

HOSTILE = "[/x] [@click=app.quit]"
DEFINITION = {
    "id": "ten-day",
    "description": f"For VaR {HOSTILE}",
    "blocks": [{"name": HOSTILE, "select": ["EQ", "OIL"], "model": "percentage_change"}],
    "codependence": {"kind": "historical", "window": "2Y"},
    "draws": 1000,
    "times": ["1d", "10d"],
}


def events(ws, since):
    return [ws.audit.event(position).type for position in range(since + 1, ws.position + 1)]


async def fill(ui, key, text):
    cell = next(one for one in ui.app.screen.query(Input) if one.node.key == key)
    cell.focus()
    await ui.press("end", "ctrl+u")
    await ui.type(text)


async def pick_file(ui, path):
    await ui.press("ctrl+u")
    await ui.type(str(path))
    await ui.press("enter")


@in_event_loop
async def test_a_set_goes_from_a_file_through_review_to_retirement(ws, write, tmp_path):
    start = ws.position
    async with driving(ws) as ui:
        await ui.press("5")
        assert "No scenario set yet" in ui.text
        await ui.press("i")
        await pick_file(ui, write("set.json", DEFINITION))
        await ui.press("f5")
        assert "Shocks at 10d" in ui.text and "EQ at 10d" in ui.text and "4 unshocked" in ui.text
        assert ws.position == start
        await ui.press("ctrl+s", "enter")
        assert "ten-day version 1" in ui.text and HOSTILE in ui.text
        assert ws.sets.get("ten-day").outcome.draws_digest == ws.sets.preview(DEFINITION).outcome.draws_digest
        await ui.press("l")
        assert "Level 2 of 3" in ui.text
        await ui.press("x")
        await pick_file(ui, tmp_path / "draws.csv")
        assert len(pd.read_csv(tmp_path / "draws.csv")) == 2000
        await ui.press("s", "enter", "a")
        assert isinstance(ui.app.screen, SetPage), "an author cannot sign"
        for reviewer in ("quinn", "bea", "rick"):
            ui.app.act_as(reviewer)
            await ui.settle()
            await ui.press("a", "enter")
        assert "✓ approved" in ui.text
        await ui.press("R")
        await ui.type("Replaced")
        await ui.press("enter")
        assert "retired" in ui.text
    assert [one for one in events(ws, start) if one != "set.calibrated"] == [
        "set.saved",
        "version.submitted",
        *["version.approved"] * 3,
        "version.retired",
    ]


@in_event_loop
async def test_risk_follows_the_views_and_its_tail_becomes_a_draft(ws, write):
    ws.sets.simulate(DEFINITION)
    views = [{"name": HOSTILE, "mean": "EQ", "equals": "-1%"}]
    plain, viewed = (ws.sets.risk("ten-day", "main", views=one, record=False) for one in (None, views))
    start = ws.position
    async with driving(ws, (160, 50)) as ui:
        await ui.press("5", "enter", "]", "]")
        assert f"VaR {number(plain.figures.var)} ± {number(plain.figures.var_error)}" in ui.text
        assert all(word in ui.text for word in ("Contributions", "stocks", "through time", "Exposure", "R10"))
        await ui.press("]", "e")
        for key in ("mean", "equals"):
            await fill(ui, key, views[0][key])
        await ui.press("ctrl+s")
        assert "mean of EQ = -1%" in ui.text
        await ui.press("backspace", "i")
        await pick_file(ui, write("views.json", {"views": views}))
        assert f"{viewed.pooling.effective_draws:,.0f} effective draws of 1,000" in ui.text
        assert HOSTILE in ui.text
        await ui.press("[")
        assert f"VaR {number(viewed.figures.var)} ±" in ui.text and ws.position == start
        await ui.press("ctrl+s")
        assert events(ws, start) == ["set.risk_recorded"]
        assert ws.sets.runs()[0].var == pytest.approx(viewed.figures.var)
        await ui.press("t", "ctrl+s")
        assert ui.app.screen.work.definition["params"] == ws.sets.tail(viewed, "x").to_json()["params"]
    assert ws.audit.replay().ok


@in_event_loop
async def test_an_edit_survives_a_stray_key_a_closed_terminal_and_a_rival(ws):
    ws.sets.simulate(DEFINITION)
    async with driving(ws) as ui:
        await ui.press("5", "e")
        await fill(ui, "draws", "1")
        await ui.press("f5")
        assert "✗" in ui.text
        await fill(ui, "draws", "500")
        await ui.press("escape")
        assert "This set is not saved" in ui.text
    ws.sets.simulate(DEFINITION | {"seed": 9})
    async with driving(ws) as ui:
        await ui.press("5", "U", "enter", "ctrl+s")
        assert "ten-day has moved on" in ui.text
        await ui.press("y", "enter", "[", "f")
        assert "From version 2 to 3" in ui.text and "500" in ui.text
        await ui.press("f", "down", "enter")
        assert "ten-day version 2" in ui.text and "version 3 is newer" in ui.text
        await ui.press("escape")
        assert "Unsaved" not in ui.text
    assert ws.sets.get("ten-day", 3).outcome.draws == 500


@in_event_loop
async def test_a_new_set_cannot_take_an_id_and_a_stale_signature_is_refused(ws, write):
    ws.sets.simulate(DEFINITION)
    async with driving(ws) as ui:
        await ui.press("5", "n")
        await ui.type("ten-day")
        await ui.press("ctrl+s")
        assert "There is a set ten-day already" in ui.text
        await ui.press("escape", "end", "enter", "i")
        await pick_file(ui, write("bad.json", json.dumps(DEFINITION | {"drawz": 5}, indent=0)))
        assert "drawz" in ui.text and "line " in ui.text
        ws.sets.submit("ten-day")
        ui.app.act_as("quinn")
        await ui.press("escape", "enter", "a")
        ws.sets.simulate(DEFINITION | {"seed": 9})
        position = ws.position
        await ui.press("enter")
        assert ws.position == position and ui.messages
