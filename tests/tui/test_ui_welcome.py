"""The newcomer's job, from an empty folder."""

from contextlib import asynccontextmanager
from pathlib import Path
from types import SimpleNamespace

import pytest

from shockbook import BadInput, Refused, Workspace
from shockbook_tui import launch
from shockbook_tui.app import ShockbookApp
from shockbook_tui.screens.welcome.app import WelcomeApp
from tests.tui.driving import Driver, in_event_loop

HISTORY = """Closing levels [/x]
Date,SPX,10 Yr
01/02/2020,3250.5,1.88
02/02/2020,3260,1.80
03/02/2020,3210,1.81
"""
FACTORS = "id,asset_class,unit,name\nWTI,commodity,%,[@click=app.quit]oil\n"
DRIVERS = "id,asset_class,unit,method,factor,beta\nACME,equity,%,beta,SPX,1.2\n"
BOOK = "position,factor,delta\nshares,ACME,0.7\nbonds,UST_10Y,-0.12\n"


@asynccontextmanager
async def running(app):
    vars(app).setdefault("passphrases", SimpleNamespace(waiting=False))  # The welcome asks for none.
    async with app.run_test(size=(80, 24)) as pilot:
        driver = Driver(app, pilot)
        await driver.settle()
        yield driver


async def finish(ui, *keys):
    await ui.pilot.press(*keys)
    await ui.until(lambda: ui.app.return_value)


async def pick(ui, name):
    await ui.type(name)
    await ui.press("enter")


@in_event_loop
async def test_a_newcomer_goes_from_an_empty_folder_to_four_imports(write):
    write("levels.csv", HISTORY), write("factors.csv", FACTORS)
    write("drivers.csv", DRIVERS), write("book.csv", BOOK)
    async with running(WelcomeApp("shockbook.db")) as ui:
        await ui.press("o")
        await pick(ui, "book.csv")
        assert "is not a Shockbook workspace." in " ".join(ui.text.split())
        await ui.press("n")
        await ui.type("nora")
        await finish(ui, "ctrl+s")

    with ui.app.return_value as workspace:
        async with running(ShockbookApp(workspace, launch.first_section(workspace.position))) as ui:
            assert "History    → next" in ui.text
            await ui.press("enter")
            await pick(ui, "levels.csv")
            assert "Date order" in ui.text and "--" not in ui.text
            await ui.press("ctrl+s", "enter", "down", "enter")
            assert "2, from 2020-02-01 to 2020-02-03" in ui.text
            assert "Closing levels [/x]" in ui.text
            assert workspace.position == 1

            await ui.press("tab", "e", "down", "enter", "end", "ctrl+u")
            await ui.type("UST_10Y")
            await ui.press("down", "down", "down", "down", "end", "ctrl+u")
            await ui.type("safe_rate")
            await ui.press("ctrl+s", "ctrl+s")
            assert " UST_10Y (rates, bp, percent)" in ui.text
            await ui.press("y")
            assert "Portfolio  → next" in ui.text

            for keys, name in (
                (["up", "up"], "factors.csv"),
                (["down"], "drivers.csv"),
                (["down"], "book.csv"),
            ):
                await ui.press(*keys, "i")
                await pick(ui, name)
                await ui.press("ctrl+s")
            assert "The data is in." in ui.text
            await ui.press("]", "]")
            assert "[@click=app.quit" in ui.text

        events = [workspace.audit.event(position) for position in range(1, workspace.position + 1)]
        assert {event.actor for event in events} == {"nora"}
        assert [(event.type, event.payload.get("file")) for event in events] == [
            ("workspace.created", None),
            ("factors.imported", "levels.csv"),
            ("history.imported", "levels.csv"),
            ("factors.imported", "factors.csv"),
            ("drivers.imported", "drivers.csv"),
            ("portfolio.imported", "book.csv"),
        ]
        assert events[2].payload["report"]["options"]["date_order"] == "dmy"
        assert workspace.market.factor("UST_10Y")["role"] == "safe_rate"
        assert workspace.market.levels("UST_10Y").tolist() == [1.88, 1.80, 1.81]
        assert workspace.market.portfolio("main")["delta"].tolist() == [0.7, -0.12]
        assert workspace.audit.verify().ok


@in_event_loop
async def test_a_passphrase_must_be_typed_twice_and_then_locks_the_key(tmp_path):
    async with running(WelcomeApp("shockbook.db", "nora")) as ui:
        await ui.press("down", "down", "enter", "enter")
        await ui.type("correct horse")
        await ui.press("enter", "ctrl+s")
        assert "The two passphrases differ." in ui.text and "horse" not in ui.text
        assert not (tmp_path / "shockbook.db").exists()
        await ui.type("correct horse")
        await finish(ui, "enter", "enter")
    ui.app.return_value.close()
    with Workspace(passphrase="wrong") as workspace, pytest.raises(Refused):
        workspace.people.unlock()


def test_only_a_missing_workspace_is_welcomed(write, monkeypatch):
    shown = []
    monkeypatch.setattr(launch, "has_terminal", lambda: True)
    monkeypatch.setattr(WelcomeApp, "run", lambda app: shown.append("welcome"))
    monkeypatch.setattr(ShockbookApp, "run", lambda app: shown.append("library"))
    launch.launch(None, None)
    Workspace.create(user="nora").close()
    launch.launch(None, None)
    with pytest.raises(BadInput, match=r"notes\.txt is not a Shockbook workspace"):
        launch.launch(str(write("notes.txt", "Not a database.")), None)
    assert shown == ["welcome", "library"]


@in_event_loop
async def test_a_newcomer_stresses_a_file_writes_the_page_and_keeps_it(write):
    write("book.csv", "position,factor,delta\n[/x]shares,SPX,10\n")
    async with running(WelcomeApp("shockbook.db", "nora")) as ui:
        await ui.press("enter")
        await pick(ui, "bo")
        await ui.until(lambda: "What drives bear-2008" in ui.text)
        await ui.press("down", "b")
        assert "What drives dotcom, by position" in ui.text and "[/x]shares" in ui.text
        await ui.press("w", "enter")
        await ui.until(Path("book-stress.html").exists)
        await ui.press("K")
        await finish(ui, "ctrl+s")
    with ui.app.return_value as workspace:
        assert workspace.pnl.preview("equities-down-20pct", "book").total == -200
