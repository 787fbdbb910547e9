"""A draft scenario aimed at one concentration."""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from shockbook.analysis.decisions.concentrations import Concentration, ConcentrationFinder
from shockbook.analysis.decisions.holdings import price_totals
from shockbook.analysis.decisions.inputs import DecisionInputs
from shockbook.analysis.decisions.resemblance import Resemblance, resemblance
from shockbook.analysis.decisions.standards import BottomUp
from shockbook.components.component import Choice
from shockbook.components.context import Context
from shockbook.display import number
from shockbook.errors import BadInput, listing, suggestion
from shockbook.files.documents import yaml_text
from shockbook.files.output import replacing
from shockbook.model import parse
from shockbook.risk.materiality import links_of, standard_moves
from shockbook.risk.severity import SEVERITIES, SeverityMultiples
from shockbook.scenarios.definition import Scenario
from shockbook.scenarios.pipeline import build
from shockbook.scenarios.pnl.coverage import with_advice
from shockbook.scenarios.pnl.total import PnlTotal
from shockbook.scenarios.version import Version
from shockbook.tables import (
    Result,
    Table,
)
from shockbook.units import Shock

_MOST_ANCHORS = 8
_MOST_OVERRIDES = 100
_LOWEST_PERCENT = -95.0


@dataclass(frozen=True)
class Proposal(Result):
    concentration: Concentration
    version: Version
    """A preview. `version.scenario` can be edited and saved like any other."""
    total: float
    """The whole portfolio's P&L under it."""
    target_loss: float
    """The concentration's own loss under it."""
    resemblance: Resemblance
    notes: tuple[str, ...]
    answer: PnlTotal
    """`total`, with all that must stand beside it."""

    def write(self, path: str | Path) -> None:
        with replacing(Path(path)) as draft:
            draft.write_text(yaml_text(self.version.scenario.to_json()), encoding="utf-8")

    def to_json(self) -> dict[str, Any]:
        return {
            "concentration": self.concentration.to_json(),
            "scenario": self.version.scenario.to_json(),
            "shocks": self.version.to_json()["shocks"],
            **self.answer.model_dump(),
            "target_loss": self.target_loss,
            "resemblance": self.resemblance.to_json(),
            "notes": list(self.notes),
        }

    def headline(self) -> str:
        return (
            f"A draft aimed at {self.concentration.key}: {self.concentration.title}\n"
            f"The concentration loses {self.answer.money(self.target_loss, signed=False)}. "
            f"The whole portfolio's P&L is {self.answer.text}."
        )

    def tables(self) -> dict[str, Table]:
        own = self.version.tables()
        return {"shocks": own["shocks"], "overrides": own["overrides"], **self.resemblance.tables()}


def propose(
    inputs: DecisionInputs,
    portfolio: str,
    key: str | None,
    severity: str,
    id: str | None,
    engine: str | Choice | None,
) -> Proposal:
    """The concentration's factors are anchors that imply the rest, and its drivers are overridden."""
    if severity not in SEVERITIES:
        raise BadInput(f"{severity} is not a severity. {suggestion(severity, SEVERITIES)}")
    context = inputs.context()
    survey, market = ConcentrationFinder(context.pricer(portfolio, engine), context), context.market
    target, rule, multiples = survey.pick(key), survey.profile.rule, market.settings(SeverityMultiples)
    deviations = market.settings(BottomUp).severe_deviations * getattr(multiples, severity) / multiples.severe
    multiple = deviations / rule.deviations
    legs = {target.form.ids[at]: float(target.moves[at]) for at in target.order}
    drivers = {id: move for id, move in legs.items() if id not in market.factors.index}
    factors = {id: move for id, move in legs.items() if id not in drivers}
    factors |= {id: move for id, move in _behind(drivers, target, context).items() if id not in factors}
    if len(drivers) > _MOST_OVERRIDES:
        context.note(
            f"The {_MOST_OVERRIDES} largest of {len(drivers):,} drivers are overridden. The rest follow."
        )
    overrides = _written(dict(list(drivers.items())[:_MOST_OVERRIDES]), multiple, context)
    draft: dict[str, Any] = {
        "id": id or re.sub(r"[^\w.@]+", "-", f"{portfolio}-{target.key}").lower()[:100],
        "name": target.title,
        "narrative": {
            "description": f"{target.title}. This is aimed at the concentration {target.key} of {portfolio}, "
            f"which loses {number(target.loss)} in a standard move.",
            "objective": "Risk management: stress one concentration, from the bottom up.",
            "sources": f"{multiple:.3g} times the concentration's standard move over {rule.horizon}.",
        },
        "severity": severity,
        "horizon": rule.horizon,
        "portfolios": [portfolio],
        "overrides": [
            {
                "target": id,
                "shock": shock,
                "rationale": f"A leg of {target.key}, moved against the portfolio.",
            }
            for id, shock in overrides.items()
        ],
    }
    if not any(factors.values()):
        factors = dict.fromkeys(survey.pricer.factors or market.factors.index[:1], 0.0)
    version = _built(draft, _written(factors, multiple, context), inputs, context)
    like = resemblance(version, inputs, 3)
    pricing = version.prepare(inputs.context)
    totals = price_totals(pricing.pricer(portfolio, engine), version, pricing)
    if warning := totals.coverage.warning:
        context.note(with_advice(warning))
    elif totals.unshocked:
        context.note(f"The draft has no shock for {listing(totals.unshocked)}. Add those that matter.")
    notes = tuple(dict.fromkeys([*context.notes, *version.notes, *pricing.notes, *like.notes]))
    return Proposal(
        target, version, totals.worst.total, target.loss_under(version.shocks), like, notes, totals.worst
    )


def _behind(drivers: dict[str, float], target: Concentration, context: Context) -> dict[str, float]:
    """The main factors that the drivers follow, each by its standard move. In a basis they stay still."""
    if not drivers:
        return {}
    factors, weights = links_of(list(drivers), context)
    moves = standard_moves(factors, context)
    pull = weights.T @ (1 / np.array(list(drivers.values()))) * moves
    main = [
        at for at in np.argsort(-np.abs(pull), kind="stable")[:3] if abs(pull[at]) >= np.abs(pull).max() / 4
    ]
    return {
        factors[at]: 0.0 if target.kind == "basis" else float(np.sign(pull[at]) * moves[at]) for at in main
    }


def _written(moves: dict[str, float], multiple: float, context: Context) -> dict[str, str]:
    shocks = {}
    for (id, move), unit in zip(moves.items(), context.market.units(moves), strict=True):
        value = float(f"{move * multiple:.3g}")
        shocks[id] = str(Shock(max(value, _LOWEST_PERCENT) if unit == "%" else value, unit))
    return shocks


def _built(
    draft: dict[str, Any], shocks: dict[str, str], inputs: DecisionInputs, context: Context
) -> Version:
    def with_method(generator: str, params: dict[str, Any]) -> Version:
        scenario = parse(Scenario, {**draft, "generator": generator, "params": params})
        return build(scenario, inputs.context(None, scenario.horizon))

    plain = with_method("hypothetical", {"shocks": shocks})
    if not plain.factor_shocks.values.any():
        return plain
    try:
        return with_method("conditional", {"anchors": dict(list(shocks.items())[:_MOST_ANCHORS])})
    except BadInput as error:
        context.note(f"The other factors could not be implied, so the draft shocks only its target. {error}")
        return plain
