from contextlib import asynccontextmanager
from pathlib import Path

import pytest
from textual.screen import Screen

from shockbook import BadInput, Scenario
from shockbook.demo import __path__ as demo_folder
from shockbook.files.documents import read_document
from shockbook.model import Model
from shockbook_tui.screens.form_dialog import FormDialog
from shockbook_tui.widgets.form import Form, Lookups
from tests.support import scenario
from tests.tui.driving import driving, in_event_loop

METHOD = ["generator", "params"]


@asynccontextmanager
async def editing(workspace, value, only=None, size=(80, 50)):
    class Holder(Screen):
        def compose(self):
            yield Form(Scenario, value, Lookups.of(workspace), only=only)

    async with driving(workspace, size) as ui:
        ui.app.push_screen(Holder())
        await ui.settle()
        yield ui, ui.app.screen.query_one(Form)


async def focus_on(ui, form, text):
    next(cell for cell in form.query("Input") if cell.value == text).focus()
    await ui.settle()


@in_event_loop
async def test_an_untouched_form_gives_back_the_same_scenario(ws):
    for path in sorted(Path(demo_folder[0], "scenarios").glob("*.yaml"))[:1]:
        given = read_document(path).data
        async with editing(ws, given) as (_, form):
            assert Scenario(**form.value) == Scenario(**given)


@in_event_loop
async def test_a_table_grows_completes_names_and_drops_rows(ws):
    async with editing(ws, scenario(shocks={"EQ": "-10%", "HY": "+5bp"}), METHOD) as (ui, form):
        await focus_on(ui, form, "HY")
        await ui.press("down", "o", "enter", *"-5%", "up", "ctrl+r")
        assert form.value["params"] == {"shocks": {"EQ": {"shock": "-10%"}, "OIL": {"shock": "-5%"}}}


@in_event_loop
async def test_an_error_stands_under_its_row_and_a_repeated_name_is_not_merged(ws):
    async with editing(ws, scenario(shocks={"EQ": "-10%", "HY": "+5bp", "R2": "+1bp"}), METHOD) as (ui, form):
        await focus_on(ui, form, "+5bp")
        await ui.press("7", "%")
        with pytest.raises(BadInput) as wrong_unit:
            ws.scenarios.preview(form.value)
        form.flag(wrong_unit.value)
        await ui.settle()
        rows = [line.split()[0] for line in ui.text.splitlines() if line.strip()]
        assert rows[rows.index("HY") + 1] == "✗" and "HY moves in bp" in ui.text
        await focus_on(ui, form, "R2")
        await ui.press("E", "Q")
        with pytest.raises(BadInput, match="EQ is here twice"):
            assert form.value


@in_event_loop
async def test_rows_that_are_not_shown_yet_are_kept(ws):
    shocks = {f"F{index}": {"shock": "-1%"} for index in range(100)}
    async with editing(ws, scenario(shocks=shocks), METHOD) as (ui, form):
        await focus_on(ui, form, "-1%")
        await ui.press("2", "%")
        assert form.value["params"]["shocks"] == shocks | {"F0": {"shock": "2%"}}


@in_event_loop
async def test_choosing_another_generator_and_back_loses_nothing(ws):
    async with editing(ws, scenario(), METHOD) as (ui, form):
        chooser = form.query("Select").first()
        chooser.value = "nagpal"
        await ui.settle()
        assert "Threshold" in ui.text and form.value["params"] == {}
        chooser.value = "hypothetical"
        await ui.settle()
        assert form.value["params"] == scenario()["params"]


@in_event_loop
async def test_a_form_dialog_stays_open_with_the_error_until_its_work_succeeds(ws):
    class Newcomer(Model):
        name: str

    results = []
    async with driving(ws) as ui:
        dialog = FormDialog(
            "Add", Newcomer, lambda workspace, answer, _: workspace.people.add(answer.name, "risk")
        )
        ui.app.push_screen(dialog, results.append)
        await ui.settle()
        await ui.press("b", "e", "a", "ctrl+s")
        assert "Choose another name" in ui.text
        await ui.press("escape", "n", "end", "u", "ctrl+s")
    assert [member.name for member in results] == ["beau"]
