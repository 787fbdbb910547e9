"""Backups, moves and the read table."""

from datetime import date
from pathlib import Path
from typing import ClassVar, NamedTuple

from textual.app import ComposeResult
from textual.binding import Binding, BindingType

from shockbook import Workspace, display
from shockbook.governance.copies import restore
from shockbook.governance.locations import label_of
from shockbook.model import Model, Progress, Prose
from shockbook_tui.screens.dialogs import Ask, Confirm
from shockbook_tui.screens.file_picker import FilePicker
from shockbook_tui.screens.log.findings_page import FindingsPage
from shockbook_tui.screens.team.pane import TeamPane
from shockbook_tui.widgets.sheet import Entry, Heading, Sheet
from shockbook_tui.widgets.text import Toned

_TARGET = "A new file, or the URL of an empty PostgreSQL database"
_TASKS = {
    "b Back up": "Copy the workspace while others work on, and verify the copy. The copy is a workspace.",
    "i Restore": "Make a new workspace from an exported log, if that verifies. This one is left as it is.",
    "M Move": "Copy it to another database with every hash kept, and make this one read-only. For an admin.",
    "R Rebuild": "Write the read table, which lists are drawn from, anew from the log. No event changes.",
    "C Correct clock": "Record that the last event's clock was ahead, so that work can go on. For an admin.",
}


class _Clock(Model):
    reason: Prose
    """Whose clock was wrong."""


class _Place(NamedTuple):
    location: str
    log_id: str
    events: int


class UpkeepPane(TeamPane[_Place]):
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("b", "backup", "Back up"),
        Binding("i", "restore", "Restore", show=False, tooltip="A new workspace from an exported log"),
        Binding("M", "move", "Move", tooltip="To another database"),
        Binding("R", "rebuild", "Rebuild", tooltip="The read table"),
        Binding("C", "clock", "Correct clock"),
    ]

    def body(self) -> ComposeResult:
        yield Sheet(classes="box")

    def load(self, workspace: Workspace, progress: Progress) -> _Place:
        return _Place(workspace.location, workspace.people.team().log_id, workspace.position)

    def show(self, data: _Place) -> None:
        self.query_one(Sheet).write(
            [
                Heading("This workspace"),
                Entry("Location", data.location),
                Entry("Log", data.log_id),
                Entry("Events", f"{data.events:,}"),
                Heading("Upkeep"),
                *(Entry(Toned(task, "strong"), about) for task, about in _TASKS.items()),
            ]
        )

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool | None:
        return self.app.may("admin") if action in ("move", "clock") else self.app.past is None

    def action_backup(self) -> None:
        def copy(target: str | None) -> None:
            if target is not None:
                place = target.strip()
                self.page.job(
                    "Backing up",
                    lambda workspace, progress: workspace.admin.backup(place, progress=progress),
                    lambda found: self.app.push_screen(
                        FindingsPage(f"Backed up to {label_of(place)}", found)
                    ),
                )

        self.app.push_screen(Ask("Back up", _TARGET, value=f"backup-{date.today()}.db", required=True), copy)

    def action_restore(self) -> None:
        def make(export: Path, place: str) -> None:
            title = f"Restored {export} into {label_of(place)}"
            self.page.job(
                "Restoring",
                lambda _, progress: restore(export, place, progress=progress),
                lambda found: self.app.push_screen(FindingsPage(title, found, of_this_log=False)),
            )

        def chosen(export: Path | None) -> None:
            if export is not None:
                question = Ask("Restore into", _TARGET, value="restored.db", required=True)
                self.app.push_screen(question, lambda place: make(export, place.strip()) if place else None)

        self.app.push_screen(FilePicker("Restore an exported log", suffixes=[".zip"]), chosen)

    def action_move(self) -> None:
        def move(place: str) -> None:
            title = f"Moved. Quit, and point SHOCKBOOK_WORKSPACE to {label_of(place)}"
            self.page.job(
                "Moving",
                lambda workspace, progress: workspace.admin.move(place, progress=progress),
                lambda found: self.app.push_screen(FindingsPage(title, found)),
                writes=True,
            )

        def confirm(target: str | None) -> None:
            if target is not None:
                place = target.strip()
                question = f"Move to {label_of(place)}? This copy will take no more events, from anyone."
                self.app.push_screen(
                    Confirm("Move the workspace", question), lambda yes: move(place) if yes else None
                )

        self.app.push_screen(Ask("Move the workspace", _TARGET, required=True), confirm)

    def action_rebuild(self) -> None:
        def rebuilt(changed: int) -> None:
            self.app.changed()
            self.app.tell(f"Rebuilt the read table: {display.count(changed, 'row')} changed.")

        self.page.job(
            "Rebuilding", lambda workspace, progress: workspace.admin.rebuild(progress=progress), rebuilt
        )

    def action_clock(self) -> None:
        self.edit(
            "Correct the log's clock",
            _Clock,
            lambda workspace, why: workspace.admin.correct_clock(why.reason),
            verb="Record",
        )
