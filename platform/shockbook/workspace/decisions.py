"""`Workspace.decisions`. Imports wait until they are needed, so that listing loads no numerical library."""

import builtins
import copy
from typing import TYPE_CHECKING, Any

from shockbook.analysis.decisions.events import Decision, DecisionRecorded
from shockbook.errors import BadInput
from shockbook.governance.versions import Which, unknown_subject
from shockbook.model import Progress
from shockbook.workspace.api import Api

if TYPE_CHECKING:
    from shockbook.analysis.decisions.concentrations import Concentrations
    from shockbook.analysis.decisions.event_safe.results import EventSafe, Frontier
    from shockbook.analysis.decisions.hedges import Hedge
    from shockbook.analysis.decisions.inputs import DecisionInputs
    from shockbook.analysis.decisions.proposals import Proposal
    from shockbook.analysis.decisions.reconciliation import Reconciliation
    from shockbook.analysis.decisions.records import Source
    from shockbook.analysis.decisions.resemblance import Resemblance
    from shockbook.components.component import Choice
    from shockbook.scenarios.version import Version


class DecisionsApi(Api):
    """Concentrations, coverage, hedges and event-safe portfolios."""

    def concentrations(
        self,
        portfolio: str,
        *,
        kind: str | None = None,
        top: int | None = 20,
        engine: "str | Choice | None" = None,
    ) -> "Concentrations":
        """The portfolio's bunched risks, by their loss in a standard move. `top=None` gives all of them."""
        from shockbook.analysis.decisions.concentrations import ConcentrationFinder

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
        engine: "str | Choice | None" = None,
    ) -> "Proposal":
        """An unsaved draft aimed at a concentration, given by its key or rank. The default is the largest."""
        from shockbook.analysis.decisions.proposals import propose

        key = None if concentration is None else str(concentration)
        return propose(self._inputs(), portfolio, key, severity, id, engine)

    def resembles(self, scenario: "str | Version", version: Which = None, *, count: int = 5) -> "Resemblance":
        """The library scenarios and past periods most like a saved scenario, by id, or a preview."""
        from shockbook.analysis.decisions.resemblance import resemblance

        _require_at_least("count", count, 1)
        inputs = self._inputs()
        chosen = inputs.version(scenario, version) if isinstance(scenario, str) else scenario
        return resemblance(chosen, inputs, count)

    def reconcile(
        self, portfolio: str, *, engine: "str | Choice | None" = None, progress: Progress | None = None
    ) -> "Reconciliation":
        """The material risks that no approved scenario stresses, and losses that do not fit their label."""
        from shockbook.analysis.decisions.reconciliation import reconcile

        return reconcile(self._inputs(), portfolio, engine, progress)

    def event_safe(self, source: "Source", *, record: bool = False, note: str = "") -> "EventSafe":
        """The best portfolio that keeps to every scenario's limits. Raises `Infeasible` if none does."""
        from shockbook.analysis.decisions.event_safe.optimiser import EventSafeOptimiser
        from shockbook.analysis.decisions.event_safe.problem import EventSafeProblem
        from shockbook.analysis.decisions.records import recorded
        from shockbook.files.documents import model_in

        inputs = self._inputs(signing=record)
        with model_in(EventSafeProblem, source) as problem:
            programme = EventSafeOptimiser(problem, inputs)
            result = programme.result(programme.best())
        return recorded(self._session, problem, result, inputs, note) if record else result

    def frontier(self, source: "Source", *, points: int = 15, progress: Progress | None = None) -> "Frontier":
        """An event-safe problem's best return at each level of risk, with and without its protection."""
        from shockbook.analysis.decisions.event_safe.optimiser import EventSafeOptimiser
        from shockbook.analysis.decisions.event_safe.problem import EventSafeProblem
        from shockbook.files.documents import model_in

        _require_at_least("points", points, 2)
        with model_in(EventSafeProblem, source) as problem:
            return EventSafeOptimiser(problem, self._inputs()).frontier(points, progress)

    def hedge(self, source: "Source", *, record: bool = False, note: str = "") -> "Hedge":
        """The smallest trades that hold every approved scenario's loss. Raises `Infeasible` if none do."""
        from shockbook.analysis.decisions.hedges import HedgeOptimiser, HedgeProblem
        from shockbook.analysis.decisions.records import recorded
        from shockbook.files.documents import model_in

        inputs = self._inputs(signing=record)
        with model_in(HedgeProblem, source) as problem:
            programme = HedgeOptimiser(problem, inputs)
            result = programme.result(programme.best())
        return recorded(self._session, problem, result, inputs, note) if record else result

    def list(self) -> builtins.list[Decision]:
        """The newest record under each id."""
        view = self._session.view()
        return [view.get(Decision, stream) for stream in view.streams("decision")]

    def get(self, id: str) -> "EventSafe | Hedge":
        """The newest result recorded under an id. `Workspace.at` reaches earlier ones."""
        from shockbook.analysis.decisions.records import result_of

        return result_of(*self._newest(id))

    def problem(self, id: str) -> dict[str, Any]:
        """What the newest result under an id answered, in the form that `hedge` or `event_safe` takes."""
        return copy.deepcopy(self._newest(id)[0].problem)

    def _newest(self, id: str) -> tuple[DecisionRecorded, int]:
        view = self._session.view()
        if (stamp := view.get(Decision, f"decision/{id}").stamp) is None:
            raise unknown_subject("decision", id, view.streams("decision"))
        return view.event(DecisionRecorded, stamp.position), stamp.position

    def _inputs(self, *, signing: bool = False) -> "DecisionInputs":
        from shockbook.analysis.decisions.inputs import DecisionInputs

        if signing:
            self._session.signer()
        return DecisionInputs.now(self._session)


def _require_at_least(name: str, value: int | None, least: int) -> None:
    if value is not None and value < least:
        raise BadInput(f"{name} must be at least {least}, not {value}.")
