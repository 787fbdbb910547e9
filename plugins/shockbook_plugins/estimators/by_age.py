"""Estimators that weigh a change by its age alone."""

from shockbook.errors import bad_field
from shockbook.extension.component import NoParams
from shockbook.extension.estimator import Covariance, Estimation, Estimator


def sample(_: NoParams, estimation: Estimation) -> Covariance:
    """Every change in the window has the same weight."""
    if estimation.sampling.half_life is not None:
        raise bad_field("half_life", "The estimator sample has no half_life. Remove it, or use ewma.")
    return estimation.sample.covariance()


def ewma(_: NoParams, estimation: Estimation) -> Covariance:
    """A change's weight halves with every `half_life` rows of age."""
    return estimation.sample.covariance()


def standard(_: NoParams, estimation: Estimation) -> Covariance:
    """The default: five years of overlapping 7-row changes, weighted by age, with responsive volatilities."""
    return estimation.sample.covariance()


SAMPLE = Estimator(name="sample", version="1", run=sample, step=1, overlap=False, half_life=None)
EWMA = Estimator(name="ewma", version="1", run=ewma, step=1, overlap=False, responsive=False)
STANDARD = Estimator(name="standard", version="1", run=standard)
