"""All drivers' rules as one sparse map from factors to drivers."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

from shockbook.errors import BadInput, listing
from shockbook.extension.context import Context
from shockbook.extension.propagator import Links, Propagator
from shockbook.market import Shocks


class Network:
    def __init__(self, context: Context) -> None:
        self._context = context
        defined = context.market.definitions
        self._factors = defined.index[defined["tier"] == 3]
        self._drivers = defined[defined["tier"] == 4]
        if len(self._drivers):
            self._methods, self._weights, self._reach = _resolve(context, defined)

    def apply(self, shocks: Shocks) -> Shocks:
        """The factor shocks, then every driver that any of them reaches."""
        if not len(self._drivers):
            return shocks
        columns = self._factors.get_indexer(shocks.ids)
        reached = self._reach[:, columns].count_nonzero(axis=1)
        shocked = reached > 0
        if (partial := shocked & (reached < self._reach.count_nonzero(axis=1))).any():
            self._context.note(
                f"Only some of their factors have a shock, and the rest add nothing: "
                f"{listing(self._drivers.index[partial])}."
            )
        values = (self._weights[shocked][:, columns] @ shocks.values.T).T
        drivers = self._drivers[shocked]
        return shocks.joined(Shocks.of(drivers.index, drivers["unit"], values, self._methods[shocked]))

    def factors_behind(self, ids: Iterable[str]) -> tuple[str, ...]:
        """The factors that these factors and drivers depend on, in the order of the factor table."""
        ids = list(ids)
        needed = self._factors.isin(ids)
        if len(self._drivers):
            needed |= self._reach[self._drivers.index.isin(ids)].count_nonzero(axis=0) > 0
        return tuple(self._factors[needed])

    def matrix(self, ids: Iterable[str], factors: Iterable[str]) -> Any:
        """The sparse weights that give the shocks of `ids` (rows) from those of `factors` (columns)."""
        from scipy import sparse

        blocks = [sparse.eye_array(len(self._factors))] + ([self._weights] if len(self._drivers) else [])
        whole = sparse.vstack([*blocks, sparse.csr_array((1, len(self._factors)))], format="csr")
        # An unknown id has place -1, which is the row of zeros.
        rows = self._factors.append(self._drivers.index).get_indexer(list(ids))
        return whole[rows][:, self._factors.get_indexer(list(factors))]


def _resolve(context: Context, defined: pd.DataFrame) -> tuple[Any, Any, Any]:
    from scipy import sparse
    from scipy.sparse.csgraph import connected_components

    drivers = context.market.drivers
    methods = context.propagation.methods if context.propagation else {}
    drivers["group"] = drivers["asset_class"].where(drivers["asset_class"].isin(list(methods)), "")
    source_of = pd.Series("", index=defined.index, dtype=object)
    rows, columns, weights = [], [], []
    for (group, method), part in drivers.groupby(["group", "method"]):
        propagator = context.use(Propagator, methods.get(group, method))
        links = propagator(part.drop(columns="group"), context)
        if not isinstance(links, Links) or not np.isfinite(np.asarray(links.weight, dtype=float)).all():
            raise propagator.fault("did not return Links with finite weights")
        rows.append(defined.index.get_indexer(links.driver))
        columns.append(defined.index.get_indexer(links.source))
        weights.append(np.asarray(links.weight, dtype=float))
        if (rows[-1] < 0).any() or (columns[-1] < 0).any():
            raise propagator.fault("returned links to ids that are not defined")
        source_of[part["id"].unique()] = propagator.component.name
    place, size = (np.concatenate(rows), np.concatenate(columns)), len(defined)
    step = sparse.csr_array((np.concatenate(weights), place), shape=(size, size))
    edges = sparse.csr_array((np.ones(len(place[0])), place), shape=(size, size))
    _, component = connected_components(edges, connection="strong")
    if (cyclic := (np.bincount(component)[component] > 1) | (edges.diagonal() > 0)).any():
        raise BadInput(
            f"These drivers depend on themselves: {listing(defined.index[cyclic])}. Break the cycle."
        )
    count = int((defined["tier"] == 3).sum())
    return source_of.to_numpy()[count:], _closure(step, count), _closure(edges, count)


def _closure(step: Any, count: int) -> Any:
    total = term = step[count:, :count]
    while term.nnz:
        term = step[count:, count:] @ term
        total = total + term
    return total
