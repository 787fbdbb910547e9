"""Where someone with no manual used to stumble."""

import pytest

from shockbook import BadInput
from shockbook.model import parse
from shockbook.sets.views import Views
from shockbook_tui.screens.dialogs import Pick
from shockbook_tui.screens.editor.page import EditorPage
from shockbook_tui.widgets.charts import Chart, Line
from shockbook_tui.widgets.diff_pane import field_name
from shockbook_tui.widgets.form import Lookups
from shockbook_tui.widgets.priced_on import priced_on
from tests.tui.driving import driving, in_event_loop


@in_event_loop
async def test_a_scenario_can_be_typed_straight_through_and_a_missing_horizon_leads_to_its_field(ws):
    async with driving(ws) as ui:
        page = EditorPage({"id": "typed", "name": "Typed"}, tab="method")
        ui.app.push_screen(page)
        await ui.settle()
        # The first tab lands on the table's heading, and the second leaves a name half typed.
        await ui.press("q", "c", "tab", "o", "tab")
        await ui.type("-10%")
        assert page.work.definition["generator"] == "conditional"
        assert page.work.definition["params"] == {"anchors": {"OIL": "-10%"}}
        assert "Story › horizon: This method needs" in ui.text
        await ui.press("ctrl+s")
        assert ui.app.focused.node.key == "horizon"
        assert ui.messages[-1].startswith("Not saved")
        ui.app.clear_notifications()
        await ui.press("pagedown")
        assert ui.app.focused.value == "-10%"
        await ui.press("up", "up", "enter", "up")
        assert Lookups.of(ws).components["generator"]["analog"].summary[:30] in ui.text


@in_event_loop
async def test_typing_narrows_a_long_list_of_choices(ws):
    async with driving(ws) as ui:
        chosen = []
        options = [(f"rates-{n}", "") for n in range(9)] + [("crash", "Equity jolt")]
        ui.app.push_screen(Pick("Templates", options), chosen.append)
        await ui.settle()
        await ui.press("j", "z")
        assert "Nothing matches" in ui.text
        await ui.press("enter", "backspace", "enter")
        assert chosen == ["crash"]


@pytest.mark.parametrize(
    ("path", "shown"),
    [
        ("params.anchors.brk.b", "anchors › brk.b"),
        ("params.covariance.as_of", "covariance › as of"),
        ("overrides.BRK.B at 1M.rationale", "BRK.B at 1M rationale"),
        ("overrides.JET_FUEL.shock", "JET_FUEL override"),
        ("params.levels.UST_2Y", "levels › UST_2Y"),
        ("severity", "severity"),
    ],
)
def test_a_changed_field_is_named_in_words_with_its_ids_intact(path, shown):
    assert field_name(path) == shown


def test_a_scenario_is_first_priced_on_the_portfolio_that_it_is_aimed_at():
    known = ["alpha", "main", "treasury"]
    assert priced_on({"params": {"portfolio": "treasury"}}, None, known) == "treasury"
    assert priced_on({}, None, known) == "main"


def test_a_list_whose_only_item_is_wrong_is_not_also_called_empty():
    with pytest.raises(BadInput) as wrong:
        parse(Views, {"views": [{"mean": "EQ"}]})
    assert list(wrong.value.fields) == [("views", "0")]
    with pytest.raises(BadInput, match="views: Give at least one"):
        parse(Views, {"views": []})


@in_event_loop
async def test_a_chart_that_is_closed_before_its_drawing_comes_due_does_not_crash(ws):
    async with driving(ws) as ui:
        chart = Chart()
        await ui.app.screen.mount(chart)
        await ui.settle()
        await chart.query_one("Plot").remove()
        chart.show([Line([0, 1], [0, 1])])
        await ui.settle()
        assert ui.app.is_running and not ui.messages
