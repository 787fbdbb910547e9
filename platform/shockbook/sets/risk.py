"""VaR, expected shortfall and exposure of a portfolio under a set, in two passes over the draws."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from shockbook.components.context import Context
from shockbook.errors import BadInput, bad_field, listing, suggestion, within
from shockbook.market import Floats, Portfolio, Shocks
from shockbook.scenarios.fills.holes import Reach
from shockbook.scenarios.pnl.coverage import Coverage, coverage_of, require_units
from shockbook.sets.executors import Runner
from shockbook.sets.measures import Distribution, fan
from shockbook.sets.plan import SimulationPlan
from shockbook.sets.report import RiskAtTime, RiskFigures, RiskRequest, SetRisk
from shockbook.sets.revaluation import Book, Shares, Totals, grouping
from shockbook.sets.simulation import RunningStatistics, require_same, weights_of
from shockbook.sets.version import SetVersion

_FEWEST_GROUPS = 8
_FEWEST_IN_TAIL = 10


def measure(
    version: SetVersion, plan: SimulationPlan, request: RiskRequest, context: Context, run: Runner
) -> SetRisk:
    """`context` is fresh, with the set's date and the portfolio and drivers to use."""
    with within("time"):
        at = plan.place_of_time(request.time)
    context.horizon, context.propagation = plan.times[at].time, request.propagation
    book = Book(context, request.portfolio, request.engine, plan.ids)
    reached, unshocked = _reach(book, plan, version.title)
    with within("by"):
        groups, keys = grouping(book.pricer.portfolio, request.by)
    totals = Totals(plan, book, *_netting(request, book.pricer.portfolio))
    run.passes += 1
    # The run's own views first, so that a fault's place is its place in their file.
    weighted = weights_of(version.definition, request.views + version.definition.views, plan, context, run)
    weights = weighted.weights if weighted else np.full(plan.draws, 1 / plan.draws)
    pnl, exposure = _first_pass(version, totals, run)

    level, losses = request.confidence, Distribution(-pnl[at], weights)
    profile = [
        _moment(time, days, Distribution(-row, weights), Distribution(owed, weights), level)
        for (time, days), row, owed in zip(plan.times, pnl, exposure, strict=True)
    ]
    shares, tails = _second_pass(plan, book, at, losses, level, run)
    contributions = pd.DataFrame(
        {
            "key": keys,
            "var": _adding_up(np.bincount(groups, shares[1], len(keys)).astype(float), profile[at].var),
            "expected_shortfall": np.bincount(groups, shares[0], len(keys)),
        }
    ).sort_values("expected_shortfall", ascending=False, kind="stable", ignore_index=True)

    effective = weighted.pooling.effective_draws if weighted else plan.draws
    # Kish's count, so that a tail which one heavy draw fills counts as one.
    if (in_tail := 1 / float((losses.between(level, 1) ** 2).sum())) < _FEWEST_IN_TAIL - 1e-6:
        context.note(
            f"The tail beyond the VaR rests on about {in_tail:.0f} of the draws, so the figures and their "
            "standard errors are rough. Make more draws, or lower the confidence."
        )
    group, days = _independent_group(plan, context), np.array([0, *(one.days for one in profile)])
    expected = [np.maximum(totals.values, 0).sum(), *(one.expected_exposure for one in profile)]
    coverage = _coverage(book, reached)
    figures = RiskFigures(
        **profile[at].model_dump(include={"time", "var", "expected_shortfall", "mean", "sd"}),
        var_error=losses.quantile_error(level, group),
        expected_shortfall_error=losses.shortfall_error(level, group),
        worst=float(losses.quantile(1)) + 0.0,
        draws=plan.draws,
        effective_draws=effective,
        profile=tuple(profile),
        expected_positive_exposure=float(np.trapezoid(expected, days) / days[-1]),
        fan=fan(plan.times, pnl, weights),
        unshocked=unshocked,
        coverage=coverage.share,
        complete=coverage.complete,
    )
    stand_ins = -book.totals(tails.to_numpy().T, plan.times[at].time)
    tail_losses = dict(zip(tails.columns, stand_ins.tolist(), strict=True))
    engine, pooling = book.pricer.engine.component.name, weighted.pooling if weighted else None
    return SetRisk(
        version,
        request,
        engine,
        figures,
        contributions,
        pnl,
        weights,
        tails,
        tail_losses,
        pooling,
        tuple(context.notes),
        book.pricer.portfolio.facts,
        coverage,
    )


def _reach(book: Book, plan: SimulationPlan, title: str) -> tuple[Shocks, dict[str, float]]:
    """Pricing one unmoved draw also reads every input that the workers will need."""
    context = book.context
    context.market.require_factors(book.todays_ids)
    require_units(context.market, book.todays_ids, plan.units, book.todays_ids, title)
    unmoved = np.zeros((1, len(plan.ids)))
    for time, _ in plan.times:
        list(book.rows(unmoved, time))
    book.totals(unmoved, plan.times[-1].time)
    reached = context.network().apply(book.labelled(unmoved))
    unshocked = {id: float(size) for id, size in book.pricer.sizes.items() if id not in reached}
    if len(unshocked) == len(book.pricer.sizes):
        raise BadInput(
            f"The set shocks nothing that {book.pricer.portfolio.name} is exposed to. "
            f"Add blocks for the factors behind {listing(unshocked)}."
        )
    if unshocked:
        context.note(f"The set does not shock {listing(unshocked)}, so their risk is not in these figures.")
    return reached, unshocked


