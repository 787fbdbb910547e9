from tests.support import scenario
from tests.tui.driving import driving, in_event_loop


@in_event_loop
async def test_library_is_first_and_shows_users_text_literally(ws):
    ws.scenarios.save(scenario(name="[/x] [bp] \x1b[2J"))
    async with driving(ws) as ui:
        assert "[/x] [bp] \ufffd[2J" in ui.text
        await ui.press("enter")
        assert "+100bp" in ui.text and "-12.00" in ui.text


@in_event_loop
async def test_others_changes_appear_without_a_restart(ws, monkeypatch):
    monkeypatch.setattr("shockbook_tui.app.POLL_SECONDS", 0.02)
    async with driving(ws) as ui:
        ws.scenarios.save(scenario(id="newcomer"))
        for _ in range(200):
            await ui.settle()
            if "newcomer" in ui.text:
                break
        assert "newcomer" in ui.text


@in_event_loop
async def test_a_reviewer_signs_from_the_inbox(ws):
    ws.scenarios.save(scenario())
    ws.scenarios.submit("sell-off")
    async with driving(ws) as ui:
        await ui.press("2", "u", "enter", "enter", "a")
        await ui.type("Sound")
        await ui.press("enter")
    assert ws.audit.log(limit=1)[0].summary == "approved sell-off version 1 at technical review: Sound"


@in_event_loop
async def test_help_lists_the_keys_that_apply_and_q_quits(ws):
    async with driving(ws) as ui:
        await ui.press("question_mark")
        assert "Switch user" in ui.text and "Back to now" not in ui.text
        await ui.press("escape")
        await ui.pilot.press("q")
    assert ui.app.return_code == 0
