"""Loss limits, and how much of each a scenario uses."""

import math
from collections.abc import Iterable
from dataclasses import replace
from functools import partial
from typing import Literal

from pydantic import Field, field_validator

from shockbook.components.context import Context
from shockbook.errors import BadInput, listing
from shockbook.market import Floats
from shockbook.model import Model, Settings
from shockbook.risk.severity import Severity
from shockbook.scenarios.definition import Scenario
from shockbook.scenarios.pnl.labels import Labels
from shockbook.tables import (
    Column,
    Table,
    Tone,
)
from shockbook.tables.formats import (
    NUMBER,
    VERDICT,
    share,
)
from shockbook.units import PortfolioName


class Limit(Model):
    portfolio: PortfolioName
    loss: float = Field(gt=0)
    """The most that may be lost, as a positive amount in the portfolio's money."""
    where: dict[str, str] = Field(default_factory=dict)
    """The part of the portfolio that it covers, such as `desk: credit`. The default is the whole."""
    scenarios: tuple[str, ...] = ()
    """The ids of the scenarios that it applies to. The default is all."""
    severities: tuple[Severity, ...] = ()
    """The severities that it applies to. The default is all."""

    @field_validator("scenarios", "severities", mode="before")
    @classmethod
    def _one_or_many(cls, given: object) -> object:
        return [given] if isinstance(given, str) else given

    @property
    def title(self) -> str:
        return ", ".join([self.portfolio, *(f"{column} {value}" for column, value in self.where.items())])

    def applies(self, scenario: Scenario, portfolio: str) -> bool:
        return (
            portfolio == self.portfolio
            and (not self.scenarios or scenario.id in self.scenarios)
            and (not self.severities or scenario.severity in self.severities)
        )


class LossLimits(Settings):
    """The most that a portfolio, or a part of one, may lose in a scenario."""

    key = "loss_limits"

    limits: tuple[Limit, ...] = ()
    """Each has a portfolio and a loss."""
    warning: float = Field(default=0.8, gt=0, le=1)
    """The share of a limit from which its use is flagged as near."""


class LimitUse(Model):
    """On a path, the loss is that of the worst step for the part that the limit covers."""

    name: str
    limit: float
    loss: float | None
    """Positive for a loss. None if the limit could not be checked."""
    used: float | None
    """The loss as a share of the limit, and 0 for a gain."""
    status: Literal["within", "near", "breached", "unchecked"]
    remark: str = ""

    @property
    def fails(self) -> bool:
        """A limit that could not be checked is not one that was kept."""
        return self.status in ("breached", "unchecked")


def limit_uses(scenario: Scenario, pnl: Floats, labels: Labels, context: Context) -> tuple[LimitUse, ...]:
    """The use of each limit that applies, given the P&L of each row of the portfolio at each step."""
    settings = context.market.settings(LossLimits)
    named = {limit.portfolio for limit in settings.limits}
    if named and (unknown := sorted(named.difference(context.market.portfolio_names()))):
        context.note(f"There are loss limits for {listing(unknown)}, which is not a portfolio. Correct them.")
    limits = (limit for limit in settings.limits if limit.applies(scenario, labels.portfolio.name))
    return tuple(_use(limit, pnl, labels, settings.warning) for limit in limits)


def _use(limit: Limit, pnl: Floats, labels: Labels, warning: float) -> LimitUse:
    use = partial(LimitUse, name=limit.title, limit=limit.loss)
    try:
        loss = 0.0 - float(pnl[:, labels.matching(limit.where)].sum(axis=1).min())
    except BadInput as error:
        return use(loss=None, used=None, status="unchecked", remark=str(error))
    used = max(loss, 0.0) / limit.loss
    # A loss of exactly the limit is within it, however the sum was rounded.
    if used > 1 + 1e-12:
        return use(loss=loss, used=used, status="breached")
    return use(loss=loss, used=used, status="near" if used >= warning - 1e-12 else "within")


_TONES: dict[str, Tone] = {"within": "gain", "near": "warning", "breached": "loss", "unchecked": "warning"}
LIMIT_COLUMNS = (
    Column("Scenario", "scenario"),
    Column("Covers", "name"),
    Column("Loss", "loss", NUMBER),
    Column("Limit", "limit", NUMBER),
    Column("Used", "used", share(0)),
    Column(
        "Status",
        "status",
        replace(
            VERDICT, text=lambda status: status.upper() if status in ("breached", "unchecked") else status
        ),
        tone=lambda row: _TONES[row["status"]],
    ),
)


def limit_table(uses: Iterable[tuple[str, LimitUse]]) -> Table:
    """Each use with its scenario's id, the fullest first."""
    rows = [{"scenario": id, **dict(use)} for id, use in uses]
    notes = list(dict.fromkeys(f"Not checked: {row['remark']}" for row in rows if row["remark"]))
    rows.sort(key=lambda row: -math.inf if row["used"] is None else -row["used"])
    return Table("Loss limits", LIMIT_COLUMNS, rows, notes=notes)
