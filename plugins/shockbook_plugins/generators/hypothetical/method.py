"""A hypothetical scenario in each of its forms: one set of shocks, a ladder or a path."""

from dataclasses import replace

import numpy as np

from shockbook.errors import bad_field, listing, within
from shockbook.extension.context import Context
from shockbook.extension.generator import Generated
from shockbook.market import Step
from shockbook.market.selection import Selector
from shockbook.risk.conditioning import implied
from shockbook.risk.covariance import estimate
from shockbook_plugins.generators.hypothetical.params import HypotheticalParams, Ladder, PathStep
from shockbook_plugins.generators.hypothetical.rules import Deviations, Resolved, resolve


def hypothetical(params: HypotheticalParams, context: Context) -> Generated:
    """Shocks set by judgement: by factor, by selector, as curves and surfaces, as a ladder or on a path.

    Factors that nothing names stay unshocked, unless they are to be implied.
    """
    judged = _judged(params, context)
    if params.imply is False:
        return judged
    with within("imply"):
        return _with_implied(judged, params, context)


def _with_implied(judged: Generated, params: HypotheticalParams, context: Context) -> Generated:
    """At each step, the other factors' regression on the judged ones: S_oa S_aa^-1 a, as in `conditional`."""
    market, shocks = context.market, judged.shocks
    peak = -1 if judged.peak is None else judged.peak
    anchors = dict(zip(judged.anchors, shocks.values[peak].tolist(), strict=True))
    wanted = params.imply.pick(market) if isinstance(params.imply, Selector) else None
    # Betas are the same over any horizon, so a scenario with none can still have them.
    days = context.horizon_days if context.horizon else 1
    covariance = estimate(params.covariance, anchors, context, wanted, days, anchors=anchors)
    result = implied(covariance, anchors)
    moves = np.array([covariance.to_model(anchors, row) for row in shocks.values]) @ result.betas.T
    following = market.shocks(result.ids, covariance.from_model(result.ids, moves), "implied", shocks.steps)
    details = {**judged.details, "covariance": covariance.details}
    return replace(judged, shocks=shocks.joined(following), details=details, unshocked=covariance.left_out)


def _judged(params: HypotheticalParams, context: Context) -> Generated:
    deviations = Deviations(params.covariance, context)
    if params.path:
        return _path(params.path, deviations)
    resolved = resolve(params, deviations)
    if params.ladder:
        with within("ladder"):
            return _ladder(params.ladder, resolved, deviations)
    _require_shocks(resolved)
    shocks = context.market.shocks(resolved.values, list(resolved.values.values()), resolved.sources.values())
    return Generated(shocks, tuple(resolved.values), {"rules": resolved.rules} if resolved.rules else {})


def _require_shocks(resolved: Resolved) -> None:
    if not resolved.values:
        raise bad_field("rules", "No rule matches any factor. Check the roles in the factor file.")


def _ladder(ladder: Ladder, backdrop: Resolved, deviations: Deviations) -> Generated:
    """The rungs are steps that all fall on the same day. The one furthest from zero is the peak."""
    context, id, rungs = deviations.context, ladder.factor, ladder.shocks()
    market = context.market
    with within("factor"):
        market.require_factors([id])
    if id in backdrop.values:
        raise bad_field("factor", f"{id} is on the ladder, so take it out of the shocks and rules.")
    if rungs[0].unit == "sd":
        sizes = deviations.shocks([id], np.array([[rung.value] for rung in rungs]), None)[:, 0]
    else:
        sizes = np.array([market.value_of(id, rung) for rung in rungs])
    days, ids = context.horizon_days if context.horizon else 0, [id, *backdrop.values]
    shocks = market.shocks(
        ids,
        [[size, *backdrop.values.values()] for size in sizes],
        ["ladder", *backdrop.sources.values()],
        [Step(str(rung), days) for rung in rungs],
    )
    peak = int(np.argmax([abs(rung.value) for rung in rungs]))
    return Generated(shocks, tuple(ids), {"rules": backdrop.rules} if backdrop.rules else {}, peak=peak)


def _path(path: tuple[PathStep, ...], deviations: Deviations) -> Generated:
    context, rows = deviations.context, []
    for index, step in enumerate(path):
        with within("path", str(index)):
            rows.append(resolve(step, deviations, step.elapsed))
            _require_shocks(rows[-1])
    ids = list(dict.fromkeys(id for row in rows for id in row.values))
    for index, (step, row) in enumerate(zip(path, rows, strict=True)):
        if missing := [id for id in ids if id not in row.values]:
            raise bad_field(
                ("path", str(index)),
                f"The step {step.time} has no shock for {listing(missing)}, which another step has. "
                "Give each step the shock since the start, even where it is zero or has not changed.",
            )
    if context.horizon and context.horizon_days != path[-1].elapsed:
        context.note(
            f"The path runs for {path[-1].elapsed:,} trading days, but the horizon is {context.horizon}."
        )
    peak = next((index for index, step in enumerate(path) if step.peak), len(path) - 1)
    shocks = context.market.shocks(
        ids,
        [[row.values[id] for id in ids] for row in rows],
        [rows[peak].sources[id] for id in ids],
        [Step(step.time, step.elapsed) for step in path],
    )
    rules = [{"time": step.time, **rule} for step, row in zip(path, rows, strict=True) for rule in row.rules]
    return Generated(shocks, tuple(ids), {"rules": rules} if rules else {}, peak=peak)
