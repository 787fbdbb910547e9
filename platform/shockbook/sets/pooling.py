"""From views to weights on a set's draws."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from shockbook import display
from shockbook.components.component import Bound
from shockbook.errors import BadInput, bad_field, within
from shockbook.market import Floats
from shockbook.model import Record
from shockbook.risk.entropy_pooling import Constraint, Contradiction, relative_entropy, smallest_conflict
from shockbook.risk.simulation import Reweighter
from shockbook.sets.executors import Runner
from shockbook.sets.plan import SimulationPlan
from shockbook.sets.views import View
from shockbook.tables import (
    Column,
    Result,
    Table,
)
from shockbook.tables.formats import IN_FULL, Format
from shockbook.units import Shock

_MET = 1e-6
"""How nearly a reweighter must meet a constraint, in standard deviations of its values."""
_Place = tuple[int, int]
"""The places of a time and a factor."""


class MetView(Record):
    name: str
    unit: str
    """Empty for a correlation or a probability."""
    before: float
    after: float


class Pooling(Result, Record):
    """What the views did."""

    views: tuple[MetView, ...]
    draws: int
    effective_draws: float
    """exp(entropy of the weights): the number of equally weighted draws that are as diverse."""
    relative_entropy: float
    largest_weight: float

    @property
    def warning(self) -> str | None:
        if self.effective_draws >= max(0.1 * self.draws, min(100, 0.5 * self.draws)):
            return None
        return (
            f"The views leave {display.number(self.effective_draws)} effective draws of {self.draws:,}, "
            "so results rest on few of them. Make more draws, or soften the views."
        )

    def headline(self) -> str:
        return f"{self.effective_draws:,.0f} effective draws of {self.draws:,}"

    def tables(self) -> dict[str, Table]:
        figure = Format(lambda value: f"{round(value, 9) + 0.0:.4g}", has_unit=True)
        columns = (
            Column("View", "name"),
            Column("Before", "before", figure, tone="muted"),
            Column("After", "after", figure, tone="strong"),
        )
        return {"views": Table(f"Views: {self.headline()}", columns, self.views)}


@dataclass(frozen=True, eq=False)
class Weighted(Result):
    weights: Floats
    pooling: Pooling

    def headline(self) -> str:
        return self.pooling.headline()

    def tables(self) -> dict[str, Table]:
        weights = Table("", [Column("Weight", float, IN_FULL)], self.weights.tolist(), brief=())
        return self.pooling.tables() | {"weights": weights}

    def footnotes(self) -> list[str]:
        return [self.pooling.warning] if self.pooling.warning else []

    def to_json(self) -> Any:
        return self.pooling.to_json()


def gather(plan: SimulationPlan, columns: Sequence[_Place], run: Runner) -> Floats:
    """Some shocks of every draw, with a row for each of `columns`."""
    values = np.empty((len(columns), plan.draws))
    for chunk, part in run.each(partial(_columns, plan, columns), range(plan.chunks)):
        values[:, plan.span(chunk)] = part
    return values


def _columns(plan: SimulationPlan, columns: Sequence[_Place], chunk: int) -> Floats:
    times, factors = map(list, zip(*columns, strict=True))
    return plan.draw(chunk)[:, times, factors].T


def weigh(
    plan: SimulationPlan, views: Sequence[View], reweighter: Bound[Reweighter], run: Runner
) -> Weighted:
    """Meet the views in three rounds: means and probabilities, then volatilities, then correlations.

    A volatility is linear in the weights only about a known mean, and a correlation only with known
    volatilities. So each round holds those where the round before left them, and every view is met exactly.
    """
    places = []
    for index, view in enumerate(views):
        with within("views", str(index)):
            places.append(_places(view, plan))
    columns = list(dict.fromkeys(column for own in places for column in own))
    shocks = dict(zip(columns, gather(plan, columns, run), strict=True))
    weights = equal = np.full(plan.draws, 1 / plan.draws)
    constraints: dict[object, Constraint] = {}
    for kinds in (("mean", "probability"), ("volatility",), ("correlation",)):
        due = [index for index, view in enumerate(views) if view.kind in kinds]
        for index in due:
            view, own = views[index], [shocks[column] for column in places[index]]
            for column, id, values in zip(places[index], view.factors, own, strict=True):
                for held in _held(view, id, values, weights):
                    constraints.setdefault((column, held.name), held)
            constraints[index] = _constraint(view, own, weights)
        if due:
            weights = _solve(list(constraints.values()), partial(_checked, reweighter))
    met = []
    for view, own_places in zip(views, places, strict=True):
        own = [shocks[column] for column in own_places]
        unit = plan.units[own_places[0][1]] if view.kind in ("mean", "volatility") else ""
        before, after = (_statistic(view, own, one) for one in (equal, weights))
        met.append(MetView(name=view.title, unit=unit, before=before, after=after))
    entropy = relative_entropy(weights)
    pooling = Pooling(
        views=tuple(met),
        draws=plan.draws,
        effective_draws=plan.draws * float(np.exp(-entropy)),
        relative_entropy=entropy,
        largest_weight=float(weights.max()),
    )
    return Weighted(weights, pooling)


def _places(view: View, plan: SimulationPlan) -> list[_Place]:
    places = [(plan.place_of_time(view.time), plan.place_of_factor(id)) for id in view.factors]
    unit = plan.units[places[0][1]]
    for shock in (view.below, view.above) if view.kind == "probability" else view.targets.values():
        if isinstance(shock, Shock) and shock.unit != unit:
            raise BadInput(
                f"{view.factors[0]} moves in {unit}, not in {shock.unit}. Write the view in {unit}."
            )
    return places


def _held(view: View, id: str, values: Floats, weights: Floats) -> list[Constraint]:
    mean = float(weights @ values)
    squares = (values - mean) ** 2
    variance = float(weights @ squares)
    held = [
        Constraint(f"the mean of {id}, which is held at {display.number(mean)}", values, mean, mean),
        Constraint(
            f"the volatility of {id}, which is held at {display.number(variance**0.5)}",
            squares,
            variance,
            variance,
        ),
    ]
    return held[: {"volatility": 1, "correlation": 2}.get(view.kind, 0)]


def _constraint(view: View, own: list[Floats], weights: Floats) -> Constraint:
    low, high = view.bounds
    if view.kind == "volatility":
        low, high = (np.copysign(bound**2, bound) for bound in (low, high))
    return Constraint(view.title, _terms(view, own, weights), low, high)


def _terms(view: View, own: list[Floats], weights: Floats) -> Floats:
    """What the view's statistic, or a volatility's square, is the expectation of."""
    if view.kind == "mean":
        return own[0]
    if view.kind == "probability":
        # A shock of exactly the size counts, however its subtraction was rounded.
        low, high = view.above.value if view.above else -np.inf, view.below.value if view.below else np.inf
        return ((own[0] >= low - 1e-9) & (own[0] <= high + 1e-9)).astype(float)
    centred: list[Floats] = [values - weights @ values for values in own]
    if view.kind == "volatility":
        return centred[0] ** 2
    size = float(np.sqrt((weights @ centred[0] ** 2) * (weights @ centred[1] ** 2)))
    if size < 1e-18:
        raise bad_field("views", f"{view.title}: a factor that never moves has no correlation.")
    return centred[0] * centred[1] / size


def _statistic(view: View, own: list[Floats], weights: Floats) -> float:
    value = float(weights @ _terms(view, own, weights))
    return float(np.sqrt(value)) if view.kind == "volatility" else value


def _checked(reweighter: Bound[Reweighter], constraints: Sequence[Constraint]) -> Floats:
    weights: Floats = reweighter(constraints)
    with reweighter.guard():
        if (
            weights.shape != constraints[0].values.shape
            or weights.min() < 0
            or not np.isclose(weights.sum(), 1)
        ):
            raise ValueError("its weights are not a probability for each draw")
        for one in constraints:
            slack = _MET * (one.values.std() + np.abs(one.values).max() + 1e-3)
            if not one.low - slack <= weights @ one.values <= one.high + slack:
                raise ValueError(f"its weights do not meet {one.name}")
    return weights


def _solve(constraints: list[Constraint], solve: Callable[[Sequence[Constraint]], Floats]) -> Floats:
    try:
        return solve(constraints)
    except Contradiction:
        names = [one.name for one in smallest_conflict(constraints, solve)]
    if len(names) == 1:
        message = (
            f"No weights on these draws meet the view {names[0]}. Soften it, or make more or wider draws."
        )
    else:
        lines = "".join(f"\n  {name}" for name in names)
        message = f"These views contradict one another on these draws. Drop or soften one:{lines}"
    raise Contradiction(message, {("views",): message})
