"""The engine `quantlib`."""

from shockbook.errors import MissingComponent
from shockbook.extension.context import Context
from shockbook.extension.engine import Priced
from shockbook.market import Portfolio, Shocks
from shockbook_plugins.revaluation import quantlib_pricers
from shockbook_plugins.revaluation.full import STEP
from shockbook_plugins.revaluation.revaluer import RevaluationParams, Revaluer, revaluing_engine

_GRID_STEP = 0.1
"""Prices from a grid are not smooth enough to take a second difference over `STEP`."""


def quantlib(params: RevaluationParams, portfolio: Portfolio, shocks: Shocks, context: Context) -> Priced:
    """As `full`, with QuantLib's instruments and engines, and with American options."""
    step = _GRID_STEP if (portfolio.table["exercise"] == "american").any() else STEP
    return _revaluer(params, portfolio, context).priced(shocks, context, step)


def _revaluer(params: RevaluationParams, portfolio: Portfolio, context: Context) -> Revaluer:
    try:
        import QuantLib  # noqa: F401
    except ImportError:
        # As a missing component, so that replay counts the run as not checked rather than as wrong.
        raise MissingComponent(
            "The engine quantlib needs QuantLib, which is not installed. Run "
            "`pip install 'shockbook[quantlib]'`, or use --engine full if there are no American options."
        ) from None
    return Revaluer.of(params, portfolio, context, quantlib_pricers.PRICERS)


QUANTLIB = revaluing_engine("quantlib", "1", quantlib, _revaluer)
