"""Whether the approved scenarios and a portfolio's own risks agree (the Methodology, section 4.3)."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache
from typing import Any, Literal

import numpy as np

from shockbook import display
from shockbook.analysis.decisions.concentrations import Concentration, ConcentrationFinder
from shockbook.analysis.decisions.holdings import Totals, price_totals
from shockbook.analysis.decisions.inputs import DecisionInputs
from shockbook.analysis.decisions.standards import BottomUp
from shockbook.components.component import Choice
from shockbook.errors import BadInput, listing
from shockbook.market import Floats
from shockbook.market.portfolio import PortfolioFacts
from shockbook.model import Progress
from shockbook.risk.periods import past_periods
from shockbook.risk.severity import SEVERITIES
from shockbook.scenarios.pnl.coverage import with_advice
from shockbook.scenarios.pnl.total import Answered, money_in
from shockbook.scenarios.version import Version
from shockbook.tables import (
    Column,
    Result,
    Table,
    Tone,
)
from shockbook.tables.formats import (
    VERDICT,
)

_FEWEST_PERIODS = 250


@dataclass(frozen=True)
class MaterialRisk:
    """A material concentration, and what each approved scenario does to it."""

    concentration: Concentration
    losses: dict[str, float]
    """Its own loss under each scenario, by id."""
    worst: str | None
    """The scenario that costs it most. None if none costs it anything."""
    stressed: bool

    def to_json(self) -> dict[str, Any]:
        return {
            **self.concentration.to_json(),
            "losses": self.losses,
            "worst": self.worst,
            "stressed": self.stressed,
        }


class SeverityFit(Answered):
    """A scenario's loss against the portfolio's own past losses over the same horizon."""

    id: str
    version: int
    severity: str | None
    horizon: str | None
    loss: float
    """At the worst step. Below zero is a gain."""
    unshocked: tuple[str, ...]
    """The material exposures that it gives no shock."""
    aimed_elsewhere: bool
    """It names portfolios, and not this one, so a light loss here is no fault."""
    verdict: Literal["fits", "too light", "too heavy", "unknown"] = "unknown"
    """No label is judged on an incomplete loss."""
    warning: str = ""
    """What an incomplete loss leaves out, and how to mend it."""
    low: float | None = None
    """The loss at which its label begins."""
    high: float | None = None
    """The loss at which the next begins."""
    percentile: float | None = None
    """The share of past periods, in %, that lost no more."""
    suggests: str | None = None
    """The label that the loss has earned. None if it is under mild."""

    @property
    def at_fault(self) -> bool:
        return self.verdict == "too heavy" or (self.verdict == "too light" and not self.aimed_elsewhere)


@dataclass(frozen=True)
class Reconciliation(Result):
    portfolio: str
    risks: tuple[MaterialRisk, ...]
    fits: tuple[SeverityFit, ...]
    unsized: tuple[str, ...]
    """Exposures to ids that are not defined, which no scenario can stress."""
    notes: tuple[str, ...]
    facts: PortfolioFacts

    @property
    def incomplete(self) -> tuple[SeverityFit, ...]:
        """The scenarios that are meant for this portfolio, and leave out too much of it to be judged."""
        return tuple(fit for fit in self.fits if fit.incomplete and not fit.aimed_elsewhere)

    @property
    def unstressed(self) -> tuple[MaterialRisk, ...]:
        return tuple(risk for risk in self.risks if not risk.stressed)

    @property
    def misfits(self) -> tuple[SeverityFit, ...]:
        return tuple(fit for fit in self.fits if fit.at_fault)

    @property
    def ok(self) -> bool:
        return not (self.unstressed or self.misfits or self.unsized or self.incomplete)

    def to_json(self) -> dict[str, Any]:
        return {
            "portfolio": self.portfolio,
            "ok": self.ok,
            "unstressed": [risk.concentration.key for risk in self.unstressed],
            "misfits": [fit.id for fit in self.misfits],
            "incomplete": [fit.id for fit in self.incomplete],
            "unsized": list(self.unsized),
            "risks": [risk.to_json() for risk in self.risks],
            "scenarios": [fit.model_dump(mode="json") for fit in self.fits],
            "notes": list(self.notes),
        }

    def headline(self) -> str:
        return (
            f"{self.portfolio}: {len(self.unstressed):,} of {len(self.risks):,} material risks are not "
            f"stressed, and {len(self.misfits):,} of {len(self.fits):,} losses do not fit their label"
        ) + f"; {len(self.incomplete):,} INCOMPLETE" * bool(self.incomplete)

    def tables(self) -> dict[str, Table]:
        money = money_in(self.facts, signed=False)
        risks = (
            Column(
                "Stressed",
                "stressed",
                replace(VERDICT, text=display.value),
                tone=lambda row: "gain" if row.stressed else "loss",
            ),
            Column("Loses on", "concentration.title"),
            Column("Standard loss", "concentration.loss", money),
            Column("Worst scenario", "worst", missing="none"),
            Column("Loss in it", lambda row: row.losses.get(row.worst), money),
            Column("Key", "concentration.key", tone="muted", minor=True),
        )
        fits = (
            Column("Scenario", "id"),
            Column("Label", "severity"),
            Column("Loss", "loss", money),
            Column(
                "Verdict",
                _verdict,
                VERDICT,
                tone=_tone,
            ),
            Column("Looks", lambda row: None if row.verdict == "unknown" else row.suggests or "under mild"),
            Column("Band from", "low", money, minor=True),
            Column("To", "high", money, minor=True),
            Column("Horizon", "horizon", minor=True),
        )
        return {
            "risks": Table("Material risks", risks, sorted(self.risks, key=lambda row: row.stressed)),
            "scenarios": Table(
                "Loss against severity", fits, sorted(self.fits, key=lambda row: not row.at_fault)
            ),
        }

    def footnotes(self) -> list[str]:
        return [
            *(f"{fit.id} is {fit.warning}" for fit in self.fits if fit.warning),
            *(
                f"{fit.id} has no shock for {listing(fit.unshocked)}."
                for fit in self.fits
                if fit.unshocked and not fit.warning
            ),
            *self.notes,
        ]


def _tone(fit: SeverityFit) -> Tone:
    if fit.incomplete:
        return "warning"
    return "loss" if fit.at_fault else "gain" if fit.verdict == "fits" else "muted"


def _verdict(fit: SeverityFit) -> str:
    if fit.incomplete:
        return "INCOMPLETE"
    return "aimed elsewhere" if fit.verdict == "too light" and fit.aimed_elsewhere else fit.verdict


def reconcile(
    inputs: DecisionInputs, portfolio: str, engine: str | Choice | None, progress: Progress | None
) -> Reconciliation:
    context = inputs.context()
    survey, rule = (
        ConcentrationFinder(context.pricer(portfolio, engine), context),
        context.market.settings(BottomUp),
    )
    profile, versions = survey.profile, inputs.approved()
    if not versions:
        context.note("No scenario is approved yet.")
    material = {profile.form.ids[at] for at in np.flatnonzero(profile.sizes >= profile.threshold)}
    past = cache(lambda horizon: _past_losses(inputs, portfolio, engine, horizon))
    fits = []
    for version in versions:
        pricing = version.prepare(inputs.context)
        totals = price_totals(pricing.pricer(portfolio, engine), version, pricing)
        missed = tuple(id for id in totals.unshocked if id in material)
        fits.append(_fit(version, portfolio, totals, missed, past, rule))
        if progress:
            progress(len(fits), len(versions))
    risks = []
    for one in survey.material():
        losses = {version.id: one.loss_under(version.shocks) for version in versions}
        most = max(losses.values(), default=0.0)
        worst = max(losses, key=losses.__getitem__) if most > 0 else None
        risks.append(MaterialRisk(one, losses, worst, most >= rule.stressed_share * one.loss))
    facts = survey.pricer.portfolio.facts
    return Reconciliation(portfolio, tuple(risks), tuple(fits), profile.unknown, inputs.notes, facts)


def _fit(
    version: Version,
    portfolio: str,
    totals: Totals,
    unshocked: tuple[str, ...],
    past: Callable[[str], Floats | None],
    rule: BottomUp,
) -> SeverityFit:
    scenario, loss = version.scenario, 0.0 - totals.worst.total
    aims = {*scenario.portfolios, *filter(None, [str(version.params.get("portfolio") or "")])}
    fit = SeverityFit(
        id=version.id,
        version=version.number,
        severity=scenario.severity,
        horizon=scenario.horizon,
        loss=loss,
        unshocked=unshocked,
        aimed_elsewhere=bool(aims) and portfolio not in aims,
        warning=with_advice(totals.coverage.warning),
        **totals.worst.model_dump(),
    )
    if fit.incomplete:
        return fit
    if not scenario.horizon or not scenario.severity or (losses := past(scenario.horizon)) is None:
        return fit
    percentiles = [getattr(rule.percentiles, name) for name in SEVERITIES]
    edges = np.percentile(losses, percentiles, method="inverted_cdf").tolist()
    level = SEVERITIES.index(scenario.severity)
    low, high = edges[level], edges[level + 1] if level + 1 < len(edges) else None
    light = loss < low - rule.tolerance * abs(low)
    heavy = high is not None and loss > high + rule.tolerance * abs(high)
    earned = [name for name, edge in zip(SEVERITIES, edges, strict=True) if loss >= edge]
    found = {
        "verdict": "too light" if light else "too heavy" if heavy else "fits",
        "low": low,
        "high": high,
        "percentile": 100 * float(np.mean(losses <= loss)),
        "suggests": earned[-1] if earned else None,
    }
    return fit.model_copy(update=found)


def _past_losses(
    inputs: DecisionInputs, portfolio: str, engine: str | Choice | None, horizon: str
) -> Floats | None:
    """Today's portfolio under the factors' moves in every past period. None, with a note, if it cannot be."""
    context = inputs.context(None, horizon)
    pricer = context.pricer(portfolio, engine)
    try:
        if not pricer.factors:
            raise BadInput(f"No factor moves {portfolio}.")
        periods = past_periods(context, pricer.factors, context.horizon_days)
        if len(periods.moves) < _FEWEST_PERIODS:
            raise BadInput(f"The history has {len(periods.moves)} periods, and {_FEWEST_PERIODS} are needed.")
        return -pricer.totals(periods.moves)
    except BadInput as error:
        context.note(f"Losses over {horizon} cannot be set against the past. {error}")
        return None
