from textual.app import ComposeResult

from shockbook import Workspace, display
from shockbook.audit.facet import Entry
from shockbook_tui.screens.page import Page
from shockbook_tui.widgets.grid import Column, Grid

COLUMNS: list[Column[Entry]] = [
    Column("Event", lambda row: row.position, right=True),
    Column("Time (UTC)", lambda row: display.moment(row.time)),
    Column("Who", lambda row: row.actor),
    Column("What", lambda row: row.summary, flex=20),
]


class LogPage(Page[list[Entry]]):
    """The newest events."""

    def body(self) -> ComposeResult:
        yield Grid(COLUMNS, key=lambda row: row.position, title="Log", classes="box")

    def load(self, workspace: Workspace) -> list[Entry]:
        return workspace.audit.log(limit=500)

    def show(self, data: list[Entry]) -> None:
        self.query_one(Grid).show(data)
