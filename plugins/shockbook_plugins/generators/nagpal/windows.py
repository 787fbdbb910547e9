"""The P&L of every window of history: the costly step."""

from typing import Any

import numpy as np
from numpy.lib.stride_tricks import as_strided
from numpy.typing import NDArray

from shockbook.extension.engine import Quadratic
from shockbook.market import Floats

_BLOCK = 96


def window_ends(rows: NDArray[Any], max_days: int) -> tuple[NDArray[Any], NDArray[Any]]:
    """The row that each start (axis 0) reaches at each lag from 1 (axis 1), and whether that is allowed."""
    starts = np.arange(len(rows))
    last = np.searchsorted(rows, rows + max_days, side="right") - 1
    ends = starts[:, None] + np.arange(1, max((last - starts).max(), 1) + 1)
    return np.minimum(ends, len(rows) - 1), ends <= last[:, None]


def quadratic_windows(
    form: Quadratic, levels: Floats, relative: NDArray[Any], scales: Floats, lags: int
) -> Floats:
    """P&L by start and lag, NaN where a level is unusable or the window runs past the last row.

    A factor's change is a u - b, where u is its level at the end and a and b depend on the start alone. So
    the P&L is a banded matrix product of terms at the start with u, and with products of u for the gammas.
    """
    count = len(levels)
    usable: Any = (levels > np.where(relative, 0.0, -np.inf)).all(axis=1)
    gamma = form.gamma.tocoo()
    upper = (gamma.row <= gamma.col) & (gamma.data != 0)
    i, j = gamma.row[upper], gamma.col[upper]
    weights = gamma.data[upper] * np.where(i == j, 0.5, 1.0)
    pnl = np.full((count, lags), np.nan)
    if not usable.any():
        return pnl
    if not usable.all():
        levels = np.where(usable[:, None], levels, levels[usable.argmax()])
    for first in range(0, count - 1, _BLOCK):
        start, end = levels[first : first + _BLOCK], levels[first + 1 : first + _BLOCK + lags]
        # Measured from the block's first row, so that large levels do not cancel.
        moved, u = start - start[0], end - start[0]
        a = scales / np.where(relative, start, 1.0)
        b = a * moved
        slope = form.delta - b @ form.gamma if len(weights) else form.delta
        block = np.full((len(start), len(start) + lags), np.nan)
        product = (slope * a) @ u.T - np.einsum("ij,ij->i", b, np.broadcast_to(slope + form.delta, b.shape))[
            :, None
        ] / 2
        if len(weights):
            product += (weights * a[:, i] * a[:, j]) @ (u[:, i] * u[:, j]).T
        block[:, : len(end)] = np.where(usable[first + 1 : first + 1 + len(end)], product, np.nan)
        band = as_strided(block, (len(start), lags), (sum(block.strides), block.strides[1]))
        pnl[first : first + _BLOCK] = band
    pnl[~usable] = np.nan
    return pnl
