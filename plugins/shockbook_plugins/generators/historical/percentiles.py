"""Moves at a percentile of a look-back window (the Methodology, section 3.2)."""

from dataclasses import replace
from typing import Any

import pandas as pd

from shockbook.errors import BadInput, bad_field, listing, within
from shockbook.extension.context import Context
from shockbook.extension.generator import Generated
from shockbook.risk.periods import Periods, at_percentile, past_periods
from shockbook_plugins.generators.historical.params import Percentile
from shockbook_plugins.generators.historical.replay import replay

_SIGNS = {"down": -1, "up": 1}


def percentile_moves(params: Percentile, context: Context, ids: pd.Index) -> Generated:
    if params.down or params.up:
        return _each_alone(params, context, ids)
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


def _each_alone(params: Percentile, context: Context, ids: pd.Index) -> Generated:
    """Each factor is ranked on its own rows, so no factor's history changes another's move."""
    market, signs = context.market, dict[str, float]()
    for key, sign in _SIGNS.items():
        if selector := getattr(params, key):
            with within(key):
                picked = selector.pick(market)
            if both := [id for id in picked if id in signs]:
                raise bad_field(key, f"{listing(both)} is under both `down` and `up`. `exclude` it from one.")
            signs.update(zip(picked, sign * selector.signs(market.factors.loc[picked]), strict=True))
    days, rows, unshocked = context.horizon_days, [], {}
    for id in ids[ids.isin(list(signs))]:
        try:
            periods = _periods(params, [id], context)
        except BadInput:
            unshocked[id] = f"too little history for a percentile of {days}-day moves"
            continue
        at = at_percentile(signs[id] * periods.moves[:, 0], params.level, context)
        rows.append({"factor": id, "move": periods.moves[at, 0], **_period(periods, at)})
    found = {"percentile": params.level, "factors": rows}
    context.calibrated("percentile", found)
    if len(rows) > 1:
        context.note("Each factor has its own percentile move. They did not happen together.")
    names = [row["factor"] for row in rows]
    shocks = market.shocks(names, [row["move"] for row in rows], "percentile")
    return Generated(shocks, tuple(names), found, unshocked)


def _periods(params: Percentile, ids: list[str], context: Context) -> Periods:
    return past_periods(context, ids, context.horizon_days, params.as_of, lookback=params.lookback)


def _period(periods: Periods, at: int) -> dict[str, Any]:
    return {"start": periods.starts[at].item(), "end": periods.ends[at].item(), "periods": len(periods.ends)}
