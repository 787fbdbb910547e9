"""Drawing innovations from a correlation matrix."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from shockbook.extension.simulation import DAYS_A_YEAR, Joint, Modelled
from shockbook.market import Floats

_MOST_RECORDED = 30
"""A larger matrix is recorded by its mean correlation alone."""


@dataclass(frozen=True, eq=False)
class _Elliptical:
    days: tuple[int, ...]
    roots: Mapping[int, Floats]
    """By the length of the step. One serves all steps where no speeds differ."""
    freedom: float | None

    def __call__(self, normals: Floats, first: int) -> Floats:
        draws, steps = len(normals), len(self.days)
        normals = normals.reshape(draws, steps, -1)
        own = normals if self.freedom is None else normals[:, :, 1:]
        if len(self.roots) == 1:
            (root,) = self.roots.values()
            mixed: Floats = (own.reshape(draws * steps, -1) @ root).reshape(draws, steps, -1)
        else:
            mixed = np.stack([own[:, step] @ self.roots[days] for step, days in enumerate(self.days)], axis=1)
        if self.freedom is None:
            return mixed
        from scipy.special import chdtri, ndtr, ndtri, stdtr

        chi2 = chdtri(self.freedom, np.clip(ndtr(normals[:, :, :1]), 1e-300, 1 - 2.0**-53))
        # Through the nearer tail, where a probability keeps its digits.
        tail = stdtr(self.freedom, -np.abs(mixed) / np.sqrt(chi2 / self.freedom))
        np.copysign(ndtri(np.maximum(tail, 1e-300)), mixed, out=mixed)
        return mixed


def elliptical(
    correlation: Floats,
    modelled: Modelled,
    details: Mapping[str, Any],
    *,
    freedom: float | None = None,
    scale: Floats | None = None,
) -> Joint:
    """Standard normal innovations under a Gaussian copula or, with degrees of freedom, a Student-t one."""
    days, size, speed = modelled.residuals.days, len(correlation), modelled.speed
    lengths = set(days) if np.ptp(speed) > 0 else {days[0]}
    roots = {length: _turned(_root(correlation * _kept(speed, length / DAYS_A_YEAR))) for length in lengths}
    shown = {**details, "mean_correlation": (correlation.sum() - size) / max(size * (size - 1), 1)}
    if size <= _MOST_RECORDED:
        shown |= {"factors": list(modelled.levels.columns), "correlation": correlation}
    return Joint(len(days) * (size + (freedom is not None)), _Elliptical(days, roots, freedom), shown, scale)


def _kept(speed: Floats, years: float) -> Floats | float:
    """The share of an instant's correlation that a long step has, between factors of unlike speeds.

    The exact innovations have covariance in proportion to (1 - exp(-(a + b) t)) / (a + b).
    """
    if np.ptp(speed) == 0:
        return 1.0
    joint = (speed + speed[:, None]) * years
    overlap = np.where(joint > 0, -np.expm1(-joint) / np.where(joint > 0, joint, 1), 1)
    own = np.sqrt(np.diag(overlap))
    kept: Floats = overlap / own / own[:, None]
    return kept


def _root(correlation: Floats) -> Floats:
    """An R with R'R = correlation. Both kinds are unique, so that every machine makes the same draws."""
    try:
        lower = np.linalg.cholesky(correlation)
        if np.diag(lower).min() > 1e-4:
            return np.ascontiguousarray(lower.T, dtype=np.float64)
    except np.linalg.LinAlgError:
        pass
    values, vectors = np.linalg.eigh(correlation)
    real = values > 1e-11 * values[-1]
    root: Floats = (vectors[:, real] * np.sqrt(values[real])) @ vectors[:, real].T
    return root


def _turned(root: Floats) -> Floats:
    """The root reflected so that the first normal drives the main component, where Sobol is most even.

    A fixed number of power iterations finds it: an eigenvector is not unique where eigenvalues tie.
    """
    main = np.linspace(2, 1, len(root))
    for _ in range(30):
        main = root @ (main @ root)
        main /= np.linalg.norm(main) or 1
    mirror = main - np.eye(1, len(root))[0]
    size = float(mirror @ mirror)
    return root - np.outer(mirror, mirror @ root) * (2 / size) if size > 1e-6 else root
