"""The factors and the drivers, as they are defined."""

from typing import ClassVar, Literal

import pandas as pd
from textual.app import ComposeResult
from textual.binding import Binding, BindingType

from shockbook import Workspace
from shockbook.errors import listing
from shockbook.inputs.events import FactorsChanged
from shockbook.inputs.factor_changes import FactorChange
from shockbook.model import Model, Progress
from shockbook.scenarios.drivers.table import DriverTable
from shockbook.tables import pairs
from shockbook.tables.details import Row
from shockbook.tables.formats import IN_FULL
from shockbook.units import FactorId
from shockbook_tui.faults import on
from shockbook_tui.screens.data.frame_view import Columns, FrameView, entries, filled_columns
from shockbook_tui.screens.dialogs import Read
from shockbook_tui.screens.form_dialog import FormDialog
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


class _Definition(Model):
    name: str = ""
    standard: str = ""
    """The standard series that it is, by any of its names, or none. Naming one fills the blanks below."""
    asset_class: str
    unit: Literal["%", "bp", "pt"]
    quoted: Literal["percent", "decimal", "bp"] | None = None
    """How a bp factor's stored levels are written: 4.25, 0.0425 or 425."""
    role: str = ""
    """What templates and checks match. A leading minus if it is quoted the other way round."""
    currency: str = ""
    tenor: str = ""
    pair: str = ""
    """Of an exchange rate: EURUSD is dollars per euro."""
    rate_type: str = ""
    """Of a point on a curve: zero, par or par_annual."""
    aliases: str = ""
    """Other names that files may use, with semicolons between."""
    note: str = ""
    """Why, for the log."""


class _Join(Model):
    keep: FactorId
    """The factor that stays."""
    other: FactorId
    """The factor that becomes part of it."""
    history: Literal["merge", "splice", "keep"] = "merge"
    """Add the other's days if the levels agree; extend by the other's moves; or take none of its levels."""
    note: str = ""
    """Why, for the log."""


class FactorsTab(_Definitions):
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("e", "edit", "Edit", tooltip="Change this factor's definition"),
        Binding("J", "join", "Join", tooltip="Make this factor and another id for the same series one"),
    ]

    @property
    def _current(self) -> Row | None:
        return next((view.grid.current for view in self.query(FrameView)), None)

    @on(Grid.Highlighted)
    def _offer(self) -> None:
        self.refresh_bindings()

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool | None:
        return action not in ("edit", "join") or (self.app.may(*FactorsChanged.roles) and bool(self._current))

    def action_edit(self) -> None:
        if (row := self._current) is None:
            return
        was = {column: text for column, text in row.items() if text and column in _Definition.model_fields}
        was.pop("note", None)

        def work(workspace: Workspace, new: _Definition, _: Progress) -> FactorChange:
            now = {column: text or "" for column, text in new if column != "note"}
            changes = {column: text for column, text in now.items() if text != was.get(column, "")}
            return workspace.market.edit_factor(row["id"], changes, new.note)

        self.app.push_screen(
            FormDialog(f"Factor {row['id']}", _Definition, work, was, verb="Save"), self._tell
        )

    def action_join(self) -> None:
        if (row := self._current) is None:
            return

        def work(workspace: Workspace, join: _Join, _: Progress) -> FactorChange:
            return workspace.market.join_factors(join.keep, join.other, join.note, history=join.history)

        about = "History, drivers and portfolios move to the factor that stays. This cannot be undone."
        dialog = FormDialog("Join two factors", _Join, work, {"keep": row["id"]}, verb="Join", about=about)
        self.app.push_screen(dialog, self._tell)

    def _tell(self, change: FactorChange | None) -> None:
        if change:
            self.app.tell(" ".join([change.headline(), *change.notes]))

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
