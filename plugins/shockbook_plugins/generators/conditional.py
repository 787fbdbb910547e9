"""Market-driven scenarios: a few anchors imply every other factor (Golub, Greenberg and Ratcliffe)."""

from collections.abc import Mapping
from statistics import NormalDist
from typing import Any, ClassVar

import numpy as np
from pydantic import Field

from shockbook import display
from shockbook.errors import BadInput, bad_field, listing, suggestion, within
from shockbook.extension.context import Context
from shockbook.extension.generator import Generated, Generator
from shockbook.market.selection import Selector
from shockbook.model import Model, Settings
from shockbook.risk.conditioning import Implied, implied
from shockbook.risk.covariance import Covariance, CovarianceSpec, estimate
from shockbook.risk.plausibility import score
from shockbook.risk.scaling import in_units
from shockbook.units import FactorId, Shock


class Block(Model):
    factors: Selector
    """The factors of the block."""
    anchors: tuple[FactorId, ...] = Field(min_length=1)
    """The only anchors that they follow."""


class ConditionalParams(Model):
    anchors: dict[FactorId, Shock] = Field(min_length=1)
    """The shocks that you choose, in each factor's unit or in sd."""
    covariance: CovarianceSpec = Field(default_factory=CovarianceSpec)
    """How the other factors move with the anchors."""
    factors: Selector | None = None
    """The factors to imply. The default is all."""
    blocks: tuple[Block, ...] = ()
    """Groups of factors that follow only some anchors. A factor in no block follows them all."""
    confidence: float = Field(default=0.9, gt=0, lt=1)
    """The probability that an implied factor falls within its interval."""
    degrees_of_freedom: float | None = Field(default=None, gt=2)
    """Makes the moves Student-t, so that extreme anchors widen the intervals. The default is normal."""


class Collinearity(Settings):
    """When the anchors of a conditional scenario are too alike."""

    key: ClassVar[str] = "collinearity"

    max_adjusted_r2: float = Field(default=0.9, gt=0, le=1)
    """An anchor gets a warning if the others explain more of it than this."""


def conditional(params: ConditionalParams, context: Context) -> Generated:
    """Anchors that you choose, and for every other factor the move to expect with them.

    The implied shocks are S_oa S_aa^-1 a, the regression of each factor on the anchors under the covariance
    S. Each has an interval from its conditional distribution.
    """
    market, days = context.market, context.horizon_days
    anchors = in_units(params.anchors, params.covariance, context)
    with within("factors"):
        wanted = params.factors.pick(market) if params.factors else None
    with within("covariance"):
        covariance = estimate(params.covariance, anchors, context, wanted, days, anchors=anchors)
    # The shock, the two ends of its interval, and the share of its variance that is explained.
    figures = np.zeros((4, len(covariance.ids)))
    figures[0, : len(anchors)] = list(anchors.values())
    collinear: dict[str, dict[str, Any]] = {}
    for names, members in _groups(params, covariance, context):
        followed = {id: anchors[id] for id in names}
        with within("anchors"):
            result = implied(covariance, followed)
        collinear |= _collinear(covariance, followed, context)
        reach = result.sds * _half_width(params, result, len(names))
        ends = covariance.from_model(result.ids, [result.means - reach, result.means + reach])
        rest = ~covariance.ids.isin(names)
        figures[:, members] = np.vstack([result.shocks, ends, result.r2])[:, members[rest]]
    ids = covariance.ids.tolist()
    sources = ["anchor"] * len(anchors) + ["implied"] * (len(ids) - len(anchors))
    volatilities = covariance.volatilities
    sizes = covariance.to_model(ids, figures[0]) / np.where(volatilities > 0, volatilities, 1)
    intervals = zip(
        ids[len(anchors) :], *np.vstack([figures[1:], sizes])[:, len(anchors) :].tolist(), strict=True
    )
    return Generated(
        market.shocks(covariance.ids, figures[0], sources),
        anchors=tuple(anchors),
        details={
            "confidence": params.confidence,
            "intervals": [
                {"factor": id, "low": low, "high": high, "r2": r2, "z": z}
                for id, low, high, r2, z in intervals
            ],
            **({"collinear": list(collinear.values())} if collinear else {}),
            "covariance": covariance.details,
        },
        unshocked=covariance.left_out,
    )


def _groups(
    params: ConditionalParams, covariance: Covariance, context: Context
) -> list[tuple[list[str], np.typing.NDArray[np.bool_]]]:
    """Each set of anchors, with a mask of the factors that follow it."""
    implied_ones = np.arange(len(covariance.ids)) >= len(params.anchors)
    free, groups = implied_ones.copy(), []
    for index, block in enumerate(params.blocks):
        at = ("blocks", str(index))
        for id in block.anchors:
            if id not in params.anchors:
                raise bad_field((*at, "anchors"), f"{id} is not an anchor. {suggestion(id, params.anchors)}")
        with within(*at, "factors"):
            members = implied_ones & covariance.ids.isin(block.factors.pick(context.market))
            if (twice := members & ~free).any():
                raise BadInput(f"{listing(covariance.ids[twice])} is in two blocks. Exclude it from one.")
        free &= ~members
        groups.append((list(dict.fromkeys(block.anchors)), members))
    return [*groups, (list(params.anchors), free)] if free.any() or not groups else groups


def _half_width(params: ConditionalParams, result: Implied, anchors: int) -> float:
    """Half the interval, in conditional standard deviations of the normal.

    A Student-t with v degrees of freedom and the same covariance, given K anchors at distance d, is a
    Student-t with v + K, the same mean, and a scale of sqrt((v - 2 + d^2) / (v + K)) of those.
    """
    level, freedom = (1 + params.confidence) / 2, params.degrees_of_freedom
    if freedom is None:
        return NormalDist().inv_cdf(level)
    from scipy.special import stdtrit

    scale = np.sqrt((freedom - 2 + result.distance**2) / (freedom + anchors))
    return float(stdtrit(freedom + anchors, level) * scale)


def _collinear(
    covariance: Covariance, anchors: Mapping[str, float], context: Context
) -> dict[str, dict[str, Any]]:
    """The anchors that the others explain too well. On n changes, adjusted R2 = 1 - (1 - R2) n / (n - k)."""
    limit = context.market.settings(Collinearity).max_adjusted_r2
    changes, regressors = covariance.details.get("effective_changes", np.inf), len(anchors) - 1
    adjustment = 1 / (1 - regressors / changes) if changes > regressors else 1
    found = {}
    for anchor in score(covariance, anchors).anchors:
        if (adjusted := 1 - (1 - anchor.r2) * adjustment) > limit:
            found[anchor.factor] = {"factor": anchor.factor, "adjusted_r2": adjusted}
            context.note(
                f"The anchor {anchor.factor} is nearly collinear with the others: their adjusted R2 on it is "
                f"{display.percent(adjusted, 1)}, over {display.percent(limit, 0)}, so implied shocks are "
                "unstable. Drop it, or use `blocks`."
            )
    return found


CONDITIONAL = Generator(
    name="conditional", version="1", params=ConditionalParams, run=conditional, settings=(Collinearity,)
)
