"""Submitting a draft, and what to do when its checks block it."""

from collections.abc import Callable, Sequence
from typing import Any, ClassVar, NamedTuple

from textual.binding import Binding, BindingType

from shockbook import Refused, Workspace, display
from shockbook.errors import listing
from shockbook.governance.review_events import Finding
from shockbook.governance.versions import VersionRecord
from shockbook.model import Progress
from shockbook_tui.screens.dialogs import Ask
from shockbook_tui.screens.editor.choices import Choices
from shockbook_tui.screens.page import Page
from shockbook_tui.widgets.panes.check import findings


class Remedy(NamedTuple):
    """What to add to a blocked draft. With nothing, it is opened as it is."""

    waivers: Sequence[dict[str, str]] = ()
    fill: bool = False


class Blocked(Choices[Remedy | None]):
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("f", "fill"),
        Binding("w", "waive"),
        Binding("e,enter", "edit"),
        Binding("escape", "dismiss(None)"),
    ]

    def __init__(self, title: str, errors: Sequence[Finding], filled: bool = False) -> None:
        from shockbook.scenarios.checks import Uncovered

        uncovered = [one for one in errors if isinstance(one, Uncovered)]
        targets = list(dict.fromkeys(target for one in uncovered for target in one.targets))
        ways = [("e", "edit", "Edit it")]
        self._may_fill = bool(targets) and not filled
        ways += [("f", "fill", "Fill those that have evidence (fill: true)")] * self._may_fill
        ways += [("w", "waive", "Waive the exposures with no shock, giving a reason")] * bool(targets)
        items = ["It stays a draft until these are put right.", "", findings(errors)]
        super().__init__(f"{title} cannot be submitted", items, ways)
        self._targets = targets

    def action_edit(self) -> None:
        self.dismiss(Remedy())

    def action_fill(self) -> None:
        if self._may_fill:
            self.dismiss(Remedy(fill=True))

    def action_waive(self) -> None:
        def answered(reason: str | None) -> None:
            if reason:
                self.dismiss(
                    Remedy([{"target": target, "reason": reason.strip()} for target in self._targets])
                )

        if self._targets:
            question = f"Why can {listing(self._targets)} go without a shock? Reviewers will see this."
            self.app.push_screen(Ask("Waive", question, required=True), answered)


def submit(
    page: Page[Any],
    id: str,
    number: int,
    note: str,
    *,
    mend: Callable[[Remedy], object],
    done: Callable[[], object] = lambda: None,
) -> None:
    """`mend` opens the draft for editing, with whatever the user has just chosen to add."""

    def work(workspace: Workspace, _: Progress) -> VersionRecord | tuple[list[Finding], bool]:
        try:
            return workspace.scenarios.submit(id, note, version=number)
        except Refused:
            found = workspace.scenarios.check(id, number)
            if errors := [one for one in found.findings if one.level == "error"]:
                return errors, found.version.scenario.fill
            raise

    def answered(remedy: Remedy | None) -> None:
        if remedy is not None:
            mend(remedy)

    def then(outcome: VersionRecord | tuple[list[Finding], bool]) -> None:
        if isinstance(outcome, tuple):
            page.app.push_screen(Blocked(f"{id} version {number}", *outcome), answered)
        else:
            page.app.tell(f"Submitted {id} version {number}. It is in {display.words(outcome.status)}.")
            done()

    page.job("Submitting", work, then, writes=True)
