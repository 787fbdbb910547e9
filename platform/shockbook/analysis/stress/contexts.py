"""Contexts for many previews on one market, which link the drivers and read the portfolio only once."""

from datetime import date

from shockbook.components.component import Choice
from shockbook.components.context import Context
from shockbook.components.network.network import Network
from shockbook.components.pricer import Pricer
from shockbook.components.registry import Registry
from shockbook.market import Market
from shockbook.model import Params


class SharedWork:
    """Only for scenarios of the default date and propagation that are not saved: recipes lack what is shared.

    Betas, compounding and sensitivities do not depend on the horizon. Other rules and engines may.
    """

    def __init__(self, market: Market, registry: Registry) -> None:
        self.base = Context(market, registry)
        self.timeless = bool(market.drivers["method"].isin(["beta", "compound"]).all())
        self.pricers: dict[str, Pricer] = {}

    def context(self, as_of: date | None, horizon: str | None) -> Context:
        return _Sharing(self, as_of, horizon)


class _Sharing(Context):
    def __init__(self, shared: SharedWork, as_of: date | None, horizon: str | None) -> None:
        super().__init__(shared.base.market, shared.base.registry, as_of, horizon)
        self._shared = shared

    def network(self) -> Network:
        return self._shared.base.network() if self._shared.timeless else super().network()

    def pricer(self, portfolio: str, engine: str | Choice | None = None, params: Params = None) -> Pricer:
        shared = self._shared
        if (
            engine
            or params
            or not shared.timeless
            or self.market.portfolio(portfolio).kind != "sensitivities"
        ):
            return super().pricer(portfolio, engine, params)
        if portfolio not in shared.pricers:
            shared.pricers[portfolio] = shared.base.pricer(portfolio)
        return shared.pricers[portfolio]
