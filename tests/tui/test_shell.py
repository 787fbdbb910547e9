import asyncio
import subprocess
import sys
import threading

import pytest
from textual.widget import Widget
from textual.widgets import Static

from shockbook import Refused, Workspace
from shockbook_tui.sections import sections
from shockbook_tui.stray_output import held_back
from shockbook_tui.widgets.jobs import wind_down
from tests.support import scenario
from tests.tui.driving import driving, in_event_loop


@in_event_loop
async def test_library_is_first_and_shows_users_text_literally(ws):
    ws.scenarios.save(scenario(name="[/x] [bp] \x1b[2J"))
    async with driving(ws) as ui:
        assert "[/x] [bp] \ufffd[2J" in ui.text
        await ui.press("enter")
        assert "-12.00" in ui.text
        await ui.press("]")
        assert "+100bp" in ui.text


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
async def test_every_section_and_the_user_fit_80_columns_and_u_is_one_key_in_the_demo(demo):
    async with driving(demo) as ui:
        await ui.press("u", "u")
        top = ui.text.split("\n")[0]
        assert all(f"{one.key} {one.title}" in top for one in sections()) and "as business" in top


@in_event_loop
async def test_among_several_keys_nobody_acts_until_chosen_and_a_revoked_key_stops_acting(ws, monkeypatch):
    monkeypatch.delenv("SHOCKBOOK_USER")
    monkeypatch.setattr("shockbook_tui.app.POLL_SECONDS", 0.05)
    with Workspace() as unnamed:
        async with driving(unnamed) as ui:
            assert ui.app.user is None and not ui.app.may()
            await ui.press("u", "2", "T", "ctrl+p", "down", "enter")
            assert (ui.app.user, ui.app.current_mode, ui.app.current_theme.dark) == ("quinn", "1", True)
            ws.people.revoke_key("quinn", "Lost")
            await ui.until(lambda: not ui.app.may())


@in_event_loop
async def test_a_page_that_fails_to_read_does_not_go_on_showing_its_old_rows(ws, monkeypatch):
    ws.scenarios.save(scenario())
    ws.scenarios.submit("sell-off")

    def refuse(_):
        raise Refused("Unreachable")

    async with driving(ws) as ui:
        await ui.press("2")
        with monkeypatch.context() as patch:
            patch.setattr("shockbook.workspace.review.ReviewApi.waiting", refuse)
            ui.app.look_at(1)
            await ui.settle()
            assert "✗ Unreachable" in ui.text and "sell-off" not in ui.text
        await ui.press("N")
        assert "sell-off" in ui.text and ui.app.focused is not None


def fail(*_):
    raise ValueError("[/x] boom")


class Faulty(Static):
    pressed = 0

    def on_click(self):
        self.pressed += 1
        fail()


FAULTS = {
    "compose": lambda page: page.mount(type("Bad", (Static,), {"compose": fail})()),
    "render": lambda page: page.mount(
        type("Bad", (Widget,), {"render": fail, "DEFAULT_CSS": "Bad { height: auto; }"})()
    ),
    "render_line": lambda page: page.mount(type("Bad", (Widget,), {"render_line": fail})()),
    "call_later": lambda page: page.call_later(fail),
    "call_next": lambda page: page.call_next(fail),
    "after_refresh": lambda page: page.call_after_refresh(fail),
    "timer": lambda page: page.set_timer(0.01, fail),
    "worker": lambda page: page.run_worker(fail, thread=True),
}


@in_event_loop
async def test_a_fault_anywhere_is_a_message_and_the_screen_goes_on(ws, monkeypatch):
    monkeypatch.delenv("SHOCKBOOK_DEBUG")
    monkeypatch.setattr("shockbook_tui.faults._REPEAT_SECONDS", -1)
    async with driving(ws) as ui:
        await ui.press("2")
        page, faulty = ui.app.screen, Faulty("here")
        for cause in FAULTS.values():
            ui.app.clear_notifications()
            cause(page)
            await ui.until(lambda: any("ValueError: [/x] boom" in text for text in ui.messages))
            await page.query("Bad").remove()
        await page.mount(faulty)
        for _ in range(2):
            await ui.settle()
            await ui.pilot.click(faulty)
        await ui.press("question_mark")
        assert faulty.pressed == 2 and "Everywhere" in ui.text


@in_event_loop
async def test_a_fault_is_raised_for_tests(ws):
    with pytest.raises(ValueError, match="boom"):
        async with driving(ws) as ui:
            ui.app.screen.call_later(fail)
            await ui.settle()


def test_quitting_does_not_wait_for_work_that_never_reports_progress(ws):
    release, finished = threading.Event(), threading.Event()

    async def quit_while_working():
        async with driving(ws) as ui:
            ui.app.screen.job("Working", lambda *_: release.wait(60) and finished.set(), print)
            await ui.pilot.press("q")

    asyncio.run(quit_while_working())
    assert not wind_down(0)
    release.set()
    assert finished.wait(10)


def test_what_is_printed_meanwhile_is_held_back_and_shown_afterwards(capfd):
    with held_back():
        subprocess.run([sys.executable, "-c", "import sys; sys.exit('from a child')"])
        print("drawn", file=sys.__stderr__, flush=True)
        assert capfd.readouterr().err == "drawn\n"
    assert "from a child" in capfd.readouterr().err


@in_event_loop
async def test_help_lists_the_keys_that_apply_and_q_quits(ws):
    async with driving(ws) as ui:
        await ui.press("question_mark")
        assert "Switch user" in ui.text and "Back to now" not in ui.text
        await ui.press("escape")
        await ui.pilot.press("q")
    assert ui.app.return_code == 0
