from typing import ClassVar

from textual.binding import Binding, BindingType

from shockbook import Workspace, display
from shockbook.governance.versions import Listing
from shockbook_tui.screens.dialogs import Ask
from shockbook_tui.screens.library.page import LibraryPage


class InboxPage(LibraryPage):
    """The versions that you may review now. A review signs exactly the version on screen."""

    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("a", "review('approve')", "Approve"),
        Binding("r", "review('reject')", "Reject"),
    ]

    def load(self, workspace: Workspace) -> list[Listing]:
        return workspace.scenarios.inbox() if self.app.may() else []

    def offers(self, action: str) -> bool:
        return action != "review" or bool(self.data)

    def action_review(self, verdict: str) -> None:
        row = self.grid.current
        if row is None:
            return

        def sign(note: str | None) -> None:
            if note is not None:
                self.job(
                    "Signing",
                    lambda workspace, _: getattr(workspace.scenarios, verdict)(
                        row.id, note, version=row.version
                    ),
                    lambda record: self.app.tell(f"{row.id} is now {display.words(record.status)}."),
                    writes=True,
                )

        title = f"{verdict.capitalize()} {row.id} version {row.version}"
        self.app.push_screen(Ask(title, "Your note for the log", required=verdict == "reject"), sign)
