"""Shocks chosen by judgement."""

from typing import Any

from pydantic import Field, model_validator

from shockbook.errors import within
from shockbook.extension.context import Context
from shockbook.extension.generator import Generated, Generator
from shockbook.model import Model
from shockbook.units import FactorId, Shock


class Judgement(Model):
    shock: Shock
    rationale: str = ""
    """Why this size."""

    @model_validator(mode="before")
    @classmethod
    def _from_shock(cls, given: Any) -> Any:
        return given if isinstance(given, dict | Judgement) else {"shock": given}


class HypotheticalParams(Model):
    shocks: dict[FactorId, Judgement] = Field(min_length=1)
    """Each factor's shock, alone or with its rationale."""


def hypothetical(params: HypotheticalParams, context: Context) -> Generated:
    """Shocks set by judgement. Factors that are not named stay unshocked."""
    market, values = context.market, []
    for id, judgement in params.shocks.items():
        with within("shocks", id):
            market.require_factors([id])
            values.append(market.value_of(id, judgement.shock))
    return Generated(market.shocks(params.shocks, values, "anchor"), anchors=tuple(params.shocks))


HYPOTHETICAL = Generator(name="hypothetical", version="1", params=HypotheticalParams, run=hypothetical)
