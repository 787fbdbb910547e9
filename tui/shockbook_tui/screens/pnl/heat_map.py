"""Every scenario on every portfolio."""

from typing import TYPE_CHECKING, Any, ClassVar, NamedTuple

from textual import events
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Horizontal

from shockbook import Workspace
from shockbook.model import Progress
from shockbook.tables import Tone
from shockbook_tui.faults import on
from shockbook_tui.widgets.grid import Grid, GridColumn
from shockbook_tui.widgets.panes.pnl import PRESS_FOR_FILLS, Breakdown, limits, qualifiers
from shockbook_tui.widgets.sheet import Sheet, note_rows
from shockbook_tui.widgets.tabs import LazyPane
from shockbook_tui.widgets.text import Toned, literal, status, total

if TYPE_CHECKING:
    from shockbook.scenarios.pnl.matrix import Cell, Matrix
    from shockbook.scenarios.pnl.report import Pnl

_SHADES = "░▒▓█"
_NAME_WIDTH = 18
_ROOMY_CELL = 18


class _Row(NamedTuple):
    scenario: dict[str, Any]
    cells: tuple["Cell", ...]


class HeatMap(Grid[_Row]):
    """The cursor is on a cell. Where the portfolios do not all fit, the ones in view follow it."""

    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("left,h", "across(-1)", show=False),
        Binding("right,l", "across(1)", show=False),
    ]

    portfolios: tuple[str, ...] = ()
    place = 0
    _first = 0
    _largest: tuple[float, ...] = ()
    _cell_width = 0

    def fill(self, rows: list[_Row], portfolios: tuple[str, ...]) -> None:
        self.portfolios, self.place = portfolios, min(self.place, max(len(portfolios) - 1, 0))
        columns = zip(*(row.cells for row in rows), strict=True)
        self._largest = tuple(max(abs(cell.total or 0) for cell in column) for column in columns)
        figures = max((len(_figure(cell)) for row in rows for cell in row.cells), default=0) + 8
        self._cell_width = max(figures, min(max(map(len, portfolios), default=0) + 4, _ROOMY_CELL))
        self.show(rows if portfolios else [], self._columns())

    def action_across(self, by: int) -> None:
        self.place = max(0, min(self.place + by, len(self.portfolios) - 1))
        self.show(self.rows, self._columns())

    def resized(self) -> None:
        if self.rows:
            self.show(self.rows, self._columns())

    def on_click(self, event: events.Click) -> None:
        offset = event.get_content_offset(self)
        column = None if offset is None else self.column_at(offset.x)
        if offset is not None and column and column.tint:
            place = self._first + [one for one in self.columns if one.tint].index(column)
            if place != self.place:
                event.prevent_default()
                self.cursor = (
                    min(self.scroll_offset.y + offset.y - 1, len(self.rows) - 1) if offset.y else self.cursor
                )
                self.action_across(place - self.place)

    def _columns(self) -> list[GridColumn[_Row]]:
        room, count = self.size.width - _NAME_WIDTH - 4, len(self.portfolios)
        width = max(self._cell_width, min(_ROOMY_CELL, room // max(count, 1) - 2 - 20 // max(count, 1)))
        fit = max(room // (width + 2), 1)
        self._first = max(0, min(max(self._first, self.place - fit + 1), self.place, count - fit))
        places = range(self._first, min(self._first + fit, count))
        some = f"portfolios {places[0] + 1} to {places[-1] + 1} of {count} · " if count > fit else ""
        self.border_subtitle = literal(f"{some}░▒▓█ loss · ✗ breach · ! incomplete · * filled")
        return [
            GridColumn("Scenario", lambda row: row.scenario["id"], flex=_NAME_WIDTH),
            *(self._portfolio(place, width) for place in places),
            GridColumn("Version", _version, optional=True),
            GridColumn("Severity", lambda row: Toned(row.scenario["severity"] or "", "muted"), optional=True),
            GridColumn("Name", lambda row: Toned(row.scenario["name"], "muted"), flex=20, optional=True),
        ]

    def _portfolio(self, place: int, width: int) -> GridColumn[_Row]:
        def share(row: _Row) -> float:
            cell = row.cells[place]
            part = (cell.total or 0) / (self._largest[place] or 1)
            # An incomplete gain may well be a loss, so it is not tinted as one.
            return part if cell.complete else min(part, 0)

        def text(row: _Row) -> list[Toned]:
            cell, here = row.cells[place], row is self.current and place == self.place
            shade = _SHADES[min(int(-share(row) * 4), 3)] if share(row) < 0 else " "
            figure = f"[{_figure(cell)}]" if here else f"{_figure(cell)} "
            tone: Tone = "strong" if here or cell.breached else "muted" if cell.total is None else "plain"
            tone = "warning" if cell.incomplete and not cell.breached else tone
            return [Toned(shade * 2, "loss"), Toned(f"{figure:>{width - 5}}{_flags(cell):<3}", tone)]

        name = self.portfolios[place]
        header = (name if len(name) < width - 3 else name[: width - 5] + "…") + "    "
        return GridColumn(header, text, right=True, tint=share)


def _figure(cell: "Cell") -> str:
    return cell.answer.figure if cell.answer else "no P&L"


def _flags(cell: "Cell") -> str:
    unchecked = any(use.status == "unchecked" for use in cell.limits)
    return "✗" * cell.breached + ("!" if cell.incomplete else "*" * bool(cell.filled)) + "?" * unchecked


def _version(row: _Row) -> Toned:
    said = status(row.scenario["status"], automatic=row.scenario["automatic"])
    return Toned(f"v{row.scenario['version']} {said.text}", said.tone)


class HeatMapTab(LazyPane["Matrix"]):
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("f", "fill", "Fills", tooltip="Fill the holes that have evidence, or leave them"),
        Binding("v", "versions", "Approved or newest", tooltip="Only the versions in force, or the newest"),
        Binding("o", "order", "Order", tooltip="Worst first in this portfolio, or by id"),
    ]
    DEFAULT_CSS = """
    HeatMapTab Sheet { height: auto; min-height: 2; max-height: 5; padding: 0 2; }
    Screen.-tall HeatMapTab HeatMap { height: auto; min-height: 4; max-height: 55%; }
    Screen.-tall HeatMapTab Sheet { height: 5; }
    HeatMapTab Breakdown { width: 1fr; }
    """
    SCOPED_CSS = False

    _approved = _fill = False
    _by: str | None = None
    _cell: tuple[str, int, str, bool] | None = None

    def body(self) -> ComposeResult:
        yield HeatMap(key=lambda row: row.scenario["id"], classes="box")
        yield Sheet()
        with Horizontal(id="inside", classes="tall-only"):
            yield Breakdown(self._price, "position")
            yield Breakdown(self._price, "root", classes="wide-only")

    def load(self, workspace: Workspace, progress: Progress) -> "Matrix":
        return workspace.pnl.matrix(approved=self._approved, fill=self._fill, progress=progress)

    def show(self, data: "Matrix") -> None:
        grid, rows = self.query_one(HeatMap), list(map(_Row, data.scenarios, data.cells))
        title = "Versions in force" if self._approved else "Newest versions"
        title += ", with fills" * data.fill
        if self._by in data.portfolios:
            place = data.portfolios.index(self._by)
            rows.sort(key=lambda row: (row.cells[place].total is None, row.cells[place].total))
            title += f", worst for {self._by} first"
        breaches = sum(cell.breached for row in rows for cell in row.cells)
        gaps = sum(cell.incomplete for row in rows for cell in row.cells)
        grid.border_title = literal(
            title,
            Toned(f"  ✗ {breaches} in breach" * bool(breaches), "loss"),
            Toned(f"  ! {gaps} INCOMPLETE" * bool(gaps), "warning"),
        )
        if not data.portfolios:
            grid.empty = "There is no portfolio yet. Import one under 6 Data."
        elif self._approved:
            grid.empty = "No version is in force. Press v for the newest ones."
        else:
            grid.empty = "There is no scenario yet. Write one under 1 Library."
        grid.fill(rows, data.portfolios)

    @on(Grid.Highlighted, "HeatMap")
    def _moved(self, event: Grid.Highlighted) -> None:
        from shockbook.scenarios.pnl.coverage import with_advice

        if self.data is None:
            return
        row, items = event.row, list[object]()
        cell = row and row.cells[self.query_one(HeatMap).place]
        if cell:
            worst = self.data.worst.get(cell.portfolio) == cell and (cell.total or 0) < 0
            figure = total(cell.answer) if cell.answer else Toned(cell.problem, "loss")
            more = Toned(f"  by {cell.engine}" * bool(cell.engine) + ", its worst scenario" * worst, "muted")
            items = [literal(Toned(row.scenario["name"], "strong"), f" on {cell.portfolio}: ", figure, more)]
            said = [with_advice(text, PRESS_FOR_FILLS) for text in cell.qualifiers]
            items += [*qualifiers(said, cell.complete), *limits(cell.limits), *note_rows(cell.notes)]
        left_out = [note for note in self.data.notes if note.partition(": ")[0] not in self.data.portfolios]
        self.query_one(Sheet).write([*items, *note_rows(left_out)])
        chosen = (
            (cell.scenario, row.scenario["version"], cell.portfolio, self.data.fill)
            if cell and not cell.problem
            else None
        )
        if chosen != self._cell:
            self._cell = chosen
            for pane in self.query(Breakdown):
                pane.reload_soon()

    def _price(self, workspace: Workspace) -> "Pnl | None":
        cell = self._cell
        return cell and workspace.pnl.preview(
            workspace.scenarios.get(cell[0], cell[1]), cell[2], fill=cell[3]
        )

    @on(Grid.Selected, "HeatMap")
    def _opened(self, event: Grid.Selected) -> None:
        from shockbook_tui.screens.scenario.page import ScenarioPage

        scenario, cell = event.row.scenario, event.row.cells[self.query_one(HeatMap).place]
        self.app.push_screen(
            ScenarioPage(scenario["id"], scenario["version"], "pnl", cell.portfolio, fill=self._fill)
        )

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool | None:
        return action != "order" or bool(self.data and self.data.portfolios)

    def action_fill(self) -> None:
        self._fill = not self._fill
        self.reload()

    def action_versions(self) -> None:
        self._approved = not self._approved
        self.reload()

    def action_order(self) -> None:
        grid = self.query_one(HeatMap)
        if self.data:
            self._by = None if self._by == grid.portfolios[grid.place] else grid.portfolios[grid.place]
            self.show(self.data)
