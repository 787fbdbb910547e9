"""Every driver's rule as one directed graph, with the liquidity multipliers and add-ons."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from shockbook.components.network.links import Mask, Places, RuleGroup
from shockbook.components.propagator import Links
from shockbook.errors import BadInput, listing
from shockbook.market import Floats

MAX_DEPTH = 100


class Graph:
    """All arrays, and both axes of all matrices, run over `ids`: the factors, then the drivers."""

    def __init__(
        self, defined: pd.DataFrame, groups: Sequence[RuleGroup], liquidity: Floats, add_on: Floats
    ) -> None:
        from scipy import sparse

        self.defined, self.groups, self.liquidity, self._add_on = defined, groups, liquidity, add_on
        self.ids: pd.Index = defined.index
        self.is_factor: Mask = defined["tier"].to_numpy() == 3
        size, nothing = len(defined), np.empty(0, dtype=np.intp)
        drivers = np.concatenate([nothing, *(group.drivers for group in groups)])
        sources = np.concatenate([nothing, *(group.sources for group in groups)])
        self.edges = sparse.csr_array((np.ones(len(drivers)), (drivers, sources)), shape=(size, size))
        self.depth = self._depths(drivers, sources)
        self.by_formula: Mask = np.zeros(size, dtype=bool)
        weights = [np.empty(0)]
        for group in groups:
            if isinstance(group.rule, Links):
                weights.append(np.asarray(group.rule.weight, dtype=float))
            else:
                weights.append(np.zeros(len(group.drivers)))
                self.by_formula[group.drivers] = True
        # An add-on is on top of the systematic shock, so it is taken once along a chain of drivers.
        self.inherits_add_on: Mask = (self.edges @ self.following(add_on > 0) > 0) & (add_on > 0)
        self.add_on: Floats = np.where(self.inherits_add_on, 0.0, add_on)
        self.multiplier: Floats = liquidity * (1 + self.add_on)
        scaled = np.concatenate(weights) * self.multiplier[drivers]
        self.step = sparse.csr_array((scaled, (drivers, sources)), shape=(size, size))
        """One step along the links: the drivers' shocks from their sources'."""

    def without(self, missing: Mask) -> "Graph":
        """The graph of a scenario that does not shock the `missing` factors."""
        groups = [group.without(missing, self.ids) for group in self.groups]
        if groups == list(self.groups):
            return self
        return Graph(self.defined, groups, self.liquidity, self._add_on)

    def following(self, start: Mask, stop: Mask | None = None) -> Mask:
        """`start`, and all that depend on them by a way that enters none of `stop`."""
        return self._spread(self.edges, start, stop)

    def behind(self, start: Mask) -> Mask:
        """`start`, and all that they depend on."""
        return self._spread(self.edges.T, start, None)

    def weights(self, roots: Mask) -> Any:
        """The sparse map from the shocks of `roots`, whose own links are cut, to every id's shock."""
        from scipy import sparse

        total = term = sparse.diags_array(roots.astype(float), format="csr")
        step = sparse.diags_array((~roots).astype(float), format="csr") @ self.step
        for _ in range(self.depth.max(initial=0)):
            term = step @ term
            total = total + term
        return total

    @cached_property
    def methods(self) -> Any:
        """The name of each driver's propagator."""
        names = np.full(len(self.ids), "", dtype=object)
        for group in self.groups:
            names[group.members] = group.propagator.component.name
        return names

    @cached_property
    def waiting(self) -> dict[str, str]:
        """Why each driver with no links has none."""
        reasons = {id: str(why) for group in self.groups for id, why in group.rule.waiting.items()}
        unlinked = self.ids[~self.is_factor & (self.depth == 0)]
        return {id: reasons.get(id, "its method links it to no factor") for id in unlinked.tolist()}

    def _spread(self, edges: Any, start: Mask, stop: Mask | None) -> Mask:
        reached = start
        for _ in range(self.depth.max(initial=0)):
            step = edges @ reached > 0
            reached = reached | (step if stop is None else step & ~stop)
        return reached

    def _depths(self, drivers: Places, sources: Places) -> Places:
        """The longest chain of links behind each id."""
        depth = np.zeros(len(self.ids), dtype=np.intp)
        depth[drivers] = 1
        chained = ~self.is_factor[sources]
        drivers, sources = drivers[chained], sources[chained]
        while (deeper := depth[sources] >= depth[drivers]).any():
            if depth.max() >= MAX_DEPTH:
                raise self._endless(int(depth.argmax()))
            np.maximum.at(depth, drivers[deeper], depth[sources[deeper]] + 1)
        return depth

    def _endless(self, deepest: int) -> BadInput:
        from scipy.sparse.csgraph import connected_components

        _, component = connected_components(self.edges, connection="strong")
        cyclic = (np.bincount(component)[component] > 1) | (self.edges.diagonal() > 0)
        if not cyclic.any():
            return BadInput(
                f"The driver {self.ids[deepest]} lies in a chain of over {MAX_DEPTH} drivers. "
                "Link it nearer to a factor."
            )
        place = int(cyclic.argmax())
        walk = {place: 0}
        while True:
            sources = self.edges.indices[self.edges.indptr[place] : self.edges.indptr[place + 1]]
            place = int(sources[component[sources] == component[place]][0])
            if place in walk:
                break
            walk[place] = len(walk)
        cycle = list(walk)[walk[place] :]
        names = " -> ".join(self.ids[cycle[:12]]) + (" -> ..." if len(cycle) > 12 else "")
        cyclic[cycle] = False
        others = f" Also in a cycle: {listing(self.ids[cyclic])}." if cyclic.any() else ""
        return BadInput(
            f"These drivers follow each other in a cycle: {names} -> {self.ids[place]}. "
            f"Make one of them follow a factor.{others}"
        )
