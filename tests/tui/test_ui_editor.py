from shockbook_tui.screens.editor import recovery
from shockbook_tui.screens.editor.page import EditorPage
from tests.support import scenario
from tests.tui.driving import driving, in_event_loop

HOSTILE = "[/x] [@click=app.quit]crash"


async def fill(ui, key, text, holding=None):
    """Replace the text of the first field of this name that is in view, or of the one that holds a text."""
    cells = (one for one in ui.app.screen.focus_chain if hasattr(one, "node"))
    cell = next(one for one in cells if one.node.key == key and holding in (None, getattr(one, "value", "")))
    ui.app.screen.set_focus(cell)
    await ui.settle()
    cell.select_all()
    await ui.type(text)


def recorded_since(workspace, position):
    events = [one for one in workspace.audit.log() if one.position > position]
    return [(one.type, one.actor) for one in sorted(events, key=lambda one: one.position)]


@in_event_loop
async def test_an_analyst_writes_a_scenario_from_nothing_is_blocked_waives_and_submits(ws):
    start = ws.position
    async with driving(ws) as ui:
        assert "The library is empty" in ui.text
        await ui.press("n", "down", "enter")
        for text in ("slump", HOSTILE):
            await ui.type(text)
            await ui.press("enter")
        await ui.press("enter", "m", "o", "enter", "tab")
        await ui.type("1M")
        await ui.press("down", "down")
        await ui.type("Shares fall.")
        await ui.press("pagedown", "down", "down", "e", "enter")
        await ui.type("-10bp")
        rows = ui.text.splitlines()
        below = rows[next(place for place, row in enumerate(rows) if "-10bp" in row and "✕" in row) + 1]
        assert "✗" in below and "EQ moves in %" in below and "P&L" not in rows[2]
        await ui.press("backspace", "backspace", "%")
        # 2 × -10 + 0.04 × 100 / 2
        assert "P&L of main -18.00" in ui.text and "EQ -10%" in ui.text
        z = ws.scenarios.check(ws.scenarios.preview(scenario(shocks={"EQ": "-10%"}))).plausibility["z"]
        assert f"Z {z:.2f}" in ui.text
        await ui.press("pagedown", "pagedown", "m", "enter")
        assert ws.position == start
        await ui.press("ctrl+t")
        await ui.type("First try")
        await ui.press("enter")
        assert "cannot be submitted" in ui.text and "Material in main" in ui.text
        await ui.press("w")
        await ui.type("Shares only.")
        await ui.press("enter", "ctrl+t", "enter")
        assert "technical review" in ui.text and "[/x] [@click" in ui.text, (ui.messages, ui.text)
    saved = ws.scenarios.get("slump")
    assert recorded_since(ws, start) == [("scenario.saved", "alice")] * 2 + [("version.submitted", "alice")]
    assert (saved.number, saved.scenario.name, saved.scenario.severity) == (2, HOSTILE, "moderate")
    assert saved.table().set_index("id")["value"].to_dict() == {"EQ": -10}
    assert {(one.target, one.reason) for one in saved.scenario.waivers} == {
        (factor, "Shares only.") for factor in ("R2", "R10", "HY")
    }
    assert ws.scenarios.versions("slump")[0].note == "First try"
    assert not recovery.kept(ws.location)


@in_event_loop
async def test_unsaved_work_survives_stray_keys_and_a_killed_terminal_even_if_it_is_invalid(ws):
    ws.scenarios.save(scenario("s", {"EQ": "-10%", "HY": "+5bp"}))
    async with driving(ws) as ui:
        await ui.press("e", "pagedown")
        await fill(ui, "factor", "EQ", holding="HY")
        await fill(ui, "shock", "-33%", holding="-10%")
        await ui.press("escape", "enter", "ctrl+q", "enter", "up", "1", "2", "1")
        assert "● unsaved" in ui.text and "EQ is here twice" in ui.text
    async with driving(ws) as ui:
        assert "Unsaved work: s" in ui.text
        await ui.press("w", "enter", "pagedown")
        assert "-33%" in ui.text and "+5bp" in ui.text and "EQ is here twice" in ui.text
        assert len(recovery.kept(ws.location)) == 1
        await ui.press("escape", "end", "enter")
        assert "Unsaved work" not in ui.text and not recovery.kept(ws.location)
    assert len(ws.scenarios.versions("s")) == 1


