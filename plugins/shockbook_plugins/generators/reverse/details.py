"""The tables that explain a reverse scenario."""

from typing import Any

import numpy as np

from shockbook.extension.context import Context
from shockbook.market import Floats
from shockbook_plugins.generators.reverse.directions import Tails, led_by
from shockbook_plugins.generators.reverse.rays import FARTHEST, reach
from shockbook_plugins.generators.reverse.surface import Surface

_RAYS_PER_CHUNK = 250
_MOST_REVALUED = 100


def contributions(surface: Surface, moves: Floats) -> list[dict[str, Any]]:
    """Ruban's Table 1, from the deltas d, with the portfolio's volatility s = sqrt(d' S d).

    The marginal contribution of factor k is (S d)_k / s. Its beta to the portfolio is that over s, and
    the portfolio's beta to it is (S d)_k / S_kk. Delta times marginal contribution adds up to s.
    """
    covariances, risk = surface.loadings @ surface.slope, float(np.linalg.norm(surface.slope))
    columns = zip(surface.ids, surface.deltas, surface.volatilities, covariances, moves, strict=True)
    return [
        {
            "factor": id,
            "sd_moved": move / volatility if volatility else 0.0,
            "delta": delta,
            "volatility": volatility,
            "marginal_contribution": covariance / risk if risk else None,
            "contribution": delta * covariance / risk if risk else None,
            "beta_to_portfolio": covariance / risk**2 if risk else None,
            "portfolio_beta": covariance / volatility**2 if volatility else None,
        }
        for id, delta, volatility, covariance, move in columns
    ]


def ranking(surface: Surface, loss: float, tails: Tails | None, context: Context) -> dict[str, Any]:
    """Each factor by the standard deviations that it must move, with the others following, for the loss."""
    covariance = surface.covariance
    revalued = surface.book.quadratic is None and len(covariance.ids) > _MOST_REVALUED
    count = len(surface.ids) if tails or revalued else len(covariance.ids)
    if count < len(covariance.ids):
        why = "in shortfall space" if tails else "since each trial is a revaluation"
        context.note(f"Only the portfolio's own factors are ranked, {why}.")
    places = np.flatnonzero(covariance.volatilities[:count] > 0)
    lengths = np.full((2, count), np.inf)
    for start in range(0, len(places), _RAYS_PER_CHUNK):
        some = places[start : start + _RAYS_PER_CHUNK].tolist()
        lengths[:, some] = reach(surface, np.vstack(list(led_by(surface, some, tails))), loss).reshape(2, -1)
    ids, units = covariance.ids[:count], np.array(context.market.units(covariance.ids[:count]))
    lengths[lengths > FARTHEST] = np.inf
    moves = np.where(np.isfinite(lengths), lengths, 0.0) * covariance.volatilities[:count] * [[-1], [1]]
    shocks = covariance.from_model(ids, moves)
    lengths[(units == "%") & (shocks <= -100)] = np.inf
    sides, least = lengths.round(9).argmin(axis=0), lengths.min(axis=0)
    return {
        "ranking": [
            {"factor": ids[at], "sd_needed": least[at], "shock": shocks[sides[at], at], "unit": units[at]}
            for at in np.argsort(least.round(9), kind="stable")
            if np.isfinite(least[at])
        ],
        "cannot_drive_it": ids[np.isinf(least)].tolist(),
    }
