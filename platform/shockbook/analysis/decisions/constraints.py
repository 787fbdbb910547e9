"""Convex problems whose constraints have names, so that an impossible one can say which of them conflict."""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from shockbook.display import number
from shockbook.errors import Refused, ShockbookError
from shockbook.model import Model

_TOLERANCE = 1e-6


class ConstraintUse(Model):
    name: str
    side: str
    """`at most` or `at least`."""
    bound: float
    value: float
    unit: str
    binding: bool


class Clash(Model):
    """One of a set of limits that cannot all hold."""

    name: str
    side: str
    bound: float
    unit: str
    attainable: float | None
    """The nearest that it can come while the others in the set hold."""

    def __str__(self) -> str:
        best = "" if self.attainable is None else f"; the best is {number(self.attainable)}{self.unit}"
        return f"{self.name} {self.side} {number(self.bound)}{self.unit}{best}"


class Infeasible(Refused):
    """No answer meets every limit. `conflict` cannot all hold, and could with any one of them dropped."""

    def __init__(self, conflict: Sequence[Clash]) -> None:
        self.conflict = tuple(conflict)
        lead, fix = (
            ("These limits conflict", "Ease one to the best that the others allow, or drop it.")
            if len(conflict) > 1
            else ("This limit cannot be met", "Ease it, or add something that would help.")
        )
        super().__init__("\n".join([f"{lead}:", *(f"  {clash}" for clash in conflict), fix]))

    def to_json(self) -> dict[str, Any]:
        return {"ok": False, "conflict": [clash.model_dump() for clash in self.conflict]}


@dataclass(frozen=True, eq=False)
class NamedConstraint:
    name: str
    measure: Any
    """A cvxpy expression: convex under a ceiling, and concave over a floor."""
    bound: float
    unit: str = ""
    floor: bool = False
    scale: float = 1.0
    """What 1 of `measure` is worth in the bound's terms. Solvers drop coefficients that are far from 1."""

    @property
    def side(self) -> str:
        return "at least" if self.floor else "at most"

    @property
    def excess(self) -> Any:
        bound = self.bound / self.scale
        return bound - self.measure if self.floor else self.measure - bound

    def use(self) -> ConstraintUse:
        """At the variables' present values."""
        return ConstraintUse(
            name=self.name,
            side=self.side,
            bound=self.bound,
            value=float(self.measure.value) * self.scale,
            unit=self.unit,
            binding=bool(self.excess.value > -10 * _TOLERANCE),
        )

    @property
    def broken(self) -> bool:
        return bool(self.excess.value > 10 * _TOLERANCE)


def minimise(cost: Any, fixed: Sequence[Any], limits: Sequence[NamedConstraint]) -> float:
    """The least cost: inf if no point meets the limits, and -inf if the cost has no floor.

    The answer is left in the variables.
    """
    import cvxpy as cp

    problem = cp.Problem(cp.Minimize(cost), [*fixed, *(limit.excess <= 0 for limit in limits)])
    # The simplex method ends on a vertex, so a linear problem's answer has exact zeros.
    attempts: list[dict[str, Any]] = [{"solver": cp.HIGHS}] if problem.is_lp() else []
    tight = {"tol_gap_abs": 1e-10, "tol_gap_rel": 1e-10, "tol_feas": 1e-10}
    for options in [*attempts, {"solver": cp.CLARABEL, **tight}, {"solver": cp.CLARABEL}]:
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")
                problem.solve(warm_start=False, **options)
        except cp.SolverError:
            continue
        kept = problem.status == cp.OPTIMAL and not any(limit.broken for limit in limits)
        if kept or problem.status in (cp.INFEASIBLE, cp.UNBOUNDED):
            return float(problem.value)
    raise Unsettled(
        "The solver could not settle this problem: its limits may leave almost no room. Ease one a little."
    )


class Unsettled(ShockbookError):
    """The solver found neither an answer nor a proof that there is none."""


def conflict(fixed: Sequence[Any], limits: Sequence[NamedConstraint]) -> Infeasible:
    """A set of the limits that cannot all hold and has none to spare, found by halving."""

    def possible(some: Sequence[NamedConstraint]) -> bool:
        return not some or minimise(0, fixed, some) == 0

    def needed(
        kept: list[NamedConstraint], grew: bool, open_: list[NamedConstraint]
    ) -> list[NamedConstraint]:
        if grew and not possible(kept):
            return []
        if len(open_) == 1:
            return open_
        first, second = open_[: len(open_) // 2], open_[len(open_) // 2 :]
        of_second = needed(kept + first, True, second)
        return needed(kept + of_second, bool(of_second), first) + of_second

    found, clashes = needed([], False, list(limits)), []
    for limit in found:
        excess = minimise(limit.excess, fixed, [other for other in found if other is not limit])
        best = limit.bound + (-excess if limit.floor else excess) * limit.scale
        attainable = best if abs(best) < float("inf") else None
        clashes.append(
            Clash(name=limit.name, side=limit.side, bound=limit.bound, unit=limit.unit, attainable=attainable)
        )
    return Infeasible(clashes)
