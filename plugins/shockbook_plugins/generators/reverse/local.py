"""A search from several starts, for the problems that have no exact answer. It may miss a better scenario."""

from collections.abc import Callable
from typing import Any

import numpy as np

from shockbook.market import Floats
from shockbook_plugins.generators.reverse.rays import reach
from shockbook_plugins.generators.reverse.surface import Surface
from shockbook_plugins.generators.reverse.trust_region import Point, TrustRegion

_STARTS = 6
_MOST_FACTORS = 30
"""Past this many, only the largest exposures give starts, and curvature is not measured by revaluing."""
_REFUSED = 1e3
"""Stands for shocks that the engine refuses, so that the search steps back from them."""


def likeliest_found(surface: Surface, loss: float) -> Floats | None:
    directions = _directions(surface)
    lengths = reach(surface, directions @ surface.loadings.T, loss, bounded=False)
    order = np.argsort(lengths.round(9), kind="stable")
    # A ray that never gets there may still be a good start, once the search is free to turn.
    starts = [*_from_parabola(surface, lambda fit: fit.likeliest(loss))]
    starts += [directions[at] * (lengths[at] if np.isfinite(lengths[at]) else 3.0) for at in order]
    value, gradient = _scaled(surface, loss)
    on_target = {"type": "eq", "fun": lambda z: value(z) + 1, "jac": gradient}
    found: list[Floats] = []
    for start in _distinct(starts)[: _starts(surface)]:
        size = max(start @ start, 1e-12)
        z = _descend(surface, lambda z, s=size: z @ z / s, lambda z, s=size: 2 * z / s, on_target, start)
        if surface.allows(z) and abs(value(z) + 1) <= 1e-8:
            found.append(z)
    return _best(found, lambda z: float(z @ z))


def worst_found(surface: Surface, radius: float, allowed: Floats) -> Floats:
    """`allowed` is any z within the bounds and the radius."""
    edge = radius * _directions(surface)
    totals = surface.pnl(edge @ surface.loadings.T)
    starts = [*_from_parabola(surface, lambda fit: fit.worst(radius)), *edge[np.argsort(totals, stable=True)]]
    value, gradient = _scaled(surface, float(np.abs(np.nan_to_num(totals)).max()) or 1.0)
    ball = {"type": "ineq", "fun": lambda z: 1 - z @ z / radius**2, "jac": lambda z: -2 * z / radius**2}
    ends = [
        _descend(surface, value, gradient, ball, start) for start in _distinct(starts)[: _starts(surface)]
    ]
    inside = [z for z in [*ends, *starts] if surface.allows(z) and z @ z <= radius**2 * (1 + 1e-9)]
    best = _best([*inside, allowed], value)
    return allowed if best is None else best


def _starts(surface: Surface) -> int:
    """More where pricing is cheap and the dimensions are few."""
    cheap = surface.book.quadratic is not None and len(surface.slope) <= _MOST_FACTORS
    return 4 * _STARTS if cheap else _STARTS


def _distinct(starts: list[Floats]) -> list[Floats]:
    return list({tuple(z.round(6)): z for z in starts}.values())


def _best(points: list[Floats], measure: Callable[[Floats], float]) -> Floats | None:
    """The first that is as good as any, so that rounding does not choose between equals."""
    scores = [measure(z) for z in points]
    least = min(scores, default=0.0)
    return next((z for z, s in zip(points, scores, strict=True) if s <= least + 1e-9 * abs(least)), None)


def _directions(surface: Surface) -> Floats:
    """Unit vectors, each both ways: the steepest, each factor leading, and each factor alone."""
    weight = np.abs(surface.deltas) * surface.volatilities
    if (form := surface.book.quadratic) is not None:
        weight[: surface.held] += abs(form.gamma).sum(axis=1) * surface.volatilities[: surface.held] ** 2
    largest = np.argsort(-weight, kind="stable")[:_MOST_FACTORS]
    rows = np.vstack([surface.slope, surface.standard[largest], surface.whitening.T[largest]])
    sizes = np.linalg.norm(rows, axis=1)
    rows = rows[sizes > 0] / sizes[sizes > 0, None]
    return np.vstack([-rows, rows])


def _from_parabola(surface: Surface, solve: Callable[[TrustRegion], Point | None]) -> list[Floats]:
    """The exact answer for the P&L's second-order approximation, which finds losses from cross gamma."""
    if surface.book.quadratic is None and len(surface.slope) > _MOST_FACTORS:
        return []
    point = solve(TrustRegion(surface.slope, surface.curvature, surface.standard))
    return [z for z in point or () if z is not None]


def _scaled(surface: Surface, size: float) -> tuple[Callable[[Floats], float], Callable[[Floats], Floats]]:
    def value(z: Floats) -> float:
        pnl = surface.pnl_at(z)
        return pnl / size if np.isfinite(pnl) else _REFUSED

    return value, lambda z: surface.slopes(surface.loadings @ z) @ surface.loadings / size


def _descend(surface: Surface, cost: Any, gradient: Any, constraint: dict[str, Any], start: Floats) -> Floats:
    from scipy.optimize import minimize

    rows, limits = surface.walls
    walls = (
        [{"type": "ineq", "fun": lambda z: limits - rows @ z, "jac": lambda _: -rows}] if len(rows) else []
    )
    # Slopes that come from revaluing are too rough for the finer tolerance, and each costs more.
    rough = surface.book.quadratic is None
    options = {"ftol": 1e-12, "maxiter": 40} if rough else {"ftol": 1e-14, "maxiter": 100}
    result = minimize(
        cost, start, jac=gradient, constraints=[constraint, *walls], method="SLSQP", options=options
    )
    return np.asarray(result.x)
