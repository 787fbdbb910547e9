"""`Workspace.decisions`. Imports wait until they are needed, so that listing loads no numerical library."""

import builtins
import copy
from typing import TYPE_CHECKING, Any

from shockbook.decisions.events import Decision, DecisionRecorded
from shockbook.desk import Facet
from shockbook.errors import BadInput
from shockbook.governance.versions import Which, unknown_subject
from shockbook.model import Progress

if TYPE_CHECKING:
    from shockbook.decisions.concentrations import Concentrations
    from shockbook.decisions.event_safe.results import EventSafe, Frontier
    from shockbook.decisions.hedging import Hedge
    from shockbook.decisions.proposing import Proposal
    from shockbook.decisions.reading import Reading
    from shockbook.decisions.reconciling import Reconciliation
    from shockbook.decisions.recording import Source
    from shockbook.decisions.resemblance import Resemblance
    from shockbook.extension.component import Choice
    from shockbook.scenarios.version import Version


class Decisions(Facet):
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
        from shockbook.decisions.concentrations import Survey

        _require_at_least("top", top, 1)
        context = self._reading().context()
        return Survey(context.pricer(portfolio, engine), context).ranked(kind, top)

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
        from shockbook.decisions.proposing import propose

        key = None if concentration is None else str(concentration)
        return propose(self._reading(), portfolio, key, severity, id, engine)

    def resembles(self, scenario: "str | Version", version: Which = None, *, count: int = 5) -> "Resemblance":
        """The library scenarios and past periods most like a saved scenario, by id, or a preview."""
        from shockbook.decisions.resemblance import resemblance

        _require_at_least("count", count, 1)
        reading = self._reading()
        chosen = reading.version(scenario, version) if isinstance(scenario, str) else scenario
        return resemblance(chosen, reading, count)

    def reconcile(
        self, portfolio: str, *, engine: "str | Choice | None" = None, progress: Progress | None = None
    ) -> "Reconciliation":
        """The material risks that no approved scenario stresses, and losses that do not fit their label."""
        from shockbook.decisions.reconciling import reconcile

        return reconcile(self._reading(), portfolio, engine, progress)

    def event_safe(self, source: "Source", *, record: bool = False, note: str = "") -> "EventSafe":
        """The best portfolio that keeps to every scenario's limits. Raises `Infeasible` if none does."""
        from shockbook.decisions.event_safe.optimising import Programme
        from shockbook.decisions.event_safe.problem import EventSafeProblem
        from shockbook.decisions.recording import recorded
        from shockbook.files.documents import model_in

        reading = self._reading(signing=record)
        with model_in(EventSafeProblem, source) as problem:
            programme = Programme(problem, reading)
            result = programme.result(programme.best())
        return recorded(self._desk, problem, result, reading, note) if record else result

    def frontier(self, source: "Source", *, points: int = 15, progress: Progress | None = None) -> "Frontier":
        """An event-safe problem's best return at each level of risk, with and without its protection."""
        from shockbook.decisions.event_safe.optimising import Programme
        from shockbook.decisions.event_safe.problem import EventSafeProblem
        from shockbook.files.documents import model_in

        _require_at_least("points", points, 2)
        with model_in(EventSafeProblem, source) as problem:
            return Programme(problem, self._reading()).frontier(points, progress)

    def hedge(self, source: "Source", *, record: bool = False, note: str = "") -> "Hedge":
        """The smallest trades that hold every approved scenario's loss. Raises `Infeasible` if none do."""
        from shockbook.decisions.hedging import HedgeProblem, Programme
        from shockbook.decisions.recording import recorded
        from shockbook.files.documents import model_in

        reading = self._reading(signing=record)
        with model_in(HedgeProblem, source) as problem:
            programme = Programme(problem, reading)
            result = programme.result(programme.best())
        return recorded(self._desk, problem, result, reading, note) if record else result

    def list(self) -> builtins.list[Decision]:
        """The newest record under each id."""
        view = self._desk.view()
        return [view.get(Decision, stream) for stream in view.streams("decision")]

    def get(self, id: str) -> "EventSafe | Hedge":
        """The newest result recorded under an id. `Workspace.at` reaches earlier ones."""
        from shockbook.decisions.recording import result_of

        return result_of(*self._newest(id))

    def problem(self, id: str) -> dict[str, Any]:
        """What the newest result under an id answered, in the form that `hedge` or `event_safe` takes."""
        return copy.deepcopy(self._newest(id)[0].problem)

    def _newest(self, id: str) -> tuple[DecisionRecorded, int]:
        view = self._desk.view()
        if (stamp := view.get(Decision, f"decision/{id}").stamp) is None:
            raise unknown_subject("decision", id, view.streams("decision"))
        return view.event(DecisionRecorded, stamp.position), stamp.position

    def _reading(self, *, signing: bool = False) -> "Reading":
        from shockbook.decisions.reading import Reading

        if signing:
            self._desk.signer()
        return Reading.now(self._desk)


def _require_at_least(name: str, value: int | None, least: int) -> None:
    if value is not None and value < least:
        raise BadInput(f"{name} must be at least {least}, not {value}.")
