from collections.abc import Callable
from dataclasses import dataclass
from datetime import date
from pathlib import Path
from typing import ClassVar

from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Horizontal

from shockbook import BadInput, Workspace, display
from shockbook.governance.audit.checkpoints import read_checkpoint
from shockbook.governance.audit.entries import LOG_COLUMNS, LogEntry
from shockbook.governance.copies import verify_export
from shockbook_tui.faults import on
from shockbook_tui.screens.dialogs import Ask
from shockbook_tui.screens.file_picker import FilePicker
from shockbook_tui.screens.log.event_page import EventPage, facts, look_back
from shockbook_tui.screens.log.filters import FilterBar, choices
from shockbook_tui.screens.log.findings_page import FindingsPage
from shockbook_tui.screens.page import Page
from shockbook_tui.widgets.grid import Grid, grid_columns
from shockbook_tui.widgets.sheet import Sheet
from shockbook_tui.widgets.text import literal

PAGE_SIZE = 500


@dataclass(frozen=True)
class _Events:
    rows: list[LogEntry]
    has_older: bool
    count: int
    choices: dict[str, list[str]]
    problem: str = ""
    """What is wrong with the filters."""


class LogPage(Page[_Events]):
    """Every change that anyone has made, newest first. Nothing here needs a key.

    Verify checks every hash, signature and rule. Replay then computes every recorded result again. Only a
    checkpoint, kept elsewhere, can show that a log was cut short or rebuilt: hold the log against one first.
    """

    AUTO_FOCUS = "Grid"
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("enter", "open", "Open", priority=True, tooltip="The event's payload, hashes and signer"),
        Binding("slash", "filter", "Filter"),
        Binding("escape", "unfilter", "Clear filter"),
        Binding("t", "look_back", "Look back", tooltip="See the library as it stood at an event or a time"),
        Binding("v", "verify", "Verify", tooltip="Check every hash, signature and rule"),
        Binding("R", "replay", "Replay", tooltip="Verify, then compute every result again"),
        Binding("right_square_bracket", "older", "Older events", show=False),
        Binding("left_square_bracket", "newer", "Newer events", show=False),
        Binding("g", "go", "Go to event", show=False, tooltip="By its number or a time"),
        Binding("c", "checkpoint", "Checkpoint", show=False, tooltip="Write the log's length and last hash"),
        Binding("h", "hold", "Hold against", show=False, tooltip="Add a checkpoint file to every check"),
        Binding("H", "release", "Drop checkpoints", show=False, tooltip="Check against none again"),
        Binding("x", "export", "Export", show=False, tooltip="Write the whole log to a ZIP file"),
        Binding("i", "verify_export", "Verify an export", show=False),
    ]
    DEFAULT_CSS = "LogPage Grid { width: 1fr; } LogPage #facts { width: 48; }"

    def __init__(self) -> None:
        super().__init__()
        self._filters: dict[str, str] = {}
        self._pages: list[int] = []
        """Where each page after the newest starts, down to the one on show."""
        self._to_top = False
        self._checkpoints: list[Path] = []
        self._grid = Grid[LogEntry](
            grid_columns(LOG_COLUMNS, wide="What"), key=lambda row: row.position, classes="box"
        )

    def body(self) -> ComposeResult:
        yield FilterBar()
        with Horizontal():
            yield self._grid
            yield Sheet(id="facts", classes="box wide-only")

    def load(self, workspace: Workspace) -> _Events:
        offered = choices(self.app.present)
        filters, before = self._filters, next(reversed(self._pages), None)
        try:
            rows = workspace.audit.log(limit=PAGE_SIZE + 1, before=before, **filters)
        except BadInput as error:
            return _Events([], False, 0, offered, str(error))
        count = workspace.audit.count(**filters)
        return _Events(rows[:PAGE_SIZE], len(rows) > PAGE_SIZE, count, offered)

    def show(self, data: _Events) -> None:
        grid, rows = self._grid, data.rows
        self.query_one(FilterBar).offer(data.choices, data.problem)
        grid.empty = "No event matches. Escape clears the filter."
        grid.show(rows)
        if self._to_top:
            self._to_top = False
            grid.move_to(0)
        title = display.count(data.count, "matching event" if self._filters else "event")
        if rows and len(rows) < data.count:
            title += f" · showing {rows[0].position:,} to {rows[-1].position:,}"
            title += " · [ newer" * bool(self._pages) + " · ] older" * data.has_older
        grid.border_title = literal(title)
        self._show_keys()

    def _show_keys(self) -> None:
        held = f"h {len(self._checkpoints)} held" if self._checkpoints else "h hold one"
        self._grid.border_subtitle = literal(
            f"g go to · c checkpoint · {held} · x export · i verify an export"
        )

    @on(Grid.Highlighted)
    def _describe(self, event: Grid.Highlighted) -> None:
        sheet = self.query_one(Sheet)
        sheet.border_title = literal(f"Event {event.row.position:,}" if event.row else "")
        sheet.write(facts(event.row) if event.row else ())

    def offers(self, action: str) -> bool:
        return {
            "open": self._grid.current is not None and self.focused is self._grid,
            "unfilter": bool(self._filters) or self.focused is not self._grid,
            "older": bool(self.data and self.data.has_older),
            "newer": bool(self._pages),
            "release": bool(self._checkpoints),
            "export": self.app.past is None,
        }.get(action, True)

    @on(Grid.Selected)
    def action_open(self) -> None:
        if row := self._grid.current:
            self.app.push_screen(EventPage(row.position))

    def action_filter(self) -> None:
        self.query_one("FilterBar Input").focus()

    def action_unfilter(self) -> None:
        self.query_one(FilterBar).clear()
        self._turn({}, [])

    @on(FilterBar.Applied)
    def _filter(self, event: FilterBar.Applied) -> None:
        self._turn(event.filters, [])

    def _turn(self, filters: dict[str, str], pages: list[int]) -> None:
        self._filters, self._pages, self._to_top = filters, pages, True
        self._grid.focus()
        self.reload()

    def action_older(self) -> None:
        if self.data and self.data.rows[-1].position not in self._pages:
            self._turn(self._filters, [*self._pages, self.data.rows[-1].position])

    def action_newer(self) -> None:
        self._turn(self._filters, self._pages[:-1])

    def action_go(self) -> None:
        def go(moment: str | None) -> None:
            if moment is not None:
                workspace = self.app.workspace
                starts = range(workspace.at(moment).position + 1, workspace.position + 1, PAGE_SIZE)
                self.query_one(FilterBar).clear()
                self._turn({}, list(reversed(starts)))

        self.app.push_screen(self._ask_moment("Go to event", ""), go)

    def action_look_back(self) -> None:
        row = self._grid.current
        self.app.push_screen(
            self._ask_moment("Look back", str(row.position) if row else ""),
            lambda moment: None if moment is None else look_back(self.app, moment),
        )

    def _ask_moment(self, title: str, value: str) -> Ask:
        question = "An event's number, or a time in UTC such as 2025-03-31 or 2025-03-31 14:30"
        return Ask(title, question, value=value, required=True, check=self.app.present.at)

    def action_verify(self) -> None:
        held = list(self._checkpoints)
        self.job(
            "Verifying",
            lambda workspace, progress: workspace.audit.verify(checkpoint=held, progress=progress),
            lambda found: self.app.push_screen(FindingsPage("Verification of the log", found)),
        )

    def action_replay(self) -> None:
        held = list(self._checkpoints)
        self.job(
            "Replaying",
            lambda workspace, progress: workspace.audit.replay(checkpoint=held, progress=progress),
            lambda found: self.app.push_screen(FindingsPage("Replay of the log", found)),
        )

    def action_checkpoint(self) -> None:
        def write(path: Path) -> None:
            sign = self.app.may()
            self.job(
                "Writing the checkpoint",
                lambda workspace, _: workspace.audit.checkpoint(path, sign=sign),
                lambda made: self.app.tell(
                    f"Wrote {path}: {display.count(made.events, 'event')}, "
                    f"{f'signed by {made.actor}' if made.actor else 'unsigned'}."
                ),
                writes=True,
            )

        about = "Keep it where those who can write to the database cannot reach it."
        self._with_file(
            FilePicker("Write a checkpoint", save=f"checkpoint-{date.today()}.json", about=about), write
        )

    def action_hold(self) -> None:
        def held(path: Path) -> None:
            self._checkpoints = list(dict.fromkeys([*self._checkpoints, path]))
            self._show_keys()
            self.refresh_bindings()
            self.app.tell(f"Verify and replay now hold the log against {path.name}. Press v or R.")

        def read(path: Path) -> None:
            self.job("Reading the checkpoint", lambda *_: read_checkpoint(path), lambda _: held(path))

        self._with_file(FilePicker("Hold the log against a checkpoint", suffixes=[".json"]), read)

    def action_release(self) -> None:
        self._checkpoints = []
        self._show_keys()

    def action_export(self) -> None:
        def write(path: Path) -> None:
            self.job(
                "Exporting",
                lambda workspace, progress: workspace.audit.export(path, progress=progress),
                lambda found: self.app.push_screen(
                    FindingsPage(f"Wrote {path.name} in {path.parent}", found)
                ),
            )

        self._with_file(FilePicker("Export the log", save=f"log-{date.today()}.zip"), write)

    def action_verify_export(self) -> None:
        def verify(path: Path) -> None:
            held = list(self._checkpoints)
            self.job(
                "Verifying the export",
                lambda _, progress: verify_export(path, checkpoint=held, progress=progress),
                lambda found: self.app.push_screen(
                    FindingsPage(f"Verification of {path.name}", found, of_this_log=False)
                ),
            )

        self._with_file(FilePicker("Verify an export", suffixes=[".zip"]), verify)

    def _with_file(self, picker: FilePicker, then: Callable[[Path], None]) -> None:
        self.app.push_screen(picker, lambda path: None if path is None else then(path))
