"""The likeliest scenario for a loss, and the worst within a radius, each by the surest route that applies."""

from typing import NamedTuple

import numpy as np

from shockbook.display import number
from shockbook.errors import BadInput, bad_field
from shockbook.market import Floats
from shockbook_plugins.generators.reverse import convex, local
from shockbook_plugins.generators.reverse.surface import Surface
from shockbook_plugins.generators.reverse.trust_region import Point, TrustRegion


class Answer(NamedTuple):
    moves: Floats
    is_global: bool
    tied: bool = False


def likeliest(surface: Surface, loss: float) -> Answer:
    """Least |z| with P&L = -loss, within the bounds."""
    if surface.exact:
        region = TrustRegion(surface.slope, surface.curvature, surface.standard)
        if (point := region.likeliest(loss)) is None:
            raise _unreachable(surface, loss, f"the most that it can lose is {number(region.most_loss)}")
        if answer := _if_allowed(surface, point):
            return answer
    nearest = convex.nearest_allowed(surface)
    # Bounds that rule out no move at all may force more than the loss, which must then be reached from below.
    sign = 1.0 if surface.pnl_at(nearest) > -loss else -1.0
    if surface.exact and convex.is_convex(sign * surface.curvature):
        if (z := convex.likeliest_within(surface, loss, sign)) is not None:
            return Answer(surface.loadings @ convex.polished(surface, z, loss, None), True)
        edge = convex.worst_within(surface, None, sign)
        if edge is not None and sign * (surface.pnl_at(edge) + loss) > 0:
            limit = (
                f"the {'most' if sign > 0 else 'least'} that it can lose is {number(-surface.pnl_at(edge))}"
            )
            raise _unreachable(surface, loss, f"within the bounds, and with no price under zero, {limit}")
    if (z := local.likeliest_found(surface, loss)) is None:
        raise bad_field(
            "loss",
            f"No move within the bounds, and with no price under zero, was found in which "
            f"{surface.book.name} loses {number(loss)}. The search is local, but the loss "
            "probably cannot be reached. Ask for less, or use `radius` to see how much it can lose.",
        )
    return Answer(surface.loadings @ (convex.polished(surface, z, loss, None) if surface.exact else z), False)


def worst(surface: Surface, radius: float) -> Answer:
    """Least P&L with |z| <= radius, within the bounds."""
    if surface.exact:
        point = TrustRegion(surface.slope, surface.curvature, surface.standard).worst(radius)
        if answer := _if_allowed(surface, point):
            return answer
    nearest = convex.nearest_allowed(surface)
    if (needed := float(np.linalg.norm(nearest))) > radius:
        raise bad_field(
            "radius",
            f"The bounds alone need a move of {number(needed)} standard deviations. "
            "Raise the radius, or ease them.",
        )
    is_convex = surface.exact and convex.is_convex(surface.curvature)
    sure = convex.worst_within(surface, radius) if is_convex else None
    z = local.worst_found(surface, radius, nearest) if sure is None else sure
    z = convex.polished(surface, z, None, radius) if surface.exact else z
    return Answer(surface.loadings @ z, sure is not None)


def _if_allowed(surface: Surface, point: Point) -> Answer | None:
    """The best point with no bounds is also the best with them, if it keeps to them."""
    allowed = [z for z in point if z is not None and surface.allows(z)]
    return Answer(surface.loadings @ allowed[0], True, len(allowed) > 1) if allowed else None


def _unreachable(surface: Surface, loss: float, why: str) -> BadInput:
    name = surface.book.name
    return bad_field("loss", f"A loss of {number(loss)} cannot be reached by {name}: {why}. Change the loss.")
