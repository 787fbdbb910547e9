"""Scenarios spread evenly over the plausibility ellipsoid, and the worst of them."""

import numpy as np
from pydantic import Field, field_validator

from shockbook import hookimpl
from shockbook.errors import bad_field, listing, within
from shockbook.extension.component import Choice
from shockbook.extension.context import Context
from shockbook.extension.generator import Generated, Generator
from shockbook.market import Floats
from shockbook.model import Model
from shockbook.risk.conditioning import implied, whitener
from shockbook.risk.covariance import CovarianceSpec, estimate
from shockbook.units import PortfolioName


class EllipsoidParams(Model):
    portfolio: PortfolioName
    """The portfolio to price."""
    radius: float = Field(default=3.0, gt=0, le=50)
    """Every scenario's Mahalanobis distance, in standard deviations."""
    points: int = Field(default=4096, ge=2, le=2**18)
    """How many scenarios to try: a power of two."""
    seed: int = Field(default=0, ge=0)
    """The same seed gives the same scenarios."""
    engine: Choice | None = None
    """How the portfolio is priced. The default is its own."""
    covariance: CovarianceSpec = Field(default_factory=CovarianceSpec)
    """What counts as plausible."""

    @field_validator("points")
    @classmethod
    def _balanced(cls, points: int) -> int:
        if points.bit_count() != 1:
            raise ValueError("This must be a power of two, such as 4096.")
        return points


def directions(count: int, dimension: int, seed: int) -> Floats:
    """Unit vectors spread evenly over the sphere, each with its opposite."""
    # Here, so that listing the plugins does not load scipy.
    from scipy.special import ndtri
    from scipy.stats import qmc

    uniforms = qmc.Sobol(dimension, bits=52, rng=seed).random(count // 2)
    normals = ndtri(uniforms.clip(1e-15, 1 - 1e-15))
    units = normals / np.linalg.norm(normals, axis=1, keepdims=True)
    return np.vstack([units, -units])


def ellipsoid(params: EllipsoidParams, context: Context) -> Generated:
    """The worst for a portfolio among scenarios spread evenly over the plausibility ellipsoid.

    Each is x = radius L u, with L L' the covariance of the portfolio's factors and u a unit vector.
    Other factors take their expected moves, given these.
    """
    with within("portfolio"):
        context.market.portfolio(params.portfolio)
    pricer = context.pricer(params.portfolio, params.engine)
    if not (ids := list(pricer.factors)):
        raise bad_field("portfolio", f"No factor moves {params.portfolio}. Choose another portfolio.")
    if pricer.unreached:
        context.note(f"No factor moves {listing(pricer.unreached)}, so the search leaves them out.")
    with within("covariance"):
        covariance = estimate(params.covariance, ids, context)

    root = np.linalg.inv(whitener(covariance, ids)).T * covariance.volatilities_of(ids)
    moves = covariance.from_model(
        ids, params.radius * directions(params.points, len(ids), params.seed) @ root
    )
    if (beyond := context.market.relative(ids) & (moves.min(axis=0) <= -100)).any():
        names = listing(np.array(ids)[beyond])
        raise bad_field("radius", f"{names} would fall by 100% or more. Use a smaller radius.")
    losses = -pricer.totals(moves)
    worst = dict(zip(ids, moves[losses.argmax()].tolist(), strict=True))

    rest = implied(covariance, worst)
    shocks = context.market.shocks(ids, list(worst.values()), "worst on the ellipsoid")
    context.note(f"This is the worst of {params.points:,} scenarios. One between them may lose more.")
    return Generated(
        shocks.joined(context.market.shocks(rest.ids, rest.shocks, "implied")),
        anchors=tuple(ids),
        details={
            "loss": losses.max(),
            "share_losing": (losses > 0).mean(),
            "loss_percentiles": {str(rank): np.percentile(losses, rank) for rank in (50, 75, 95, 99)},
        },
        unshocked=covariance.left_out,
    )


ELLIPSOID = Generator(name="ellipsoid", version="1", params=EllipsoidParams, run=ellipsoid)


@hookimpl
def shockbook_generators() -> list[Generator]:
    return [ELLIPSOID]
