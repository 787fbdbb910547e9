"""The factors and the drivers, as they are defined."""

import pandas as pd
from textual.app import ComposeResult

from shockbook import Workspace
from shockbook.errors import listing
from shockbook.model import Progress
from shockbook.scenarios.drivers.table import DriverTable
from shockbook.tables import pairs
from shockbook.tables.details import Row
from shockbook.tables.formats import IN_FULL
from shockbook_tui.faults import on
from shockbook_tui.screens.data.frame_view import Columns, FrameView, entries, filled_columns
from shockbook_tui.screens.dialogs import Read
from shockbook_tui.widgets.grid import Grid
from shockbook_tui.widgets.jobs import compute
from shockbook_tui.widgets.sheet import Entry, Heading, Sheet
from shockbook_tui.widgets.split import Split
from shockbook_tui.widgets.tabs import LazyPane
from shockbook_tui.widgets.text import Toned


class _Definitions(LazyPane[tuple[pd.DataFrame, Columns]]):
    """A table, and all about its highlighted row: beside it where there is room, and on Enter."""

    DEFAULT_CSS = "_Definitions Split > Sheet.wide-only { width: 48; }"

    def view(self) -> FrameView:
        raise NotImplementedError

    def about(self, workspace: Workspace, row: Row) -> list[object]:
        """Runs in a thread."""
        raise NotImplementedError

    def body(self) -> ComposeResult:
        yield Split(self.view(), Sheet(classes="box wide-only"))

    def show(self, data: tuple[pd.DataFrame, Columns]) -> None:
        self.query_one(FrameView).show(*data)
        self.query_one(FrameView).border_subtitle = "enter shows all about one" * bool(len(data[0]))

    @on(Grid.Highlighted)
    @on(Grid.Selected)
    def _describe(self, event: Grid.Highlighted | Grid.Selected) -> None:
        workspace, row, sheet = self.app.workspace, event.row, self.query_one(Sheet)
        if row is not None and isinstance(event, Grid.Selected):
            compute(
                self,
                lambda _: self.about(workspace, row),
                lambda items: self.app.push_screen(Read(row["id"], *items)),
                group="read",
            )
        elif sheet.display:
            compute(self, lambda _: self.about(workspace, row) if row else [], sheet.write, group="about")


class FactorsTab(_Definitions):
    def view(self) -> FrameView:
        return FrameView("Factors", "None yet. Press i to import some, or import history first.")

    def load(self, workspace: Workspace, progress: Progress) -> tuple[pd.DataFrame, Columns]:
        frame = workspace.market.factors()
        return frame, filled_columns(frame, "id", "asset_class", "unit", "role", "name")

    def about(self, workspace: Workspace, row: Row) -> list[object]:
        found = workspace.market.factor(row["id"])
        held = found["history"]
        history = f"{held['levels']:,} levels, {held['first']} to {held['last']}"
        return [
            entries(row),
            Heading("In the workspace"),
            Entry("History", history if held["levels"] else Toned("! none", "warning")),
            Entry("Portfolios", listing(found["portfolios"], 20) or "none names it"),
            Entry("Drivers", listing(found["drivers"], 20) or "none follows it"),
        ]


class DriverDefinitionsTab(_Definitions):
    def view(self) -> FrameView:
        return FrameView(
            "Drivers",
            "None yet. They are optional. Press i to import some.",
            sorter=lambda frame, name, down: DriverTable(frame).sort(name, descending=down).frame,
        )

    def load(self, workspace: Workspace, progress: Progress) -> tuple[pd.DataFrame, Columns]:
        frame = workspace.drivers.table().frame
        return frame, filled_columns(frame, "id", "asset_class", "unit", "method", "factor", "beta")

    def about(self, workspace: Workspace, row: Row) -> list[object]:
        if "," not in row["factor"]:
            return [entries(row)]
        drivers = workspace.market.snapshot().drivers
        links = drivers[drivers["id"] == row["id"]]
        betas = zip(links["factor"], links["beta"], strict=True)
        return [entries(row), pairs("Its beta to each factor", betas, IN_FULL)]
