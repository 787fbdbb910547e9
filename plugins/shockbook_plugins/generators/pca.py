"""Principal component stress (the Methodology, section 3.4)."""

from typing import Annotated, Literal

import numpy as np
from pydantic import AfterValidator, Field, PositiveInt

from shockbook.errors import bad_field, listing, within
from shockbook.extension.context import Context
from shockbook.extension.generator import Generated, Generator
from shockbook.market import Floats
from shockbook.market.selection import Selector
from shockbook.model import Model
from shockbook.risk.covariance import Covariance, CovarianceSpec, estimate
from shockbook.units import Shock

_REPORTED = 3
"""The first components are reported whether or not they are shocked."""


def _in_sd(shock: Shock) -> Shock:
    if shock.unit != "sd":
        raise ValueError(f"A component moves in standard deviations. Write {shock.value:+g}sd.")
    return shock


class PcaParams(Model):
    factors: Selector
    """The factors to decompose."""
    components: dict[PositiveInt, Annotated[Shock, AfterValidator(_in_sd)]] = Field(min_length=1)
    """Each component's move, as in `1: +3sd`. The others stay still."""
    covariance: CovarianceSpec = Field(default_factory=CovarianceSpec)
    """The covariance to decompose."""
    basis: Literal["covariance", "correlation"] | None = None
    """The default is covariance if the factors share a unit, and otherwise correlation."""
    imply: bool | Selector = False
    """Other factors to imply from the components: true for all."""


def pca(params: PcaParams, context: Context) -> Generated:
    """Moves along the principal components of some factors, in standard deviations.

    A component with variance l and unit loadings v, moved by k, shocks the factors by k sqrt(l) v, times
    their volatilities if the basis is correlation. Its sign makes the loadings sum above zero. Another
    factor moves by k times its covariance with the standardised component.
    """
    market, days = context.market, context.horizon_days
    with within("factors"):
        ids = params.factors.pick(market)
    with within("imply"):
        others = params.imply.pick(market) if isinstance(params.imply, Selector) else None
    with within("covariance"):
        covariance = estimate(params.covariance, ids, context, others if params.imply else (), days)
    own = covariance.take(ids)
    basis = params.basis or ("covariance" if len(set(market.units(ids))) == 1 else "correlation")
    if basis == "correlation" and (still := own.volatilities == 0).any():
        raise bad_field("factors", f"{listing(ids[still])} never moves in the window. Leave it out.")
    scale = own.volatilities if basis == "correlation" else np.ones(len(ids))
    variances, loadings = _components(own.scaled(1 / scale))
    _require_distinct(params, variances, context)

    numbers = np.array(list(params.components)) - 1
    sizes = np.array([shock.value for shock in params.components.values()])
    weights = loadings[:, numbers] @ (sizes / np.sqrt(variances[numbers])) / scale
    # Covariance times weights, with no matrix formed.
    moves = covariance.root.T @ (own.root @ weights)
    moves[: len(ids)] += own.specific * weights
    sources = ["pca"] * len(ids) + ["implied"] * (len(moves) - len(ids))
    shown = sorted({*range(min(_REPORTED, len(variances))), *numbers.tolist()})
    shares = variances / variances.sum()
    return Generated(
        market.shocks(covariance.ids, covariance.from_model(covariance.ids, moves), sources),
        anchors=tuple(ids),
        details={
            "basis": basis,
            "components": [
                {
                    "component": at + 1,
                    "shock": params.components[at + 1].value if at in numbers else 0.0,
                    "sd": np.sqrt(variances[at]),
                    "variance_explained": shares[at],
                    "cumulative": shares[: at + 1].sum(),
                }
                for at in shown
            ],
            "loadings": [
                {"factor": id, **{f"pc{at + 1}": row[at] for at in shown}}
                for id, row in zip(ids, loadings, strict=True)
            ],
            "covariance": covariance.details,
        },
        unshocked=covariance.left_out,
    )


def _components(covariance: Covariance) -> tuple[Floats, Floats]:
    """The variances above rounding, largest first, and a column of loadings for each."""
    root = covariance.root
    if len(root) < root.shape[1] and not covariance.specific.any():
        _, sizes, axes = np.linalg.svd(root, full_matrices=False)
        variances, loadings = sizes**2, axes.T
    else:
        variances, loadings = np.linalg.eigh(covariance.matrix())
        variances, loadings = variances[::-1], loadings[:, ::-1]
    real = variances > 1e-12 * max(variances[0], 0)
    variances, loadings = variances[real], loadings[:, real]
    # Loadings that sum to zero, as the second of two correlated factors' do, take the first one's sign.
    sums = loadings.sum(axis=0)
    firsts = loadings[(np.abs(loadings) > 1e-8).argmax(axis=0), np.arange(len(variances))]
    return variances, loadings * np.sign(np.where(np.abs(sums) > 1e-8, sums, firsts))


def _require_distinct(params: PcaParams, variances: Floats, context: Context) -> None:
    for number in params.components:
        at = ("components", str(number))
        if number > len(variances):
            raise bad_field(
                at, f"There is no component {number}: these factors have {len(variances)} in this window."
            )
        for other in {number - 1, number + 1} & set(range(1, len(variances) + 1)):
            gap = abs(variances[other - 1] / variances[number - 1] - 1)
            if gap < 1e-8:
                raise bad_field(
                    at, f"Components {number} and {other} have the same variance, so neither has a direction."
                )
            if gap < 0.1:
                context.note(
                    f"Components {number} and {other} have nearly the same variance, so their loadings "
                    "may change much with the window."
                )


PCA = Generator(name="pca", version="1", params=PcaParams, run=pca)
