"""P&L by the factors at the root of the shocks, looking through the drivers."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from shockbook.components.context import Context
from shockbook.components.pricer import Pricer
from shockbook.market import Floats
from shockbook.scenarios.overrides import overrides_at
from shockbook.scenarios.version import Version

UNMOVED = "(with no shock)"
INTERACTION = "(interaction)"


def by_root(
    version: Version, row: int, total: float, pricer: Pricer, pinned: Callable[[], Context]
) -> pd.Series:
    """Each root's share of `total`, the P&L at one row of the version's shocks.

    A root is a factor, an overridden driver, or a driver whose rule is not linear. The shocks are a sum of
    one vector c for each root. Under delta . x + x' gamma x / 2, a root's share is c . (delta + gamma x / 2):
    its own terms and half of each that it has with another, which is its Shapley value. Under any other
    engine it is the P&L of c alone, and what is left over is the interaction.
    """
    shocks = version.shocks
    exposed = shocks.ids.get_indexer(list(pricer.exposures))
    roots, loadings = _roots(version, row, exposed[exposed >= 0], pinned)
    if (form := pricer.form) is not None:
        places = shocks.ids.get_indexer(list(form.ids))
        known, slopes = places >= 0, np.zeros(len(shocks.ids))
        moves = np.where(known, shocks.values[row, places], 0.0)
        slopes[places[known]] = (form.delta + form.gamma @ moves / 2)[known]
        shares, unmoved = (loadings.T @ slopes) * shocks.values[row, roots], 0.0
    else:

        def alone(values: Floats) -> float:
            return float(pricer.sums(shocks.with_values(values))[row])

        unmoved, columns = alone(np.zeros(shocks.values.shape)), loadings.tocsc()
        shares = np.array(
            [
                alone(np.outer(shocks.values[:, root], columns[:, [column]].toarray())) - unmoved
                for column, root in enumerate(roots)
            ]
        )
    rest = pd.Series({UNMOVED: unmoved, INTERACTION: total - shares.sum() - unmoved})
    material = rest.abs() > 1e-10 * max(np.abs(shares).sum(), abs(total))
    return pd.concat([pd.Series(shares, index=shocks.ids[roots], dtype=float), rest[material]])


def origins(version: Version, row: int, roots: pd.Index) -> list[str]:
    """For each root: `anchor`, `override`, or else where its shock came from, such as `implied`."""
    named = dict.fromkeys(version.anchors, "anchor") | dict.fromkeys(overrides_at(version, row), "override")
    sources = version.shocks.sources[version.shocks.ids.get_indexer(roots)]
    # What is overridden at another step has lost its own source.
    sources = np.where(sources == "override", version.scenario.generator, sources)
    return [named.get(id, source) for id, source in zip(roots, sources, strict=True)]


def _roots(version: Version, row: int, exposed: Any, pinned: Callable[[], Context]) -> tuple[Any, Any]:
    """The roots that reach the exposures, as places in the shocks, and each shock per unit of each root."""
    from scipy import sparse

    shocks, count = version.shocks, version.factor_count
    if (exposed < count).all():
        return exposed, sparse.eye_array(len(shocks.ids), format="csr")[:, exposed]
    whole = pinned().network().graph
    places = whole.ids.get_indexer(shocks.ids)
    shocked = np.zeros(len(whole.ids), dtype=bool)
    shocked[places] = True
    graph = whole.without(whole.is_factor & ~shocked)
    cut = graph.is_factor | graph.by_formula
    cut[whole.ids.get_indexer(list(overrides_at(version, row)))] = True
    loadings = graph.weights(cut)[places][:, places]
    roots = np.flatnonzero(loadings[exposed].count_nonzero(axis=0))
    return roots, loadings[:, roots]
