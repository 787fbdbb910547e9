"""Correlation matrices: one estimated from the history, and one from a file, repaired."""

from collections.abc import Sequence
from pathlib import Path
from typing import ClassVar

from pydantic import Field
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Vertical

from shockbook import Workspace, display
from shockbook.analysis.covariance import CovarianceReport, RepairedMatrix
from shockbook.model import Model, Progress
from shockbook.risk.covariance import CovarianceSpec
from shockbook.tables import Column
from shockbook.units import FactorId, Horizon
from shockbook_tui.faults import on
from shockbook_tui.screens.file_picker import FilePicker
from shockbook_tui.screens.form_dialog import FormDialog
from shockbook_tui.screens.page import Page
from shockbook_tui.screens.tabbed import QuestionTab, Summary
from shockbook_tui.widgets.grid import Grid, GridColumn
from shockbook_tui.widgets.sheet import summary_of
from shockbook_tui.widgets.text import Toned, bar, literal

_MOST_COLUMNS = 40


def _correlation(value: float) -> Toned:
    return Toned(display.fixed(value), "muted" if abs(value) < 0.2 else "plain")


class Correlations(Vertical):
    """The matrix, and every correlation of the row under the cursor, in order."""

    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("right", "shift(1)", "More columns", priority=True, key_display="→"),
        Binding("left", "shift(-1)", "Earlier columns", priority=True, show=False, key_display="←"),
    ]
    SCOPED_CSS = False
    DEFAULT_CSS = """
    Correlations { layout: horizontal; }
    Correlations #matrix { width: 1fr; }
    Correlations #row { width: 30; }
    Screen.-wide Correlations #row { width: 44; }
    """

    def compose(self) -> ComposeResult:
        self._matrix, self._row = Grid[int](id="matrix", classes="box"), Grid[int](id="row", classes="box")
        self._first = 0
        self._ids: Sequence[str] = ()
        self._cells: list[list[float]] = []
        self._leading: Sequence[Column] = ()
        yield from (self._matrix, self._row)

    def show(self, ids: Sequence[str], cells: list[list[float]], *leading: Column) -> None:
        self._ids, self._cells, self._leading = ids, cells, leading
        self.action_shift(0)

    def action_shift(self, by: int) -> None:
        """Columns come and go, so that the rows keep their names in view."""
        ids, cells = self._ids, self._cells
        self._first = first = max(0, min(self._first + by, len(ids) - 1))

        def column(at: int) -> GridColumn[int]:
            return GridColumn(
                ids[at],
                lambda row: _correlation(cells[row][at]),
                right=True,
                optional=at > first,
                tint=lambda row: cells[row][at] * (row != at),
            )

        named = GridColumn[int]("", lambda row: Toned(ids[row], "strong"), flex=12)
        shown = range(first, min(first + _MOST_COLUMNS, len(ids)))
        self._matrix.border_subtitle = literal(f"← from column {first + 1:,} of {len(ids):,} →")
        self._matrix.show(range(len(ids)), [named, *self._leading, *map(column, shown)])

    @on(Grid.Highlighted, "#matrix")
    def _show_row(self) -> None:
        if (row := self._matrix.current) is None:
            return
        ids, cells = self._ids, self._cells[row]
        columns: list[GridColumn[int]] = [
            GridColumn("With", lambda at: ids[at], flex=7),
            GridColumn("", lambda at: _correlation(cells[at]), right=True),
            GridColumn("", draw=lambda at, width: bar(cells[at], 1, width), flex=7),
        ]
        self._row.border_title = literal(ids[row])
        self._row.show(
            sorted((at for at in range(len(ids)) if at != row), key=lambda at: -cells[at]), columns
        )


class _Asked(Model):
    factors: tuple[FactorId, ...] = ()
    """The default is all of them."""
    horizon: Horizon = "1M"
    """What volatilities are scaled to."""
    covariance: CovarianceSpec = Field(default_factory=CovarianceSpec)
    """How it is estimated."""


class _Floor(Model):
    floor: float = Field(default=0.0, ge=0, lt=1)
    """The least eigenvalue to allow. Above zero, the matrix can be inverted."""


class CovarianceTab(QuestionTab[_Asked, CovarianceReport]):
    model = _Asked
    form = ("Covariance", "")

    def figures(self) -> ComposeResult:
        yield Correlations()

    def answer(self, workspace: Workspace, question: _Asked, progress: Progress) -> CovarianceReport:
        return workspace.analysis.covariance(question.factors, question.covariance, question.horizon)

    def draw(self, answer: CovarianceReport) -> None:
        self.summary.write(summary_of(answer))
        sd = answer.tables()["correlations"].columns[1]
        self.query_one(Correlations).show(answer.factors, answer.correlations, sd)

    def offers(self, action: str) -> bool:
        return True

    def do_repair(self) -> None:
        def chosen(path: Path | None) -> None:
            if path:
                self.app.push_screen(RepairPage(path))

        about = "A table whose header and first column name the factors."
        self.app.push_screen(FilePicker("Repair a correlation matrix", about=about), chosen)


class RepairPage(Page[RepairedMatrix]):
    """The nearest valid correlation matrix to the one in a file. The file itself is left as it is."""

    AUTO_FOCUS = "#matrix"
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("x", "export", "Export", tooltip="Write the repaired matrix as CSV"),
        Binding("e", "floor", "Least eigenvalue"),
    ]

    def __init__(self, path: Path) -> None:
        super().__init__()
        self._path, self._floor = path, 0.0

    def body(self) -> ComposeResult:
        yield Summary()
        yield Correlations()

    def load(self, workspace: Workspace) -> RepairedMatrix:
        return workspace.analysis.repair(self._path, floor=self._floor)

    def show(self, data: RepairedMatrix) -> None:
        self.query_one(Summary).write([Toned(self._path.name, "accent"), data.message])
        self.query_one(Correlations).show(data.factors, data.correlations)

    def offers(self, action: str) -> bool:
        return action != "export" or self.data is not None

    def action_floor(self) -> None:
        def chosen(given: _Floor | None) -> None:
            if given:
                self._floor = given.floor
                self.reload()

        dialog = FormDialog("Repair", _Floor, lambda _, given, __: given, {"floor": self._floor})
        self.app.push_screen(dialog, chosen)

    def action_export(self) -> None:
        def chosen(path: Path | None) -> None:
            if path:
                self.job(
                    "Writing",
                    lambda workspace, _: workspace.analysis.repair(self._path, path, self._floor),
                    lambda _: self.app.tell(f"Wrote {path}."),
                )

        self.app.push_screen(FilePicker("Export the matrix", save=f"{self._path.stem}-repaired.csv"), chosen)
