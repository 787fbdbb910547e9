"""From rules and single shocks to one shock for each factor."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from shockbook.errors import BadInput, listing, within
from shockbook.extension.context import Context
from shockbook.market import Floats
from shockbook.market.roles import turned
from shockbook.risk.covariance import CovarianceSpec, estimate
from shockbook.risk.scaling import quoted
from shockbook.units import Shock
from shockbook_plugins.generators.hypothetical.params import Judgements, Overlap, Rule
from shockbook_plugins.generators.hypothetical.shapes import Shaped


@dataclass
class Resolved:
    values: dict[str, float] = field(default_factory=dict)
    sources: dict[str, str] = field(default_factory=dict)
    rules: list[dict[str, Any]] = field(default_factory=list)
    """What each rule matched."""


@dataclass(frozen=True)
class Deviations:
    """Turns standard deviations into shocks, and remembers the ones that it used."""

    spec: CovarianceSpec | None
    context: Context
    used: dict[tuple[str, int, float], dict[str, Any]] = field(default_factory=dict)

    def shocks(self, ids: list[str], sds: Floats, days: int | None) -> Floats:
        """The last axis of `sds` runs over `ids`. `days` defaults to the scenario's horizon."""
        days = days or self.context.horizon_days
        furthest = max(np.atleast_2d(sds).tolist(), key=lambda row: max(map(abs, row)))
        anchors = {id: Shock(size, "sd") for id, size in zip(ids, furthest, strict=True)}
        covariance = estimate(self.spec, ids, self.context, (), days, anchors=anchors)
        volatilities = covariance.volatilities_of(ids)
        if (volatilities == 0).any():
            raise BadInput(
                f"{listing(np.array(ids)[volatilities == 0])} never moves in the covariance's window, so "
                "it has no standard deviation. Give the shock in its own unit."
            )
        for id, sd, unit in zip(ids, volatilities.tolist(), self.context.market.units(ids), strict=True):
            self.used[id, days, sd] = {"factor": id, "days": days, "sd": sd, "unit": unit}
        estimated = {"covariance": covariance.details, "factors": list(self.used.values())}
        self.context.calibrated("standard_deviations", estimated)
        return quoted(self.context.market, ids, sds * volatilities)


def resolve(given: Judgements, deviations: Deviations, days: int | None = None) -> Resolved:
    """Apply the rules in order, then the single shocks."""
    context, result = deviations.context, Resolved()
    for number, rule in enumerate(given.rules, 1):
        with within("rules", str(number - 1)):
            _apply(rule, f"rule {number}", result, deviations, days)
    in_sd = {id: one.shock.value for id, one in given.shocks.items() if one.shock.unit == "sd"}
    values = {}
    for id, judgement in given.shocks.items():
        with within("shocks", id):
            context.market.require_factors([id])
            if id not in in_sd:
                values[id] = context.market.value_of(id, judgement.shock)
    if in_sd:
        with within("shocks"):
            measured = deviations.shocks(list(in_sd), np.array(list(in_sd.values())), days)
        values.update(zip(in_sd, measured.tolist(), strict=True))
    for id, judgement in given.shocks.items():
        with within("shocks", id):
            _merge(result, {id: values[id]}, "anchor", judgement.overlap, context)
    return result


def _apply(rule: Rule, name: str, result: Resolved, deviations: Deviations, days: int | None) -> None:
    context = deviations.context
    factors = _selected(rule, name, context)
    record = {"rule": name, "select": str(rule.select), "factors": list(factors.index)}
    result.rules.append(record)
    if factors.empty:
        return
    ids, signs, shape = list(factors.index), rule.select.signs(factors), rule.curve or rule.surface
    with within("curve" if rule.curve else "surface" if rule.surface else "shock"):
        if shape:
            shaped = shape.over(factors)
        else:
            assert rule.shock is not None
            shaped = Shaped(np.full(len(ids), rule.shock.value), rule.shock.unit, {})
        if shaped.unit == "sd":
            values = deviations.shocks(ids, signs * shaped.values, days)
        elif (other := factors["unit"] != shaped.unit).any():
            raise BadInput(
                f"{listing(factors.index[other])} does not move in {shaped.unit}. Change the shock's unit, "
                f'or add `unit: "{shaped.unit}"` to the selector.'
            )
        else:
            values = turned(shaped.values, signs, factors)
    record.update(shaped.ends)
    if (signs < 0).any():
        context.note(
            f"Quoted the other way round, so shocked inversely: {listing(factors.index[signs < 0])}."
        )
    _merge(result, dict(zip(ids, values.tolist(), strict=True)), name, rule.overlap, context)


def _selected(rule: Rule, name: str, context: Context) -> pd.DataFrame:
    factors = context.market.factors
    if not rule.optional:
        with within("select"):
            return factors.loc[rule.select.pick(context.market)]
    chosen = factors[rule.select.mask(factors)]
    if chosen.empty:
        context.note(f"The optional {name} is skipped: no factor matches {rule.select}.")
    elif problems := rule.select.problems(factors):
        context.note(f"The optional {name} matches only in part. {' '.join(problems)}")
    return chosen


def _merge(
    result: Resolved, values: dict[str, float], source: str, overlap: Overlap | None, context: Context
) -> None:
    if both := [id for id in values if id in result.values]:
        earlier = listing(dict.fromkeys(result.sources[id] for id in both))
        if overlap is None:
            raise BadInput(
                f"{listing(both)} already has a shock from {earlier}. Say `overlap: replace` or "
                "`overlap: add` here, or `exclude` it there."
            )
        who = "its own shock" if source == "anchor" else source
        context.note(f"{listing(both)}: {who} {'adds to' if overlap == 'add' else 'replaces'} {earlier}.")
    for id, value in values.items():
        added = overlap == "add" and id in result.values
        result.values[id] = result.values[id] + value if added else value
        result.sources[id] = f"{result.sources[id]} + {source}" if added else source
