"""The firm's settings for bottom-up work."""

from itertools import pairwise
from typing import ClassVar, Self

from pydantic import Field, model_validator

from shockbook.model import Model, Settings
from shockbook.risk.severity import SEVERITIES


class LossPercentiles(Model):
    """Where each severity begins. All but mild are the Methodology's (section 6.2)."""

    mild: float = Field(default=80.0, gt=0, lt=100)
    """Where mild begins."""
    moderate: float = Field(default=95.0, gt=0, lt=100)
    """Where moderate begins."""
    severe: float = Field(default=99.0, gt=0, lt=100)
    """Where severe begins."""
    extreme: float = Field(default=99.9, gt=0, lt=100)
    """Where extreme begins."""

    @model_validator(mode="after")
    def _rising(self) -> Self:
        if any(getattr(self, lower) >= getattr(self, higher) for lower, higher in pairwise(SEVERITIES)):
            raise ValueError("The percentiles must rise from mild to extreme.")
        return self


class BottomUp(Settings):
    """How concentrations are sized, and when the approved scenarios are taken to cover them."""

    key: ClassVar[str] = "bottom_up"

    basis_move: float = Field(default=0.25, gt=0, le=1)
    """When a basis breaks, each leg moves against the portfolio by this share of its standard move."""
    severe_deviations: float = Field(default=4.0, gt=0)
    """The standard deviations that a severe draft moves its target by."""
    stressed_share: float = Field(default=0.5, gt=0)
    """A scenario stresses a concentration if it costs it this share of its loss in a standard move."""
    percentiles: LossPercentiles = Field(default_factory=LossPercentiles)
    """The percentile of the portfolio's past losses at which each severity begins."""
    tolerance: float = Field(default=0.2, ge=0, lt=1)
    """A loss still fits its label if it is outside the band by no more than this share of the edge."""
