"""One portfolio under one engine, as a function of shocks."""

from functools import cached_property

import numpy as np

from shockbook.errors import BadInput, within
from shockbook.extension.component import Choice, Params
from shockbook.extension.context import Context
from shockbook.extension.engine import Engine, Priced, Quadratic
from shockbook.market import Floats, Portfolio, Shocks

DEFAULT_ENGINES = {"sensitivities": "delta_gamma", "positions": "full"}
_CELLS_PER_CHUNK = 4_000_000


class Pricer:
    def __init__(
        self,
        context: Context,
        portfolio: Portfolio,
        engine: str | Choice | None = None,
        params: Params = None,
    ) -> None:
        self.portfolio = portfolio
        self._context = context
        with within("engine"):
            self.engine = context.use(Engine, engine or DEFAULT_ENGINES[portfolio.kind], params)
        if portfolio.kind not in self.engine.component.portfolios:
            raise BadInput(
                f"{portfolio.name} holds {portfolio.kind}, which the engine {self.engine.component.name} "
                f"does not price. Use {DEFAULT_ENGINES[portfolio.kind]}."
            )

    @cached_property
    def exposures(self) -> dict[str, float]:
        """The factors and drivers that the P&L depends on, in money per unit of shock."""
        with self.engine.guard():
            return dict(self.engine.component.exposures(self.engine.params, self.portfolio, self._context))

    @cached_property
    def factors(self) -> tuple[str, ...]:
        """The factors that the P&L depends on, directly or through drivers."""
        return self._context.network().factors_behind(self.exposures)

    @cached_property
    def unreached(self) -> tuple[str, ...]:
        """The exposures that no factor moves."""
        ids = list(self.exposures)
        links = self._context.network().matrix(ids, self.factors).count_nonzero(axis=1)
        return tuple(id for id, count in zip(ids, links, strict=True) if count == 0)

    @cached_property
    def quadratic(self) -> Quadratic | None:
        """The P&L in closed form over `factors`, or None if it is not exactly quadratic in them."""
        closed_form = self.engine.component.quadratic
        with self.engine.guard():
            form = closed_form and closed_form(self.engine.params, self.portfolio, self._context)
        if form is None:
            return None
        weights = self._context.network().matrix(form.ids, self.factors)
        return Quadratic(self.factors, weights.T @ form.delta, (weights.T @ form.gamma @ weights).tocsr())

    def totals(self, values: Floats) -> Floats:
        """The P&L of each row of factor shocks, whose columns are `factors`. Memory stays bounded."""
        values = np.atleast_2d(values)
        if self.quadratic is not None:
            return self.quadratic(values)
        market, totals = self._context.market, [np.empty(0)]
        size = max(1, _CELLS_PER_CHUNK // max(len(self.portfolio.table), len(market.definitions)))
        for start in range(0, len(values), size):
            shocks = market.shocks(self.factors, values[start : start + size], "trial")
            totals.append(self.price(self._context.network().apply(shocks)).pnl.sum(axis=1))
        return np.concatenate(totals)

    def price(self, shocks: Shocks) -> Priced:
        """The P&L of each position, under shocks that already include the drivers'."""
        priced = self.engine(self.portfolio, shocks, self._context)
        if not isinstance(priced, Priced):
            raise self.engine.fault(f"returned {type(priced).__name__} in place of Priced")
        shape = (len(shocks.values), len(self.portfolio.table))
        for array in (priced.pnl, *priced.parts.values()):
            if not isinstance(array, np.ndarray) or array.shape != shape or not np.isfinite(array).all():
                raise self.engine.fault(f"did not return finite P&L of shape {shape}")
        return priced
