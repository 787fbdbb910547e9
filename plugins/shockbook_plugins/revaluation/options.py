"""European options."""

import numpy as np

from shockbook.market import Floats
from shockbook_plugins.revaluation.curves import DAYS_A_YEAR
from shockbook_plugins.revaluation.legs import Batch, Valuer
from shockbook_plugins.revaluation.quotes import refuse


def european_options(batch: Batch) -> Valuer:
    """Black-Scholes-Merton: w (A N(w d) - B N(w (d - v))), with w = 1 for a call and -1 for a put.

    A = price exp(-dividend_yield T), B = strike D(T), v = volatility sqrt(T), d = ln(A / B) / v + v / 2.
    T is Act/365.
    """
    from scipy.special import ndtr

    refuse(
        batch.table,
        batch["exercise"] == "american",
        "the engine full does not price American options. Use --engine quantlib.",
    )
    when = batch.days_to(batch.dates("maturity"))
    years, loadings = (when / DAYS_A_YEAR)[:, None], batch.curve.loadings(when)
    prices, volatilities = batch.prices(floored=True), batch.volatilities()
    sign = np.where(batch["option_type"] == "call", 1.0, -1.0)[:, None]
    size = sign * (batch["quantity"] * batch["multiplier"])[:, None]
    carry, strike = np.exp(-batch["dividend_yield"][:, None] * years), batch["strike"][:, None]
    signed_root = sign * np.sqrt(years)

    def value(moves: Floats, zeros: Floats) -> Floats:
        asset, cash = prices.at(moves) * carry, np.exp(loadings @ zeros) * strike
        deviation = volatilities.at(moves) * signed_root
        # At a price of zero d is infinite, and the formula gives the right limit.
        with np.errstate(divide="ignore"):
            d = np.log(asset / cash) / deviation + deviation / 2
        values: Floats = size * (asset * ndtr(d) - cash * ndtr(d - deviation))
        return values

    return Valuer(value, 4 * len(when))
