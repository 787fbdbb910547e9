"""A quadratic P&L within bounds: cvxpy finds the bounds that bind, and the closed form does the rest."""

import warnings
from typing import Any

import numpy as np

from shockbook.errors import bad_field
from shockbook.market import Floats
from shockbook_plugins.generators.reverse.surface import Surface
from shockbook_plugins.generators.reverse.trust_region import TrustRegion

_TOUCHING = 1e-5


def is_convex(curvature: Floats) -> bool:
    values = np.linalg.eigvalsh(curvature)
    return bool(values[0] >= -1e-11 * np.abs(values).max())


def nearest_allowed(surface: Surface) -> Floats:
    """The likeliest z within the bounds, whatever its P&L."""
    origin = np.zeros(surface.loadings.shape[1])
    if surface.allows(origin):
        return origin
    import cvxpy as cp

    z = cp.Variable(len(origin))
    if not np.isfinite(_minimise(surface, z, cp.sum_squares(z))):
        raise bad_field(
            "bounds",
            "No move meets all of these bounds, since in this covariance some of the factors move as one "
            "or never move. Ease them.",
        )
    return np.asarray(z.value)


def likeliest_within(surface: Surface, loss: float, sign: float) -> Floats | None:
    """The shortest z in the bounds with sign x (P&L + loss) <= 0, given that sign x P&L is convex."""
    import cvxpy as cp

    z = cp.Variable(len(surface.slope))
    reached = _pnl(surface, z, sign / loss) + sign <= 0
    return np.asarray(z.value) if np.isfinite(_minimise(surface, z, cp.sum_squares(z), reached)) else None


def worst_within(surface: Surface, radius: float | None, sign: float = 1.0) -> Floats | None:
    """The z in the bounds, and in the radius, with the least sign x P&L, given that this is convex."""
    import cvxpy as cp

    z = cp.Variable(len(surface.slope))
    size = float(np.linalg.norm(surface.slope) + np.linalg.norm(surface.curvature)) or 1.0
    ball = [cp.norm(z) <= radius] if radius else []
    least = _minimise(surface, z, _pnl(surface, z, sign / size), *ball)
    return np.asarray(z.value) if np.isfinite(least) else None


def polished(surface: Surface, z: Floats, loss: float | None, radius: float | None) -> Floats:
    """The exact answer on the bounds that `z` touches, if that keeps to the others and is no worse."""
    from scipy.linalg import null_space

    rows, limits = surface.walls
    touching = limits - rows @ z <= _TOUCHING
    corner: Floats = np.zeros(len(z))
    free = np.eye(len(z))
    if touching.any():
        corner = np.asarray(np.linalg.lstsq(rows[touching], limits[touching])[0], dtype=float)
        free = null_space(rows[touching])
    short = surface.pnl_at(corner) + loss if loss else 1.0
    spare = radius**2 - float(corner @ corner) if radius else 1.0
    exact = corner
    if free.size and short and spare > 0:
        sign = np.sign(short)
        slope, curvature = surface.slope + surface.curvature @ corner, surface.curvature
        face = TrustRegion(sign * free.T @ slope, sign * free.T @ curvature @ free, surface.standard @ free)
        if (point := face.likeliest(abs(short)) if loss else face.worst(np.sqrt(spare))) is None:
            return z
        options = [corner + free @ one for one in point if one is not None]
        exact = next(filter(surface.allows, options), options[0])
    was, now = surface.pnl_at(z), surface.pnl_at(exact)
    if loss:
        better = abs(now + loss) <= 1e-9 * loss and float(exact @ exact) <= float(z @ z) * (1 + _TOUCHING)
    else:
        better = now <= was + _TOUCHING * abs(was) and spare >= -1e-9
    return exact if better and surface.allows(exact) else z


def _pnl(surface: Surface, z: Any, multiple: float) -> Any:
    import cvxpy as cp

    values, axes = np.linalg.eigh(multiple * surface.curvature)
    root = (axes * np.sqrt(np.maximum(values, 0))).T[values > 1e-11 * np.abs(values).max()]
    return multiple * surface.slope @ z + (cp.sum_squares(root @ z) / 2 if len(root) else 0)


def _minimise(surface: Surface, z: Any, cost: Any, *constraints: Any) -> float:
    """Not finite if there is no answer, or if the solver finds none."""
    import cvxpy as cp

    rows, limits = surface.walls
    problem = cp.Problem(cp.Minimize(cost), [*constraints, *([rows @ z <= limits] if len(rows) else [])])
    for tolerance in (1e-11, 1e-8):
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")
                problem.solve(cp.CLARABEL, tol_gap_abs=tolerance, tol_gap_rel=tolerance, tol_feas=tolerance)
        except cp.SolverError:
            continue
        if problem.status in (cp.OPTIMAL, cp.INFEASIBLE, cp.UNBOUNDED):
            break
    return np.inf if problem.value is None else float(problem.value)
