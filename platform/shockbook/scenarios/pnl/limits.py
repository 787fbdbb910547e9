"""Loss limits, and how much of each a scenario uses."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, Literal, Self

from pydantic import Field, field_validator, model_validator

from shockbook.components.context import Context
from shockbook.errors import BadInput, suggestion
from shockbook.governance.log.view import LogView
from shockbook.governance.versions import Versioned
from shockbook.market import Floats
from shockbook.market.portfolio import PortfolioFacts
from shockbook.model import Model, Settings
from shockbook.risk.severity import Severity
from shockbook.scenarios.definition import Scenario
from shockbook.scenarios.pnl.coverage import Coverage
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
from shockbook.units import Amount, PortfolioName


class Limit(Model):
    portfolio: PortfolioName
    loss: Amount | None = Field(default=None, gt=0)
    """The most that may be lost, as a positive amount in the portfolio's money, such as 60bn."""
    percent: float | None = Field(default=None, gt=0)
    """Or the same in percent of the whole portfolio's net assets: 8 for 8%."""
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

    @model_validator(mode="before")
    @classmethod
    def _loss_in_percent(cls, given: Any) -> Any:
        loss = given.get("loss") if isinstance(given, dict) else None
        if isinstance(loss, str) and loss.strip().endswith("%") and given.get("percent") is None:
            return given | {"loss": None, "percent": loss.strip()[:-1].strip()}
        return given

    @model_validator(mode="after")
    def _one_size(self) -> Self:
        if (self.loss is None) == (self.percent is None):
            raise ValueError("Give either `loss`, in money, or `percent`, of net assets.")
        return self

    def amount(self, facts: PortfolioFacts) -> float | None:
        """In money. None if it is in percent of net assets that are not known."""
        if self.percent is None:
            return self.loss
        return None if facts.nav is None else self.percent * facts.nav / 100

    @property
    def no_net_assets(self) -> str:
        return (
            f"A limit of {self.title} is in percent of net assets, which are not known. "
            f"Import {self.portfolio} with --nav."
        )

    @property
    def title(self) -> str:
        return ", ".join([self.portfolio, *(f"{column} {value}" for column, value in self.where.items())])

    def applies(self, scenario: Scenario, portfolio: str) -> bool:
        return (
            portfolio == self.portfolio
            and (not self.scenarios or scenario.id in self.scenarios)
            and (not self.severities or scenario.severity in self.severities)
        )

    def fault(self, portfolios: Sequence[str], library: Mapping[str, bool] | None) -> str:
        """Why it can never be checked as it is written, if so."""
        if self.portfolio not in portfolios:
            fix = suggestion(self.portfolio, portfolios)
            return f"A limit names the portfolio {self.portfolio}, and there is none. {fix}"
        if library is None:
            return ""
        for id in self.scenarios:
            if id not in library:
                fix = suggestion(id, library)
                return f"A limit of {self.title} names the scenario {id}, and there is none. {fix}"
            if not library[id]:
                return f"A limit of {self.title} names {id}, which is retired. Name another, or remove it."
        return ""


class LossLimits(Settings):
    """The most that a portfolio, or a part of one, may lose in a scenario."""

    key = "loss_limits"

    limits: tuple[Limit, ...] = ()
    """Each has a portfolio, and a loss in money or in percent."""
    warning: float = Field(default=0.8, gt=0, le=1)
    """The share of a limit from which its use is flagged as near."""


class LimitUse(Model):
    """On a path, the loss is that of the worst step for the part that the limit covers."""

    name: str
    limit: float | None
    """In money. None if it is in percent of net assets that are not known."""
    loss: float | None
    """Positive for a loss. None if the limit could not be checked."""
    used: float | None
    """The loss as a share of the limit, and 0 for a gain."""
    status: Literal["within", "near", "breached", "unchecked"]
    remark: str = ""
    facts: PortfolioFacts = Field(default_factory=PortfolioFacts, exclude=True, repr=False)
    """Of its portfolio, to write its amounts in."""
    complete: bool = True
    """False if the loss leaves out too much of what the limit covers."""
    place: int | None = Field(default=None, exclude=True, repr=False)
    """Its limit's, in the settings. None for one that may only have been meant for this pair."""
    faulty: bool = Field(default=False, exclude=True, repr=False)
    """Whether it can be checked in no scenario on this book."""

    @property
    def fails(self) -> bool:
        """A limit that could not be checked is not one that was kept."""
        return self.status in ("breached", "unchecked")


