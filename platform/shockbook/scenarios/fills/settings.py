"""The firm's proxies, and its other choices about fills."""

from typing import ClassVar, Self

from pydantic import Field, model_validator

from shockbook.model import Model, Settings
from shockbook.risk import reference
from shockbook.tables import Column
from shockbook.tables.formats import NUMBER
from shockbook.units import FactorId, Horizon


class Proxy(Model):
    factor: FactorId
    """The factor that may have no shock."""
    follows: FactorId
    """The factor that stands in for it."""
    beta: float = Field(default=1.0, allow_inf_nan=False)
    """Its move, in its own unit, for each unit of the other's."""
    reason: str = ""
    """Why that is a fair stand-in."""


class Proxies(Settings):
    """What a factor follows when a scenario should have shocked it and did not."""

    key: ClassVar[str] = "proxies"

    proxies: tuple[Proxy, ...] = ()
    """At most one for each factor."""

    @model_validator(mode="after")
    def _lead_somewhere(self) -> Self:
        follows = {one.factor: one.follows for one in self.proxies}
        if twice := [one.factor for one in self.proxies if one is not self.of(one.factor)]:
            raise ValueError(f"{twice[0]} has two proxies. Keep one.")
        for first in follows:
            chain = [first]
            while chain[-1] in follows and len(chain) <= len(follows):
                chain.append(follows[chain[-1]])
                if chain[-1] == first:
                    raise ValueError(
                        f"These proxies go round in a circle: {' follows '.join(chain)}. Change one."
                    )
        return self

    def of(self, factor: str) -> Proxy | None:
        return next((one for one in self.proxies if one.factor == factor), None)


class FillRules(Settings):
    """When a result is complete, and the evidence that a fill may rest on."""

    key: ClassVar[str] = "fills"

    complete_from: float = Field(default=0.95, gt=0, le=1)
    """The coverage under which a result is incomplete."""
    look_back: Horizon = "5Y"
    """The history that a conditional mean is estimated on."""
    fewest_weeks: int = Field(default=52, ge=8)
    """The least history that it needs, in common with the shocked factors."""
    use_reference: bool = True
    """Whether a fill may rest on the package's reference figures."""
    reference_edition: str = reference.EDITION
    """Of those figures. A result records it, and replays on the same one."""


PROXY_COLUMNS = (
    Column("Factor", "factor", tone="strong"),
    Column("Follows", "follows"),
    Column("Beta", "beta", NUMBER),
    Column("Reason", "reason"),
)
