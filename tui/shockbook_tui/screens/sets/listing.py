from collections.abc import Sequence
from typing import TYPE_CHECKING, ClassVar, NamedTuple

from textual import on
from textual.app import ComposeResult
from textual.binding import Binding, BindingType

from shockbook import Workspace, display
from shockbook.errors import listing
from shockbook.governance.versions import Listing
from shockbook_tui.screens.dialogs import Pick
from shockbook_tui.screens.editor import recovery
from shockbook_tui.screens.page import Page
from shockbook_tui.screens.sets import actions
from shockbook_tui.widgets.grid import Column, Grid
from shockbook_tui.widgets.jobs import compute
from shockbook_tui.widgets.sheet import Heading, Sheet, Table
from shockbook_tui.widgets.text import Toned, literal, status

if TYPE_CHECKING:
    from shockbook.sets.description import Description
    from shockbook.sets.events import RiskRun

_COLUMNS: list[Column[Listing]] = [
    Column("Id", lambda row: Toned(row.id, "strong"), flex=14),
    Column("Ver", lambda row: row.version, right=True),
    Column("Status", lambda row: status(row.status)),
    Column("In force", lambda row: row.in_force, right=True),
    Column("Draws", lambda row: f"{row.labels['draws']:,}", right=True),
    Column("Factors", lambda row: f"{row.labels['factors']:,}", right=True),
    Column("Times", lambda row: listing(row.labels["times"], 3), flex=8, optional=True),
    Column("As of", lambda row: row.labels["as_of"], optional=True),
    Column("For", lambda row: Toned(row.labels["description"], "muted"), flex=16, optional=True),
]


class _Loaded(NamedTuple):
    sets: list[Listing]
    runs: Sequence["RiskRun"]
    copies: list[recovery.Work]


def copies_at(workspace: Workspace) -> str:
    """Where recovery copies of sets are kept, apart from those of scenarios."""
    return f"{workspace.location}#sets"


def described(description: "Description") -> list[object]:
    return [item for one in description.sections for item in (Heading(one.title), *one.lines)]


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
        self._grid = Grid(_COLUMNS, key=lambda row: row.id, empty=empty, classes="box")
        yield self._grid
        yield Sheet(classes="box")

    def load(self, workspace: Workspace) -> _Loaded:
        return _Loaded(workspace.sets.list(), workspace.sets.runs(), recovery.kept(copies_at(workspace)))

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
        runs, level = _runs([run for run in self.data.runs if run.id == row.id]), 1 + self.has_class("-tall")
        compute(
            self,
            lambda _: workspace.sets.describe(row.id, level, version=row.version),
            lambda found: sheet.write([*described(found), *runs]),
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
        assert self.data is not None
        offered = {f"{at}. {work.id or 'a new set'}": work for at, work in enumerate(self.data.copies, 1)}

        def chosen(label: str | None) -> None:
            if work := offered.get(label or ""):
                base = work.base_id, work.base_version
                actions.open_editor(
                    self, lambda *_: {"definition": work.definition, "base": base, "resumed": work}
                )

        options = [(label, f"{display.moment(work.time)} UTC") for label, work in offered.items()]
        self.app.push_screen(Pick("Unsaved work", options), chosen)


def _runs(runs: Sequence["RiskRun"]) -> list[object]:
    rows = [
        [
            run.portfolio,
            run.version,
            f"{100 * run.confidence:g}%",
            run.time,
            display.number(run.var),
            display.number(run.expected_shortfall),
            display.moment(run.stamp.time)[:16] if run.stamp else "",
        ]
        for run in runs
    ]
    headers = ["Portfolio", "Ver", "At", "Over", "VaR", "Shortfall", "When (UTC)"]
    return [Heading("Last recorded risk"), Table(headers, rows, right=[1, 4, 5])] if runs else []
