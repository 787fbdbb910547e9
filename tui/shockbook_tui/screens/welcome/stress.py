"""A newcomer's stress test: the losses, and what drives the highlighted one."""

from dataclasses import replace
from pathlib import Path
from textwrap import wrap
from typing import TYPE_CHECKING, ClassVar

from textual import getters
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.screen import Screen
from textual.widgets import Footer, Static

from shockbook import Workspace
from shockbook.analysis.stress.losses import StressLoss
from shockbook.analysis.stress.result import caveat, dates
from shockbook.workspace.stress import Stress, default_user
from shockbook_tui.faults import on
from shockbook_tui.screens.dialogs import Read
from shockbook_tui.screens.file_picker import FilePicker
from shockbook_tui.screens.welcome.new_workspace import Founding
from shockbook_tui.widgets.grid import Grid
from shockbook_tui.widgets.jobs import compute
from shockbook_tui.widgets.sheet import Sheet, note_rows
from shockbook_tui.widgets.text import Toned, lines, literal

if TYPE_CHECKING:
    from shockbook_tui.faults import Resilient


class StressScreen(Screen[None]):
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("w", "write", "Write a page"),
        Binding("K", "keep", "Keep as workspace"),
        Binding("b", "breakdown", "Breakdown"),
        Binding("a", "assumptions", "Assumptions"),
        Binding("escape", "dismiss", "Back"),
        Binding("q", "app.quit", "Quit", show=False),
    ]
    DEFAULT_CSS = """
    StressScreen > Static { padding: 0 1; }
    StressScreen > Sheet { height: 35%; min-height: 9; }
    """

    if TYPE_CHECKING:
        app = getters.app(Resilient[Workspace])

    def __init__(self, result: Stress, location: str, user: str | None) -> None:
        super().__init__()
        self._result, self._location, self._user, self._column = result, location, user, 0
        self._grid, self._sheet = Grid[StressLoss](classes="box"), Sheet(classes="box")

    def compose(self) -> ComposeResult:
        first, *rest = self._result.headline().splitlines()
        basis = "On reference figures" if self._result.on_reference else "On your own history"
        said = [Toned(line, "warning") for line in rest]
        yield Static(
            lines(Toned(first, "strong"), *said, Toned(f"{basis}. Press a for all it assumes.", "muted"))
        )
        yield self._grid
        yield self._sheet
        yield Footer(compact=True, show_command_palette=False)

    def on_mount(self) -> None:
        table = self._result.tables()["scenarios"]
        # Incomplete totals first, where they cannot pass for mild ones.
        rows = sorted(table.rows, key=lambda loss: loss.answer.complete)
        title = "Incomplete, then the rest worst first" if self._result.incomplete else "Worst first"
        self._grid.show_table(replace(table, title=title, rows=rows, brief=None), "P&L")
        self._grid.focus()

    @on(Grid.Highlighted)
    def _explain(self) -> None:
        if (loss := self._grid.current) is None:
            return
        column, warning = loss.columns[self._column % len(loss.columns)], caveat(loss)
        story = ", ".join(filter(None, (loss.scenario.name, dates(loss))))
        self._sheet.border_title = literal(f"What drives {loss.id}, by {column}")
        width, height = max(self._sheet.content_size.width, 76), max(self._sheet.content_size.height, 7)
        most = max(height - 2 - sum(len(wrap(text, width)) for text in (story, warning)), 1)
        parts = replace(self._result.drivers(loss, column, most), title="")
        self._sheet.write([story, Toned(warning, "warning") if warning else None, parts])

    def action_breakdown(self) -> None:
        self._column += 1
        self._explain()

    def action_assumptions(self) -> None:
        self.app.push_screen(Read("What this assumes", *note_rows(self._result.footnotes())))

    def action_write(self) -> None:
        name = f"{self._result.portfolio}-stress.html"
        self.app.push_screen(FilePicker("Write a page, or a .xlsx workbook", save=name), self._write)

    def _write(self, path: Path | None) -> None:
        if path:
            write = self._result.to_excel if path.suffix.lower() == ".xlsx" else self._result.to_html
            compute(self, lambda _: write(path), lambda _: self.app.tell(f"Wrote {path}."), group="write")

    def action_keep(self) -> None:
        founding = Founding(self._location, self._user or default_user(), self._result.keep)
        self.app.push_screen(founding, lambda new: self.app.exit(new) if new else None)
