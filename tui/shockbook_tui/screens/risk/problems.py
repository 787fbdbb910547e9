"""The forms of a hedge and of an event-safe portfolio."""

from collections.abc import Mapping
from typing import Any, Generic, TypeVar

from shockbook import ShockbookError, Workspace, display
from shockbook.analysis.decisions.constraints import Infeasible
from shockbook.analysis.decisions.event_safe.problem import EventSafeProblem
from shockbook.analysis.decisions.event_safe.results import EventSafe
from shockbook.analysis.decisions.hedges import Hedge, HedgeProblem
from shockbook.model import M, Progress
from shockbook.tables import Column, Table
from shockbook.tables.formats import Format
from shockbook_tui.screens.editor.recovery import Work
from shockbook_tui.screens.risk.answers import EventSafeView, HedgeView, Solved
from shockbook_tui.screens.workbench import Workbench
from shockbook_tui.widgets.jobs import Cancelled
from shockbook_tui.widgets.text import Toned

R = TypeVar("R")


def with_frontier(workspace: Workspace, problem: Any, result: EventSafe, progress: Progress) -> Solved:
    """An answer stands though its frontier cannot be traced, or the user has stopped waiting for it."""
    try:
        return Solved(result, workspace.decisions.frontier(problem, progress=progress))
    except Cancelled:
        return Solved(result, "Cancelled.")
    except ShockbookError as error:
        return Solved(result, f"There is none to draw. {error}")


class _Problem(Workbench[M, R], Generic[M, R]):
    copies = "decisions"

    def explain(self, error: ShockbookError) -> list[object]:
        if not isinstance(error, Infeasible):
            return super().explain(error)
        lead, *_, fix = str(error).splitlines()
        figure = Format(display.number, has_unit=True)
        columns = (
            Column("Of", "name"),
            Column("Must be", "side"),
            Column("Limit", "bound", figure),
            Column("Best possible", "attainable", figure, tone="strong"),
        )
        return [Toned(f"✗ {lead}", "loss"), "", Table("", columns, error.conflict), "", fix]

    def recorded(self, outcome: R) -> None:
        self.app.tell(f"Recorded the {self.kind}.")


class HedgePage(_Problem[HedgeProblem, Hedge]):
    """The smallest trades that hold every approved scenario's loss within a limit.

    An instrument with only a name is a delta of 1 on that factor. The hedge holds only these scenarios, and
    may add risk in others.
    """

    model, kind = HedgeProblem, "hedge"

    def __init__(self, problem: Mapping[str, Any], fault: str = "", resumed: Work | None = None) -> None:
        self._view = HedgeView()
        super().__init__(problem, self._view, fault=fault, resumed=resumed)

    def work(self, workspace: Workspace, given: HedgeProblem, note: str | None, progress: Progress) -> Hedge:
        return workspace.decisions.hedge(given, record=note is not None, note=note or "")

    def draw(self, outcome: Hedge) -> None:
        self._view.show(outcome)


class EventSafePage(_Problem[EventSafeProblem, Solved]):
    """The portfolio with the best return in a base scenario that keeps to its limits in all the others.

    Write returns, risks and weights with a % sign. The premium is the return given up for that protection.
    """

    model, kind = EventSafeProblem, "event-safe portfolio"

    def __init__(self, problem: Mapping[str, Any], fault: str = "", resumed: Work | None = None) -> None:
        self._view = EventSafeView()
        super().__init__(problem, self._view, fault=fault, resumed=resumed)

    def work(
        self, workspace: Workspace, given: EventSafeProblem, note: str | None, progress: Progress
    ) -> Solved:
        result = workspace.decisions.event_safe(given, record=note is not None, note=note or "")
        return with_frontier(workspace, given, result, progress)

    def draw(self, outcome: Solved) -> None:
        self._view.show(outcome)


def page_for(problem: Mapping[str, Any]) -> type[HedgePage] | type[EventSafePage]:
    return EventSafePage if "assets" in problem else HedgePage
