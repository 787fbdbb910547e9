"""Moves at a percentile of a look-back window (the Methodology, section 3.2)."""

from dataclasses import replace
from typing import Any

import pandas as pd

from shockbook.errors import BadInput, bad_field, listing, within
from shockbook.extension.context import Context
from shockbook.extension.generator import Generated
from shockbook.market import Market
from shockbook.risk.periods import Periods, at_percentile, past_periods
from shockbook_plugins.generators.historical.params import Percentile
from shockbook_plugins.generators.historical.replay import replay

_SIGNS = {"down": -1, "up": 1}
_MOST_NOTES = 10


def percentile_moves(params: Percentile, context: Context, ids: pd.Index) -> Generated:
    if params.down or params.up:
        return _each_alone(params, context)
    if params.lead and params.direction:
        with within("lead"):
            periods = _periods(params, [params.lead], context)
        sizes = _SIGNS[params.direction] * periods.moves[:, 0]
    else:
        assert params.portfolio is not None
        with within("portfolio"):
            pricer = context.pricer(params.portfolio)
            if not pricer.factors:
                raise BadInput(f"No factor moves {params.portfolio}, so its losses cannot be ranked.")
            periods = _periods(params, list(pricer.factors), context)
        if pricer.unreached:
            context.note(f"No factor moves {listing(pricer.unreached)}, so the ranking leaves it out.")
        sizes = -pricer.totals(periods.moves)
    at = at_percentile(sizes, params.level, context)
    found = {"percentile": params.level, **_period(periods, at)}
    found.update({"move": periods.moves[at, 0]} if params.lead else {"loss": sizes[at]})
    context.calibrated("percentile", found)
    moves = replay(found["start"], found["end"], context, ids)
    anchors = (params.lead,) if params.lead and params.lead in moves.shocks else ()
    return replace(moves, anchors=anchors, details=found)


def _each_alone(params: Percentile, context: Context) -> Generated:
    """Each factor is ranked on its own rows, so no factor's history changes another's move."""
    market, signs = context.market, dict[str, float]()
    for key, sign in _SIGNS.items():
        if selector := getattr(params, key):
            with within(key):
                picked = selector.pick(market)
            if both := [id for id in picked if id in signs]:
                raise bad_field(key, f"{listing(both)} is under both `down` and `up`. `exclude` it from one.")
            signs.update(zip(picked, sign * selector.signs(market.factors.loc[picked]), strict=True))
    named = {id for selector in (params.down, params.up) if selector for id in selector.id}
    days, ranked, unshocked = context.horizon_days, {}, {}
    # Thousands of factors can each have something to say of their history.
    apart = Context(market, context.registry, context.as_of, context.horizon)
    ids = market.factors.index.intersection(list(signs), sort=False)
    for alike in _by_calendar(ids, market):
        try:
            periods = _periods(params, alike, apart)
        except BadInput:
            if named.intersection(alike):
                raise
            unshocked.update(dict.fromkeys(alike, f"too little history for a percentile of {days}-day moves"))
            continue
        for id, moves in zip(alike, periods.moves.T, strict=True):
            at = at_percentile(signs[id] * moves, params.level, apart)
            ranked[id] = {"factor": id, "move": moves[at], **_period(periods, at)}
    rows = [ranked[id] for id in ids.tolist() if id in ranked]
    for note in apart.notes[:_MOST_NOTES]:
        context.note(note)
    if (more := len(apart.notes) - _MOST_NOTES) > 0:
        context.note(f"There are {more:,} more such notes. The details give each factor's count of periods.")
    found = {"percentile": params.level, "factors": rows}
    context.calibrated("percentile", found)
    if len(rows) > 1:
        context.note("Each factor has its own percentile move. They did not happen together.")
    names = [row["factor"] for row in rows]
    shocks = market.shocks(names, [row["move"] for row in rows], "percentile")
    return Generated(shocks, tuple(names), found, unshocked)


def _by_calendar(ids: pd.Index, market: Market) -> list[list[str]]:
    """Factors that have usable levels on the same days, and so can be read together."""
    groups: dict[tuple[bytes, bytes], list[str]] = {}
    for id, relative in zip(ids.tolist(), market.relative(ids), strict=True):
        dates, values = market.history.series(id)
        groups.setdefault((dates.tobytes(), dates[relative & (values <= 0)].tobytes()), []).append(id)
    return list(groups.values())


def _periods(params: Percentile, ids: list[str], context: Context) -> Periods:
    return past_periods(context, ids, context.horizon_days, params.as_of, lookback=params.lookback)


def _period(periods: Periods, at: int) -> dict[str, Any]:
    return {"start": periods.starts[at].item(), "end": periods.ends[at].item(), "periods": len(periods.ends)}
