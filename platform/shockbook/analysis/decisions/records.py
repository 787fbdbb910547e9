"""Solving a problem from a file or a mapping, recording the answer, and checking it in a replay."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from shockbook.analysis.decisions import hedges
from shockbook.analysis.decisions.event_safe import optimiser
from shockbook.analysis.decisions.event_safe.problem import EventSafeProblem
from shockbook.analysis.decisions.event_safe.results import EventSafe
from shockbook.analysis.decisions.events import DecisionRecorded
from shockbook.analysis.decisions.hedges import Hedge, HedgeProblem
from shockbook.analysis.decisions.inputs import DecisionInputs
from shockbook.governance.audit.compare import differences
from shockbook.governance.session import Session
from shockbook.inputs.replay import Replay
from shockbook.model import Model, parse

R = TypeVar("R", EventSafe, Hedge)
Source = Model | Mapping[str, Any] | str | Path
"""A problem, its keys and values, or the path of its YAML or JSON file."""

_SOLVER_TOLERANCE = 1e-5


def recorded(session: Session, problem: Model, result: R, inputs: DecisionInputs, note: str) -> R:
    event = DecisionRecorded(
        id=result.id,
        kind="hedge" if isinstance(result, Hedge) else "event_safe",
        note=note,
        problem=problem.model_dump(mode="json"),
        scenarios=result.library,
        result=result.model_dump(mode="json", exclude={"id", "library", "position"}),
        recipe=inputs.recipe(),
    )
    return result.model_copy(update={"position": session.record(event)[0].position})


def result_of(event: DecisionRecorded, position: int | None = None) -> EventSafe | Hedge:
    data = {**event.result, "id": event.id, "library": event.scenarios, "position": position}
    return parse(Hedge, data) if event.kind == "hedge" else parse(EventSafe, data)


def solve_again(event: DecisionRecorded, replay: Replay) -> list[str]:
    """The recorded answer must give the recorded figures, keep to the limits, and be as good as a new one.

    The new answer itself may differ: where several are equally good, which one a solver finds can change.
    """
    inputs, was = DecisionInputs.again(replay, event.recipe), result_of(event)
    programme: hedges.HedgeOptimiser | optimiser.EventSafeOptimiser
    if isinstance(was, Hedge):
        programme = hedges.HedgeOptimiser(parse(HedgeProblem, event.problem), inputs)
        answer, exact = [trade.units for trade in was.trades], ["trades", "objective", "scenarios"]
    else:
        programme = optimiser.EventSafeOptimiser(parse(EventSafeProblem, event.problem), inputs)
        answer, exact = list(was.portfolio.weights.values()), ["portfolio", "objective", "limits", "returns"]
    for context in inputs.contexts:
        replay.note_components(event.recipe, context)
    best = programme.result(programme.best())
    if len(answer) != len(best.trades if isinstance(best, Hedge) else best.portfolio.weights):
        return ["its answer does not have a figure for each holding"]
    again = programme.result(np.array(answer))
    found = [f"its answer breaks the limit on {name}" for name in programme.broken(np.array(answer))]
    # An old record is not held to figures that it never had, nor any to the words of its advice.
    advice = {"scenarios": {"__all__": {"warning"}}}
    before, now = (
        was.model_dump(mode="json", exclude_unset=True, exclude=advice),
        again.model_dump(mode="json"),
    )
    found += [text for key in [*exact, "library"] for text in differences(key, before[key], now[key])]
    if not np.isclose(best.objective, was.objective, rtol=_SOLVER_TOLERANCE, atol=1e-7):
        found.append(f"its objective was {was.objective:.10g}, and the best is {best.objective:.10g}")
    if (before.get("premium") is None) != (now.get("premium") is None) or not np.isclose(
        before.get("premium") or 0.0, now.get("premium") or 0.0, atol=1e-3
    ):
        found.append(f"premium was {before['premium']} and is now {now['premium']}")
    return found
