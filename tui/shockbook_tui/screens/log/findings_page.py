from typing import Any, ClassVar

from textual.app import ComposeResult
from textual.binding import Binding, BindingType

from shockbook import Workspace
from shockbook.governance.audit.report import Verification
from shockbook_tui.faults import on
from shockbook_tui.screens.log.event_page import EventPage
from shockbook_tui.screens.page import Page
from shockbook_tui.widgets.grid import Grid
from shockbook_tui.widgets.sheet import Entry, Sheet, note_rows
from shockbook_tui.widgets.text import Toned


class FindingsPage(Page[None]):
    """What a verification or a replay found. A result that could not be checked has not passed.

    "Other plugin" is a result that another plugin or version computed again, and "given" is a figure from
    outside, which nothing here can compute. "Correction" is what a newer version of a method would change.
    """

    AUTO_FOCUS = "Grid"
    BINDINGS: ClassVar[list[BindingType]] = [Binding("enter", "open", "Open the event", priority=True)]
    DEFAULT_CSS = """
    FindingsPage #verdict { height: auto; max-height: 40%; }
    FindingsPage #verdict:last-of-type { height: 1fr; max-height: 100%; }
    FindingsPage #message { height: 5; }
    """

    def __init__(self, title: str, found: Verification, *, of_this_log: bool = True) -> None:
        """The events of another log, such as an export's, cannot be opened from here."""
        super().__init__()
        self._title, self._found, self._of_this_log = title, found, of_this_log
        self._table = found.tables()["findings"]
        self._grid = Grid[Any](title=f"Found ({len(self._table.rows):,})", classes="box")

    def body(self) -> ComposeResult:
        yield Sheet(title="Result", id="verdict", classes="box")
        if self._table.rows:
            yield self._grid
            yield Sheet(id="message", classes="box")

    def load(self, workspace: Workspace) -> None:
        return None

    def show(self, data: None) -> None:
        found = self._found
        unheld = "No checkpoint was held against it, so a log that was cut short or rebuilt would pass."
        self.query_one("#verdict", Sheet).write(
            [
                self._title,
                Toned(f"✓ {found.headline()}", "gain")
                if found.ok
                else Toned(f"✗ {found.headline()}", "loss"),
                Entry("Log", found.log_id),
                Entry("Last hash", found.head),
                *note_rows([*found.notes, *[unheld] * (not found.checkpoints)]),
            ]
        )
        if self._table.rows:
            self._grid.show_table(self._table, wide="What")

    @on(Grid.Highlighted)
    def _spell_out(self, event: Grid.Highlighted) -> None:
        self.query_one("#message", Sheet).write([event.row and event.row["message"]])
        self.refresh_bindings()

    @property
    def _position(self) -> int | None:
        row = self._grid.current
        return row["position"] if row and self._of_this_log else None

    def offers(self, action: str) -> bool:
        return action != "open" or self._position is not None

    @on(Grid.Selected)
    def action_open(self) -> None:
        if self._position is not None:
            self.app.push_screen(EventPage(self._position))
