"""What a risk run is asked, and what it finds."""

from dataclasses import dataclass
from typing import Any

import pandas as pd
from pydantic import Field

from shockbook import display
from shockbook.components.component import Choice
from shockbook.components.network.rules import Propagation
from shockbook.market import Floats
from shockbook.market.portfolio import PortfolioFacts
from shockbook.model import Model, Record
from shockbook.scenarios.pnl.coverage import Coverage
from shockbook.scenarios.pnl.total import (
    PnlTotal,
    money_in,
    signed_percent,
)
from shockbook.sets.measures import Distribution, Fan, Histogram
from shockbook.sets.pooling import Pooling
from shockbook.sets.version import SetVersion
from shockbook.sets.views import View
from shockbook.tables import (
    Column,
    Result,
    Table,
)
from shockbook.tables.details import FrameRows
from shockbook.units import Horizon, PortfolioName

BINS = 40

_MOST_ROWS = 30


class RiskRequest(Model):
    portfolio: PortfolioName
    """It is priced as it stands now."""
    confidence: float = Field(default=0.99, ge=0.5, le=0.999999)
    """Of VaR, expected shortfall and potential exposure, such as 0.99."""
    time: Horizon | None = None
    """One of the set's times. The default is the last."""
    by: str = "position"
    """The column of the portfolio that contributions are grouped by."""
    engine: Choice | None = None
    """The default suits the portfolio."""
    propagation: Propagation = Field(default_factory=Propagation)
    """How drivers follow the factors."""
    views: tuple[View, ...] = ()
    """They are met together with any that the set has."""
    netting: str | None = None
    """The column that names netting sets, for exposure. The default nets the whole portfolio."""
    value: float | dict[str, float] = 0.0
    """Today's value, to which exposure adds the P&L: of the portfolio, or of each netting set by name."""


class RiskAtTime(Record):
    """The measures at one time. VaR and expected shortfall are losses, and so positive."""

    time: str
    days: int
    mean: float
    sd: float
    var: float
    expected_shortfall: float
    expected_exposure: float
    potential_exposure: float


class RiskFigures(Record):
    """What is recorded of a run, and compared in replay."""

    time: str
    var: float
    var_error: float
    """A standard error, as is `expected_shortfall_error`."""
    expected_shortfall: float
    expected_shortfall_error: float
    mean: float
    sd: float
    worst: float
    """The largest loss."""
    draws: int
    effective_draws: float
    profile: tuple[RiskAtTime, ...]
    expected_positive_exposure: float
    """Expected exposure, averaged over the time up to the last."""
    fan: Fan
    """Of the P&L, where a loss is negative."""
    unshocked: dict[str, float]
    """Exposures with no shock, each with its gross size in money per unit."""
    coverage: float = 1.0
    """The share of the portfolio's gross size that the set simulates."""
    complete: bool = True


@dataclass(frozen=True, eq=False)
class SetRisk(Result):
    version: SetVersion
    request: RiskRequest
    engine: str
    figures: RiskFigures
    contributions: pd.DataFrame
    """`key`, `var` and `expected_shortfall`, the largest shortfall first. The shares add up."""
    pnl: Floats
    """A row for each time and a column for each draw. A loss is negative."""
    weights: Floats
    tails: pd.DataFrame
    """Factor shocks, a row a factor: `shortfall` (the tail's mean), `var` and `worst` (single draws)."""
    tail_losses: dict[str, float]
    """The loss under each. Unless the portfolio is linear, that of the tail's mean is not the shortfall."""
    pooling: Pooling | None
    notes: tuple[str, ...]
    facts: PortfolioFacts
    coverage_detail: Coverage

    @property
    def flag(self) -> str:
        return PnlTotal.of(0.0, self.facts, self.coverage_detail).flag

    def loss_text(self, loss: float) -> str:
        """`$2.49bn (8.0%)`."""
        percent = self.facts.percent(loss)
        of_nav = "" if percent is None else f" ({signed_percent(percent).lstrip('+')})"
        return self.facts.money(loss, signed=False) + of_nav

    def histogram(self, bins: int = BINS) -> Histogram:
        """Of the P&L at the time measured."""
        return Distribution(self.pnl[self.version.times.index(self.figures.time)], self.weights).histogram(
            bins
        )

    def to_json(self) -> dict[str, Any]:
        return {
            **self.version.identity(),
            "portfolio": self.request.portfolio,
            "engine": self.engine,
            "confidence": self.request.confidence,
            **self.figures.model_dump(mode="json"),
            "unshocked": list(self.figures.unshocked),
            "currency": self.facts.currency or None,
            "scale": self.facts.scale,
            "percent": self.facts.percent(self.figures.var),
            "holes": [one.model_dump() for one in self.coverage_detail.holes],
            "by": self.request.by,
            "contributions": self.contributions.to_dict("records"),
            "histogram": self.histogram().model_dump(mode="json"),
            "pooling": self.pooling and self.pooling.model_dump(mode="json"),
            "notes": list(self.notes),
        }

    def headline(self) -> str:
        found, level = self.figures, display.percent(self.request.confidence, None)
        return (
            f"{self.request.portfolio} over {found.time} at {level}, by {self.engine}: "
            f"VaR {self.loss_text(found.var)}, expected shortfall {self.loss_text(found.expected_shortfall)}"
            f"{f'; {self.flag}' * bool(self.flag)}\n{self.version.status_line}"
        )

    def tables(self) -> dict[str, Table]:
        found, rest = self.figures, self.contributions.iloc[_MOST_ROWS:]
        money = money_in(self.facts, signed=False)
        losses = (Column("VaR", "var", money), Column("Shortfall", "expected_shortfall", money))
        measures = [
            ("VaR", found.var, found.var_error),
            ("Expected shortfall", found.expected_shortfall, found.expected_shortfall_error),
            (f"Worst of {found.draws:,} draws", found.worst, None),
        ]
        rows = FrameRows(self.contributions)
        others = [{"key": f"{len(rest):,} more", **rest[["var", "expected_shortfall"]].sum()}] * bool(
            len(rest)
        )
        profile = (
            Column("Time", "time"),
            Column("Mean P&L", "mean", money_in(self.facts), tone=None if found.complete else "warning"),
            *losses,
            Column("Expected exposure", "expected_exposure", money),
            Column("Potential exposure", "potential_exposure", money),
        )
        exposure = f"Expected positive exposure: {money.text(found.expected_positive_exposure)}"
        return {
            "measures": Table(
                "",
                (Column("Measure", 0), Column("Loss", 1, money), Column("Standard error", 2, money)),
                measures,
            ),
            "contributions": Table(
                "Contributions",
                (Column(self.request.by.capitalize(), "key"), *losses),
                rows,
                brief=rows[:_MOST_ROWS] + others,
            ),
            "holes": self.coverage_detail.table(),
            "profile": Table("Through time", profile, found.profile, notes=[exposure]),
            **(self.pooling.tables() if self.pooling else {}),
        }
