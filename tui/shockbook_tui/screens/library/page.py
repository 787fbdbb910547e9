from typing import ClassVar

from textual import on
from textual.app import ComposeResult
from textual.binding import Binding, BindingType

from shockbook import Workspace
from shockbook.governance.versions import Listing
from shockbook_tui.screens.page import Page
from shockbook_tui.widgets.grid import Column, Grid
from shockbook_tui.widgets.text import Toned, status

COLUMNS: list[Column[Listing]] = [
    Column("Id", lambda row: Toned(row.id, "strong"), flex=14),
    Column("Name", lambda row: row.name, flex=20),
    Column("Ver", lambda row: row.version, right=True),
    Column("Status", lambda row: status(row.status)),
    Column("In force", lambda row: row.in_force, right=True),
    Column("Severity", lambda row: row.labels.get("severity"), optional=True),
    Column("Method", lambda row: row.labels.get("generator"), optional=True),
]


class LibraryPage(Page[list[Listing]]):
    """The library holds every scenario's newest version. "In force" is the approved one that jobs use."""

    BINDINGS: ClassVar[list[BindingType]] = [Binding("enter", "open", "Open", priority=True)]

    def body(self) -> ComposeResult:
        self.grid = Grid(
            COLUMNS, key=lambda row: row.id, empty="No scenarios yet.", title="Scenarios", classes="box"
        )
        yield self.grid

    def load(self, workspace: Workspace) -> list[Listing]:
        return workspace.scenarios.list()

    def show(self, data: list[Listing]) -> None:
        self.grid.show(data)

    @on(Grid.Selected)
    def action_open(self) -> None:
        from shockbook_tui.screens.scenario.page import ScenarioPage

        if row := self.grid.current:
            self.app.push_screen(ScenarioPage(row.id, row.version))
