"""What time adds to an instant loss, after the Methodology, section 6.3, which gives no formulas."""

from collections.abc import Callable
from typing import Annotated

import numpy as np
import pandas as pd
from pydantic import Field

from shockbook.errors import bad_field, listing, within
from shockbook.extension.context import Context
from shockbook.extension.engine import Priced
from shockbook.market import Floats, Portfolio, Shocks
from shockbook.market.lookup import places_of
from shockbook.model import Model
from shockbook.units import trading_days

Share = Annotated[float, Field(ge=0, le=1)]


class HorizonEffects(Model):
    """Each effect is off by default. They apply in this order, each to the result of those before it."""

    mean_reversion: Share = 0.0
    """The share of each shock that has reversed by the horizon."""
    carry: bool = False
    """Earn the portfolio's `carry` column, in money a year, over the horizon."""
    de_risking: Share | dict[str, Share] = 0.0
    """On a path: the share of what is left to sell after each step, or the share sold so far by step."""
    bid_offer: float = Field(default=0.0, ge=0)
    """Pay half of this multiple of the `bid_offer` column, a spread in the factor's unit, to close out."""
    leverage: float = Field(default=1.0, ge=0)
    """Scale every position by this, from the start."""

    @property
    def any_on(self) -> bool:
        return bool(
            self.mean_reversion or self.carry or self.de_risking or self.bid_offer or self.leverage != 1
        )


def with_effects(
    effects: HorizonEffects,
    instant: Callable[[Shocks], Priced],
    portfolio: Portfolio,
    shocks: Shocks,
    context: Context,
) -> Priced:
    """The instant P&L V(x), and a part for each effect that is on.

    Mean reversion is V((1 - r) x) - V(x), with r growing in proportion to time along a path. Carry is
    carry x days / 252. With h the share held during a step, de-risking turns the P&L into the sum of
    h x each step's change. Bid-offer is -|delta| x spread x multiple / 2. Leverage adds (L - 1) x all of it.
    """
    priced = instant(shocks)
    pnl, parts = priced.pnl, dict(priced.parts)

    def add(name: str, part: Floats) -> None:
        nonlocal pnl
        parts[name] = np.broadcast_to(part, pnl.shape)
        pnl = pnl + part

    days = np.array([[step.days] for step in shocks.steps], dtype=float)
    if effects.mean_reversion:
        elapsed = days / days.max() if days.any() else 1.0
        add(
            "mean_reversion",
            instant(shocks.with_values(shocks.values * (1 - effects.mean_reversion * elapsed))).pnl - pnl,
        )
    if effects.carry:
        with within("carry"):
            years = (days if shocks.steps else context.horizon_days) / trading_days("1Y")
        add("carry", _amounts(portfolio, "carry", context) * years)
    if effects.de_risking:
        held = _held(effects.de_risking, [step.time for step in shocks.steps])
        add("de_risking", np.cumsum(held[:, None] * np.diff(pnl, axis=0, prepend=0.0), axis=0) - pnl)
    if effects.bid_offer:
        spreads = _amounts(portfolio, "bid_offer", context)
        if (spreads < 0).any():
            names = listing(portfolio.table["position"][spreads < 0].unique())
            raise bad_field("bid_offer", f"The bid_offer of {names} is below zero. Give the spread's width.")
        add("bid_offer", -portfolio.table["delta"].abs().to_numpy() * spreads * effects.bid_offer / 2)
    if effects.leverage != 1:
        add("leverage", (effects.leverage - 1) * pnl)
    return Priced(pnl, parts)


def _held(sold: float | dict[str, float], times: list[str]) -> Floats:
    """The share of the portfolio that is held on the way to each step. Sales come after a step's loss."""
    if not times:
        raise bad_field("de_risking", "De-risking needs a path, and this scenario is one move. Use leverage.")
    if not isinstance(sold, dict):
        return np.asarray((1 - sold) ** np.arange(len(times)), dtype=float)
    if unknown := [time for time in sold if time not in times]:
        raise bad_field(
            "de_risking", f"The path has no step {listing(unknown)}. It has {listing(times, 20)}."
        )
    so_far = pd.Series([0.0, *(sold.get(time, np.nan) for time in times)]).ffill().to_numpy()
    if (np.diff(so_far) < 0).any():
        raise bad_field("de_risking", "Each share is all that has been sold so far, so it cannot fall.")
    return np.asarray(1 - so_far[:-1])


def _amounts(portfolio: Portfolio, name: str, context: Context) -> Floats:
    """A column's numbers, with zero for a blank."""
    table = portfolio.table
    if name not in table:
        raise bad_field(
            name, f"{portfolio.name} has no column {name}. Add it to the file, and import it again."
        )
    blank = (table[name].isna() | (table[name] == "")).to_numpy()
    amounts: Floats = pd.to_numeric(table[name].mask(blank), errors="coerce").to_numpy(float, na_value=np.nan)
    if (wrong := ~np.isfinite(amounts) & ~blank).any():
        row = table[wrong].iloc[0]
        raise bad_field(name, f"The {name} of {row['position']} is {row[name]!r}. Write it like -1234.5.")
    names = table["position"]
    if blank.any() and len(lacking := names[places_of(names, names[~blank]) < 0].unique()):
        context.note(f"No {name} is given, so none is counted, for {listing(lacking)}.")
    return np.where(blank, 0.0, amounts)
