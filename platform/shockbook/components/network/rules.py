"""The `propagation` key of a scenario."""

from typing import Any

from pydantic import Field, field_validator, model_validator

from shockbook.components.component import Choice
from shockbook.market.selection import Selector
from shockbook.model import Model
from shockbook.units import Shock


class AddOn(Model):
    """A worst-case add-on: an idiosyncratic move on top of the systematic one, in the same direction."""

    size: Shock
    """A share of the systematic shock: 20% turns +200bp into +240bp."""
    select: Selector = Field(default_factory=Selector)
    """The drivers that get it, by the values of their columns. The default is all."""
    rationale: str = ""
    """Why these drivers could do worse than their factors."""

    @model_validator(mode="before")
    @classmethod
    def _from_size(cls, given: Any) -> Any:
        return given if isinstance(given, dict | AddOn) else {"size": given}

    @field_validator("size")
    @classmethod
    def _a_share(cls, size: Shock) -> Shock:
        if size.unit != "%" or size.value <= 0:
            raise ValueError(f"An add-on is a share of the shock, such as 20%, and {size} is not.")
        return size


class Propagation(Model):
    """How this scenario departs from each driver's own rule."""

    methods: dict[str, Choice] = Field(default_factory=dict)
    """The propagator to use for every driver of an asset class, by asset class."""
    params: dict[str, dict[str, Any]] = Field(default_factory=dict)
    """Parameters for a propagator wherever it is used, by its name, such as `beta: {regime: stress}`."""
    liquidity: bool = True
    """Whether each driver's shock is multiplied by its `liquidity`."""
    add_on: tuple[AddOn, ...] = ()
    """Worst-case add-ons. A driver that several select gets the largest."""

    @field_validator("methods")
    @classmethod
    def _any_case(cls, methods: dict[str, Choice]) -> dict[str, Choice]:
        lowered = {name.strip().lower(): choice for name, choice in methods.items()}
        if len(lowered) < len(methods):
            raise ValueError("An asset class is named twice. Keep one.")
        return lowered

    @field_validator("add_on", mode="before")
    @classmethod
    def _one_or_many(cls, given: Any) -> Any:
        return given if isinstance(given, list | tuple) else [given]
