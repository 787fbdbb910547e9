"""Every version, what was said about it, and what it changed."""

from dataclasses import dataclass
from typing import ClassVar, NamedTuple

from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.message import Message

from shockbook import Workspace
from shockbook.governance.versions import VersionRecord
from shockbook.model import Progress
from shockbook.scenarios.diff import Diff
from shockbook.scenarios.library.comments import Comment
from shockbook_tui.faults import on
from shockbook_tui.screens.dialogs import Pick
from shockbook_tui.screens.scenario.view import ViewPane
from shockbook_tui.widgets.diff_pane import DiffPane
from shockbook_tui.widgets.grid import Grid
from shockbook_tui.widgets.panes.record import record_rows, version_columns, version_options
from shockbook_tui.widgets.sheet import Sheet
from shockbook_tui.widgets.split import Split


class _VersionChanges(ViewPane[Diff | None]):
    pair: tuple[int, int] | None = None

    def body(self) -> ComposeResult:
        yield DiffPane()

    def load(self, workspace: Workspace, progress: Progress) -> Diff | None:
        pair = self.pair
        return workspace.scenarios.diff(self.view.version.id, *pair) if pair else None

    def show(self, data: Diff | None) -> None:
        pane = self.query_one(DiffPane)
        pane.empty = "Nothing changed." if data else "This is the first version."
        pane.border_title = f"From version {data.old.number} to {data.new.number}" if data else "Changes"
        pane.compare(data.fields if data else (), data.shocks if data else ())


class _Past(NamedTuple):
    records: tuple[VersionRecord, ...]
    comments: list[Comment]


class HistoryTab(ViewPane[_Past]):
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("d", "diff", "Diff", tooltip="Compare the highlighted version with any other")
    ]
    DEFAULT_CSS = "HistoryTab #versions { height: auto; max-height: 35%; }"

    @dataclass
    class Opened(Message):
        number: int

    _highlighted = 0

    def body(self) -> ComposeResult:
        yield Grid[VersionRecord](key=lambda row: row.number, title="Versions", id="versions", classes="box")
        with Split():
            yield Sheet(classes="box aside")
            yield _VersionChanges(self.viewing, classes="main")

    def load(self, workspace: Workspace, progress: Progress) -> _Past:
        id = self.view.version.id
        return _Past(workspace.scenarios.versions(id), workspace.library.comments(id))

    def show(self, data: _Past) -> None:
        shown, grid = self.view.version.number, self.query_one("#versions", Grid)
        first = not grid.rows
        grid.show(data.records[::-1], version_columns(shown))
        grid.border_subtitle = "enter shows that version"
        if first:
            grid.move_to(len(data.records) - shown)

    @on(Grid.Highlighted, "#versions")
    def _moved(self, event: Grid.Highlighted) -> None:
        if self.data is None or (record := event.row) is None:
            return
        sheet = self.query_one(Sheet)
        sheet.border_title = f"Reviews and comments on version {record.number}"
        sheet.write(record_rows(record, [one for one in self.data.comments if one.version == record.number]))
        if record.number != self._highlighted:
            self._highlighted = record.number
            self._compare(record.number - 1)

    @on(Grid.Selected, "#versions")
    def _opened(self, event: Grid.Selected) -> None:
        self.post_message(self.Opened(event.row.number))

    def _compare(self, other: int) -> None:
        changes = self.query_one(_VersionChanges)
        changes.pair = (min(other, self._highlighted), max(other, self._highlighted)) if other else None
        changes.reload()

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool | None:
        return self.data is not None and len(self.data.records) > 1

    def action_diff(self) -> None:
        def picked(number: str | None) -> None:
            if number:
                self._compare(int(number))

        records = self.data.records if self.data else ()
        others = version_options(one for one in records if one.number != self._highlighted)
        self.app.push_screen(Pick(f"Compare version {self._highlighted} with", others), picked)