def _coverage(book: Book, reached: Shocks) -> Coverage:
    """A VaR speaks for all of a portfolio's risk, so no asset class is left alone by design."""
    context = book.context
    wanting = dict.fromkeys(context.market.factors.index, "the set does not simulate it")
    # What is simulated moves, though this draw of it does not.
    moving = reached.with_values(np.ones_like(reached.values))
    found = coverage_of(Reach(context.market, moving, wanting), book.pricer, context)
    if found.holes and found.holes[0].id in context.market.definitions.index:
        found = found.model_copy(update={"fix": "Add blocks for them, or for the factors that they follow."})
    if not found.complete:
        context.note(found.warning)
    return found


def _netting(request: RiskRequest, portfolio: Portfolio) -> tuple[NDArray[np.intp] | None, Floats]:
    value = request.value
    if request.netting is None:
        if isinstance(value, dict):
            raise bad_field("value", "Values by name need `netting`, the column that holds those names.")
        return None, np.array([value])
    with within("netting"):
        codes, names = grouping(portfolio, request.netting)
    if not isinstance(value, dict):
        if value:
            raise bad_field(
                "value", f"With netting, give each netting set's value by name: {listing(names)}."
            )
        return codes, np.zeros(len(names))
    for name in value.keys() - set(names):
        raise bad_field(("value", name), f"There is no netting set {name}. {suggestion(name, names)}")
    if missing := [name for name in names if name not in value]:
        raise bad_field("value", f"Give a value for every netting set: {listing(missing)} has none.")
    return codes, np.array([value[name] for name in names])


def _first_pass(version: SetVersion, job: Totals, run: Runner) -> tuple[Floats, Floats]:
    plan, statistics = job.plan, RunningStatistics()
    pnl, exposure = (np.empty((len(plan.times), plan.draws)) for _ in range(2))
    for chunk, (part, gains, owed, notes) in run.each(job, range(plan.chunks)):
        statistics.add(part)
        pnl[:, plan.span(chunk)], exposure[:, plan.span(chunk)] = gains, owed
        for note in notes:
            job.book.context.note(note)
    require_same(version, statistics.total)
    return pnl, exposure


def _moment(time: str, days: int, losses: Distribution, exposure: Distribution, level: float) -> RiskAtTime:
    return RiskAtTime(
        time=time,
        days=days,
        mean=0.0 - losses.mean,
        sd=losses.sd,
        var=float(losses.quantile(level)) + 0.0,
        expected_shortfall=float(losses.between(level, 1) @ losses.values) + 0.0,
        expected_exposure=exposure.mean,
        potential_exposure=float(exposure.quantile(level)),
    )


def _second_pass(
    plan: SimulationPlan, book: Book, at: int, losses: Distribution, level: float, run: Runner
) -> tuple[Floats, pd.DataFrame]:
    """Each row's mean loss in the tail and around the VaR, and the shocks that stand for the tail."""
    tail, near = losses.between(level, 1), losses.between(level - (1 - level) / 2, level + (1 - level) / 2)
    singles = losses.draw_at([level, 1])
    draws = np.union1d(np.flatnonzero(tail + near), singles)
    job = Shares(plan, book, at, draws, np.array([tail[draws], near[draws], *(draws == singles[:, None])]))
    shares, shocks = np.zeros((4, len(book.pricer.portfolio.table))), np.zeros((4, len(plan.ids)))
    for _, (pnl, moves) in run.each(job, job.chunks):
        shares -= pnl
        shocks += moves
    return shares, pd.DataFrame({"shortfall": shocks[0], "var": shocks[2], "worst": shocks[3]}, plan.ids)


def _adding_up(parts: Floats, total: float) -> Floats:
    """The small gap between the VaR and the mean loss around it, shared out by size."""
    sizes = np.abs(parts)
    return parts + sizes * float((total - parts.sum()) / (sizes.sum() or 1.0))


def _independent_group(plan: SimulationPlan, context: Context) -> int:
    """How many neighbouring draws must be taken together for the runs to be independent."""
    if plan.joint.dimension:
        group = plan.sampler.component.group or plan.chunk
    else:
        # Runs several times as long as the overlap share little with their neighbours.
        group = max(min(3 * plan.joint.overlap, plan.draws // _FEWEST_GROUPS), plan.joint.overlap + 1)
    if group == 1 or plan.draws >= _FEWEST_GROUPS * group:
        return group
    how = "overstate the error of this sampler; a smaller `chunk` would measure it"
    context.note(
        "The standard errors take the draws as independent, which tends to "
        f"{how if plan.joint.dimension else 'understate the error of overlapping windows'}."
    )
    return 1
