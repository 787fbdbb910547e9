"""Ways to reweight a set's draws to meet views."""

from collections.abc import Sequence

from shockbook.extension.component import NoParams
from shockbook.extension.simulation import Reweighter
from shockbook.market import Floats
from shockbook.risk.entropy_pooling import Constraint, pool


def entropy_pooling(_: NoParams, constraints: Sequence[Constraint]) -> Floats:
    """The weights that meet the views with the least relative entropy to equal weights."""
    return pool(constraints)


ENTROPY_POOLING = Reweighter(name="entropy_pooling", version="1", run=entropy_pooling)
