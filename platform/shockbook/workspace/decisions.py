"""`Workspace.decisions`."""

import copy
from typing import Any

from shockbook.analysis.decisions.concentrations import ConcentrationFinder, Concentrations
from shockbook.analysis.decisions.event_safe.optimiser import EventSafeOptimiser
from shockbook.analysis.decisions.event_safe.problem import EventSafeProblem
from shockbook.analysis.decisions.event_safe.results import EventSafe, Frontier
from shockbook.analysis.decisions.events import DECISION_COLUMNS, Decision, DecisionRecorded
from shockbook.analysis.decisions.hedges import Hedge, HedgeOptimiser, HedgeProblem
from shockbook.analysis.decisions.inputs import DecisionInputs
from shockbook.analysis.decisions.proposals import Proposal, propose
from shockbook.analysis.decisions.reconciliation import Reconciliation, reconcile
from shockbook.analysis.decisions.records import Source, recorded, result_of
from shockbook.analysis.decisions.resemblance import Resemblance, resemblance
from shockbook.components.component import Choice
from shockbook.errors import BadInput
from shockbook.files.documents import model_in
from shockbook.governance.versions import Which, unknown_subject
from shockbook.model import Progress
from shockbook.tables import Rows
from shockbook.workspace.api import Api, Named


class DecisionsApi(Api):
    """Concentrations, coverage, hedges and event-safe portfolios."""

    def concentrations(
        self,
        portfolio: str,
        *,
        kind: str | None = None,
        top: int | None = 20,
        engine: str | Choice | None = None,
    ) -> Concentrations:
        """Rank a portfolio's bunched risks by what each loses in a standard move.

        Args:
            portfolio: The portfolio's name.
            kind: Only `rates`, `factor`, `name`, `sector`, `basis` or `gamma`.
            top: How many to list, or None for all.
            engine: A P&L engine. The default is `delta_gamma`, or `full` for positions.

        Returns:
            The concentrations, the largest first. A loss is positive, in the portfolio's money.

        Example:
            >>> workspace.decisions.concentrations("main", top=3).rows[0].key
            'factor:SPX'
        """
        _require_at_least("top", top, 1)
        context = self._inputs().context()
        return ConcentrationFinder(context.pricer(portfolio, engine), context).ranked(kind, top)

    def propose(
        self,
        portfolio: str,
        concentration: str | int | None = None,
        *,
        severity: str = "severe",
        id: str | None = None,
        engine: str | Choice | None = None,
    ) -> Proposal:
        """Draft a scenario aimed at one concentration, and record nothing.

        Args:
            portfolio: The portfolio's name.
            concentration: Its key, or its rank from 1. The default is the largest.
            severity: `mild`, `moderate`, `severe` or `extreme`.
            id: The draft's id.
            engine: A P&L engine. The default is `delta_gamma`, or `full` for positions.

        Returns:
            A preview as `version`, its P&L in the portfolio's money, and what it most resembles.

        Example:
            >>> workspace.decisions.propose("main", "factor:WTI").version.anchors
            ('WTI',)
        """
        key = None if concentration is None else str(concentration)
        return propose(self._inputs(), portfolio, key, severity, id, engine)

    def resembles(self, scenario: Named, version: Which = None, *, count: int = 5) -> Resemblance:
        """Find the library's scenarios and the past periods that a scenario is most like.

        Args:
            scenario: A scenario's id, or a version, which may be a preview.
            version: A number, or `"approved"` for the one in force. The default is the newest.
            count: How many of each to list.

        Returns:
            Each with a `similarity` up to 1, for the same shape, and a `gap` from 0, for the same shocks.

        Example:
            >>> len(workspace.decisions.resembles("risk-off", count=2).periods)
            2
        """
        _require_at_least("count", count, 1)
        inputs = self._inputs()
        chosen = self._version(scenario, version)
        return resemblance(chosen, inputs, count)

    def reconcile(
        self, portfolio: str, *, engine: str | Choice | None = None, progress: Progress | None = None
    ) -> Reconciliation:
        """Find the material risks that no approved scenario stresses, and losses that do not fit their label.

        Args:
            portfolio: The portfolio's name.
            engine: A P&L engine. The default is `delta_gamma`, or `full` for positions.
            progress: Told how much is done, and of how much. It may raise to cancel.

        Returns:
            Each risk and each scenario. Losses are positive, in the portfolio's money.

        Example:
            >>> len(workspace.decisions.reconcile("main").fits)
            4
        """
        return reconcile(self._inputs(), portfolio, engine, progress)

    def event_safe(self, source: Source, *, record: bool = False, note: str = "") -> EventSafe:
        """Find the best portfolio that keeps to every scenario's limits. Raises `Infeasible` if none does.

        Args:
            source: The problem: a mapping, or the path of a YAML or JSON file.
            record: Record the answer in the log, under the problem's id.
            note: A note for the log.

        Returns:
            Weights as fractions, with returns and risks in percent.

        Example:
            >>> returns = {"returns": {"A": "6%", "B": "3%"}}
            >>> crisis = {"returns": {"A": "-6%", "B": "2%"}, "min_return": "0%"}
            >>> problem = {"assets": ["A", "B"], "scenarios": {"calm": returns, "crisis": crisis}}
            >>> round(workspace.decisions.event_safe(problem).portfolio.weights["A"], 2)
            0.25
        """
        inputs = self._inputs(signing=record)
        with model_in(EventSafeProblem, source) as problem:
            programme = EventSafeOptimiser(problem, inputs)
            result = programme.result(programme.best())
        return recorded(self._session, problem, result, inputs, note) if record else result

    def frontier(self, source: Source, *, points: int = 15, progress: Progress | None = None) -> Frontier:
        """Trace an event-safe problem's best return at each level of risk, with and without its protection.

        Args:
            source: The problem: a mapping, or the path of a YAML or JSON file.
            points: How many levels of risk.
            progress: Told how much is done, and of how much. It may raise to cancel.

        Returns:
            The points, with returns and risks in percent.

        Example:
            >>> calm = {"returns": {"A": "6%", "B": "3%"}, "volatilities": {"A": "9%", "B": "4%"}}
            >>> calm["correlations"] = [[1, 0], [0, 1]]
            >>> problem = {"assets": ["A", "B"], "scenarios": {"calm": calm}}
            >>> len(workspace.decisions.frontier(problem, points=3).points)
            3
        """
        _require_at_least("points", points, 2)
        with model_in(EventSafeProblem, source) as problem:
            return EventSafeOptimiser(problem, self._inputs()).frontier(points, progress)

    def hedge(self, source: Source, *, record: bool = False, note: str = "") -> Hedge:
        """Find the smallest trades that hold every approved scenario's loss. Raises `Infeasible` if none do.

        Args:
            source: The problem: a mapping, or the path of a YAML or JSON file.
            record: Record the answer in the log, under the problem's id.
            note: A note for the log.

        Returns:
            The units of each instrument to trade, and each scenario's P&L before and after, in the
            portfolio's money.

        Example:
            >>> hedge = workspace.decisions.hedge({"portfolio": "main", "limit": 40})
            >>> round(min(one.after for one in hedge.scenarios), 2)
            -40.0
        """
        inputs = self._inputs(signing=record)
        with model_in(HedgeProblem, source) as problem:
            programme = HedgeOptimiser(problem, inputs)
            result = programme.result(programme.best())
        return recorded(self._session, problem, result, inputs, note) if record else result

    def list(self) -> Rows[Decision]:
        """List the recorded decisions.

        Returns:
            The newest record under each id.

        Example:
            >>> workspace.decisions.list()
            <list of 1: stay-within-limit>
        """
        view = self._session.view()
        found = (view.get(Decision, stream) for stream in view.streams("decision"))
        return Rows.of(found, "recorded decision", DECISION_COLUMNS)

    def get(self, id: str) -> EventSafe | Hedge:
        """Load a recorded answer. `Workspace.at` reaches earlier ones.

        Args:
            id: The decision's id.

        Returns:
            The newest under that id, as `hedge` or `event_safe` gave it.

        Example:
            >>> workspace.decisions.get("stay-within-limit").portfolio
            'main'
        """
        return result_of(*self._newest(id))

    def problem(self, id: str) -> dict[str, Any]:
        """Load what a recorded answer was an answer to.

        Args:
            id: The decision's id.

        Returns:
            The problem, in the form that `hedge` or `event_safe` takes.

        Example:
            >>> workspace.decisions.problem("stay-within-limit")["limit"]
            60.0
        """
        return copy.deepcopy(self._newest(id)[0].problem)

    def _newest(self, id: str) -> tuple[DecisionRecorded, int]:
        view = self._session.view()
        if (stamp := view.get(Decision, f"decision/{id}").stamp) is None:
            raise unknown_subject("decision", id, view.streams("decision"))
        return view.event(DecisionRecorded, stamp.position), stamp.position

    def _inputs(self, *, signing: bool = False) -> DecisionInputs:
        if signing:
            self._session.signer()
        return DecisionInputs.now(self._session)


def _require_at_least(name: str, value: int | None, least: int) -> None:
    if value is not None and value < least:
        raise BadInput(f"{name} must be at least {least}, not {value}.")
