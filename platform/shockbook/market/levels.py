"""The levels that a factor or a driver cannot pass."""

from collections.abc import Sequence
from typing import Any, ClassVar, Literal, Self

from pydantic import Field, model_validator

from shockbook.market.selection import Selector
from shockbook.model import Model, Settings

__all__ = ["LevelLimits"]


class Limit(Model):
    select: Selector
    """The factors and drivers that it holds for. Only those in `unit` are taken."""
    unit: Literal["bp", "pt"]
    """The unit of their shocks, and of the floor and the ceiling."""
    floor: float | None = None
    """A shocked level must stay above this."""
    ceiling: float | None = None
    """A shocked level may not pass this."""
    finding: Literal["error", "warning"] = "error"
    """An error blocks submission."""

    @model_validator(mode="after")
    def _bounded(self) -> Self:
        if self.floor is None and self.ceiling is None:
            raise ValueError("A limit needs a floor or a ceiling.")
        return self


def _limits() -> dict[str, Limit]:
    # Differences between two levels can be negative.
    gaps = ["*skew", "*basis", "fx_forward", "correlation", "funding_spread", "sovereign_spread"]

    def positive(unit: str, *classes: str, but: Sequence[str] = ()) -> dict[str, Any]:
        select = {"asset_class": classes, "exclude": {"role": [*gaps, *but]}}
        return {"select": select, "unit": unit, "floor": 0}

    given = {
        "price": positive("pt", "equit*", "fx", "commodit*", but=["*spread", "*_vol"]),
        "credit_spread": positive("bp", "credit", but=["*_vol"]),
        "credit_level": positive("pt", "credit", but=["*_vol"]),
        "volatility": positive("pt", "vol*"),
        "normal_volatility": positive("bp", "vol*"),
        "volatility_role": {"select": {"role": "*_vol"}, "unit": "pt", "floor": 0},
        "normal_volatility_role": {"select": {"role": "*_vol"}, "unit": "bp", "floor": 0},
        "correlation": {"select": {"role": "correlation"}, "unit": "pt", "ceiling": 100},
        "rate": {"select": {"asset_class": "rate*"}, "unit": "bp", "floor": -150, "finding": "warning"},
    }
    return {name: Limit.model_validate(limit) for name, limit in given.items()}


class LevelLimits(Settings):
    """The levels that additive shocks may not lead to. A relative shock may never reach -100%."""

    key: ClassVar[str] = "level_limits"

    limits: dict[str, Limit] = Field(default_factory=_limits)
    """Each limit, by a name for messages."""
