"""Estimators: from history, or from a user's view, to a covariance."""

from collections.abc import Callable
from dataclasses import dataclass

from shockbook.extension.component import Component
from shockbook.risk.covariance import Estimation
from shockbook.risk.gram import Covariance
from shockbook.risk.sample import Sample

__all__ = ["Covariance", "Estimation", "Estimator", "Sample"]


@dataclass(frozen=True, kw_only=True)
class Estimator(Component):
    """`run(params, estimation)` returns the covariance of the leading factors and of any others that it can.

    The other fields are what a scenario's `covariance` keys default to under this estimator.
    """

    kind = "estimator"

    run: Callable[..., Covariance]
    years: float = 5
    """The length of the window, in years of 250 rows, as look-backs are usually counted."""
    step: int = 7
    overlap: bool = True
    half_life: float | None = 250
    """None weighs all changes alike."""
    responsive: bool = True
    """Whether each volatility is averaged, geometrically, with its value at a quarter of the half-life."""
