"""How far the market must move in a fixed direction to give a loss."""

import numpy as np
from numpy.typing import NDArray

from shockbook.market import Floats
from shockbook_plugins.generators.reverse.surface import Surface

FARTHEST = 100.0
"""With no closed form, a ray is followed for this many of its units, which are standard deviations."""
_STEP = 0.25


def reach(surface: Surface, directions: Floats, loss: float, *, bounded: bool = True) -> Floats:
    """For each row, the least t >= 0 at which the move t x row loses `loss`. Infinite if there is none."""
    nearest, farthest = np.zeros(len(directions)), np.full(len(directions), np.inf)
    if bounded:
        nearest, farthest = _stretch(surface, directions)
    if surface.exact:
        roots = _roots(surface, directions, loss)
        usable = (roots >= nearest * (1 - 1e-12)) & (roots <= farthest * (1 + 1e-12))
        least: Floats = np.where(usable, roots, np.inf).min(axis=0)
        return least
    return _crossings(surface, directions, loss, nearest, np.minimum(farthest, FARTHEST))


def _stretch(surface: Surface, directions: Floats) -> tuple[Floats, Floats]:
    """The part of each ray that is within the bounds. It is empty if it ends before it starts."""
    with np.errstate(divide="ignore", invalid="ignore"):
        to_low, to_high = surface.low / directions, surface.high / directions
    inside = np.where((surface.low <= 0) & (surface.high >= 0), np.inf, -np.inf)
    enters = np.where(directions == 0, 0.0, np.minimum(to_low, to_high))
    leaves = np.where(directions == 0, inside, np.maximum(to_low, to_high))
    return enters.max(axis=1, initial=0.0), leaves.min(axis=1)


def _roots(surface: Surface, directions: Floats, loss: float) -> Floats:
    """Both roots of a t + b t^2 / 2 = -loss, in the form that does not cancel. NaN where there is none."""
    form, held = surface.book.quadratic, directions[:, : surface.held]
    assert form is not None
    a, b = held @ form.delta, ((held @ form.gamma) * held).sum(axis=1)
    a[np.abs(a) <= 1e-12 * (np.abs(held) @ np.abs(form.delta))] = 0.0
    with np.errstate(divide="ignore", invalid="ignore"):
        q = -(a + np.where(a > 0, 1, -1) * np.sqrt(a**2 - 2 * b * loss))
        return np.array([q / b, 2 * loss / q])


def _crossings(surface: Surface, directions: Floats, loss: float, start: Floats, end: Floats) -> Floats:
    """Walk out along all rays together, and close in on the first step that passes the loss."""
    from scipy.optimize.elementwise import find_root

    def excess(t: Floats, rays: NDArray[np.intp]) -> Floats:
        return surface.pnl(t[:, None] * directions[rays]) + loss

    before, after = start.copy(), np.full(len(start), np.inf)
    rays = np.flatnonzero(start <= end)
    signs = np.zeros(len(start))
    signs[rays] = np.sign(excess(start[rays], rays))
    rays = rays[np.isfinite(signs[rays])]
    refused = np.full(len(start), np.inf)
    while len(rays):
        # Where the engine has refused a step, halve the way towards it.
        step = np.minimum(np.maximum(_STEP, before[rays] / 16), (refused[rays] - before[rays]) / 2)
        t = np.minimum(before[rays] + step, end[rays])
        now = excess(t, rays)
        crossed, priced = now * signs[rays] <= 0, np.isfinite(now)
        after[rays[crossed]], refused[rays[~priced]] = t[crossed], t[~priced]
        before[rays[priced & ~crossed]] = t[priced & ~crossed]
        rays = rays[~crossed & (before[rays] < end[rays]) & (step > _STEP / 100)]
    if len(rays := np.flatnonzero(np.isfinite(after))):
        found = find_root(excess, (before[rays], after[rays]), args=(rays,), tolerances={"xrtol": 1e-13})
        # A P&L that jumps across the loss never equals it.
        after[rays] = np.where(np.abs(found.f_x) <= 1e-7 * loss, found.x, np.inf)
    return after
