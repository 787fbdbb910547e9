"""The past periods nearest to a few anchors, and one of them scaled (the Methodology, section 3.5)."""

from dataclasses import dataclass
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from shockbook.errors import bad_field, listing, within
from shockbook.extension.context import Context
from shockbook.extension.generator import Generated, Generator
from shockbook.market import Floats
from shockbook.model import Day, EstimationDay
from shockbook.risk.conditioning import whitener
from shockbook.risk.covariance import Covariance, CovarianceSpec, estimate
from shockbook.risk.crises import Crises
from shockbook.risk.periods import past_periods
from shockbook.risk.scaling import in_units, modelled, quoted
from shockbook.units import FactorId, Horizon, Shock, trading_days
from shockbook_plugins.generators.historical.params import Window
from shockbook_plugins.generators.historical.replay import replay, replay_window


class AnalogParams(Window):
    """Give `crisis`, or `start` and `end`, to name the analog in place of searching for it."""

    anchors: dict[FactorId, Shock] = Field(min_length=1)
    """The moves to look for, in each factor's unit or in sd."""
    length: Horizon | None = None
    """How long the periods are. The default is the scenario's horizon."""
    since: Day | None = None
    """The first day searched. The default is the start of the history."""
    as_of: EstimationDay = None
    """The last day searched. The default is the scenario's date."""
    count: int = Field(default=5, ge=1, le=100)
    """How many periods to list. No two overlap."""
    pick: int = Field(default=1, ge=1, le=100)
    """Which of them to use; 1 is the nearest."""
    scale: Literal["fit"] | Annotated[float, Field(gt=0)] = "fit"
    """A multiple of the period's moves, or `fit` for the one that comes nearest to the anchors."""
    covariance: CovarianceSpec = Field(default_factory=CovarianceSpec)
    """Measures nearness, and anchors that are given in sd."""

    @model_validator(mode="after")
    def _searched_or_named(self) -> Self:
        if (self.start or self.crisis) and (self.length or self.since or self.pick != 1):
            raise ValueError("A named analog is not searched for, so remove `length`, `since` and `pick`.")
        return self


@dataclass(frozen=True, eq=False)
class Analog:
    anchors: dict[str, float]
    """In each factor's unit."""
    covariance: Covariance
    moves: dict[str, float]
    """The period's moves times the scale, in the terms in which each factor is modelled."""
    unshocked: dict[str, str]
    details: dict[str, Any]


@dataclass(frozen=True, eq=False)
class _Target:
    """The anchors a, and W such that |W x| is the scenario Z of moves x."""

    ids: list[str]
    moves: Floats
    weights: Floats

    def distances(self, moves: Floats) -> Floats:
        distances: Floats = np.linalg.norm((moves - self.moves) @ self.weights.T, axis=-1)
        return distances

    def fit(self, moves: Floats) -> dict[str, float]:
        """The k that minimises |W (a - k x)| is a' S^-1 x / x' S^-1 x."""
        white = self.weights @ moves
        scale = float(white @ self.weights @ self.moves / (white @ white)) if white.any() else 0.0
        return {
            "distance": float(self.distances(moves)),
            "fitted_scale": scale,
            "distance_when_fitted": float(self.distances(scale * moves)),
        }


def analog(params: AnalogParams, context: Context) -> Generated:
    """The past period nearest to the anchors, scaled to them.

    Nearness is the scenario Z of the gap between the anchors and the period's moves. Every factor, anchors
    included, gets its move in that period times one scale.
    """
    found, market = find_analog(params, context, cover_all=False), context.market
    ids = list(found.moves)
    shocks = market.shocks(ids, quoted(market, ids, list(found.moves.values())), "analog")
    return Generated(shocks, tuple(found.anchors), found.details, found.unshocked)


def find_analog(params: AnalogParams, context: Context, *, cover_all: bool) -> Analog:
    """With `cover_all`, the covariance covers the other factors too."""
    market, ids = context.market, list(params.anchors)
    anchors = in_units(params.anchors, params.covariance, context)
    with within("covariance"):
        covariance = estimate(params.covariance, ids, context, None if cover_all else (), anchors=anchors)
    with within("anchors"):
        weights = whitener(covariance, ids) / covariance.volatilities_of(ids) / np.sqrt(len(ids))
        target = _Target(ids, modelled(market, ids, list(anchors.values())), weights)
    if params.start or params.crisis:
        listed, past = [], replay_window(params, context, market.factors.index)
    else:
        listed = _nearest(params, target, context)
        chosen = listed[params.pick - 1]
        past = replay(chosen["start"], chosen["end"], context, market.factors.index)
    if absent := [id for id in ids if id not in past.shocks]:
        why = past.unshocked[absent[0]]
        raise bad_field("anchors", f"{listing(absent)} has no move in the analog: {why}. Choose another.")
    moves = modelled(market, past.shocks.ids, past.shocks.values[0])
    at_anchors = moves[past.shocks.ids.get_indexer(ids)]
    fit = target.fit(at_anchors)
    scale = fit["fitted_scale"] if params.scale == "fit" else params.scale
    if scale <= 0:
        raise bad_field(
            "anchors",
            f"From {past.details['start']} to {past.details['end']} the market did not move the anchors' "
            "way, so no scale fits. Choose another period, or give `scale` a number.",
        )
    compared = [
        {"factor": id, "unit": unit, "anchor": anchors[id], "in_period": past.shocks[id][0], "scaled": value}
        for id, unit, value in zip(
            ids, market.units(ids), quoted(market, ids, scale * at_anchors), strict=True
        )
    ]
    calibration = {**past.details, **fit, "scale": scale}
    context.calibrated("analog", calibration)
    searched = {"nearest": listed} if listed else {}
    details = {**calibration, "anchors": compared, **searched, "covariance": covariance.details}
    scaled = dict(zip(past.shocks.ids, (scale * moves).tolist(), strict=True))
    return Analog(anchors, covariance, scaled, dict(past.unshocked), details)


def _nearest(params: AnalogParams, target: _Target, context: Context) -> list[dict[str, Any]]:
    """The nearest period, then the nearest that overlaps none before it, and so on."""
    market, days = context.market, trading_days(params.length) if params.length else context.horizon_days
    with within("anchors"):
        periods = past_periods(context, target.ids, days, params.as_of, since=params.since)
    moves = modelled(market, target.ids, periods.moves)
    distances, listed = target.distances(moves), list[dict[str, Any]]()
    crises = market.settings(Crises).windows
    while len(listed) < max(params.count, params.pick) and np.isfinite(distances).any():
        at = int(np.argmin(distances))
        start, end = periods.starts[at].item(), periods.ends[at].item()
        during = [name for name, crisis in crises.items() if crisis.start < end and start < crisis.end]
        listed.append(
            {
                "start": start,
                "end": end,
                **target.fit(moves[at]),
                "moves": dict(zip(target.ids, periods.moves[at].tolist(), strict=True)),
                "crises": during,
            }
        )
        distances[(periods.starts < periods.ends[at]) & (periods.ends > periods.starts[at])] = np.inf
    if len(listed) < params.pick:
        raise bad_field("pick", f"The search finds only {len(listed)} periods that do not overlap.")
    return listed


ANALOG = Generator(name="analog", version="1", params=AnalogParams, run=analog, settings=(Crises,))
