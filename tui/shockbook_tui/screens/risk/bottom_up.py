"""A portfolio's concentrations, and whether the approved scenarios reach them."""

from functools import partial
from typing import Generic, TypeVar

from pydantic import Field
from textual.app import ComposeResult

from shockbook import Workspace
from shockbook.analysis.decisions.concentrations import Concentration, Concentrations, Kind
from shockbook.analysis.decisions.reconciliation import MaterialRisk, Reconciliation
from shockbook.components.component import Choice
from shockbook.model import Model, Progress
from shockbook.tables import Table
from shockbook.units import PortfolioName
from shockbook_tui.faults import on
from shockbook_tui.screens.risk.proposal import ProposalPage
from shockbook_tui.screens.tabbed import QuestionTab
from shockbook_tui.widgets.grid import Grid
from shockbook_tui.widgets.sheet import note_rows, summary_of
from shockbook_tui.widgets.text import meter


class _Priced(Model):
    portfolio: PortfolioName
    engine: Choice | None = None
    """The default is the portfolio's own."""


class _Ranked(_Priced):
    kind: Kind | None = None
    """The default is all kinds."""
    top: int = Field(default=200, ge=1)
    """How many to list."""


M = TypeVar("M", bound=_Priced)
D = TypeVar("D")


class _PortfolioTab(QuestionTab[M, D], Generic[M, D]):
    prompt = "There is no portfolio yet. Press 6 to import one under Data."

    def is_asked(self) -> bool:
        return bool(self.question.get("portfolio"))

    def target(self) -> Concentration | None:
        raise NotImplementedError

    def offers(self, action: str) -> bool:
        return super().offers(action) and (action != "propose" or self.target() is not None)

    @on(Grid.Selected, ".targets")
    def do_propose(self) -> None:
        if target := self.target():
            self.app.push_screen(
                ProposalPage(self.question["portfolio"], target.key, self.question.get("engine"))
            )


class ConcentrationsTab(_PortfolioTab[_Ranked, Concentrations]):
    SCOPED_CSS = False
    DEFAULT_CSS = """
    ConcentrationsTab #legs { height: 6; }
    Screen.-tall ConcentrationsTab #legs { height: 12; }
    """
    model = _Ranked
    form = ("Concentrations", "")

    def figures(self) -> ComposeResult:
        self._grid = Grid[Concentration](key=lambda row: row.key, classes="box targets")
        yield self._grid
        yield Grid[int](id="legs", classes="box")

    def answer(self, workspace: Workspace, question: _Ranked, progress: Progress) -> Concentrations:
        return workspace.decisions.concentrations(
            question.portfolio, kind=question.kind, top=question.top, engine=question.engine
        )

    def draw(self, answer: Concentrations) -> None:
        table = answer.tables()["concentrations"]
        self.summary.write([*summary_of(answer), *note_rows(table.notes)])
        self._grid.show_table(table, "Loss", picture=partial(meter, tone="loss"), wide="Loses on")

    def target(self) -> Concentration | None:
        return self._grid.current if self.data else None

    @on(Grid.Highlighted, ".targets")
    def _show_legs(self) -> None:
        legs, one = self.query_one("#legs", Grid), self._grid.current
        legs.border_title = ""
        legs.show_table(one.tables()["legs"] if one else Table("", (), ()))


class ReconcileTab(_PortfolioTab[_Priced, Reconciliation]):
    DEFAULT_CSS = "ReconcileTab #fits { height: auto; max-height: 40%; }"
    model = _Priced
    form = ("Reconcile", "")

    def figures(self) -> ComposeResult:
        self._risks = Grid[MaterialRisk](key=lambda row: row.concentration.key, classes="box targets")
        yield self._risks
        yield Grid(empty="No scenario is approved.", id="fits", classes="box")

    def answer(self, workspace: Workspace, question: _Priced, progress: Progress) -> Reconciliation:
        return workspace.decisions.reconcile(question.portfolio, engine=question.engine, progress=progress)

    def draw(self, answer: Reconciliation) -> None:
        tables = answer.tables()
        self.summary.write(summary_of(answer, "gain" if answer.ok else "loss"))
        self._risks.show_table(tables["risks"], wide="Loses on")
        self.query_one("#fits", Grid).show_table(tables["scenarios"])

    def target(self) -> Concentration | None:
        return self._risks.current.concentration if self.data and self._risks.current else None
