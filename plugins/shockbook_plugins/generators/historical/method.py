"""The historical generator, and crises' reference values."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from shockbook.errors import BadInput, within
from shockbook.extension.context import Context
from shockbook.extension.generator import Generated
from shockbook.market.roles import turned
from shockbook.market.selection import Selector
from shockbook.risk.crises import REFERENCE_MARKETS, Crises, Crisis
from shockbook_plugins.generators.historical.params import HistoricalParams
from shockbook_plugins.generators.historical.percentiles import percentile_moves
from shockbook_plugins.generators.historical.replay import replay_window

_MISMATCH = 1.5


def historical(params: HistoricalParams, context: Context) -> Generated:
    """Every factor's actual move between two dates, in a named crisis, or at a percentile of the past."""
    market = context.market
    with within("select"):
        ids = params.select.pick(market) if params.select else market.factors.index
    if params.percentile:
        with within("percentile"):
            return percentile_moves(params.percentile, context, ids)
    if params.crisis and params.figures == "reference":
        with within("crisis"):
            return _reference(params.crisis, context, ids)
    moves = replay_window(params, context, ids, may_be_empty=True)
    weekdays = int(np.busday_count(moves.details["start"], moves.details["end"]))
    if context.horizon and weekdays and not 1 / _MISMATCH <= weekdays / context.horizon_days <= _MISMATCH:
        context.note(f"The window is {weekdays:,} weekdays long, but the horizon is {context.horizon}.")
    if params.crisis and (quoted := _quoted(market.settings(Crises).named(params.crisis))):
        return replace(moves, details={**moves.details, "reference_values": quoted})
    return moves


def _quoted(crisis: Crisis) -> list[dict[str, Any]]:
    return [
        {"role": role, "quoted_for": REFERENCE_MARKETS.get(role, ""), "rounded_move": str(shock)}
        for role, shock in crisis.reference.items()
    ]


def _reference(name: str, context: Context, ids: pd.Index) -> Generated:
    """Each role's reference value goes to every factor that has the role and moves in the value's unit."""
    market = context.market
    crisis, factors = market.settings(Crises).named(name), market.factors.loc[ids]
    if not crisis.reference:
        raise BadInput(f"{name} has no reference values. Remove `figures`, to measure its moves.")
    values: dict[str, float] = {}
    unshocked = dict.fromkeys(ids, "its role has no reference value")
    for role, shock in crisis.reference.items():
        selector = Selector(role=(role,))
        playing = factors[selector.mask(factors)]
        if playing.empty:
            context.note(f"No factor has the role {role}, so its reference value, {shock}, is not used.")
        unshocked.update(dict.fromkeys(playing.index, f"its role's reference value is in {shock.unit}"))
        playing = playing[playing["unit"] == shock.unit]
        moves = turned(np.full(len(playing), shock.value), selector.signs(playing), playing)
        values.update(zip(playing.index, moves.tolist(), strict=True))
    context.note(
        f"These are rounded reference values for {name}, not moves measured in the history. "
        "Each was quoted for one market, and is given to every factor with that market's role."
    )
    return Generated(
        market.shocks(values, list(values.values()), "reference value"),
        details={"crisis": name, "title": crisis.title, "reference_values": _quoted(crisis)},
        unshocked=unshocked,
    )
