"""Holes: what has no shock, though the scenario did not mean to leave it alone."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from shockbook.components.context import Context
from shockbook.components.network.plan import is_partial
from shockbook.market import Market, Shocks
from shockbook.market.lookup import places_of
from shockbook.market.portfolio import UNMAPPED
from shockbook.risk.materiality import links_of, standard_moves
from shockbook.scenarios.version import LEFT_ALONE, NOT_NAMED, Version


@dataclass(frozen=True, eq=False)
class Reach:
    """What a scenario shocks, and what it means to leave alone, on today's factors and drivers."""

    market: Market
    shocks: Shocks
    wanting: Mapping[str, str]
    """The factors that its method would have shocked, each with why it could not."""
    excused: Collection[str] = ()
    """What it lists as unchanged, or waives."""

    @cached_property
    def moved(self) -> frozenset[str]:
        """The asset classes in which some factor has a shock that is not zero."""
        moving = self.shocks.ids[(self.shocks.values != 0).any(axis=0)]
        classes = self.market.factors["asset_class"]
        return frozenset(classes[places_of(classes.index, moving) >= 0])

    @cached_property
    def factor_holes(self) -> dict[str, str]:
        """Each with its reason, in the order of the factor table."""
        classes = self.market.factors["asset_class"]
        idle = classes[places_of(classes.index, self.shocks.ids) < 0]
        return {
            id: self.wanting.get(id) or f"the scenario moves other {kind} factors"
            for id, kind in zip(idle.index.tolist(), idle.tolist(), strict=True)
            if id not in self.excused and (id in self.wanting or kind in self.moved)
        }

    def holes(self, held: Collection[str], context: Context) -> dict[str, tuple[float, str]]:
        """Those of `held` that are in a hole, each with the share of its size that is, and why."""
        ids = pd.Index([id for id in held if id not in self.excused], dtype="str")
        places = places_of(ids, self.shocks.ids)
        partly = np.append(is_partial(self.shocks), False)[places]
        if not len(ids := ids[(places < 0) | partly]):
            return {}
        tiers = self.market.definitions["tier"].reindex(ids)
        found = {id: (1.0, self.factor_holes[id]) for id in ids[tiers == 3] if id in self.factor_holes}
        for id in ids[tiers.isna()]:
            found[id] = 1.0, "these holdings could not be mapped" if id == UNMAPPED else "it is not defined"
        return found | (self._driver_holes(ids[tiers == 4], context) if (tiers == 4).any() else {})

    def _driver_holes(self, ids: pd.Index, context: Context) -> dict[str, tuple[float, str]]:
        """A driver that follows only what is left alone by design is left alone too."""
        graph = context.network().graph
        places, shocked = places_of(ids, graph.ids), places_of(ids, self.shocks.ids) >= 0
        known = places_of(graph.ids, self.shocks.ids) >= 0
        behind_hole = graph.following(places_of(graph.ids, list(self.factor_holes)) >= 0)[places]
        behind_shock, linked = graph.following(known)[places], graph.following(graph.is_factor)[places]
        in_class = graph.defined["asset_class"].iloc[places].isin(self.moved).to_numpy()
        stranded = ~linked & (in_class | ids.isin(list(graph.waiting)))
        found: dict[str, tuple[float, str]] = {}
        for mask, why in (
            (stranded, "it follows no factor"),
            (behind_shock, "the version has no rule for it"),
            (behind_hole, "what it follows has no shock"),
        ):
            found |= {id: (1.0, graph.waiting.get(id, why)) for id in ids[mask & ~shocked].tolist()}
        if partial := ids[shocked & behind_hole].tolist():
            factors, weights = links_of(partial, context)
            moves, lost = standard_moves(factors, context), np.isin(factors, list(self.factor_holes))
            missed, whole = abs(weights) @ (moves * lost), abs(weights) @ moves
            why = "some of what it follows has no shock"
            found |= {
                id: (float(part / all), why)
                for id, part, all in zip(partial, missed, whole, strict=True)
                if part
            }
        return found


def reach_of(version: Version, market: Market) -> Reach:
    reasons, factors = version.unshocked, market.factors.index
    wanting = {id: why for id, why in reasons.items() if why not in (NOT_NAMED, LEFT_ALONE)}
    if _shocks_every_factor(version):
        later = factors[(places_of(factors, version.shocks.ids) < 0) & ~factors.isin(list(reasons))]
        wanting |= dict.fromkeys(later, "it was defined after the version")
    left_alone = (id for id, why in reasons.items() if why == LEFT_ALONE)
    waived = (one.target for one in version.scenario.waivers)
    return Reach(market, version.shocks, wanting, {*left_alone, *waived, *version.unchanged(market)})


def _shocks_every_factor(version: Version) -> bool:
    """Whether its method takes in whatever has history, as a replay does, and not only what is named."""
    by_name = version.recipe.components[0].name == "hypothetical" and "implied" not in version.shocks.sources
    return not by_name and NOT_NAMED not in version.unshocked.values()
