"""How each kind of component that serves a scenario is run, and what holds for that kind alone."""

from dataclasses import replace
from typing import Any, cast

import numpy as np

from shockbook.components.network.rules import Propagation
from shockbook.errors import listing
from shockbook.extension.context import Context
from shockbook.extension.engine import Engine
from shockbook.extension.pricer import Pricer
from shockbook.market import Market, Shocks
from shockbook.model import parse
from shockbook.risk.covariance import CovarianceSpec, estimate
from shockbook.scenarios.checks import findings_of
from shockbook.scenarios.definition import Scenario
from shockbook.scenarios.pipeline import build
from shockbook.scenarios.version import Version
from shockbook.testing.case import Case, Trial, TrialOutcome, close
from shockbook.units import Shock

_FALL = {"%": -10.0, "bp": -30.0, "pt": -3.0}


def _moves(market: Market) -> Shocks:
    """A fall, a rise and a mixture, in every factor and of a size that suits its unit."""
    ids = market.factors.index
    fall = np.array([_FALL[unit] for unit in market.units(ids)]) * np.linspace(1, 0.5, len(ids))
    return market.shocks(ids, [fall, -0.7 * fall, fall * np.cos(np.arange(len(ids)))], "sample")


def sample_scenario(case: Case, context: Context, **keys: Any) -> Scenario:
    moves = _moves(context.market)
    shocks = {id: f"{x:+.2f}{unit}" for (id, x), unit in zip(moves.row().items(), moves.units, strict=True)}
    usual = {
        "id": "sample",
        "name": "Sample",
        "narrative": "Every factor falls.",
        "severity": "moderate",
        "horizon": context.horizon,
        "generator": "hypothetical",
        "params": {"shocks": shocks},
        "portfolios": [name for name in context.market.portfolio_names() if name == "main"],
    }
    return parse(Scenario, usual | case.scenario | keys)


def _version(case: Case, context: Context, **keys: Any) -> Version:
    scenario = sample_scenario(case, context, **keys)
    own = Context(context.market, context.registry, scenario.as_of, scenario.horizon, None, context.replaying)
    own.ingredients = context.ingredients
    return build(scenario, own)


def _generator(case: Case, context: Context) -> TrialOutcome:
    version = _version(case, context, generator=case.component.name, params=case.params)
    shocks = version.factor_shocks

    def laws() -> None:
        beyond = shocks.ids[(shocks.units == "%") & (shocks.values < -100).any(axis=0)]
        case.require("units", not len(beyond), f"{listing(beyond)} would fall by more than 100%.")

    recorded = {"shocks": shocks, "details": version.details, "calibrations": version.calibrations}
    return TrialOutcome(version, recorded, {id: shocks[id] for id in shocks.ids}, laws)


def _propagator(case: Case, context: Context) -> TrialOutcome:
    """It governs the drivers that name it or, if none does, all of them."""
    name, drivers, moves = case.component.name, context.market.drivers, _moves(context.market)
    named = drivers["method"] == name
    classes = () if named.any() else drivers["asset_class"].unique()
    rules = {"methods": dict.fromkeys(classes, name), "params": {name: case.params}}
    context.propagation = parse(Propagation, rules)
    network = context.network()
    factors = case.shocks or moves
    shocks = network.apply(factors)

    def laws() -> None:
        governed = drivers["id"][named] if named.any() else drivers["id"]
        case.require("result", governed.isin(shocks.ids).any(), f"it shocks no driver. {context.notes}")
        alone = [network.apply(_row(factors, row)).values[0] for row in range(len(factors.values))]
        case.require("rows", close(alone, shocks.values), "a row's shocks depend on the rows beside it.")
        still = network.apply(factors.with_values(factors.values * 0)).values
        case.require("units", close(still, still * 0), "it moves a driver when no factor moves.")

    return TrialOutcome(shocks, shocks, {id: shocks[id] for id in shocks.ids}, laws)


def _row(shocks: Shocks, row: int) -> Shocks:
    return replace(shocks, values=shocks.values[row : row + 1], steps=shocks.steps[row : row + 1])


