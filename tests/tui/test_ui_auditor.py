import json
import threading

import pytest

from shockbook import Workspace
from tests.support import approve, scenario, tamper
from tests.tui.driving import driving, in_event_loop


@pytest.fixture
def keyless(ws, tmp_path, monkeypatch):
    ws.scenarios.save(scenario(), "[/x] first")
    approve(ws, "sell-off")
    ws.pnl.run("sell-off", "main")
    ws.scenarios.save(scenario(id="latecomer"))
    monkeypatch.delenv("SHOCKBOOK_USER")
    with Workspace(keys=tmp_path / "none") as workspace:
        yield workspace


@in_event_loop
async def test_an_auditor_with_no_key_browses_looks_back_checks_and_records_nothing(
    keyless, tmp_path, monkeypatch
):
    monkeypatch.setattr("shockbook_tui.screens.log.page.PAGE_SIZE", 5)
    last, [signed] = keyless.position, keyless.audit.log(actor="quinn")
    async with driving(keyless) as ui:
        await ui.press("7")
        assert "no key" in ui.text and f"showing {last} to {last - 4}" in ui.text
        await ui.press("right_square_bracket")
        assert f"showing {last - 5} to {last - 9}" in ui.text and "[/x] first" in ui.text
        await ui.answer("g", "2")
        assert "showing 2 to 1" in ui.text
        await ui.press("left_square_bracket")
        assert "showing 7 to 3" in ui.text

        await ui.answer("slash", "quin")
        assert "Did you mean quinn?" in ui.text
        await ui.answer("slash", "quinn")
        assert "1 matching event" in ui.text
        await ui.press("enter")
        assert signed.hash in ui.text and signed.key_id in ui.text
        assert '"digest"' in ui.text

        await ui.press("t")
        assert f"THE PAST  event {signed.position}" in ui.text
        assert "sell-off" in ui.text and "latecomer" not in ui.text
        await ui.press("2")
        assert "business review" in ui.text
        await ui.press("N", "7", "escape", "escape")
        await ui.answer("t", "1999-01-01")
        assert "did not exist yet" in ui.text
        await ui.press("ctrl+u")
        await ui.type(signed.time)
        await ui.press("enter")
        assert ui.app.past == signed.position
        await ui.press("N")
        assert "latecomer" in ui.text and "THE PAST" not in ui.text

        await ui.press("7")
        await ui.answer("c", "held.json")
        await ui.answer("h", "held.json")
        await ui.press("v")
        assert f"✓ OK: {last} events, 1 checkpoint, 0 problems" in ui.text
        await ui.press("escape", "R")
        assert f"{keyless.audit.replay().recomputed} results computed again, 0 not checked" in ui.text
        await ui.press("escape")
        await ui.answer("x", "log.zip")
        await ui.press("escape")
        await ui.answer("i", "log.zip")
        assert "log.zip" in ui.text and f"✓ OK: {last} events, 1 checkpoint" in ui.text
    assert keyless.position == last
    assert json.loads((tmp_path / "held.json").read_text())["head"] == keyless.audit.event(last).hash


@in_event_loop
async def test_a_replay_can_be_cancelled_and_a_problem_leads_to_its_event(keyless, monkeypatch):
    [signed], stopped = keyless.audit.log(actor="quinn"), threading.Event()
    tamper(keyless.location, "UPDATE events SET actor = 'bea' WHERE position = ?", [signed.position])

    def endless(self, *, checkpoint, progress):
        try:
            while not stopped.wait(0.01):
                progress(1, 4)
        finally:
            stopped.set()

    monkeypatch.setattr("shockbook.workspace.audit.AuditApi.replay", endless)
    async with driving(keyless) as ui:
        await ui.press("7")
        await ui.pilot.press("R")
        await ui.until(lambda: "Replaying" in ui.text and "25%" in ui.text)
        await ui.press("escape")
        assert stopped.wait(10) and "Replaying" not in ui.text

        await ui.press("v")
        assert "✗ FAILED" in ui.text
        await ui.press("enter")
        assert f"Event {signed.position} of" in ui.text and "DAMAGED" in ui.text
