"""The past date whose covariance best fits a scenario's anchors (Golub et al., step 4)."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from typing import Any, Literal

import numpy as np

from shockbook.components.context import Context
from shockbook.errors import BadInput, listing
from shockbook.market import Dates, Floats
from shockbook.model import Progress
from shockbook.risk.exceedance import rolling, sampling_of, scores
from shockbook.risk.gram import Covariance

__all__ = ["Criterion", "require_criterion", "through_time"]

Criterion = Literal["likelihood", "z", "correlation_z"]


@dataclass(frozen=True, eq=False)
class ThroughTime:
    """One set of anchors, scored under the covariance of each past date."""

    dates: Dates
    z: Floats
    correlation_z: Floats
    likelihood: Floats
    """The log of the anchors' normal density."""

    def best(self, by: Criterion = "likelihood", count: int = 1, apart: int = 63) -> list[dict[str, Any]]:
        """The best dates in order, each at least `apart` rows from a better one. Ties go to the latest."""
        cost = np.round(-self.likelihood if by == "likelihood" else getattr(self, by), 10)
        chosen: list[int] = []
        for at in len(cost) - 1 - np.argsort(cost[::-1], kind="stable"):
            if len(chosen) < count and all(abs(at - other) >= apart for other in chosen):
                chosen.append(at)
        return [self.row(at) for at in chosen]

    def row(self, at: int) -> dict[str, Any]:
        figures = {name: float(getattr(self, name)[at]) for name in ("z", "correlation_z", "likelihood")}
        return {"date": str(self.dates[at]), **figures}


def through_time(
    covariance: Covariance,
    anchors: Mapping[str, float],
    context: Context,
    since: date | None = None,
    progress: Progress | None = None,
) -> ThroughTime:
    """Score the anchors on every date up to the covariance's, with its window, step and weights by age."""
    ids, market = list(anchors), context.market
    sampling = sampling_of(covariance, ids)
    shocks = covariance.to_model(ids, list(anchors.values()))
    rows = market.history.rows(ids, end=sampling.as_of)
    at = np.flatnonzero(rows >= np.datetime64(since or date.min))
    z, alone, size = np.full((3, len(rows)), np.nan)
    for block, daily in rolling(market, ids, rows, sampling, at, progress):
        matrices = daily * covariance.horizon_days
        z[block] = scores(matrices, shocks)
        alone[block] = scores(matrices * np.eye(len(ids)), shocks)
        size[block] = np.linalg.slogdet(2 * np.pi * matrices)[1]
    known = ~np.isnan(z)
    if not known.any():
        raise BadInput(
            f"No date from {since or 'the first'} to {sampling.as_of} has enough history of "
            f"{listing(ids)} before it for a covariance. Import more, or shorten the `window`."
        )
    z, alone = z[known], alone[known]
    correlation_z = np.divide(z, alone, out=np.ones(len(z)), where=alone > 0)
    return ThroughTime(rows[known], z, correlation_z, -(len(ids) * z**2 + size[known]) / 2)


def require_criterion(by: str, anchors: int) -> None:
    if by not in ("likelihood", "z", "correlation_z"):
        raise BadInput(f"Dates cannot be ranked by {by}. Choose likelihood, z or correlation_z.")
    if by == "correlation_z" and anchors < 2:
        raise BadInput("One anchor has no correlation Z. Rank the dates by likelihood or by z.")
