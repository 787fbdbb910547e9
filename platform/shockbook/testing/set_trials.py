"""How the parts of a scenario set are run, and what holds for each kind alone."""

import io
import pickle
from importlib.util import find_spec
from typing import Any, cast

import numpy as np

from shockbook.extension.context import Context
from shockbook.extension.simulation import Codependence, Reweighter
from shockbook.model import parse
from shockbook.risk.entropy_pooling import Constraint, Contradiction
from shockbook.sets.calibration import calibrate
from shockbook.sets.definition import SetDefinition
from shockbook.sets.plan import SimulationPlan
from shockbook.testing.case import Case, Trial, TrialOutcome, close

_DRAWS = 2048
_BLOCK_KEYS = {"preprocessor": "preprocess", "transformation": "transform", "model": "model"}


def _part(case: Case, context: Context) -> TrialOutcome:
    """In a set of the rates factors, with standard parts in every other place."""
    kind, part = case.component.kind, {"kind": case.component.name, **case.params}
    historical = getattr(case.component, "historical", False)
    block: dict[str, Any] = {"name": "sample", "select": {"asset_class": "rates"}, "model": "brownian"}
    keys = {"id": "sample", "codependence": "gaussian_copula", "times": ["1d", "1W"], "chunk": _DRAWS}
    keys |= {"draws": 256 if historical else _DRAWS}
    for key, value in case.definition.items():
        (block if key in ("select", "split_by", *_BLOCK_KEYS.values()) else keys)[key] = value
    (block if kind in _BLOCK_KEYS else keys)[_BLOCK_KEYS.get(kind, kind)] = part
    plan = calibrate(parse(SetDefinition, {**keys, "blocks": [block]}), context).plan
    draws = plan.draw(0)

    def laws() -> None:
        case.require("determinism", close(plan.draw(0), draws), "drawing a chunk again gives other draws.")
        _check_rows(case, plan)
        _check_normal(case, plan)
        _check_cluster(case, plan, context)

    return TrialOutcome(draws, {"draws": draws, "calibrations": context.calibrations}, draws, laws)


def _check_rows(case: Case, plan: SimulationPlan) -> None:
    """Chunks may be of any size, so a draw must not depend on its neighbours."""
    random, (stage,) = np.random.default_rng(0), plan.stages
    if case.component.kind == "model":
        function, shape = stage.evolve.function, (8, len(plan.days), plan.width)
    elif case.component.kind == "transformation":
        columns, invert, _ = stage.outputs[0]
        assert invert
        function, shape = invert.function, (8, 2, columns.stop - columns.start)
    elif case.component.kind == "codependence":
        function, shape = (lambda normals: plan.joint.mix(normals, 0)), (8, plan.joint.dimension)  # type: ignore[assignment]
    else:
        return
    given = 0.01 * random.standard_normal(shape)
    same = close(function(given.copy())[:3], function(given[:3].copy()))
    case.require("rows", same, "a draw depends on the draws beside it.")


def _check_normal(case: Case, plan: SimulationPlan) -> None:
    """The bounds are over six standard errors wide."""
    kind, random = case.component.kind, np.random.default_rng(0)
    if kind == "sampler":
        values = plan.sampler(_DRAWS, 4, random)
        other = plan.sampler(_DRAWS, 4, np.random.default_rng(1))
        case.require("result", not close(values, other), "every chunk gets the same numbers.")
        apart = np.abs(np.corrcoef(values.T) - np.eye(4)).max() < 0.2
        case.require("result", apart, "its dimensions are correlated.")
    elif kind == "codependence" and not cast(Codependence, case.component).historical:
        values = plan.joint.mix(random.standard_normal((_DRAWS, plan.joint.dimension)), 0)
    else:
        return
    standard = np.abs(values.mean(axis=0)).max() < 0.15 and np.abs(values.std(axis=0) - 1).max() < 0.15
    case.require("units", standard, "its numbers are not standard normal.")


def _check_cluster(case: Case, plan: SimulationPlan, context: Context) -> None:
    """What a part hands back goes to Dask's workers, which have no workspace. Needs the `cluster` extra."""
    if find_spec("cloudpickle") is None:
        return

    import cloudpickle

    class Watching(cloudpickle.Pickler):  # type: ignore[misc]
        def persistent_id(self, value: object) -> None:
            held = value is context or value is context.market
            case.require("cluster", not held, "a function that it returns holds the context or the market.")

    calls = [plan.mix, *(call for one in plan.stages for call in (one.evolve, *(x[1] for x in one.outputs)))]
    try:
        Watching(io.BytesIO()).dump([call.function for call in calls if call])
    except (pickle.PicklingError, TypeError) as error:
        case.require("cluster", False, f"a function that it returns cannot be sent to a worker: {error}")


def _reweighter(case: Case, context: Context) -> TrialOutcome:
    reweighter = context.use(Reweighter, case.component.name, case.params)
    first, second = np.random.default_rng(0).standard_normal((2, 500))
    constraints = [Constraint("equal", first, 0.2, 0.2), Constraint("at most", second, high=-0.1)]
    weights = reweighter(constraints)
    if np.shape(weights) != first.shape:
        raise reweighter.fault("did not return a probability for each draw")

    def laws() -> None:
        proper = weights.min() >= 0 and close(weights.sum(), 1.0)
        case.require("units", proper, "its probabilities are negative, or do not add up to 1.")
        for one in constraints:
            met = one.low - 1e-6 <= weights @ one.values <= one.high + 1e-6
            case.require("result", met, f"its probabilities do not meet an `{one.name}` constraint.")
        try:
            reweighter([Constraint("beyond every draw", first, low=first.max() + 1)])
        except Contradiction:
            return
        case.require("result", False, "it must raise Contradiction when the constraints cannot be met.")

    return TrialOutcome(weights, weights, laws=laws)


TRIALS: dict[str, Trial] = {
    **dict.fromkeys((*_BLOCK_KEYS, "codependence", "sampler"), _part),
    "reweighter": _reweighter,
}
