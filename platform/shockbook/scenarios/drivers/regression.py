"""Weighted least squares of many drivers on the same factors."""

import math
from typing import NamedTuple

import numpy as np

from shockbook.market import Floats


class Regression(NamedTuple):
    """A column for each driver. `betas` and `errors` have a row for each factor."""

    betas: Floats
    errors: Floats
    r2: Floats


def regress(x: Floats, y: Floats, weights: Floats) -> Regression | None:
    """y = alpha + x beta + e, by least squares with `weights`. None if x cannot tell the betas apart.

    The Methodology, section 7.2. The weights say what matters, and not how noisy a day is. So with
    beta = A y, the variance of beta is s^2 A A', where s^2 is the sum of squared residuals over n - k - 1.
    With equal weights that is the ordinary standard error. R2 is weighted.
    """
    weights = weights / weights.sum()
    spread = np.sqrt(weights @ (x * x))
    x, y, root = x - weights @ x, y - weights @ y, np.sqrt(weights)
    if not spread.all():
        return None
    left, singular, right = np.linalg.svd(x / spread * root[:, None], full_matrices=False)
    if singular[-1] < 1e-7:
        return None
    estimator = (right.T / singular) @ (left.T * root) / spread[:, None]
    betas = estimator @ y
    squares = (y - x @ betas) ** 2
    variance = squares.sum(axis=0) / (len(x) - x.shape[1] - 1)
    total = weights @ (y * y)
    unexplained = np.divide(weights @ squares, total, out=np.ones(len(total)), where=total > 0)
    return Regression(betas, np.sqrt(np.outer((estimator**2).sum(axis=1), variance)), 1 - unexplained)


def largest_moves(x: Floats, share: float) -> np.typing.NDArray[np.bool_]:
    """The `share` of rows, with any ties, whose standardised moves have the largest sum of squares.

    Choosing by the factors and never by the driver leaves the slope unbiased. Ties are taken whole, as
    rates move by whole basis points and rounding must not choose among them.
    """
    scale = (x * x).mean(axis=0)
    size = (x * x) @ (1 / np.where(scale > 0, scale, 1.0))
    return np.asarray(size >= np.sort(size)[-max(1, math.ceil(share * len(x) - 1e-9))] * (1 - 1e-9))
