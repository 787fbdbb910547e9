"""One portfolio under one engine, as a function of shocks."""

from collections.abc import Callable, Mapping
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from shockbook.components.component import Choice
from shockbook.components.context import Context
from shockbook.components.engine import Engine, Priced, Quadratic
from shockbook.errors import BadInput, within
from shockbook.market import Floats, Portfolio, Shocks
from shockbook.model import Params

if TYPE_CHECKING:
    from shockbook.components.network.plan import PropagationPlan


DEFAULT_ENGINES = {"sensitivities": "delta_gamma", "positions": "full"}
_CELLS_PER_CHUNK = 2_000_000


class Pricer:
    def __init__(
        self,
        context: Context,
        portfolio: Portfolio,
        engine: str | Choice | None = None,
        params: Params = None,
    ) -> None:
        self.portfolio = portfolio
        self.market = context.market
        self._context = context
        with within("engine"):
            self.engine = context.use(Engine, engine or DEFAULT_ENGINES[portfolio.kind], params)
        if portfolio.kind not in self.engine.component.portfolios:
            raise BadInput(
                f"{portfolio.name} holds {portfolio.kind}, which the engine {self.engine.component.name} "
                f"does not price. Use {DEFAULT_ENGINES[portfolio.kind]}."
            )

    def on(self, portfolio: Portfolio) -> "Pricer":
        """The same engine and parameters on another portfolio, such as a part of this one."""
        name = f"{self.engine.plugin}:{self.engine.component.name}"
        return Pricer(self._context, portfolio, name, self.engine.params)

    @cached_property
    def exposures(self) -> dict[str, float]:
        """The factors and drivers that the P&L depends on, each with its net delta per unit of shock."""
        return self._by_id(self.engine.component.exposures)

    @cached_property
    def sizes(self) -> dict[str, float]:
        """Each exposure's gross P&L for a move of one unit: positions do not net, and gamma counts."""
        gross = self._by_id(self.engine.component.sizes) if self.engine.component.sizes else {}
        return {id: abs(gross.get(id, net)) for id, net in self.exposures.items()}

    @cached_property
    def factors(self) -> tuple[str, ...]:
        """The factors that the P&L depends on, directly or through drivers."""
        return self._context.network().factors_behind(self._ids)

    @cached_property
    def unreached(self) -> tuple[str, ...]:
        """The exposures that no factor moves."""
        return self._context.network().unreached(self._ids)

    @cached_property
    def form(self) -> Quadratic | None:
        """The engine's closed form, over the factors and drivers that the portfolio names, if it has one."""
        closed_form = self.engine.component.quadratic
        with self.engine.guard():
            form = closed_form and closed_form(self.engine.params, self.portfolio, self._context)
        if form is not None and not isinstance(form, Quadratic):
            raise self.engine.fault(f"returned {type(form).__name__} in place of Quadratic")
        return form

    @cached_property
    def quadratic(self) -> Quadratic | None:
        """The P&L in closed form over `factors`, or None if it is not exactly quadratic in them."""
        network = self._context.network()
        if self.form is None or network.not_linear(self._ids):
            return None
        return _through(self.form, network.matrix(self._ids, self.factors), self.factors)

    def totals(self, values: Floats) -> Floats:
        """The P&L of each row of factor shocks, whose columns are `factors`. Memory stays bounded."""
        values = np.atleast_2d(values)
        if self.quadratic is not None:
            return self.quadratic(values)
        widths = (len(self._plan.ids), len(self.portfolio.table) if self.form is None else 1)
        size = max(1, _CELLS_PER_CHUNK // max(*widths, 1))
        none, totals = self._context.market.shocks(self.factors, values[:0], "trial"), [np.empty(0)]
        for start in range(0, len(values), size):
            shocks = self._plan.run(none.with_values(values[start : start + size]), {}).shocks
            totals.append(self.sums(shocks) if self._over_plan is None else self._over_plan(shocks.values))
        return np.concatenate(totals)

    def sums(self, shocks: Shocks) -> Floats:
        """The P&L of each row of shocks that already include the drivers'."""
        if self.engine.component.totals is None:
            return np.asarray(self.price(shocks).pnl.sum(axis=1))
        with self.engine.guard():
            totals = self.engine.component.totals(self.engine.params, self.portfolio, shocks, self._context)
            if np.shape(totals) != (len(shocks.values),) or not np.isfinite(totals).all():
                raise self.engine.fault("did not return a finite total for each row")
        return totals

    def price(self, shocks: Shocks) -> Priced:
        """The P&L of each position, under shocks that already include the drivers'."""
        priced = self.engine(self.portfolio, shocks, self._context)
        if not isinstance(priced, Priced):
            raise self.engine.fault(f"returned {type(priced).__name__} in place of Priced")
        shape = (len(shocks.values), len(self.portfolio.table))
        for array in (priced.pnl, *priced.parts.values()):
            if not isinstance(array, np.ndarray) or array.shape != shape or not np.isfinite(array.sum()):
                raise self.engine.fault(f"did not return finite P&L of shape {shape}")
        return priced

    @cached_property
    def _ids(self) -> pd.Index:
        return pd.Index(list(self.exposures) if self.form is None else self.form.ids, dtype="str")

    @cached_property
    def _plan(self) -> "PropagationPlan":
        """With a closed form, only the drivers that are not linear need computing one by one."""
        network = self._context.network()
        return network.plan(
            self.factors, {}, self._ids if self.form is None else network.not_linear(self._ids)
        )

    @cached_property
    def _over_plan(self) -> Quadratic | None:
        if self.form is None:
            return None
        ids = self._plan.ids
        return _through(self.form, self._context.network().loadings(self._ids, ids), tuple(ids.tolist()))

    def _by_id(self, measure: Callable[[Any, Portfolio, Context], Mapping[str, float]]) -> dict[str, float]:
        with self.engine.guard():
            given = measure(self.engine.params, self.portfolio, self._context)
            amounts = np.fromiter(given.values(), dtype=float)
            if not np.isfinite(amounts).all():
                raise self.engine.fault("returned an exposure that is not finite")
            return dict(zip(given, amounts.tolist(), strict=True))


def _through(form: Quadratic, weights: Any, ids: tuple[str, ...]) -> Quadratic:
    """The form in z, where x = weights z."""
    return Quadratic(ids, weights.T @ form.delta, (weights.T @ (form.gamma @ weights)).tocsr())
