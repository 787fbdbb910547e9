"""The form against every model that Shockbook has, and one that it has never seen."""

import pytest
from ruamel.yaml import YAML

from shockbook import Registry, Scenario, Workspace
from shockbook.extension.hooks import HOOK_OF_KIND
from shockbook.market.selection import Selector
from shockbook.sets.definition import SetDefinition
from shockbook_tui.screens.editor.page import EditorPage
from shockbook_tui.widgets.form import Form, Lookups
from shockbook_tui.widgets.form.cells import TextCell
from shockbook_tui.widgets.form.schema import Node
from shockbook_tui.widgets.form.value_text import Unreadable, text_of, value_of
from tests.support import ROOT, scenario
from tests.test_manual import FENCE, PAGES
from tests.tui.driving import driving, in_event_loop

OUTSIDE = '''
from typing import Literal

from shockbook import hookimpl
from shockbook.extension.generator import Generated, Generator
from shockbook.market import Shocks
from shockbook.model import Model
from shockbook.units import FactorId


class Quake(Model):
    epicentre: FactorId
    """The factor that falls."""
    magnitude: float = 1
    """[b]Richter[/b] scale."""
    depth: Literal["shallow", "deep"] = "deep"


def quake(params, context):
    """An earthquake."""
    size = -params.magnitude * (2 if params.depth == "shallow" else 1)
    return Generated(Shocks.of([params.epicentre], "%", [size], "quake"), (params.epicentre,))


@hookimpl
def HOOK():
    return [Generator(name="quake", version="1", params=Quake, run=quake)]
'''


def shapeless(node, path=(), seen=()):
    """The fields that would have to be typed as YAML."""
    if node.shape == "any":
        yield path
    elif node.schema not in seen:
        inner = node.fields if node.shape == "object" else node.variants
        for one in [node.item] if node.shape in ("array", "mapping") else inner:
            # A component's own form stands in for these.
            if one.key != "params":
                yield from shapeless(one, (*path, one.key), (*seen, node.schema))


def test_no_model_has_a_field_that_needs_yaml(ws):
    models = [Scenario, SetDefinition, *(one.params for _, one in ws.plugins.offers())]
    models += [group.model for group in ws.settings.list()]
    assert len(models) > 60
    assert [(model.__name__, path) for model in models for path in shapeless(Node.of(model))] == []


def definitions(workspace):
    texts = [
        body for page in PAGES for kind, _, body in FENCE.findall(page.read_text("utf-8")) if kind == "yaml"
    ]
    texts += [path.read_text("utf-8") for path in (ROOT / "platform/shockbook/demo").rglob("*.yaml")]
    for data in map(YAML(typ="safe").load, texts):
        if isinstance(data, dict) and "id" in data and {"generator", "blocks"} & set(data):
            yield (Scenario if "generator" in data else SetDefinition), data
    for template, missing in workspace.library.missing_roles().items():
        if len(missing) < 2:
            yield Scenario, workspace.library.draft_template(template).scenario.to_json()
    yield from ((group.model, group.values) for group in workspace.settings.list())


@in_event_loop
async def test_an_untouched_form_gives_back_its_definition_and_so_would_retyping_any_cell(ws, monkeypatch):
    cells, build = [], TextCell.__init__
    monkeypatch.setattr(TextCell, "__init__", lambda cell, *given: cells.append(cell) or build(cell, *given))
    lookups, generators = Lookups.of(ws), set()
    async with driving(ws) as ui:
        for model, data in definitions(ws):
            generators.add(data.get("generator"))
            with ui.app._context():
                given_back = model(**Form(model, data, lookups).value)
            assert given_back.model_dump(mode="json") == model(**data).model_dump(mode="json")
    assert generators >= set(lookups.components["generator"])
    for cell in cells:
        assert not cell.value.startswith(("{", "[")), cell.node.key
        assert value_of(cell.node, cell.value) == (cell.data if cell.value else None), cell.node.key


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("*", {}),
        ("SPX, UST_*", {"id": ["SPX", "UST_*"]}),
        ('sector="Oil, gas"; min_tenor=2Y', {"sector": ["Oil, gas"], "min_tenor": "2Y"}),
        ("role=equity except currency=USD", {"role": ["equity"], "exclude": {"currency": ["USD"]}}),
        ("role=", None),
        ("role=a; role=b", None),
        (";", None),
    ],
)
def test_a_selector_on_one_line_reads_back_or_is_refused(text, value):
    node = Node.of(Selector)
    if value is None:
        assert isinstance(value_of(node, text), Unreadable)
    else:
        assert (value_of(node, text), text_of(node, value)) == (value, text)


@in_event_loop
async def test_a_plugin_from_outside_gets_a_working_form(ws, tmp_path, monkeypatch):
    installed = tmp_path / "site" / "quakes-1.dist-info"
    installed.mkdir(parents=True)
    (installed / "METADATA").write_text("Metadata-Version: 2.1\nName: quakes\nVersion: 1\n")
    (installed / "entry_points.txt").write_text("[shockbook]\nquakes = outside_quakes\n")
    (installed.parent / "outside_quakes.py").write_text(OUTSIDE.replace("HOOK", HOOK_OF_KIND["generator"]))
    monkeypatch.syspath_prepend(installed.parent)
    with Workspace(plugins=Registry()) as workspace:
        async with driving(workspace) as ui:
            ui.app.push_screen(EditorPage(scenario("tremor"), tab="method"))
            await ui.settle()
            await ui.press("enter", "q", "u", "enter")
            assert "An earthquake." in ui.text and "This is required." in ui.text
            await ui.press("down", "e", "enter", "x")
            assert "[b]Richter[/b] scale." in ui.text and "valid number" in ui.text
            await ui.press("backspace", "7", "tab", "enter", "s", "enter")
            assert "EQ -14%" in ui.text
            await ui.press("ctrl+s", "enter")
        saved = workspace.scenarios.get("tremor").scenario
    assert (saved.generator, saved.params) == (
        "quake",
        {"epicentre": "EQ", "magnitude": 7, "depth": "shallow"},
    )
