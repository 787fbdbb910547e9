"""A portfolio's concentrations, and whether the approved scenarios reach them."""

from typing import Generic, TypeVar

from pydantic import Field
from textual import on
from textual.app import ComposeResult

from shockbook import Workspace, display
from shockbook.analysis.decisions.concentrations import Concentration, Concentrations, Kind
from shockbook.analysis.decisions.reconciliation import MaterialRisk, Reconciliation, SeverityFit
from shockbook.components.component import Choice
from shockbook.display import number
from shockbook.errors import listing
from shockbook.model import Model, Progress
from shockbook.units import PortfolioName
from shockbook_tui.screens.risk.proposal import ProposalPage
from shockbook_tui.screens.tabbed import QuestionTab, note_rows
from shockbook_tui.widgets.grid import Column, Grid
from shockbook_tui.widgets.text import Toned, literal, meter, percent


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


def _move(one: Concentration) -> str:
    return display.shock(one.moves[0], one.units[0]) if len(one.moves) == 1 else f"{len(one.moves):,} legs"


class ConcentrationsTab(_PortfolioTab[_Ranked, Concentrations]):
    SCOPED_CSS = False
    DEFAULT_CSS = """
    ConcentrationsTab #legs { height: 6; }
    Screen.-tall ConcentrationsTab #legs { height: 12; }
    """
    model = _Ranked
    form = ("Concentrations", "")

    def figures(self) -> ComposeResult:
        self._grid = Grid[Concentration](
            key=lambda row: row.key, empty="It has no such concentration.", classes="box targets"
        )
        yield self._grid
        yield Grid[int](id="legs", classes="box")

    def answer(self, workspace: Workspace, question: _Ranked, progress: Progress) -> Concentrations:
        return workspace.decisions.concentrations(
            question.portfolio, kind=question.kind, top=question.top, engine=question.engine
        )

    def draw(self, answer: Concentrations) -> None:
        largest = answer.rows[0].loss if answer.rows else 0.0
        title = Toned(f"{answer.portfolio}: {len(answer.rows):,} of {answer.found:,}", "strong")
        about = Toned(", by their loss in a standard move. They overlap.", "muted")
        self.summary.write([literal(title, about), *note_rows(answer.notes)])
        self._grid.border_subtitle = literal(f"● material: a loss of {number(answer.threshold)} or more")
        columns: list[Column[Concentration]] = [
            Column("Loses on", lambda row: f"{'●' if row.material else ' '} {row.title}", flex=28),
            Column("Move", _move, right=True),
            Column("Loss", lambda row: Toned(number(row.loss), "strong"), right=True),
            Column("Share", lambda row: percent(row.share), right=True),
            Column("", draw=lambda row, width: meter(row.loss, largest, width, "loss"), flex=12),
            Column("Key", lambda row: Toned(row.key, "muted"), optional=True),
        ]
        self._grid.show(answer.rows, columns)

    def target(self) -> Concentration | None:
        return self._grid.current if self.data else None

    @on(Grid.Highlighted, ".targets")
    def _show_legs(self) -> None:
        legs, one = self.query_one("#legs", Grid), self._grid.current
        legs.border_title = literal(f"Legs of {one.key}" if one else "")
        if one is None:
            legs.show([])
            return
        columns: list[Column[int]] = [
            Column("Factor or driver", lambda at: one.form.ids[at], flex=16),
            Column("Delta", lambda at: number(one.form.delta[at], signed=True), right=True),
            Column("Standard move", lambda at: display.shock(one.moves[at], one.units[at]), right=True),
        ]
        legs.show(one.order.tolist(), columns)


def _band(fit: SeverityFit) -> str:
    if fit.low is None:
        return ""
    return number(fit.low) + (" or more" if fit.high is None else f" to {number(fit.high)}")


def _verdict(fit: SeverityFit) -> Toned:
    if fit.at_fault:
        return Toned(f"✗ {fit.verdict}", "loss")
    if fit.verdict == "fits":
        return Toned("✓ fits", "gain")
    return Toned("? unknown" if fit.verdict == "unknown" else "– aimed elsewhere", "muted")


_RISKS: list[Column[MaterialRisk]] = [
    Column("Stressed", lambda row: Toned("✓ yes", "gain") if row.stressed else Toned("✗ no", "loss")),
    Column("Loses on", lambda row: row.concentration.title, flex=20),
    Column("Standard", lambda row: number(row.concentration.loss), right=True),
    Column("Worst scenario", lambda row: row.worst or "none", flex=14),
    Column("In it", lambda row: number(row.losses[row.worst]) if row.worst else "", right=True),
]
_FITS: list[Column[SeverityFit]] = [
    Column("Scenario", lambda row: row.id, flex=12),
    Column("Label", lambda row: row.severity),
    Column("Loss", lambda row: number(row.loss), right=True),
    Column("Verdict", _verdict),
    Column("Looks", lambda row: "" if row.verdict == "unknown" else row.suggests or "under mild"),
    Column("Label's band", _band, optional=True),
    Column("Horizon", lambda row: row.horizon, optional=True),
]


class ReconcileTab(_PortfolioTab[_Priced, Reconciliation]):
    DEFAULT_CSS = "ReconcileTab #fits { height: auto; max-height: 40%; }"
    model = _Priced
    form = ("Reconcile", "")

    def figures(self) -> ComposeResult:
        self._risks = Grid(
            _RISKS, key=lambda row: row.concentration.key, title="Material risks", classes="box targets"
        )
        yield self._risks
        yield Grid(
            _FITS, title="Loss against severity", empty="No scenario is approved.", id="fits", classes="box"
        )

    def answer(self, workspace: Workspace, question: _Priced, progress: Progress) -> Reconciliation:
        return workspace.decisions.reconcile(question.portfolio, engine=question.engine, progress=progress)

    def draw(self, answer: Reconciliation) -> None:
        headline = (
            f"{'✓' if answer.ok else '✗'} {answer.portfolio}: {len(answer.unstressed):,} of "
            f"{len(answer.risks):,} risks not stressed; {len(answer.misfits):,} of {len(answer.fits):,} "
            "losses do not fit their label"
        )
        unshocked = [
            f"{fit.id} has no shock for {listing(fit.unshocked)}." for fit in answer.fits if fit.unshocked
        ]
        self.summary.write(
            [Toned(headline, "gain" if answer.ok else "loss"), *note_rows([*unshocked, *answer.notes])]
        )
        self._risks.show(sorted(answer.risks, key=lambda risk: risk.stressed))
        self.query_one("#fits", Grid).show(sorted(answer.fits, key=lambda fit: not fit.at_fault))

    def target(self) -> Concentration | None:
        return self._risks.current.concentration if self.data and self._risks.current else None
