"""Entropy pooling: the probabilities nearest to a prior that meet linear constraints."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from shockbook.errors import BadInput
from shockbook.market import Floats

__all__ = ["Constraint", "Contradiction", "pool"]

TOLERANCE = 1e-10
"""How nearly a constraint is met, in standard deviations of its values."""
_MOST_STEPS = 200
_RIDGE = 1e-12


@dataclass(frozen=True, eq=False)
class Constraint:
    """low <= the expectation of `values` <= high. Equal bounds make an equality."""

    name: str
    values: Floats
    """One for each draw."""
    low: float = -np.inf
    high: float = np.inf


class Contradiction(BadInput):
    """No probabilities meet all the constraints."""


def pool(constraints: Sequence[Constraint], prior: Floats | None = None) -> Floats:
    """The q that minimises sum q ln(q / p) under the constraints. The prior p is positive; default equal.

    With the constraints written A q <= 0 or A q = 0, q is proportional to p exp(-A'm), where the
    multipliers m minimise ln sum p exp(-A'm), and those of inequalities are not negative. That dual has one
    unknown a constraint, and Newton's method solves it in a few steps. Source: Meucci, "Fully Flexible
    Views: Theory and Practice", 2008.
    """
    count = len(constraints[0].values)
    log_prior = np.full(count, -np.log(count)) if prior is None else np.log(prior / prior.sum())
    rows, bounded = _standardised(constraints)
    multipliers = np.zeros(len(rows))
    dual, weights = _dual(log_prior, rows, multipliers)
    # The dual never falls below minus the relative entropy of a solution, which is at most -ln(min p).
    floor = log_prior.min() - 1e-6
    for _ in range(_MOST_STEPS):
        excess = rows @ weights
        slack = bounded & (multipliers <= TOLERANCE) & (excess < 0)
        if np.all(slack | (np.abs(excess) <= TOLERANCE)):
            return weights
        centred = rows - excess[:, None]
        step = _newton_step((centred * weights) @ centred.T, excess, np.where(bounded, -multipliers, -np.inf))
        for _ in range(80):
            trial, moved = _dual(log_prior, rows, multipliers + step)
            if trial <= dual - 1e-4 * (excess @ step) + 1e-13:
                break
            step /= 2
        multipliers, dual, weights = multipliers + step, trial, moved
        if dual < floor:
            raise Contradiction("No weights on these draws meet all the views.")
    raise Contradiction("The views lie at the very edge of what weights on these draws can meet.")


def smallest_conflict(
    constraints: Sequence[Constraint], solve: Callable[[Sequence[Constraint]], object] = pool
) -> list[Constraint]:
    """Of constraints that contradict, some that still do, but no longer if any one is dropped."""
    kept = list(constraints)
    for one in constraints:
        if others := [other for other in kept if other is not one]:
            try:
                solve(others)
            except Contradiction:
                kept = others
    return kept


def relative_entropy(weights: Floats) -> float:
    """sum q ln(n q): the distance from equal weights. n exp(-it) is the effective number of draws."""
    positive = weights[weights > 0]
    return max(float(positive @ np.log(positive * len(weights))), 0.0)


def _standardised(constraints: Sequence[Constraint]) -> tuple[Floats, np.ndarray]:
    """The rows of A, and which of them are inequalities."""
    rows, bounded = [], []
    for one in constraints:
        size = max(float(one.values.std()), 1e-4 * float(np.abs(one.values).max())) or 1.0
        for sign, bound in [(1, one.high)] + [(-1, one.low)] * bool(one.low != one.high):
            if np.isfinite(bound):
                rows.append((one.values - bound) * (sign / size))
                bounded.append(one.low != one.high)
    return np.array(rows).reshape(len(rows), len(constraints[0].values)), np.array(bounded, dtype=bool)


def _dual(log_prior: Floats, rows: Floats, multipliers: Floats) -> tuple[float, Floats]:
    weights: Floats = log_prior - multipliers @ rows
    top = weights.max()
    np.exp(weights - top, out=weights)
    total = weights.sum()
    return float(top + np.log(total)), weights / total


def _newton_step(hessian: Floats, excess: Floats, least: Floats) -> Floats:
    """The d >= least that minimises d'Hd / 2 - excess . d, by an active set.

    The ridge lets constraints repeat each other. It also makes the problem too ill-conditioned for a
    bounded least-squares solver, which stops short of the tolerance.
    """
    hessian = hessian + _RIDGE * max(np.trace(hessian), 1.0) * np.eye(len(excess))
    step, held = np.zeros(len(excess)), least == 0
    for _ in range(10 * len(excess)):
        move, free = np.zeros(len(excess)), ~held
        move[free] = np.linalg.solve(hessian[np.ix_(free, free)], (excess - hessian @ step)[free])
        room = np.divide(least - step, move, out=np.full(len(move), np.inf), where=move < 0)
        if room.min() < 1:
            step += room.min() * move
            held[room.argmin()] = True
            step[held] = least[held]
            continue
        step += move
        pull = np.where(held, excess - hessian @ step, 0)
        if pull.max() <= TOLERANCE / 10:
            break
        held[pull.argmax()] = False
    return step
