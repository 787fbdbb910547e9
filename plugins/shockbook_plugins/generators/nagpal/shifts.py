"""Factor shifts given the loss: the paper's equations 5 and 6."""

import numpy as np

from shockbook.market import Floats


def conditional_shifts(changes: Floats, losses: Floats, loss: float) -> tuple[Floats, Floats]:
    """Each column's best linear estimate at `loss`, and its error variance.

    `changes` has a row for each period. A NaN leaves that period out for that column alone.
    """
    seen = ~np.isnan(changes)
    count = seen.sum(axis=0)
    mean_change, mean_loss = np.nanmean(changes, axis=0), losses @ seen / count
    y = np.where(seen, changes - mean_change, 0.0)
    x = np.where(seen, losses[:, None] - mean_loss, 0.0)
    beta = (x * y).sum(axis=0) / (x * x).sum(axis=0)
    return mean_change + beta * (loss - mean_loss), ((y - beta * x) ** 2).sum(axis=0) / (count - 1)
