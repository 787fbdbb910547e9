import asyncio
import importlib
import inspect
import pkgutil
import re
import subprocess
import sys
import threading
from functools import partial

import pytest

import shockbook_tui
from shockbook import Refused, Workspace
from shockbook_tui.app import ShockbookApp
from shockbook_tui.faults import keep_running, on
from shockbook_tui.screens.dialogs import Confirm
from shockbook_tui.screens.editor import recovery
from shockbook_tui.screens.risk.problems import HedgePage
from shockbook_tui.sections import sections
from shockbook_tui.stray_output import held_back
from shockbook_tui.widgets.grid import Grid, GridColumn
from shockbook_tui.widgets.jobs import wind_down
from tests.support import scenario
from tests.tui.driving import Driver, driving, in_event_loop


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


class Faulty(Grid):
    @on(Grid.Selected)
    def selected(self):
        fail()


FAULTS = {
    "action": lambda page: page.run_action("back"),
    "dialog": lambda page: page.app.push_screen(Confirm("Sure", "?"), fail) and page.app.screen.dismiss(True),
    "job": lambda page: page.job("Working", fail, print),
    "outcome": lambda page: page.job("Working", lambda *_: 1, fail),
    "call_later": lambda page: page.call_later(fail),
    "handler": lambda page: page.query_one(Faulty).action_select(),
    "drawing": lambda page: page.query_one(Faulty).show([1], [GridColumn("", draw=fail, flex=5)]),
}


@in_event_loop
async def test_a_fault_in_our_own_code_is_a_message_and_the_screen_goes_on(ws, monkeypatch):
    monkeypatch.delenv("SHOCKBOOK_DEBUG")
    monkeypatch.setattr("shockbook_tui.faults._REPEAT_SECONDS", -1)
    async with driving(ws) as ui:
        await ui.press("2")
        page, faulty = ui.app.screen, Faulty([GridColumn("", str)])
        page.action_back, page.check_action = fail, lambda *_: True
        await page.mount(faulty)
        faulty.show([1])
        for name, cause in FAULTS.items():
            ui.app.clear_notifications()
            outcome = cause(page)
            if name == "action":
                await outcome
            await ui.until(lambda: any("ValueError: [/x] boom" in text for text in ui.messages))
        await faulty.remove()
        await ui.press("question_mark")
        assert "Everywhere" in ui.text


def test_after_a_fault_that_ends_the_ui_it_opens_again_with_the_draft_and_shows_no_variable(
    ws, monkeypatch, capfd
):
    monkeypatch.delenv("SHOCKBOOK_DEBUG")
    seen = []

    async def first(pilot):
        ui = Driver(pilot.app, pilot)
        await pilot.app.push_screen(HedgePage({"portfolio": "main"}))
        await ui.settle()
        await ui.type("typed-id")
        secret = "hunter" + "2"
        pilot.app.screen.set_timer(0.01, lambda: fail(secret))

    async def second(pilot):
        await Driver(pilot.app, pilot).settle()
        seen.extend(Driver(pilot.app, pilot).messages)
        pilot.app.exit()

    pilots = iter((first, second))

    def make():
        app = ShockbookApp(ws)
        app.run = partial(app.run, headless=True, auto_pilot=next(pilots))
        return app

    keep_running(make)
    assert "ValueError: [/x] boom" in seen[0] and "hunter2" not in seen[0] + "".join(capfd.readouterr())
    (work,) = recovery.kept(recovery.place_of(ws, "decisions"))
    assert "typed-id" in work.definition.values()


@in_event_loop
async def test_a_fault_is_raised_for_tests(ws):
    with pytest.raises(ValueError, match="boom"):
        async with driving(ws) as ui:
            ui.app.screen.call_later(fail)
            await ui.until(lambda: not ui.app.is_running or ui.app.return_code)


def test_nothing_private_of_textuals_is_replaced_or_overridden():
    modules = [
        importlib.import_module(one.name)
        for one in pkgutil.walk_packages(shockbook_tui.__path__, "shockbook_tui.")
    ]
    ours = {
        one
        for module in modules
        for one in vars(module).values()
        if isinstance(one, type) and one.__module__ == module.__name__
    }
    overridden = [
        (kind.__name__, name)
        for kind in ours
        for name, member in vars(kind).items()
        if re.match("_[a-z]", name) and (inspect.isfunction(member) or isinstance(member, property))
        if any(name in vars(base) for base in kind.__mro__ if base.__module__.startswith("textual"))
    ]
    theirs = {base for kind in ours for base in kind.__mro__ if base.__module__.startswith("textual")}
    patched = [
        one
        for base in theirs
        for one in vars(base).values()
        if "shockbook" in str(getattr(one, "__module__", ""))
    ]
    assert (overridden, patched) == ([], [])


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
