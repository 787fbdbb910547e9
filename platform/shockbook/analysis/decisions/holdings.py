"""What can be bought or sold: a few sensitivities, or a whole imported portfolio."""

from typing import Any, NamedTuple, Self

import numpy as np
from pydantic import Field, model_validator

from shockbook.components.context import Context
from shockbook.components.pricer import Pricer
from shockbook.errors import listing
from shockbook.market import Floats, Portfolio
from shockbook.market.portfolio import PortfolioFacts
from shockbook.model import Model, Prose
from shockbook.scenarios.fills.versions import filled, fills_of, unfilled
from shockbook.scenarios.joined import after_joins
from shockbook.scenarios.pnl.coverage import (
    Coverage,
    require_units,
    shock_coverage,
    version_coverage,
)
from shockbook.scenarios.pnl.total import PnlTotal
from shockbook.scenarios.version import Version
from shockbook.units import PortfolioName, TargetId


class Holding(Model):
    """A name alone stands for a delta of 1 on the factor or driver of that name."""

    name: Prose
    delta: dict[TargetId, float] | None = None
    """What one unit makes for each unit of shock. `{}` is cash."""
    gamma: dict[TargetId, float] = Field(default_factory=dict)
    """Its second derivatives."""
    portfolio: PortfolioName | None = None
    """An imported portfolio that is one unit, in place of `delta` and `gamma`."""

    @model_validator(mode="before")
    @classmethod
    def _from_name(cls, given: Any) -> Any:
        return {"name": given} if isinstance(given, str) else given

    @model_validator(mode="after")
    def _described_once(self) -> Self:
        if self.portfolio and (self.delta is not None or self.gamma):
            raise ValueError("Give `portfolio`, or `delta` and `gamma`, and not both.")
        return self

    @property
    def by_name(self) -> bool:
        return self.delta is None and not self.gamma and not self.portfolio

    def pricer(self, context: Context) -> Pricer:
        import pandas as pd

        if self.portfolio:
            return context.pricer(self.portfolio)
        delta = {self.name: 1.0} if self.by_name else self.delta or {}
        ids = list(delta | self.gamma)
        context.market.units(ids)
        table = pd.DataFrame(
            {
                "factor": pd.Series(ids, dtype="str"),
                "delta": np.array([delta.get(id, 0.0) for id in ids]),
                "gamma": np.array([self.gamma.get(id, 0.0) for id in ids]),
            }
        )
        return Pricer(context, Portfolio(self.name, table.assign(position=self.name, factor_2="")))


def require_distinct(names: list[str]) -> None:
    if twice := sorted({name for name in names if names.count(name) > 1}):
        raise ValueError(f"{listing(twice)} is listed twice. Give each its own name.")


class Totals(NamedTuple):
    steps: Floats
    """The P&L at each step of the version."""
    unshocked: list[str]
    coverage: Coverage
    filled: Floats
    """The part of each that comes from fills."""
    facts: PortfolioFacts

    @property
    def worst(self) -> PnlTotal:
        at = self.steps.argmin()
        return PnlTotal.of(float(self.steps[at]), self.facts, self.coverage, float(self.filled[at]))


def price_totals(pricer: Pricer, version: Version, context: Context, fill: bool = False) -> Totals:
    """The totals alone, which some engines find much sooner than each position's P&L."""
    version = after_joins(version, context, pricer)
    shocks, held = version.shocks, {id: size for id, size in pricer.sizes.items() if size}
    require_units(context.market, shocks.ids, shocks.units, held, version.title)
    priced = filled(version, pricer.exposures, context) if fill else version
    gaps = shock_coverage(priced.shocks, pricer)
    unshocked, partial = ([id for id in held if id in found] for found in gaps)
    if partial:
        context.note(f"{version.title} shocks only some of the factors of {listing(partial)}.")
    # The engine `external` finds its P&L by this.
    context.version_digest = version.digest
    coverage = version_coverage(priced, pricer, context, fill) if any(gaps) else Coverage()
    steps = pricer.sums(priced.shocks)
    own = steps if priced is version else pricer.sums(shocks)
    # An outside pricer has no P&L for any other shocks.
    if fills_of(version) and pricer.engine.component.name != "external":
        own = pricer.sums(unfilled(version, context))
    return Totals(steps, unshocked, coverage, steps - own, pricer.portfolio.facts)
