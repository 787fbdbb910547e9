"""Scoring estimators on past crises, with nothing from the crisis or after it."""

import copy
from datetime import date
from functools import partial
from statistics import NormalDist
from typing import Any

import numpy as np
import pandas as pd

from shockbook.analysis.episodes import BacktestSpec, episodes_of
from shockbook.components.context import Context
from shockbook.errors import BadInput, listing
from shockbook.market import Floats, History, Market
from shockbook.market.history import Series
from shockbook.model import Model, Progress
from shockbook.risk.conditioning import implied
from shockbook.risk.covariance import CovarianceSpec, estimate
from shockbook.risk.sample import unbroken
from shockbook.tables import (
    Column,
    Result,
    Table,
    Tone,
    item,
)
from shockbook.tables.formats import (
    COUNT,
    SCORE,
    SHOCK,
    fixed,
    share,
)
from shockbook.units import trading_days

BASELINE, NOTHING = "baseline", "no implied shocks"
_FEWEST_PERIODS = 100
_NINETY_PERCENT = NormalDist().inv_cdf(0.95)


class EstimatorScore(Model):
    label: str
    score: float
    """Its error over the baseline's. Lower is better."""
    standard_error: float
    """Of the score, taking episodes as independent."""
    error: float
    """Mean absolute error, in each factor's past standard deviations."""
    wins: int
    """The episodes in which it beat the baseline."""
    coverage: float | None
    """The share of real moves that fell within its 90% intervals."""


class Episode(Model):
    start: date
    end: date
    move: float
    """Of the leading factor, in its unit."""
    factors: int
    """How many were scored."""
    errors: dict[str, float]


class Backtest(Result, Model):
    trial: BacktestSpec
    """With its defaults filled in."""
    unit: str
    """Of the leading factor."""
    standings: tuple[EstimatorScore, ...]
    """The best first."""
    episodes: tuple[Episode, ...]
    by_factor: dict[str, dict[str, float]]
    """Each factor's error under each label."""
    notes: tuple[str, ...]

    def score(self, label: str) -> float:
        return {standing.label: standing.score for standing in self.standings}[label]

    def headline(self) -> str:
        trial, moves = self.trial, "rises" if self.trial.direction == "up" else "falls"
        return (
            f"The {len(self.episodes)} largest {trial.horizon} {moves} of {trial.led_by} since {trial.since}"
            f"\nGiven {', '.join(trial.anchors)}; scored on {len(self.by_factor):,} other factors"
        )

    def tables(self) -> dict[str, Table]:
        scores = (
            Column("Estimator", "label"),
            Column("Score", "score", fixed(3), tone="strong"),
            Column("Standard error", "standard_error", fixed(3)),
            Column("Won", "wins", COUNT),
            Column("In 90%", "coverage", share(0)),
            Column("Error (sd)", "error", fixed(3), minor=True),
        )
        errors = [
            Column(
                one.label, item("errors", one.label), SCORE, tone=partial(_tone, one.label), name=one.label
            )
            for one in self.standings
        ]
        episodes = (
            Column("Start", "start"),
            Column("End", "end", minor=True),
            Column("Move", "move", SHOCK, unit=self.unit),
        )
        factors = [{"factor": id, "errors": found} for id, found in self.by_factor.items()]
        return {
            "scores": Table(
                "Mean absolute error over the baseline's: lower is better", scores, self.standings
            ),
            "episodes": Table(
                "Error in each episode, in sd", (*episodes, *errors), list(map(dict, self.episodes))
            ),
            "factors": Table(
                "Error on each factor, in sd", (Column("Factor", "factor"), *errors), factors, most=40
            ),
        }


def _tone(label: str, row: dict[str, Any]) -> Tone:
    return "gain" if row["errors"][label] == min(row["errors"].values()) else "plain"


