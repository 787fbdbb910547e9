"""A set in words, and its versions."""

from collections.abc import Sequence
from typing import NamedTuple

from textual.app import ComposeResult

from shockbook import Workspace
from shockbook.governance.versions import VersionRecord
from shockbook.model import Progress
from shockbook.scenarios.diff import FieldChange
from shockbook.scenarios.library.comments import Comment
from shockbook.sets.version import SetVersion
from shockbook.tables import pairs
from shockbook_tui.faults import on
from shockbook_tui.screens.dialogs import Pick
from shockbook_tui.screens.sets.page import SetPage
from shockbook_tui.screens.tabbed import Pane
from shockbook_tui.widgets.deck import Deck
from shockbook_tui.widgets.diff_pane import DiffPane
from shockbook_tui.widgets.grid import Grid
from shockbook_tui.widgets.panes.check import findings
from shockbook_tui.widgets.panes.record import record_rows, version_columns, version_options
from shockbook_tui.widgets.sheet import Heading, Sheet, note_rows
from shockbook_tui.widgets.text import literal

_LEVELS = {1: "for anyone", 2: "with every part", 3: "with every figure"}


def about(workspace: Workspace, version: SetVersion, level: int) -> list[object]:
    return [*workspace.sets.describe(version, level).tables().values(), *_checks(workspace, version)]


def _checks(workspace: Workspace, version: SetVersion) -> list[object]:
    unshocked = version.outcome.unshocked
    return [
        Heading("Checks"),
        findings(workspace.sets.check(version)),
        *note_rows(version.outcome.notes),
        pairs(f"Unshocked ({len(unshocked):,})", unshocked.items()),
    ]


class AboutTab(Pane[tuple[list[object], list[object]]]):
    SCOPED_CSS = False
    DEFAULT_CSS = """
    AboutTab > Vertical > Sheet { height: 1fr; }
    AboutTab #words { height: 3fr; }
    AboutTab #checks { height: 2fr; }
    Screen.-wide AboutTab > Vertical { layout: horizontal; }
    Screen.-wide AboutTab #words { width: 3fr; height: 100%; }
    Screen.-wide AboutTab #checks { width: 2fr; height: 100%; }
    """

    def __init__(self, version: SetVersion, level: int) -> None:
        super().__init__()
        self._version, self._level = version, level

    def body(self) -> ComposeResult:
        yield Sheet(id="words", classes="box")
        yield Sheet(id="checks", title="Checks", classes="box")

    def load(self, workspace: Workspace, progress: Progress) -> tuple[list[object], list[object]]:
        words = list[object](workspace.sets.describe(self._version, self._level).tables().values())
        return words, _checks(workspace, self._version)[1:]

    def show(self, data: tuple[list[object], list[object]]) -> None:
        words = self.query_one("#words", Sheet)
        words.border_title = literal(f"Level {self._level} of 3: {_LEVELS[self._level]}")
        words.write(data[0])
        self.query_one("#checks", Sheet).write(data[1])

    def do_level(self) -> None:
        self._level = self._level % 3 + 1
        self.reload()


class _History(NamedTuple):
    versions: Sequence[VersionRecord]
    comments: Sequence[Comment]
    changes: Sequence[FieldChange]


class VersionsTab(Pane[_History]):
    def __init__(self, version: SetVersion, baseline: int | None) -> None:
        super().__init__()
        self._version, self._against = version, baseline or version.number - 1

    def body(self) -> ComposeResult:
        self._grid = Grid[VersionRecord](
            version_columns(self._version.number), key=lambda row: row.number, title="Versions", classes="box"
        )
        yield Deck({"Versions": [self._grid, Sheet(classes="box")], "Changes": [DiffPane()]})

    def load(self, workspace: Workspace, progress: Progress) -> _History:
        id, against = self._version.id, self._against
        changes = workspace.sets.diff(id, against, self._version.number) if against else ()
        return _History(
            workspace.sets.versions(id)[::-1], workspace.library.comments(id, subject="set"), changes
        )

    def show(self, data: _History) -> None:
        self._grid.show(data.versions)
        diff = self.query_one(DiffPane)
        diff.border_title = literal(
            f"From version {self._against} to {self._version.number}" if self._against else "Changes"
        )
        diff.empty = "Nothing changed." if self._against else "This is the first version."
        diff.compare(data.changes)

    @on(Grid.Highlighted)
    def _tell(self, event: Grid.Highlighted) -> None:
        if event.grid is not self._grid or self.data is None or (row := self._grid.current) is None:
            return
        sheet = self.query_one(Sheet)
        sheet.border_title = literal(f"The record of version {row.number}")
        sheet.write(record_rows(row, [one for one in self.data.comments if one.version == row.number]))

    @on(Grid.Selected)
    def _open(self, event: Grid.Selected) -> None:
        if isinstance(self.page, SetPage):
            self.page.go_to(self._version.id, event.row.number)

    def offers(self, action: str) -> bool:
        return self.data is not None and len(self.data.versions) > 1

    def do_compare(self) -> None:
        def chosen(number: str | None) -> None:
            if number:
                self._against = int(number)
                self.reload()
                self.query_one(Deck).action_turn(1)

        assert self.data is not None
        others = [one for one in self.data.versions if one.number != self._version.number]
        self.app.push_screen(Pick("Compare with version", version_options(others)), chosen)
