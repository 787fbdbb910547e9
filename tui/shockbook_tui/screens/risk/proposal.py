from collections.abc import Iterator
from typing import Any, ClassVar

from textual.app import ComposeResult
from textual.binding import Binding, BindingType

from shockbook import Workspace
from shockbook.analysis.decisions.proposals import Proposal
from shockbook.analysis.decisions.resemblance import Likeness, Resemblance
from shockbook.components.component import Choice
from shockbook.display import number
from shockbook.model import parse
from shockbook.risk.severity import SEVERITIES
from shockbook_tui.screens.dialogs import Pick
from shockbook_tui.screens.library.starting import open_editor
from shockbook_tui.screens.page import Page
from shockbook_tui.screens.tabbed import Summary, note_rows
from shockbook_tui.widgets.deck import Deck
from shockbook_tui.widgets.panes.shocks import ShocksPane
from shockbook_tui.widgets.sheet import Heading, Sheet, Table
from shockbook_tui.widgets.text import Toned, literal, money, status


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
        severity = data.version.scenario.severity
        loses = f"The concentration loses {number(data.target_loss)}. The P&L of {self._portfolio} is "
        self._summary.write(
            [
                literal(
                    Toned(f"Proposed, {severity}: ", "accent"), Toned(data.concentration.title, "strong")
                ),
                literal(loses, money(data.total), "."),
                *note_rows(data.notes),
            ]
        )
        self._like.write(resembling(data.resemblance))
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


def resembling(found: Resemblance) -> Iterator[object]:
    def figures(one: Likeness) -> list[str]:
        return [
            f"{one.similarity:.2f}",
            number(one.scale),
            f"{one.gap:.2f}",
            f"{one.compared} of {found.factors}",
        ]

    headers = ["Similarity", "Scale", "Gap", "Factors"]
    yield Heading("Library scenarios")
    scenarios = [[one.id, *figures(one), status(one.status)] for one in found.scenarios]
    yield (
        Table(["Id", *headers, "Status"], scenarios, range(1, 5)) if scenarios else "None moves the same way."
    )
    yield Heading("Past periods")
    periods = [[f"{one.start} to {one.end}", *figures(one), ", ".join(one.crises)] for one in found.periods]
    yield (
        Table(["Period", *headers, "During"], periods, range(1, 5)) if periods else "None could be measured."
    )
