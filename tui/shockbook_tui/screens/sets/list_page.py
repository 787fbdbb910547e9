from collections.abc import Sequence
from typing import TYPE_CHECKING, ClassVar, NamedTuple

from textual.app import ComposeResult
from textual.binding import Binding, BindingType

from shockbook import Workspace
from shockbook.governance.versions import Listing
from shockbook.sets.events import RISK_RUN_COLUMNS, SET_COLUMNS
from shockbook.tables import Table
from shockbook_tui.faults import on
from shockbook_tui.screens.editor import recovery
from shockbook_tui.screens.page import Page
from shockbook_tui.screens.sets import actions
from shockbook_tui.widgets.grid import Grid
from shockbook_tui.widgets.jobs import compute
from shockbook_tui.widgets.sheet import Sheet
from shockbook_tui.widgets.text import literal

if TYPE_CHECKING:
    from shockbook.sets.events import RiskRun


class _Loaded(NamedTuple):
    sets: list[Listing]
    runs: Sequence["RiskRun"]
    copies: list[recovery.Work]


class SetsPage(Page[_Loaded]):
    """Scenario sets: many draws from a statistical model of the factors, for VaR and exposure.

    A set is versioned and reviewed like a scenario. Open one for its histograms, its risk on a portfolio, and
    views.
    """

    AUTO_FOCUS = "Grid"
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("enter", "open", "Open", priority=True),
        Binding("n", "new", "New", tooltip="Define a set in a form"),
        Binding("i", "import", "Import", tooltip="Open a definition from a YAML or JSON file"),
        Binding("e", "edit", "Edit"),
        Binding("c", "edit(True)", "Clone", show=False),
        Binding("x", "export", "Export", tooltip="Write the draws as CSV or Parquet"),
        Binding("U", "resume", "Unsaved", tooltip="Go on with a definition that was never recorded"),
        Binding("ctrl+k", "scheduler", "Scheduler", show=False, tooltip="Run sets on a Dask cluster"),
    ]
    DEFAULT_CSS = "SetsPage Grid { height: 2fr; } SetsPage Sheet { height: 3fr; }"

    def body(self) -> ComposeResult:
        empty = "No scenario set yet. An analyst presses n to define one, or i to import a file."
        self._grid = Grid[Listing](SET_COLUMNS, key=lambda row: row.id, empty=empty, classes="box")
        yield self._grid
        yield Sheet(classes="box")

    def load(self, workspace: Workspace) -> _Loaded:
        return _Loaded(
            workspace.sets.list(), workspace.sets.runs(), recovery.kept(recovery.place_of(workspace, "sets"))
        )

    def show(self, data: _Loaded) -> None:
        self._grid.border_title = literal(f"Scenario sets ({len(data.sets):,})")
        self._grid.border_subtitle = literal(actions.where(self.app))
        self._grid.show(data.sets)

    @on(Grid.Highlighted)
    def _describe(self) -> None:
        row, sheet, workspace = self._grid.current, self.query_one(Sheet), self.app.workspace
        sheet.border_title = literal(f"{row.id} version {row.version}" if row else "")
        sheet.write([row.labels["description"]] if row else [])
        self.refresh_bindings()
        if row is None or self.data is None:
            self.workers.cancel_group(self, "about")
            return
        runs = Table(
            "Last recorded risk", RISK_RUN_COLUMNS[1:], [run for run in self.data.runs if run.id == row.id]
        )
        level = 1 + self.has_class("-tall")
        compute(
            self,
            lambda _: workspace.sets.describe(row.id, level, version=row.version),
            lambda found: sheet.write([*found.tables().values(), runs]),
            group="about",
        )

    def offers(self, action: str) -> bool:
        chosen = self.data is not None and self._grid.current is not None
        return {
            "open": chosen,
            "export": chosen,
            "edit": chosen and self.app.may("analyst"),
            "new": self.app.may("analyst"),
            "import": self.app.may("analyst"),
            "resume": bool(self.data and self.data.copies) and self.app.may("analyst"),
        }.get(action, True)

    @on(Grid.Selected)
    def action_open(self) -> None:
        from shockbook_tui.screens.sets.page import SetPage

        if row := self._grid.current:
            self.app.push_screen(SetPage(row.id, row.version))

    def action_new(self) -> None:
        actions.new(self)

    def action_import(self) -> None:
        actions.from_file(self)

    def action_edit(self, clone: bool = False) -> None:
        if row := self._grid.current:
            actions.edit(self, row.id, row.version, clone=clone)

    def action_export(self) -> None:
        if row := self._grid.current:
            actions.export(self, row.id, row.version)

    def action_scheduler(self) -> None:
        actions.ask_scheduler(self.app)

    def action_resume(self) -> None:
        def reopen(work: recovery.Work) -> None:
            base = work.base_id, work.base_version
            actions.open_editor(
                self, lambda *_: {"definition": work.definition, "base": base, "resumed": work}
            )

        assert self.data is not None
        recovery.offer(self, recovery.place_of(self.app.workspace, "sets"), self.data.copies, reopen)
