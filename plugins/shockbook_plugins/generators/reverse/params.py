"""What a reverse scenario asks for."""

from typing import Literal, Self

from pydantic import Field, model_validator

from shockbook.extension.component import Choice
from shockbook.model import Model
from shockbook.risk.covariance import CovarianceSpec
from shockbook.units import FactorId, PortfolioName, Shock


class Bounds(Model):
    min: Shock | None = None
    """The lowest shock allowed, such as -20% or -3sd."""
    max: Shock | None = None
    """The highest shock allowed."""

    @model_validator(mode="after")
    def _has_one(self) -> Self:
        if self.min is None and self.max is None:
            raise ValueError("Give `min`, `max` or both.")
        return self


class ReverseParams(Model):
    portfolio: PortfolioName
    """The portfolio that loses."""
    loss: float | None = None
    """The loss to explain, as a positive amount in the portfolio's money. Give this or `radius`."""
    radius: float | None = Field(default=None, gt=0, le=100)
    """Find the largest loss within this Mahalanobis distance, in standard deviations."""
    driven_by: FactorId | None = None
    """One factor leads, and the others follow it."""
    space: Literal["volatility", "shortfall"] = "volatility"
    """Whether factors move together as in the covariance, or as they did in the worst of its changes."""
    confidence: float = Field(default=0.95, ge=0.5, lt=1)
    """In shortfall space: the tail is the worst 1 - confidence of the changes."""
    bounds: dict[FactorId, Bounds] = Field(default_factory=dict)
    """Limits on factors' shocks."""
    unshocked: tuple[FactorId, ...] = ()
    """Factors to leave out, such as those with no history. They get no shock."""
    engine: Choice | None = None
    """How the portfolio is priced. The default is the portfolio's own."""
    covariance: CovarianceSpec = Field(default_factory=CovarianceSpec)
    """What counts as likely."""

    @model_validator(mode="after")
    def _one_question(self) -> Self:
        if (self.loss is None) == (self.radius is None):
            raise ValueError("Give one of `loss`, for its likeliest cause, and `radius`, for the worst loss.")
        if self.loss is not None and self.loss <= 0:
            raise ValueError(f"Write the loss as a positive amount, not {self.loss:g}.")
        if self.radius and (self.driven_by or self.space == "shortfall"):
            raise ValueError("`driven_by` and `space: shortfall` go with `loss`, not with `radius`.")
        if both := [id for id in self.unshocked if id == self.driven_by or id in self.bounds]:
            raise ValueError(f"{both[0]} is under `unshocked`, so it cannot drive or bound the scenario.")
        return self
