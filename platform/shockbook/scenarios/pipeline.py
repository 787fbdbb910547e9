"""A scenario's shocks: generator, sizing, factor overrides, fills, propagators, driver overrides."""

from dataclasses import replace

import numpy as np

from shockbook.components.context import Context
from shockbook.components.generator import Generated, Generator
from shockbook.components.validation import plain_data, require_factor_shocks
from shockbook.errors import BadInput, bad_field, listing, within
from shockbook.inputs.pinned import recipe_of
from shockbook.market.history import MAX_GAP
from shockbook.risk.covariance import CovarianceSpec, Estimator
from shockbook.scenarios.definition import Scenario
from shockbook.scenarios.fills.versions import with_factor_fills
from shockbook.scenarios.overrides import apply_overrides, propagate
from shockbook.scenarios.sizing import resize
from shockbook.scenarios.version import NOT_NAMED, Version

_NO_SHOCK = "This shocks no factor. Check the parameters, and that history is imported."


def build(scenario: Scenario, context: Context) -> Version:
    """Compute a scenario in a fresh context that has its date and horizon."""
    market = context.market
    context.propagation, context.will_fill = scenario.propagation, scenario.fill
    with within("portfolios"):
        for name in set(scenario.portfolios).difference(market.portfolio_names()):
            market.portfolio(name)
    generated, covariance = _generate(scenario, context)
    if covariance and not context.replaying:
        # Nothing may read it until the scenario is checked, and a slip should show now.
        with within(*(() if scenario.covariance else ("params",)), "covariance"):
            context.registry.find(Estimator.kind, covariance.estimator)
    _note_dates(scenario, covariance, context)
    if scenario.measured_on:
        with within("measured_on"):
            generated = _measured_on(generated, scenario.measured_on, context)
    peak = len(generated.shocks.values) - 1 if generated.peak is None else generated.peak
    if scenario.sizing:
        with within("sizing"):
            generated = resize(generated, peak, scenario.sizing, covariance, context)
        _note_unsized(scenario, context)
    factors, factor_overrides = apply_overrides(generated.shocks, scenario.overrides, 3, peak, market)
    _note_overridden_anchors(generated, scenario, context)
    unshocked = market.factors.index.difference(factors.ids, sort=False)
    version = Version(
        scenario=scenario,
        as_of=scenario.as_of or market.history.last_date,
        shocks=factors,
        factor_count=len(factors.ids),
        peak=peak,
        anchors=generated.anchors,
        overrides=tuple(factor_overrides),
        unshocked={id: generated.unshocked.get(id, NOT_NAMED) for id in unshocked},
        details=dict(generated.details),
        calibrations=plain_data(context.calibrations),
        notes=(),
        recipe=recipe_of(context),
    )
    _check_unchanged(version, context)
    if scenario.fill and not (version := with_factor_fills(version, context)).factor_count:
        raise bad_field("params", f"{_NO_SHOCK} No factor has a reference figure for it either.")
    shocks, driver_overrides = propagate(version.shocks, scenario.overrides, peak, context)
    return replace(
        version,
        shocks=shocks,
        overrides=(*factor_overrides, *driver_overrides),
        calibrations=plain_data(context.calibrations),
        notes=tuple(context.notes),
        recipe=recipe_of(context),
    )


def _check_unchanged(version: Version, context: Context) -> None:
    if (chosen := version.scenario.unchanged) is None:
        return
    if not (ids := version.unchanged(context.market)):
        why = next(iter(chosen.problems(context.market.factors)), f"No factor or driver matches {chosen}.")
        raise bad_field("unchanged", why)
    moving = version.shocks.ids[(version.shocks.values != 0).any(axis=0)]
    if len(both := moving[moving.isin(ids)]):
        context.note(f"`unchanged` takes no shock away, so these still move: {listing(both)}.")


def _note_dates(scenario: Scenario, covariance: CovarianceSpec | None, context: Context) -> None:
    if scenario.as_of is None:
        return
    last = context.market.history.last_date
    if last and np.busday_count(last, scenario.as_of) > MAX_GAP:
        context.note(f"The history ends on {last}, so there are no starting levels for {scenario.as_of}.")
    if covariance and covariance.as_of and covariance.as_of > scenario.as_of:
        context.note(f"The covariance reads on to {covariance.as_of}, after the scenario's {scenario.as_of}.")


def _measured_on(generated: Generated, ids: tuple[str, ...], context: Context) -> Generated:
    context.market.require_factors(ids)
    if unshocked := [id for id in ids if id not in generated.shocks]:
        raise BadInput(f"The generator gives {listing(unshocked)} no shock. Name factors that it moves.")
    return replace(generated, anchors=tuple(dict.fromkeys(ids)))


def _note_unsized(scenario: Scenario, context: Context) -> None:
    if targets := dict.fromkeys(override.target for override in scenario.overrides):
        context.note(f"Overrides are not sized, and stand as written: {listing(targets)}.")


def _note_overridden_anchors(generated: Generated, scenario: Scenario, context: Context) -> None:
    targets = dict.fromkeys(one.target for one in scenario.overrides if one.target in generated.anchors)
    if targets and any("implied" in source for source in generated.shocks.sources):
        context.note(f"Implied shocks do not follow the override of {listing(targets)}.")


def _generate(scenario: Scenario, context: Context) -> tuple[Generated, CovarianceSpec | None]:
    """The generator's checked result, and the scenario's covariance: the generator's, if it has one."""
    params = scenario.params
    if not context.replaying:
        with within("generator"):
            offer = context.registry.find(Generator.kind, scenario.generator)
        if scenario.covariance and "covariance" in offer.component.params.model_fields:
            params = {**params, "covariance": scenario.covariance.model_dump(mode="json")}
    with within("params"):
        generator = context.use(Generator, scenario.generator, params)
        result = generator(context)
    if not isinstance(result, Generated):
        raise generator.fault(f"returned {type(result).__name__} in place of Generated")
    shocks = result.shocks
    require_factor_shocks(generator, shocks, context.market)
    if len(shocks.values) != max(len(shocks.steps), 1):
        raise generator.fault("returned several rows of shocks that are not the steps of a path")
    if not len(shocks.ids) and not scenario.fill:
        raise bad_field("params", _NO_SHOCK)
    with generator.guard():
        if result.peak not in (None, *range(len(shocks.values))) or not set(result.anchors) <= set(
            shocks.ids
        ):
            raise ValueError("its peak or anchors are not among its shocks")
        plain_data(context.calibrations)
        reasons = {id: str(why) for id, why in result.unshocked.items()}
        details = plain_data(dict(result.details))
    own = getattr(generator.params, "covariance", None)
    covariance = own if isinstance(own, CovarianceSpec) else scenario.covariance
    return Generated(shocks, tuple(result.anchors), details, reasons, result.peak), covariance