def _engine(case: Case, context: Context) -> TrialOutcome:
    kinds = cast(Engine, case.component).portfolios
    portfolio = case.portfolio or ("main" if "sensitivities" in kinds else "positions")
    context.version_digest = "sample"
    pricer = context.pricer(portfolio, case.component.name, case.params)
    shocks = context.network().apply(case.shocks or _moves(context.market))
    priced = pricer.price(shocks)
    figures = {"pnl": priced.pnl, "parts": priced.parts, "exposures": pricer.exposures}
    return TrialOutcome(priced, figures, figures, lambda: _engine_laws(case, pricer, shocks))


def _engine_laws(case: Case, pricer: Pricer, shocks: Shocks) -> None:
    def totals(moved: Shocks) -> Any:
        return pricer.price(moved).pnl.sum(axis=1)

    whole = totals(shocks)
    case.require("result", close(pricer.sums(shocks), whole), "`totals` disagrees with `run`.")
    if form := pricer.form:
        columns = np.transpose([shocks[id] if id in shocks else whole * 0 for id in form.ids])
        case.require("result", close(form(columns), whole), "`quadratic` disagrees with `run`.")
    if "rows" not in case.skip and not shocks.steps:
        alone = [totals(_row(shocks, row))[0] for row in range(len(whole))]
        case.require("rows", close(alone, whole), "a row's P&L depends on the rows beside it.")
    if "units" in case.skip:
        return
    exposed = shocks.take(shocks.ids.isin(list(pricer.exposures)))
    case.require("result", close(totals(exposed), whole), "its P&L depends on an id that `exposures` omits.")
    # Central differences, over a hundredth of a unit.
    steps = 0.01 * np.eye(len(exposed.ids))
    up, down = (totals(replace(exposed, values=sign * steps, steps=())) for sign in (1, -1))
    slopes = (up - down) / 0.02
    for id, unit, slope in zip(exposed.ids, exposed.units, slopes, strict=True):
        stated = pricer.exposures[id]
        case.require(
            "units",
            np.isclose(stated, slope, rtol=0.02, atol=1e-4 * np.abs(slopes).max()),
            f"its exposure to {id} is {stated:.6g}, but its P&L moves by {slope:.6g} for 1{unit}.",
        )


def _estimator(case: Case, context: Context) -> TrialOutcome:
    leading = list(context.market.factors.index[:1])
    spec = CovarianceSpec(estimator=case.component.name, params=case.params)
    anchors = dict.fromkeys(leading, Shock(-2.0, "sd"))
    covariance = estimate(spec, leading, context, anchors=anchors)
    figures = {"ids": covariance.ids, "matrix": covariance.matrix()}

    def laws() -> None:
        ids, volatilities = covariance.ids, covariance.volatilities
        logs = np.array_equal(covariance.logs, context.market.in_logs(ids))
        case.require("units", logs, "its `logs` differ from `Market.in_logs`.")
        if "units" in case.skip:
            return
        plain = estimate(CovarianceSpec(estimator="sample"), leading, context)
        ratios = volatilities[ids.isin(plain.ids)] / plain.volatilities_of(ids[ids.isin(plain.ids)])
        far = ids[ids.isin(plain.ids)][(ratios > 20) | (ratios < 1 / 20)]
        case.require("units", not len(far), f"its volatility of {listing(far)} is 20 times off the sample's.")
        longer = estimate(spec, leading, context, None, 16 * covariance.horizon_days, anchors=anchors)
        grows = (longer.volatilities_of(leading) > covariance.volatilities_of(leading)).all()
        case.require("units", grows, "its volatility does not grow with `horizon_days`.")

    return TrialOutcome(covariance, {**figures, "details": covariance.details}, figures, laws)


def _validator(case: Case, context: Context) -> TrialOutcome:
    case.require("result", not case.params, "a validator only ever runs with its defaults. Use `settings`.")
    version = _version(case, context)
    findings = findings_of(version, context, [case.component.name])

    def laws() -> None:
        told = all(one.rule.strip() and one.message.strip() for one in findings)
        case.require("result", told, "each finding needs a rule and a message.")

    return TrialOutcome(findings, findings, [(one.rule, one.level) for one in findings], laws)


TRIALS: dict[str, Trial] = {
    "generator": _generator,
    "propagator": _propagator,
    "engine": _engine,
    "estimator": _estimator,
    "validator": _validator,
}
