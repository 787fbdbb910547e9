import subprocess
import sys

from tests.support import approve, scenario
from tests.tui.driving import driving, in_event_loop


def listed(ui):
    return [row.id for row in ui.app.screen.grid.rows]


@in_event_loop
async def test_the_library_is_searched_filtered_and_previewed_and_shows_what_is_due(ws):
    ws.scenarios.save(scenario("old", name="[/x] Oil slump", tags=["[@click=app.quit]energy"]))
    approve(ws, "old")
    ws.scenarios.save(scenario("new", {"EQ": "-7%"}))
    async with driving(ws, (160, 50)) as ui:
        assert listed(ui) == ["new", "old"] and "-7%" in ui.text and "1 in force · 1 draft · 1 due" in ui.text
        await ui.press("slash")
        await ui.type("ENERGY oil")
        await ui.press("enter")
        assert listed(ui) == ["old"] and "-7%" not in ui.text and "+100bp" in ui.text
        assert all(text in ui.text for text in (ws.library.name("old"), "! recal", "[@click=app.quit]energy"))
        await ui.press("escape", "f", "down", "down", "enter")
        assert listed(ui) == ["new"] and "1 of 2 · draft" in ui.text
        await ui.press("s", "enter")
        assert "Nothing matches" in ui.text
        ui.app.act_as("quinn")
        await ui.press("escape", "e", "n")
        assert listed(ui) == ["new", "old"] and "Edit" not in ui.text
    assert ws.scenarios.get("new").status == "technical_review"


@in_event_loop
async def test_a_template_is_saved_with_its_origin_and_a_blocked_draft_opens_with_its_waivers(ws):
    ws.scenarios.save(scenario("a-thin-one", {"EQ": "-10%"}, portfolios=["main"]))
    template = ws.library.templates()[0]
    async with driving(ws) as ui:
        await ui.press("t", "enter")
        assert "illustrative" in ui.text
        await ui.press("ctrl+s", "enter", "escape", "home", "s", "enter", "w")
        await ui.type("Hedged")
        await ui.press("enter")
        assert ui.text.count("Hedged") == 3 and "● unsaved" in ui.text
    assert (ws.library.origin(template.id).kind, ws.scenarios.get("a-thin-one").status) == (
        "template",
        "draft",
    )


@in_event_loop
async def test_a_file_becomes_a_version_of_a_scenario_only_if_that_is_chosen(ws, write):
    ws.scenarios.save(scenario("s"))
    path = write("s.json", scenario("s", {"EQ": "-3%"}))
    async with driving(ws) as ui:
        await ui.press("i", "ctrl+u")
        await ui.type(str(write("slip.json", scenario("t", sevrity="mild"))))
        await ui.press("enter")
        assert "Did you mean severity?" in ui.messages[-1] and "slip.json" in ui.messages[-1]
        await ui.press("i", "ctrl+u")
        await ui.type(str(path))
        await ui.press("enter")
        assert "There is already a scenario s" in ui.text
        await ui.press("down", "enter", "ctrl+s", "enter", "escape", "i", "ctrl+u")
        await ui.type(str(write("table.csv", "factor,shock,unit\nEQ,-9,%\n")))
        await ui.press("enter", "ctrl+s")
    assert list(ws.scenarios.get("table").table()["value"]) == [-9]
    assert (ws.scenarios.get("s").number, list(ws.scenarios.get("s").table()["value"])) == (2, [-3])


def test_the_first_screen_loads_no_numerical_library(ws):
    ws.scenarios.save(scenario("s"))
    approve(ws, "s")
    code = """
import sys
from shockbook import Workspace
from shockbook_tui.app import ShockbookApp
from shockbook_tui.screens.library.page import Shelf
print(len(Shelf.of(Workspace()).due), sorted({"numpy", "pandas", "scipy"} & set(sys.modules)))
"""
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "1 []"