def backtest(trial: BacktestSpec, context: Context, progress: Progress | None = None) -> Backtest:
    """Give each estimator the anchors' real moves in each episode, and score what it implies for the rest.

    The error is |implied - real| over the standard deviation of the factor's moves of that length in all
    history before the episode. A factor counts in an episode only if every estimator implied it.
    """
    market = context.market
    trial = trial.settled(market)
    if taken := {BASELINE, NOTHING} & set(trial.estimators):
        raise BadInput(f"The label {listing(taken)} is taken. Choose another.")
    specs = {BASELINE: trial.baseline, **trial.estimators}
    if any(spec.as_of for spec in specs.values()):
        context.note("A covariance's `as_of` is set aside: each estimate ends where its episode starts.")
    ids = market.factors.index.difference([*trial.anchors, *trial.exclude], sort=False)
    episodes = episodes_of(trial, market)
    if len(episodes) < trial.episodes:
        context.note(f"The history has room for {len(episodes)} episodes, not {trial.episodes}.")
    # Episode, label, factor; and for the second axis, the errors and then whether each interval held.
    results = np.empty((len(episodes), 2, len(specs) + 1, len(ids)))
    for done, (start, end, _) in enumerate(episodes):
        if progress:
            progress(done, len(episodes))
        results[done] = _try(trial, specs, ids, start, end, context)
    scored = np.asarray(~np.isnan(results[:, 0]).any(axis=1))
    if not (used := scored.any(axis=1)).sum() > 1:
        raise BadInput("Beside the anchors, no factor has enough history to be scored in two episodes.")
    if not (ever := scored.any(axis=0)).all():
        context.note(f"Not scored, for want of history: {listing(ids[~ever])}.")
    if (partly := ever & ~scored.all(axis=0)).any():
        context.note(f"Scored only in the episodes with enough history before them: {listing(ids[partly])}.")
    if not used.all():
        context.note(f"{(~used).sum()} episodes have no factor to score, and are left out.")
    errors, held = np.where(scored[:, None, None], results, 0).transpose(1, 0, 2, 3)
    labels, totals, counts = [*specs, NOTHING], errors.sum(axis=2), scored.sum(axis=1)
    if totals[:, 0].sum() < 1e-9:
        raise BadInput("The anchors fix the other factors exactly, so there is no error to compare.")
    standings = _standings(labels, totals[used], held.sum(axis=(0, 2)), int(counts.sum()))
    by_factor = errors.sum(axis=0)[:, ever] / scored.sum(axis=0)[ever]
    return Backtest(
        trial=trial,
        unit=market.units([str(trial.led_by)])[0],
        standings=tuple(sorted(standings, key=lambda standing: standing.score)),
        episodes=tuple(
            Episode(start=start, end=end, move=move, factors=count, errors=_by(labels, total / count))
            for (start, end, move), total, count in zip(episodes, totals, counts.tolist(), strict=True)
            if count
        ),
        by_factor={id: _by(labels, column) for id, column in zip(ids[ever], by_factor.T, strict=True)},
        notes=tuple(context.notes),
    )


def _by(labels: list[str], values: Floats) -> dict[str, float]:
    return dict(zip(labels, values.tolist(), strict=True))


def _standings(labels: list[str], totals: Floats, held: Floats, cells: int) -> list[EstimatorScore]:
    """From each episode's total error. The standard error is that of a ratio of paired sums."""
    baseline, count = totals[:, :1], len(totals)
    scores = totals.sum(axis=0) / baseline.sum()
    spreads = np.sqrt(((totals - scores * baseline) ** 2).sum(axis=0) * count / (count - 1)) / baseline.sum()
    return [
        EstimatorScore(
            label=label,
            score=scores[at],
            standard_error=spreads[at],
            error=totals[:, at].sum() / cells,
            wins=int((totals[:, at] < baseline[:, 0]).sum()),
            coverage=None if label == NOTHING else held[at] / cells,
        )
        for at, label in enumerate(labels)
    ]


def _try(
    trial: BacktestSpec,
    specs: dict[str, CovarianceSpec],
    ids: pd.Index,
    start: date,
    end: date,
    context: Context,
) -> Floats:
    """One episode's errors, and whether each interval held. NaN where a factor cannot be scored."""
    market, days, count = context.market, trading_days(trial.horizon), len(trial.anchors)
    everything = [*trial.anchors, *ids]
    rows = market.history.rows(trial.anchors, end=end)
    levels = market.history.levels(everything, rows)
    changes = market.changes(everything, levels[:-days], levels[days:])
    anchors, real = dict(zip(trial.anchors, changes[-1, :count].tolist(), strict=True)), changes[-1, count:]
    past = pd.DataFrame(changes[:-days, count:][unbroken(rows, days)[:-days]])
    sds = past.std().where(past.count() >= _FEWEST_PERIODS).replace(0, np.nan).to_numpy()

    results = np.full((2, len(specs) + 1, len(ids)), np.nan)
    results[:, -1] = np.abs(real) / sds, np.zeros(len(ids))
    then = Context(_known_on(market, start), context.registry, start, trial.horizon)
    for row, (label, spec) in enumerate(specs.items()):
        try:
            spec = spec.model_copy(update={"as_of": None})
            covariance = estimate(spec, anchors, then, ids, anchors=anchors)
            result = implied(covariance, anchors)
        except BadInput as error:
            raise BadInput(f"{label}, in the episode from {start}: {error}") from None
        at, reach = ids.get_indexer(result.ids), _NINETY_PERCENT * result.sds
        low, high = covariance.from_model(result.ids, [result.means - reach, result.means + reach])
        results[:, row, at] = (
            np.abs(result.shocks - real[at]) / sds[at],
            (low <= real[at]) & (real[at] <= high),
        )
        if covariance.details.get("changes", np.inf) < 0.9 * covariance.details.get("window", 0):
            context.note(f"{label} has less than its full window before some episodes.")
    return results


def _known_on(market: Market, day: date) -> Market:
    """The market with its history cut, so that not even a careless estimator can look ahead."""
    series = {}
    for id in market.history.ids:
        dates, values = market.history.series(id)
        count = np.searchsorted(dates, np.datetime64(day), side="right")
        series[id] = Series(dates[:count], values[:count])
    then = copy.copy(market)
    then.history = History(series)
    return then
