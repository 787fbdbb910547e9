"""The four levels of severity, and how their sizes compare."""

from itertools import pairwise
from typing import ClassVar, Literal, Self, get_args

from pydantic import Field, model_validator

from shockbook.model import Settings

__all__ = ["SEVERITIES", "SeverityMultiples"]

Severity = Literal["mild", "moderate", "severe", "extreme"]
SEVERITIES: tuple[Severity, ...] = get_args(Severity)


class SeverityMultiples(Settings):
    """The relative size of each severity, for sizing a scenario from one to another.

    The defaults are the Methodology's (section 4.1). It has none for mild: 0.4 takes the middle of its
    severe equity band to just under its moderate one.
    """

    key: ClassVar[str] = "severity_multiples"

    mild: float = Field(default=0.4, gt=0)
    """The size of a mild scenario."""
    moderate: float = Field(default=0.6, gt=0)
    """The size of a moderate scenario."""
    severe: float = Field(default=1.0, gt=0)
    """The size of a severe scenario."""
    extreme: float = Field(default=1.5, gt=0)
    """The size of an extreme scenario."""

    @model_validator(mode="after")
    def _rising(self) -> Self:
        if any(getattr(self, lower) >= getattr(self, higher) for lower, higher in pairwise(SEVERITIES)):
            raise ValueError("The multiples must rise from mild to extreme.")
        return self
