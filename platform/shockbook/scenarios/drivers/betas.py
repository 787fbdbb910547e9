"""How betas are calibrated: the parameters, and the firm's threshold."""

from typing import Literal, Self

from pydantic import Field, model_validator

from shockbook.market.selection import Selector
from shockbook.model import Day, EstimationDay, Model, Settings


class BetaThreshold(Settings):
    """When a calibrated beta takes the place of the old one."""

    key = "beta_calibration"

    threshold: float = Field(default=0.1, ge=0)
    """A driver's betas are replaced when any of them moves by more than this."""


class StressedPeriod(Model):
    start: Day
    """The close that it is measured from."""
    end: Day

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if self.start >= self.end:
            raise ValueError(f"start ({self.start}) must be before end ({self.end}). Swap or change them.")
        return self


class BetaParams(Model):
    as_of: EstimationDay = None
    """The last day of history that is read. The default is the history's last."""
    window: int = Field(default=252, ge=3, le=100_000)
    """How many changes to regress."""
    step: int = Field(default=1, ge=1, le=252)
    """The trading days in one change. Changes do not overlap."""
    min_observations: int = Field(default=30, ge=3)
    """A driver with fewer changes than this, or than the window if that is shorter, is not fitted."""
    stress_weight: float = Field(default=1.0, ge=1, le=1e6)
    """How many ordinary changes a stressed one counts for. 1 is ordinary least squares."""
    stress_share: float = Field(default=0.2, gt=0, lt=1)
    """The share of changes that count as stressed: those in which the driver's factors moved most."""
    stress_periods: tuple[StressedPeriod, ...] = ()
    """If given, the changes that end in these periods are the stressed ones instead."""
    target: Literal["beta", "stress_beta"] = "beta"
    """Which of the driver's betas is calibrated."""
    select: Selector = Field(default_factory=Selector)
    """The drivers to calibrate. The default is all that have the beta method."""
    threshold: float | None = Field(default=None, ge=0)
    """The change that replaces a beta. The default is the firm's, which is 0.1 unless it was edited."""

    @model_validator(mode="after")
    def _weighted_if_stressed(self) -> Self:
        if self.stress_weight == 1 and (self.stress_periods or self.target == "stress_beta"):
            raise ValueError("Stressed periods count for no more than others. Give a stress_weight above 1.")
        return self
