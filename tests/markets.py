"""In-memory markets whose changes a test chooses, for the covariance methods."""

import numpy as np
import pandas as pd

from shockbook import Registry
from shockbook.extension.context import Context
from shockbook.extension.generator import Generator
from shockbook.market import Market
from shockbook.risk.covariance import CovarianceSpec, estimate

REGISTRY = Registry(disable=())
DAILY = {"estimator": "sample", "window": 300}


def draws(days=300, count=4, seed=0):
    """Correlated normal changes, of unlike sizes."""
    random = np.random.default_rng(seed)
    common = random.normal(size=(days, 1)) * random.uniform(-1, 1, count)
    return (common + random.normal(size=(days, count))) * random.uniform(0.2, 3, count)


def with_covariance(matrix, days=300):
    """Changes whose mean outer product is exactly `matrix`."""
    basis = np.linalg.qr(np.random.default_rng(0).normal(size=(days, len(matrix))))[0]
    return np.sqrt(days) * basis @ np.linalg.cholesky(matrix).T


def levels_of(changes):
    """Levels of factors A, B, C... that move in pt, on weekdays from 2010-01-04."""
    levels = np.vstack([np.zeros(changes.shape[1]), changes.cumsum(axis=0)])
    ids = [chr(65 + index) if index < 26 else f"F{index}" for index in range(changes.shape[1])]
    dates = np.busday_offset("2010-01-04", np.arange(len(levels)))
    return pd.DataFrame(levels, pd.DatetimeIndex(dates), ids)


def context_of(data, horizon="1d", settings=(), registry=REGISTRY, **columns):
    """On changes, or on a frame of levels. `columns` are those of the factor file."""
    levels = data if isinstance(data, pd.DataFrame) else levels_of(data)
    factors = pd.DataFrame({"id": levels.columns, "asset_class": "equity", "unit": "pt", **columns})
    return Context(Market.of(factors, levels, settings=settings), registry, horizon=horizon)


def estimated(context, leading="A", anchors=None, **spec):
    return estimate(CovarianceSpec(**{**DAILY, **spec}), list(leading), context, anchors=anchors)


def generate(context, name, **params):
    return context.use(Generator, name, {"covariance": DAILY, **params})(context)
