"""Maximise h'r - lambda h'Vh in the base scenario, subject to limits in the others."""

from collections.abc import Sequence
from statistics import NormalDist
from typing import Any

import numpy as np

from shockbook.analysis.decisions.constraints import NamedConstraint, conflict, minimise
from shockbook.analysis.decisions.event_safe.moments import Moments, mixture, moments_of
from shockbook.analysis.decisions.event_safe.problem import EventSafeProblem, Outlook
from shockbook.analysis.decisions.event_safe.results import (
    Allocation,
    EventSafe,
    Frontier,
    FrontierPoint,
    Performance,
)
from shockbook.analysis.decisions.inputs import DecisionInputs
from shockbook.errors import BadInput, bad_field
from shockbook.market import Floats
from shockbook.model import Progress

_ROOM = 1e-6
"""A limit set at a solver's own answer gets this much room, or it could be missed by rounding."""


class EventSafeOptimiser:
    def __init__(self, problem: EventSafeProblem, inputs: DecisionInputs) -> None:
        import cvxpy as cp

        self.problem, self._inputs, base = problem, inputs, problem.maximised
        self._moments = moments_of(problem, inputs)
        self._overall = self._moments[base] if base else mixture(problem, self._moments, inputs.contexts[0])
        self._weights = cp.Variable(len(problem.assets))
        self._fixed = [cp.sum(self._weights) == problem.invested / 100]
        self._gain, self._risk = self._overall.returns @ self._weights, self._risk_in(self._overall)
        if self._risk is None and (problem.risk_aversion or problem.max_risk is not None):
            raise self._no_risk()
        self._cost = -self._gain
        if problem.risk_aversion:
            self._cost += problem.risk_aversion / 100 * cp.square(self._risk)
        self._plain: list[NamedConstraint] = self._weight_limits()
        self._protecting: list[NamedConstraint] = []
        for name, outlook in problem.scenarios.items():
            (self._plain if name == base else self._protecting).extend(self._limits_in(name, outlook))
        if problem.max_risk is not None:
            self._plain.append(NamedConstraint("risk", self._risk, problem.max_risk, "%"))
        self.limits = [*self._plain, *self._protecting]

    def best(self) -> Floats:
        least = minimise(self._cost, self._fixed, self.limits)
        if least == np.inf:
            raise conflict(self._fixed, self.limits)
        if least == -np.inf:
            raise _no_ceiling()
        return self._found()

    def broken(self, weights: Floats) -> list[str]:
        """The limits that these weights do not keep to."""
        self._weights.value = weights
        invested = ["the sum of the weights"] if self._fixed[0].violation() > 1e-5 else []
        return invested + [limit.name for limit in self.limits if limit.broken]

    def result(self, weights: Floats) -> EventSafe:
        """All that is reported of these weights, whether just found or recorded long ago."""
        self._weights.value = weights
        objective, uses = -float(self._cost.value), tuple(limit.use() for limit in self.limits)
        chosen = self._allocation(weights)
        risk = chosen.overall.risk
        rival = self._solve(-self._gain, [*self._plain, *([] if risk is None else [self._cap(risk)])])
        return EventSafe(
            id=self.problem.id,
            base=self.problem.maximised,
            portfolio=chosen,
            objective=objective,
            limits=uses,
            unprotected=self._solve(self._cost, self._plain),
            premium=_premium(rival, chosen),
            returns={name: self._by_asset(one.returns) for name, one in self._moments.items()},
            library=tuple(self._inputs.pins),
            notes=self._inputs.notes,
        )

    def frontier(self, points: int, progress: Progress | None) -> Frontier:
        """The best return at each level of risk, with and without the other scenarios' limits."""
        if self._risk is None:
            raise self._no_risk()
        plain = [
            limit for limit in self._plain if limit.name not in ("risk", f"{self.problem.maximised}: risk")
        ]
        every = [*plain, *self._protecting]
        calmest, safest = self._solve(self._risk, plain), self._solve(self._risk, every)
        if calmest is None or safest is None:
            raise conflict(self._fixed, every)
        low, first_safe = calmest.overall.risk or 0.0, safest.overall.risk or 0.0
        boldest = self._solve(-self._gain, plain)
        high = max(first_safe, boldest.overall.risk or 0.0) if boldest else 3 * first_safe
        risks = np.linspace(low, high, points if high > low + 1e-4 else 1)
        # Show exactly where the event-safe curve begins.
        if len(risks) > 2 and low + 1e-4 < first_safe < high - 1e-4:
            risks[1 + np.abs(risks[1:-1] - first_safe).argmin()] = first_safe
        found = []
        for done, risk in enumerate(risks.tolist(), 1):
            cap = self._cap(risk)
            if (rival := self._solve(-self._gain, [*plain, cap])) is None:
                raise _no_ceiling()
            safe = self._solve(-self._gain, [*every, cap]) if risk >= first_safe - _ROOM / 10 else None
            found.append(
                FrontierPoint(risk=risk, unprotected=rival, event_safe=safe, premium=_premium(rival, safe))
            )
            if progress:
                progress(done, len(risks))
        return Frontier(base=self.problem.maximised, points=tuple(found), notes=self._inputs.notes)

    def _solve(self, cost: Any, limits: Sequence[NamedConstraint]) -> Allocation | None:
        return self._allocation(self._found()) if np.isfinite(minimise(cost, self._fixed, limits)) else None

    def _found(self) -> Floats:
        return np.where(np.abs(self._weights.value) < 1e-8, 0.0, self._weights.value)

    def _cap(self, risk: float) -> NamedConstraint:
        return NamedConstraint("risk", self._risk, risk + _ROOM, "%")

    def _risk_in(self, moments: Moments) -> Any:
        import cvxpy as cp

        if moments.covariance is None:
            return None
        values, vectors = np.linalg.eigh(moments.covariance)
        return cp.norm((vectors * np.sqrt(np.maximum(values, 0))).T @ self._weights)

    def _limits_in(self, name: str, outlook: Outlook) -> list[NamedConstraint]:
        gain, risk = self._moments[name].returns @ self._weights, self._risk_in(self._moments[name])
        limits = []
        if outlook.min_return is not None:
            limits.append(NamedConstraint(f"{name}: return", gain, outlook.min_return, "%", floor=True))
        if outlook.max_risk is not None:
            limits.append(NamedConstraint(f"{name}: risk", risk, outlook.max_risk, "%"))
        if outlook.max_shortfall is not None:
            shortfall = _tail(outlook.confidence) * risk - gain
            limits.append(NamedConstraint(f"{name}: shortfall", shortfall, outlook.max_shortfall, "%"))
        return limits

    def _weight_limits(self) -> list[NamedConstraint]:
        import cvxpy as cp

        limits, assets = [], self.problem.assets
        for key, floor, extreme in (("min_weight", True, cp.min), ("max_weight", False, cp.max)):
            own = [getattr(asset, key) for asset in assets]
            rest = [at for at, bound in enumerate(own) if bound is None]
            if rest and (shared := getattr(self.problem, key)) is not None:
                name = "every weight" if len(rest) == len(own) else "every other weight"
                limits.append(NamedConstraint(name, 100 * extreme(self._weights[rest]), shared, "%", floor))
            limits += [
                NamedConstraint(f"weight of {assets[at].name}", 100 * self._weights[at], bound, "%", floor)
                for at, bound in enumerate(own)
                if bound is not None
            ]
        return limits

    def _allocation(self, weights: Floats) -> Allocation:
        outlooks, base = self.problem.scenarios, self.problem.maximised
        each = {
            name: _performance(weights, one, outlooks[name].confidence) for name, one in self._moments.items()
        }
        # A mixture of normals is not normal, so it gets no shortfall.
        overall = each[base] if base else _performance(weights, self._overall, None)
        return Allocation(weights=self._by_asset(weights), overall=overall, scenarios=each)

    def _by_asset(self, values: Floats) -> dict[str, float]:
        return dict(zip(self.problem.names, values.tolist(), strict=True))

    def _no_risk(self) -> BadInput:
        return bad_field(
            ("scenarios", self.problem.maximised or ""),
            "Risk is asked for here. Add `volatilities` and `correlations`, or a `covariance`.",
        )


def _tail(confidence: float) -> float:
    """A standard normal's expected shortfall."""
    return NormalDist().pdf(NormalDist().inv_cdf(confidence)) / (1 - confidence)


def _performance(weights: Floats, moments: Moments, confidence: float | None) -> Performance:
    gain, covariance = float(weights @ moments.returns), moments.covariance
    risk = None if covariance is None else float(np.sqrt(max(float(weights @ covariance @ weights), 0.0)))
    shortfall = None if risk is None or confidence is None else _tail(confidence) * risk - gain
    return Performance(expected_return=gain, risk=risk, shortfall=shortfall)


def _premium(rival: Allocation | None, safe: Allocation | None) -> float | None:
    if rival is None or safe is None:
        return None
    premium = rival.overall.expected_return - safe.overall.expected_return
    return premium if premium > 1e-4 else 0.0


def _no_ceiling() -> BadInput:
    return BadInput("The return has no ceiling. Limit the weights or the risk, or add a `risk_aversion`.")
