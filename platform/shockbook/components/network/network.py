"""All drivers' rules as one map from factors to drivers."""

from collections import deque
from collections.abc import Iterable, Mapping
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from shockbook.components.context import Context
from shockbook.components.network.adjustments import adjustments
from shockbook.components.network.graph import Graph
from shockbook.components.network.links import Mask, Places, RuleGroup, link
from shockbook.components.network.plan import Propagated, PropagationPlan
from shockbook.components.network.rules import Propagation
from shockbook.errors import BadInput, by_reason, listing
from shockbook.market import Floats, Shocks
from shockbook.market.lookup import places_of


class Network:
    """A driver's shock is its method's, times its liquidity multiplier, times one plus its add-on."""

    def __init__(self, context: Context) -> None:
        self._context = context
        rules, self._defined = context.propagation or Propagation(), context.market.definitions
        self._ids: pd.Index = self._defined.index
        self._groups: list[RuleGroup] = link(context, rules, self._ids)
        self._adjustments = adjustments(context, rules, self._ids)
        self._factor_count = int((self._defined["tier"] == 3).sum())
        self._plans: deque[tuple[pd.Index, PropagationPlan]] = deque(maxlen=3)
        if self._groups and (inherits := self.graph.inherits_add_on).any():
            context.note(
                "These take their add-on from a driver that they follow, and not a second time: "
                f"{listing(self._ids[inherits])}."
            )

    @cached_property
    def graph(self) -> Graph:
        """Built only if it is needed, so that a workspace with no drivers does not load scipy."""
        return Graph(self._defined, self._groups, *self._adjustments)

    def apply(self, shocks: Shocks) -> Shocks:
        """The factor shocks, then every driver that any of them reaches.

        A driver that is among `shocks` keeps its shock, and the drivers that follow it move with it.
        """
        if not self._groups:
            return shocks
        factor = self.graph.is_factor[self._places(shocks.ids)]
        held = {id: shocks[id] for id in shocks.ids[~factor]}
        return self.propagate(shocks.take(factor) if held else shocks, held).shocks

    def propagate(self, factors: Shocks, held: Mapping[str, Floats]) -> Propagated:
        """Like `apply`, with drivers set by hand: a value for each row, or NaN where its own rule stands."""
        if not self._groups:
            return Propagated(factors, {})
        for ids, kept in () if held else tuple(self._plans):
            if ids.equals(factors.ids):
                return kept.run(factors, held)
        plan = self.plan(factors.ids, held)
        self._report(plan)
        if not held:
            self._plans.appendleft((factors.ids, plan))
        return plan.run(factors, held)

    def plan(
        self, factors: Iterable[str], held: Mapping[str, Floats], only: Iterable[str] | None = None
    ) -> PropagationPlan:
        """The work for shocks to `factors`, cut down to what the ids in `only` need."""
        fixed = [id for id, values in held.items() if not np.isnan(values).any()]
        wanted = None if only is None else self._mask(only)
        return PropagationPlan(self.graph, self._places(factors), self._mask(held), self._mask(fixed), wanted)

    def factors_behind(self, ids: Iterable[str]) -> tuple[str, ...]:
        """The factors that these factors and drivers depend on, in the order of the factor table."""
        needed = self.graph.behind(self._mask(ids)) if self._groups else self._mask(ids)
        return tuple(self._ids[np.flatnonzero(needed[: self._factor_count])])

    def unreached(self, ids: Iterable[str]) -> tuple[str, ...]:
        """Those of `ids` that no factor moves."""
        index = _index(ids)
        reached = np.append(self.graph.following(self.graph.is_factor), False)
        return tuple(index[~reached[self._find(index)]])

    def not_linear(self, ids: Iterable[str]) -> tuple[str, ...]:
        """The drivers, among these and behind them, whose rule is a `Formula`."""
        if not self._groups or not self.graph.by_formula.any():
            return ()
        return tuple(self._ids[self.graph.behind(self._mask(ids)) & self.graph.by_formula])

    def matrix(self, ids: Iterable[str], factors: Iterable[str]) -> Any:
        """The sparse weights that give the shocks of `ids` (rows) when `factors` (columns) alone move."""
        ids = _index(ids)
        if curved := self.not_linear(ids):
            raise BadInput(f"This needs linear drivers, and the rule of {listing(curved)} is not linear.")
        return self.loadings(ids, factors)

    def loadings(self, ids: Iterable[str], roots: Iterable[str]) -> Any:
        """Like `matrix`, where the `roots` are factors and drivers whose rule is not linear."""
        from scipy import sparse

        weights = self.graph.weights(self.graph.is_factor | self.graph.by_formula)[:, self._places(roots)]
        whole = sparse.vstack([weights, sparse.csr_array((1, weights.shape[1]))], format="csr")
        # An unknown id has place -1, which is the row of zeros.
        return whole[self._find(ids)]

    def _find(self, ids: Iterable[str]) -> Places:
        index, factors = _index(ids), self._ids[: self._factor_count]
        if len(index) <= len(factors) and ((places := places_of(index, factors)) >= 0).all():
            return places
        return places_of(index, self._ids)

    def _places(self, ids: Iterable[str]) -> Places:
        index = _index(ids)
        if ((places := self._find(index)) < 0).any():
            raise BadInput(f"Unknown factor or driver {listing(index[places < 0])}. Define it first.")
        return places

    def _mask(self, ids: Iterable[str]) -> Mask:
        mask = np.zeros(len(self._ids) + 1, dtype=bool)
        mask[self._find(ids)] = True
        return mask[:-1]

    def _report(self, plan: PropagationPlan) -> None:
        if plan.partial.any():
            self._context.note(
                "Only some of their factors have a shock, and the rest add nothing: "
                f"{listing(self._ids[plan.partial].tolist())}."
            )
        reasons = {id: why_unshocked(plan.graph, id) for id in self._ids[plan.unshocked].tolist()}
        for why, ids in by_reason(reasons).items():
            self._context.note(f"Drivers with no shock ({why}): {listing(ids)}.")


def why_unshocked(graph: Graph, id: str) -> str:
    return graph.waiting.get(id, "nothing that it follows has one")


def _index(ids: Iterable[str]) -> pd.Index:
    return ids if isinstance(ids, pd.Index) else pd.Index(list(ids), dtype="str")
