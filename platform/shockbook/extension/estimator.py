"""Estimators: from history, or from a user's view, to a covariance."""

from shockbook.risk.covariance import Estimation, Estimator
from shockbook.risk.gram import Covariance
from shockbook.risk.sample import Sample

__all__ = ["Covariance", "Estimation", "Estimator", "Sample"]
