"""The engine `full`."""

from shockbook.extension.context import Context
from shockbook.extension.engine import Priced
from shockbook.market import Portfolio, Shocks
from shockbook_plugins.revaluation.cash_flows import bonds, payments, swaps
from shockbook_plugins.revaluation.credit import default_swaps
from shockbook_plugins.revaluation.legs import Pricers, equities, futures
from shockbook_plugins.revaluation.options import european_options
from shockbook_plugins.revaluation.revaluer import RevaluationParams, Revaluer, revaluing_engine

STEP = 1e-3
"""The share of the shocks over which delta and gamma are measured."""

_PRICERS: Pricers = {
    "equity": equities,
    "future": futures,
    "payment": payments,
    "bond": bonds,
    "swap": swaps,
    "cds": default_swaps,
    "option": european_options,
}


def full(params: RevaluationParams, portfolio: Portfolio, shocks: Shocks, context: Context) -> Priced:
    """Each position's value on the shocked market, less its value on the scenario's date."""
    return _revaluer(params, portfolio, context).priced(shocks, context, STEP)


def _revaluer(params: RevaluationParams, portfolio: Portfolio, context: Context) -> Revaluer:
    return Revaluer.of(params, portfolio, context, _PRICERS)


FULL = revaluing_engine("full", "1", full, _revaluer)
