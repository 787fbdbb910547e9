"""The arithmetic that takes one set of shocked factors to the drivers, worked out once and run many times."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from shockbook.components.network.graph import Graph
from shockbook.components.network.links import Mask, Places, RuleGroup
from shockbook.components.propagator import Formula
from shockbook.market import Floats, Shocks

PARTIAL = " (partial)"
"""Ends the source of a driver's shock when only some of its factors have one."""
_ROWS_PER_BLOCK = 4096


def is_partial(shocks: Shocks) -> Mask:
    """Which of the shocks come from only some of a driver's factors."""
    return np.asarray(pd.Series(shocks.sources, dtype="str").str.endswith(PARTIAL), dtype=bool)


@dataclass(frozen=True, eq=False)
class Propagated:
    shocks: Shocks
    replaced: dict[str, Floats]
    """What each held driver's rule gave, and NaN if it gave nothing."""


class PropagationPlan:
    """For shocks to the factors at `factors`. `held` drivers are set by hand, `fixed` ones in every row."""

    def __init__(self, whole: Graph, factors: Places, held: Mask, fixed: Mask, wanted: Mask | None) -> None:
        given = np.zeros(len(whole.ids), dtype=bool)
        given[factors] = True
        self.graph = graph = whole.without(whole.is_factor & ~given)
        shocked = graph.following(given | held)
        self._computed: Mask = graph.edges @ shocked > 0
        lacking = (graph.edges @ ~shocked > 0) & shocked & ~fixed
        considered = ~graph.is_factor & (True if wanted is None else graph.behind(wanted))
        self.partial: Mask = graph.following(lacking, stop=fixed) & considered
        self.unshocked: Mask = ~shocked & considered
        drivers = np.flatnonzero(shocked & considered)
        kept = np.concatenate([factors, drivers])
        self.ids: pd.Index = graph.ids[kept]
        self._rows = np.full(len(given), -1)
        self._rows[kept] = np.arange(len(kept))
        self._units = graph.defined["unit"].to_numpy(dtype=object)
        sources = graph.methods.copy()
        sources[self.partial] += PARTIAL
        sources[held] = "override"
        self._labels = self._units[kept], sources[drivers]
        step = graph.step[kept][:, kept]
        depths = np.where(graph.is_factor[kept], -1, graph.depth[kept])
        self._layers = [(depth, _blocks(step, depths == depth)) for depth in np.unique(depths[depths >= 0])]

    def run(self, shocks: Shocks, held: Mapping[str, Floats]) -> Propagated:
        """`held` has a value for each row of `shocks`, or NaN where the driver's own rule stands."""
        # A row for each id, so that the sparse products read and write memory in order.
        values = np.empty((len(self.ids), len(shocks.values)))
        values[: len(shocks.ids)] = shocks.values.T
        places = dict(zip(held, self.graph.ids.get_indexer(list(held)), strict=True))
        replaced = {}
        for depth, blocks in self._layers:
            for rows, weights in blocks:
                values[rows] = weights @ values
            for group in self.graph.groups:
                if isinstance(group.rule, Formula):
                    self._evaluate(group, group.rule, depth, values, shocks)
            for id, place in places.items():
                if self.graph.depth[place] == depth and (row := self._rows[place]) >= 0:
                    replaced[id] = np.where(self._computed[place], values[row], np.nan)
                    values[row] = np.where(np.isnan(held[id]), values[row], held[id])
        units, sources = self._labels
        labelled = Shocks(self.ids, units, values.T, np.concatenate([shocks.sources, sources]), shocks.steps)
        return Propagated(labelled, replaced)

    def _evaluate(self, group: RuleGroup, rule: Formula, depth: int, values: Floats, like: Shocks) -> None:
        graph, drivers, sources = self.graph, pd.unique(group.drivers), pd.unique(group.sources)
        due = (graph.depth[drivers] == depth) & (self._rows[drivers] >= 0)
        if not due.any():
            return
        ready = (self._rows[sources] >= 0) & (graph.depth[sources] < depth)
        inputs = np.zeros((len(sources), values.shape[1]))
        inputs[ready] = values[self._rows[sources[ready]]]
        with group.propagator.guard():
            given = Shocks.of(graph.ids[sources], self._units[sources], inputs.T, "source", like.steps)
            result = np.asarray(rule.shocks(given), dtype=float)
        shape = (values.shape[1], len(drivers))
        if result.shape != shape or not np.isfinite(result[:, due]).all():
            raise group.propagator.fault(f"did not return finite shocks of shape {shape}")
        values[self._rows[drivers[due]]] = (result[:, due] * graph.multiplier[drivers[due]]).T


def _blocks(step: Any, layer: Mask) -> list[tuple[Any, Any]]:
    """A layer's rows of `step` in pieces, so that no product needs a second copy of all the shocks."""
    rows = np.flatnonzero(layer)
    pieces = np.split(rows, range(_ROWS_PER_BLOCK, len(rows), _ROWS_PER_BLOCK))
    return [
        (slice(piece[0], piece[-1] + 1) if piece[-1] - piece[0] < len(piece) else piece, step[piece])
        for piece in pieces
    ]
