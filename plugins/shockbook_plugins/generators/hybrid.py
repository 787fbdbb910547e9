"""Anchors, an analog and implied shocks, in one scenario (the Methodology, section 3.5)."""

from pydantic import Field

from shockbook.extension.context import Context
from shockbook.extension.generator import Generated, Generator
from shockbook.risk.conditioning import implied
from shockbook.risk.crises import Crises
from shockbook.risk.scaling import quoted
from shockbook_plugins.generators.analog import AnalogParams, find_analog


class HybridParams(AnalogParams):
    analog_weight: float = Field(default=1, ge=0, le=1)
    """How much of what was peculiar to the analog is kept. With 0, shocks are purely implied."""


def hybrid(params: HybridParams, context: Context) -> Generated:
    """Exact anchors, with the other factors following a scaled analog and the covariance.

    Factor j moves by b a + w (x_j - b x): a is the anchors, b its betas to them, x and x_j the scaled
    analog's moves, and w the analog's weight. With w = 1 that is the analog's move, plus what the gap
    between the anchors and the analog implies. A factor with no history in the analog is implied alone,
    and one that the covariance does not cover follows the analog alone.
    """
    market, found = context.market, find_analog(params, context, cover_all=True)
    anchors, weight = found.anchors, params.analog_weight
    fill = implied(found.covariance, anchors)
    expected = dict(zip(fill.ids, fill.betas @ [found.moves[id] for id in anchors], strict=True))
    means = dict(zip(fill.ids, fill.means, strict=True))
    moves, sources, unshocked = {}, {}, {}
    for id in market.factors.index.difference(list(anchors), sort=False):
        if id in means and id in found.moves and weight:
            moves[id], sources[id] = means[id] + weight * (found.moves[id] - expected[id]), "analog + implied"
        elif id in means:
            moves[id], sources[id] = means[id], "implied"
        elif id in found.moves and weight:
            moves[id], sources[id] = found.moves[id], "analog"
        else:
            reasons = (found.unshocked.get(id), found.covariance.left_out[id])
            unshocked[id] = "; ".join(filter(None, reasons))
    values = [*anchors.values(), *quoted(market, list(moves), list(moves.values()))]
    shocks = market.shocks([*anchors, *moves], values, [*["anchor"] * len(anchors), *sources.values()])
    return Generated(shocks, tuple(anchors), found.details, unshocked)


HYBRID = Generator(name="hybrid", version="1", params=HybridParams, run=hybrid, settings=(Crises,))