def limit_uses(
    scenario: Scenario,
    pnl: Floats,
    labels: Labels,
    context: Context,
    coverage: Callable[[Any], Coverage],
    library: Callable[[], Mapping[str, bool]] | None = None,
) -> tuple[LimitUse, ...]:
    """The use of each limit that applies, given the P&L of each row of the portfolio at each step.

    `coverage` gives that of some rows, and `library` is `scenarios_in_use`. Limits fail closed: one that
    names a portfolio or a scenario that is not there may have been meant for this pair, and is unchecked.
    """
    settings, name, uses = context.market.settings(LossLimits), labels.portfolio.name, []
    portfolios = context.market.portfolio_names() if settings.limits else []
    known = library() if library and any(limit.scenarios for limit in settings.limits) else None
    for place, limit in enumerate(settings.limits):
        if limit.applies(scenario, name):
            uses.append(_use(limit, place, pnl, labels, settings.warning, coverage))
        if (limit.portfolio == name or limit.portfolio not in portfolios) and (
            fault := limit.fault(portfolios, known)
        ):
            uses.append(
                LimitUse(
                    name=limit.title, limit=limit.loss, loss=None, used=None, status="unchecked", remark=fault
                )
            )
    return tuple(sorted(uses, key=lambda use: use.loss is None))


def scenarios_in_use(view: LogView) -> dict[str, bool]:
    """Each scenario's id, and False if it has been retired."""
    states = (view.get(Versioned, stream) for stream in view.streams("scenario"))
    return {one.id: bool(one.in_force) or one.pick(None).status != "retired" for one in states}


def _use(
    limit: Limit, place: int, pnl: Floats, labels: Labels, warning: float, coverage: Callable[[Any], Coverage]
) -> LimitUse:
    facts = labels.portfolio.facts
    amount = limit.amount(facts)
    use = partial(LimitUse, name=limit.title, limit=amount, facts=facts, place=place)
    if amount is None:
        return use(loss=None, used=None, status="unchecked", remark=limit.no_net_assets, faulty=True)
    try:
        rows = labels.matching(limit.where)
    except BadInput as error:
        return use(loss=None, used=None, status="unchecked", remark=str(error), faulty=True)
    loss, covers = 0.0 - float(pnl[:, rows].sum(axis=1).min()), coverage(rows)
    used = max(loss, 0.0) / amount
    # A loss of exactly the limit is within it, however the sum was rounded.
    if used > 1 + 1e-12:
        return use(loss=loss, used=used, status="breached", complete=covers.complete)
    if not covers.complete:
        return use(loss=None, used=None, status="unchecked", remark=covers.warning, complete=False)
    return use(loss=loss, used=used, status="near" if used >= warning - 1e-12 else "within")


_TONES: dict[str, Tone] = {"within": "gain", "near": "warning", "breached": "loss", "unchecked": "warning"}
STATUS_COLUMN = Column(
    "Status",
    "status",
    replace(VERDICT, text=lambda status: status.upper() if status in ("breached", "unchecked") else status),
    tone=lambda row: _TONES[row["status"]],
)
LIMIT_COLUMNS = (
    Column("Scenario", "scenario"),
    Column("Covers", "name"),
    Column("Loss", "loss", NUMBER, text=lambda row: row["facts"].money(row["loss"], signed=False)),
    Column("Limit", "limit", NUMBER, text=lambda row: row["facts"].money(row["limit"], signed=False)),
    Column("Used", "used", share(0)),
    STATUS_COLUMN,
)


def limit_table(uses: Iterable[tuple[str, LimitUse]]) -> Table:
    """Each use with its scenario's id, the fullest first."""
    rows = [{"scenario": id, **dict(use)} for id, use in uses]
    notes = list(dict.fromkeys(f"Not checked: {row['remark']}" for row in rows if row["remark"]))
    rows.sort(key=lambda row: -math.inf if row["used"] is None else -row["used"])
    return Table("Loss limits", LIMIT_COLUMNS, rows, notes=notes)