@in_event_loop
async def test_anothers_edit_is_announced_and_never_merged_or_overwritten_unawares(ws):
    ws.scenarios.save(scenario("s", {"EQ": "-10%"}))
    ws.people.add("bob", "analyst")
    bob = ws.acting_as("bob")
    async with driving(ws) as ui:
        await ui.press("e")
        await fill(ui, "name", "Mine")
        bob.scenarios.save(scenario("s", {"EQ": "-25%"}), HOSTILE)
        ui.app.changed()
        await ui.settle()
        assert "bob has saved version 2" in ui.text
        await ui.press("ctrl+s", "enter")
        assert "-25%" in ui.text and HOSTILE in ui.text
        bob.scenarios.save(scenario("s", {"EQ": "-40%"}))
        await ui.press("o")
        assert "-40%" in ui.text and len(ws.scenarios.versions("s")) == 3
        await ui.press("o")
        mine = ws.scenarios.get("s")
        assert (mine.number, mine.scenario.name, mine.table()["value"][0]) == (4, "Mine", -10)
        assert "✓ saved" in ui.text and "has saved" not in ui.text
        await fill(ui, "name", "Apart")
        bob.scenarios.save(scenario("s", {"EQ": "-50%"}))
        await ui.press("ctrl+s", "enter", "n", "enter", "enter")
    assert ws.scenarios.get("s-2").scenario.name == "Apart" and ws.library.origin("s-2").version == 4
    assert len(ws.scenarios.versions("s")) == 5


@in_event_loop
async def test_a_new_scenario_never_becomes_a_version_of_one_with_its_id(ws):
    ws.scenarios.save(scenario("s"))
    async with driving(ws) as ui:
        await ui.press("c")
        await fill(ui, "id", "s")
        await ui.press("pagedown", "ctrl+s")
        assert "There is already a scenario s." in ui.text and ui.app.focused.node.key == "id"
        await fill(ui, "id", "t")
        await ui.press("ctrl+s")
        ws.scenarios.save(scenario("t", name="Theirs"))
        await ui.press("enter")
        assert "● unsaved" in ui.text
    assert [(row.id, row.version) for row in ws.scenarios.list()] == [("s", 1), ("t", 1)]
    assert ws.scenarios.get("t").scenario.name == "Theirs"


@in_event_loop
async def test_figures_of_earlier_text_are_never_shown_as_current(ws):
    async with driving(ws, (160, 50)) as ui:
        ui.app.push_screen(EditorPage(scenario(shocks={"EQ": "-10%"}), tab="method"))
        await ui.settle()
        await ui.press("down", "down", "tab")
        assert "P&L of main -18.00" in ui.text
        with ui.app.screen.results.turn:
            await ui.pilot.press("5", "%")
            await ui.pilot.pause()
            assert "P&L of main -18.00" not in ui.text and "Shocks · out of date" in ui.text
        await ui.settle()
        assert "P&L of main +10.50" in ui.text and "out of date" not in ui.text


@in_event_loop
async def test_the_editor_says_so_if_it_cannot_keep_a_recovery_copy(ws, monkeypatch, write):
    monkeypatch.setenv("SHOCKBOOK_STATE", str(write("a-file", "")))
    async with driving(ws) as ui:
        ui.app.push_screen(EditorPage({}))
        await ui.settle()
        await ui.press("x", "escape")
        assert "Set aside" not in ui.text
        await ui.press("enter")
        assert "No recovery copy is kept" in ui.text
