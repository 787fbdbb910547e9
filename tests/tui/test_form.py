from contextlib import asynccontextmanager

import pytest
from pydantic import Field
from textual.screen import Screen

from shockbook import BadInput, Scenario
from shockbook.model import Model
from shockbook.sets.definition import SetDefinition
from shockbook_tui.screens.form_dialog import FormDialog
from shockbook_tui.widgets.form import Form, Lookups
from tests.support import scenario
from tests.tui.driving import driving, in_event_loop

METHOD = ["generator", "params"]


@asynccontextmanager
async def editing(workspace, value, only=None, size=(80, 50), model=Scenario):
    class Holder(Screen):
        def compose(self):
            yield Form(model, value, Lookups.of(workspace), only=only)

    async with driving(workspace, size) as ui:
        ui.app.push_screen(Holder())
        await ui.settle()
        yield ui, ui.app.screen.query_one(Form)


async def focus_on(ui, form, text):
    next(cell for cell in form.query("Input") if cell.value == text).focus()
    await ui.settle()


@in_event_loop
async def test_a_table_grows_completes_names_and_drops_rows(ws):
    async with editing(ws, scenario(shocks={"EQ": "-10%", "HY": "+5bp"}), METHOD) as (ui, form):
        await focus_on(ui, form, "HY")
        await ui.press("down", "o", "enter", *"-5%", "up", "ctrl+r")
        assert form.value["params"] == {"shocks": {"EQ": {"shock": "-10%"}, "OIL": {"shock": "-5%"}}}
        await ui.press("ctrl+z")
        assert list(form.value["params"]["shocks"]) == ["EQ", "HY", "OIL"]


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


@in_event_loop
async def test_a_rule_completes_its_selector_and_opens_its_other_fields(ws):
    given = scenario(params={"rules": [{"select": "EQ", "shock": "-5%"}]})
    async with editing(ws, given, METHOD) as (ui, form):
        await focus_on(ui, form, "EQ")
        await ui.press(
            "ctrl+u", "r", "o", "enter", "s", "enter", "ctrl+g", "down", "down", "enter", "y", "enter"
        )
        assert form.value["params"]["rules"] == [
            {"select": {"role": ["safe_rate"]}, "shock": "-5%", "optional": True}
        ]
        assert [label.content.plain for label in form.query(".-current")] == ["Optional"]


@in_event_loop
async def test_a_correlation_is_mirrored_and_follows_its_factors(ws):
    params = {"factors": ["EQ", "HY"], "correlations": [[1, -0.5], [-0.5, 1]]}
    given = scenario(covariance={"estimator": "matrix", "params": params})
    async with editing(ws, given, ["covariance"]) as (ui, form):
        await focus_on(ui, form, "-0.5")
        await ui.type("-0.7")
        await focus_on(ui, form, "EQ, HY")
        await ui.press("home")
        await ui.type("OIL, ")
        assert form.value["covariance"]["params"]["correlations"] == [
            [1, None, None],
            [None, 1, -0.7],
            [None, -0.7, 1],
        ]


@in_event_loop
async def test_a_sets_part_has_its_components_fields_and_one_figure_excludes_a_table_of_them(ws):
    block = {"name": "shares", "select": "EQ", "model": {"kind": "brownian", "drift": {"EQ": 0.1}}}
    given = {"id": "s", "blocks": [block], "codependence": "gaussian_copula", "times": "1M"}
    async with editing(ws, given, ["blocks"], model=SetDefinition) as (ui, form):
        await focus_on(ui, form, "0.1")
        await ui.type("0.25")
        assert form.value["blocks"][0]["model"] == {"kind": "brownian", "drift": {"EQ": 0.25}}
        await ui.press("up", "up", "1")
        with pytest.raises(BadInput, match="only one of these"):
            assert form.value


@in_event_loop
async def test_an_explicit_null_is_kept_apart_from_a_blank_and_an_emptied_table_stays_empty(ws):
    class Limits(Model):
        cap: float | None = 5
        floor: float | None = 1
        weights: dict[str, float] = Field(default_factory=lambda: {"a": 1})

    async with editing(ws, {"cap": None, "floor": 2, "weights": {"b": 3}}, model=Limits) as (ui, form):
        await focus_on(ui, form, "2.0")
        await ui.press("backspace", "down", "down", "ctrl+r")
        assert Limits(**form.value) == Limits(cap=None, floor=1, weights={})
