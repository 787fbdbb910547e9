"""The installed components, and the plugins that failed to load."""

import inspect
from collections.abc import Iterator
from typing import TYPE_CHECKING, NamedTuple

from textual.app import ComposeResult

from shockbook import Workspace
from shockbook.model import Progress
from shockbook_tui.faults import on
from shockbook_tui.screens.team.pane import TeamPane
from shockbook_tui.screens.team.rules import spelt
from shockbook_tui.widgets.form.schema import Node
from shockbook_tui.widgets.grid import Grid, GridColumn
from shockbook_tui.widgets.sheet import Entry, Heading, Sheet
from shockbook_tui.widgets.split import Split
from shockbook_tui.widgets.text import Toned, lines, literal

if TYPE_CHECKING:
    from shockbook.components.component import Component


class _Row(NamedTuple):
    plugin: str
    component: "Component | None"
    failure: str = ""


_COLUMNS: list[GridColumn[_Row]] = [
    GridColumn("Kind", lambda row: row.component.kind if row.component else Toned("✗ failed", "loss")),
    GridColumn(
        "Name", lambda row: Toned(row.component.name if row.component else row.plugin, "strong"), flex=16
    ),
    GridColumn("Plugin", lambda row: row.plugin, flex=24),
    GridColumn("Ver", lambda row: row.component and row.component.version, right=True),
    GridColumn(
        "What",
        lambda row: Toned(row.component.summary if row.component else row.failure, "muted"),
        flex=20,
        optional=True,
    ),
]


def _about(component: "Component") -> Iterator[object]:
    yield "\n\n".join(" ".join(text.split()) for text in (inspect.getdoc(component.run) or "").split("\n\n"))
    if component.settings:
        yield Entry("Settings", ", ".join(model.key for model in component.settings))
    yield Heading("Parameters")
    root = Node.of(component.params)
    fields = root.fields if root.shape == "object" else []
    for field in fields:
        facts = [
            "required"
            if field.required
            else "optional"
            if field.default is None
            else f"default {spelt(field.default)}"
        ]
        if field.shape == "choice":
            facts.append(f"one of {spelt(field.options)}")
        yield Entry(Toned(field.key, "strong"), lines(field.help or None, Toned("; ".join(facts), "muted")))
    if not fields:
        yield Toned("It takes none.", "muted")


class PluginsPane(TeamPane[list[_Row]]):
    def body(self) -> ComposeResult:
        with Split():
            yield Grid(_COLUMNS, classes="box", empty="No plugin is installed.")
            yield Sheet(classes="box")

    def load(self, workspace: Workspace, progress: Progress) -> list[_Row]:
        offers = [_Row(*offer) for offer in workspace.plugins.offers()]
        return [_Row(name, None, why) for name, why in workspace.plugins.failures.items()] + offers

    def show(self, data: list[_Row]) -> None:
        grid, failed = self.query_one(Grid), sum(row.component is None for row in data)
        grid.border_title = literal(
            f"{len(data) - failed} components" + f" · {failed} failed to load" * bool(failed)
        )
        grid.show(data)

    @on(Grid.Highlighted)
    def _describe(self, event: Grid.Highlighted) -> None:
        if (row := event.row) is None:
            return
        sheet = self.query_one(Sheet)
        sheet.border_title = literal(
            f"{row.component.kind} {row.component.name}" if row.component else row.plugin
        )
        advice = "Mend or uninstall it, or name it in SHOCKBOOK_DISABLE. Then start Shockbook again."
        sheet.write(_about(row.component) if row.component else [Toned(f"✗ {row.failure}", "loss"), advice])
        sheet.scroll_home(animate=False)
