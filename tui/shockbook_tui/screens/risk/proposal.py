from typing import Any, ClassVar

from textual.app import ComposeResult
from textual.binding import Binding, BindingType

from shockbook import Workspace
from shockbook.analysis.decisions.proposals import Proposal
from shockbook.components.component import Choice
from shockbook.model import parse
from shockbook.risk.severity import SEVERITIES
from shockbook_tui.screens.dialogs import Pick
from shockbook_tui.screens.library.drafts import open_editor
from shockbook_tui.screens.page import Page
from shockbook_tui.screens.tabbed import Summary
from shockbook_tui.widgets.deck import Deck
from shockbook_tui.widgets.panes.shocks import ShocksPane
from shockbook_tui.widgets.sheet import Sheet, summary_of
from shockbook_tui.widgets.text import Toned


class ProposalPage(Page[Proposal]):
    """A draft aimed at one concentration, with the library scenarios and past periods that it is most like.

    A similarity of 1 is the same shape. Scale is the multiple of the other that comes nearest. A gap of 0 is
    the same shocks. Nothing is recorded until you save the draft in the editor.
    """

    AUTO_FOCUS = "Deck Sheet"
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("e", "edit", "Edit as a draft"),
        Binding("s", "severity", "Severity"),
    ]

    def __init__(self, portfolio: str, key: str, engine: Any = None) -> None:
        super().__init__()
        self._portfolio, self._key, self._severity = portfolio, key, "severe"
        self._engine = parse(Choice, engine) if engine else None

    def body(self) -> ComposeResult:
        self._summary, self._like, self._shocks = Summary(), Sheet(classes="box"), ShocksPane(classes="box")
        self._summary.write([Toned("Drafting…", "muted")])
        yield self._summary
        yield Deck({"What it resembles": [self._like], "Shocks": [self._shocks]})

    def load(self, workspace: Workspace) -> Proposal:
        return workspace.decisions.propose(
            self._portfolio, self._key, severity=self._severity, engine=self._engine
        )

    def show(self, data: Proposal) -> None:
        self._summary.write(
            [Toned(f"Proposed, {data.version.scenario.severity}", "accent"), *summary_of(data)]
        )
        self._like.write(data.resemblance.tables().values())
        self._shocks.show(data.version)

    def offers(self, action: str) -> bool:
        return action != "edit" or (self.data is not None and self.app.may("analyst"))

    def action_severity(self) -> None:
        def chosen(severity: str | None) -> None:
            if severity:
                self._severity, self.data = severity, None
                self.reload()

        self.app.push_screen(Pick("Severity", [(name, "") for name in SEVERITIES]), chosen)

    def action_edit(self) -> None:
        if proposal := self.data:
            open_editor(
                self, lambda _: {"definition": proposal.version.scenario.to_json(), "notes": proposal.notes}
            )
