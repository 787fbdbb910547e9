"""What a backtest is asked, and the past episodes that it is run on."""

from datetime import date
from typing import Literal, Self

import numpy as np
from pydantic import Field, field_validator

from shockbook.errors import BadInput, bad_field, listing, within
from shockbook.market import Market
from shockbook.market.selection import years_of
from shockbook.model import Day, Model
from shockbook.risk.covariance import CovarianceSpec
from shockbook.risk.sample import unbroken
from shockbook.units import FactorId, Horizon, trading_days

_YEAR = 252


class BacktestSpec(Model):
    """A backtest's design. `settled` fills in what is left out, from the workspace's factors."""

    estimators: dict[str, CovarianceSpec] = Field(
        default_factory=lambda: {
            "standard": CovarianceSpec(),
            "ewma, daily, half-life 40": CovarianceSpec(estimator="ewma", window=_YEAR, half_life=40),
        }
    )
    """What to score, each under a label."""
    baseline: CovarianceSpec = CovarianceSpec(estimator="sample", window=_YEAR, step=1)
    """What scores 1. The default is one year of daily changes."""
    led_by: FactorId | None = None
    """The factor whose largest moves are the episodes. The default is the first equity factor."""
    direction: Literal["down", "up"] | None = None
    """Which way it moves in them. The default is down for a factor in %, and otherwise up."""
    anchors: tuple[FactorId, ...] = ()
    """The factors whose real moves are given. The default is `led_by`, an equity, a rate and the dollar."""
    exclude: tuple[FactorId, ...] = ()
    """Factors not to score."""
    episodes: int = Field(default=20, ge=2, le=1000)
    """How many episodes. They do not overlap."""
    horizon: Horizon = "1M"
    """The length of an episode."""
    since: Day | None = None
    """The earliest start of an episode. The default leaves five years of history, or a third, before it."""
    until: Day | None = None
    """The latest end of an episode."""

    @field_validator("estimators", mode="before")
    @classmethod
    def _from_names(cls, given: object) -> object:
        return {str(name): name for name in given} if isinstance(given, list | tuple) else given

    def settled(self, market: Market) -> Self:
        history = market.history
        for key, ids in (("led_by", [self.led_by]), ("anchors", self.anchors), ("exclude", self.exclude)):
            with within(key):
                market.require_factors(filter(None, ids))
        factors = market.factors
        factors = factors.loc[[len(history.series(id).dates) > 2 * _YEAR for id in factors.index]]
        equities = factors.index[(factors["role"] == "equity") | (factors["asset_class"] == "equity")]
        led_by = self.led_by or next(iter([*self.anchors, *equities, *factors.index]), None)
        if led_by is None or led_by not in factors.index:
            raise BadInput(
                f"A backtest needs over two years of history of {led_by or 'a factor'}. Import more."
            )
        starts = []
        for id in self.anchors or [led_by]:
            if not len(rows := history.rows([id], end=self.until)):
                raise BadInput(f"There is no history of {id} to test on.")
            starts.append(rows[min(5 * _YEAR, len(rows) // 3)].item())
        since = self.since or max(starts)
        early = factors[[history.close(id, since) is not None for id in factors.index]]
        rates = early[early["role"] == "safe_rate"]
        companions = [
            *equities.intersection(early.index)[: int(led_by not in equities)],
            *rates.index[np.argsort(np.abs(years_of(rates["tenor"]) - 10), kind="stable")][:1],
            *early.index[early["role"] == "usd"][:1],
        ]
        settled = {
            "led_by": led_by,
            "direction": self.direction or ("down" if market.relative([led_by])[0] else "up"),
            "anchors": tuple(dict.fromkeys(self.anchors or [led_by, *companions])),
            "since": since,
        }
        return self.model_copy(update=settled)


def episodes_of(trial: BacktestSpec, market: Market) -> list[tuple[date, date, float]]:
    """The start, end and leading move of a settled trial's episodes, the largest move first.

    Each is the largest that overlaps no earlier pick, among those in which every anchor has a move.
    """
    assert trial.led_by and trial.since
    days, ids = trading_days(trial.horizon), [trial.led_by, *trial.anchors]
    rows = market.history.rows(trial.anchors, end=trial.until)
    levels = market.history.levels(ids, rows)
    changes = market.changes(ids, levels[:-days], levels[days:])
    sizes = changes[:, 0] * (1 if trial.direction == "up" else -1)
    free = ~np.isnan(changes).any(axis=1) & unbroken(rows, days) & (sizes > 0)
    free &= rows[:-days] >= np.datetime64(trial.since)
    found: list[tuple[date, date, float]] = []
    for at in np.argsort(-np.round(sizes, 9), kind="stable"):
        if free[at] and len(found) < trial.episodes:
            found.append((rows[at].item(), rows[at + days].item(), float(changes[at, 0])))
            free[max(at - days + 1, 0) : at + days] = False
    if len(found) < 2:
        raise bad_field(
            "since",
            f"The history of {listing(dict.fromkeys(ids))} has fewer than two episodes of {trial.horizon} "
            f"since {trial.since}. Start earlier, or import more.",
        )
    return found
