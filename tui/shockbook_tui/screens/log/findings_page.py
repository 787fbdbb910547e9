from typing import ClassVar, NamedTuple

from textual import on
from textual.app import ComposeResult
from textual.binding import Binding, BindingType

from shockbook import Workspace
from shockbook.governance.audit.report import Problem, Replayed, Verification
from shockbook_tui.cli.audit_text import counts
from shockbook_tui.screens.log.event_page import EventPage
from shockbook_tui.screens.page import Page
from shockbook_tui.widgets.grid import Column, Grid
from shockbook_tui.widgets.sheet import Entry, Sheet
from shockbook_tui.widgets.text import Toned, literal


class _Row(NamedTuple):
    kind: Toned
    problem: Problem


_COLUMNS: list[Column[_Row]] = [
    Column("", lambda row: row.kind),
    Column("Event", lambda row: row.problem.position and f"{row.problem.position:,}", right=True),
    Column("What", lambda row: row.problem.message, flex=20),
]


def _rows(found: Verification) -> list[_Row]:
    kinds = {Toned("✗ problem", "loss"): found.problems}
    if isinstance(found, Replayed):
        kinds[Toned("! not checked", "warning")] = found.unchecked
        kinds[Toned("· other plugin", "muted")] = found.changed_components
        kinds[Toned("· given", "muted")] = found.given
    return [_Row(kind, one) for kind, problems in kinds.items() for one in problems]


class FindingsPage(Page[None]):
    """What a verification or a replay found. A result that could not be checked has not passed.

    "Other plugin" is a result that another plugin or version computed again, and "given" is a figure from
    outside, which nothing here can compute.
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
        self._rows = _rows(found)
        self._grid = Grid(_COLUMNS, title=f"Found ({len(self._rows):,})", classes="box")

    def body(self) -> ComposeResult:
        yield Sheet(title="Result", id="verdict", classes="box")
        if self._rows:
            yield self._grid
            yield Sheet(id="message", classes="box")

    def load(self, workspace: Workspace) -> None:
        return None

    def show(self, data: None) -> None:
        found, more = self._found, []
        if isinstance(found, Replayed):
            more = [f"{found.recomputed:,} computed again", f"{found.not_checked:,} not checked"]
        verdict = Toned("✓ OK", "gain") if found.ok else Toned("✗ FAILED", "loss")
        unheld = "No checkpoint was held against it, so a log that was cut short or rebuilt would pass."
        self.query_one("#verdict", Sheet).write(
            [
                self._title,
                literal(verdict, Toned(f"  {counts(found, *more)}", "strong")),
                Entry("Log", found.log_id),
                Entry("Last hash", found.head),
                *(Entry("Note", note) for note in (*found.notes, *[unheld] * (not found.checkpoints))),
            ]
        )
        if self._rows:
            self._grid.show(self._rows)

    @on(Grid.Highlighted)
    def _spell_out(self, event: Grid.Highlighted) -> None:
        self.query_one("#message", Sheet).write([event.row and event.row.problem.message])
        self.refresh_bindings()

    @property
    def _position(self) -> int | None:
        row = self._grid.current
        return row.problem.position if row and self._of_this_log else None

    def offers(self, action: str) -> bool:
        return action != "open" or self._position is not None

    @on(Grid.Selected)
    def action_open(self) -> None:
        if self._position is not None:
            self.app.push_screen(EventPage(self._position))
