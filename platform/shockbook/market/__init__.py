"""What calculations read and return: factors, drivers, history, portfolios and shocks."""

from shockbook.market.history import History
from shockbook.market.market import Market
from shockbook.market.portfolio import Portfolio
from shockbook.market.shocks import Dates, Floats, Shocks, Step

__all__ = ["Dates", "Floats", "History", "Market", "Portfolio", "Shocks", "Step"]
