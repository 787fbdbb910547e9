"""Which of a portfolio's exposures a version's shocks reach."""

from collections.abc import Collection

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from shockbook.components.network.plan import PARTIAL
from shockbook.components.pricer import Pricer
from shockbook.errors import BadInput, listing
from shockbook.market import Market, Shocks
from shockbook.market.lookup import places_of


def require_units(market: Market, ids: pd.Index, units: ArrayLike, held: Collection[str], title: str) -> None:
    """Refuse a version whose shocks to what is `held` are no longer in the unit that it moves in."""
    changed = ids[market.definitions["unit"].reindex(ids).to_numpy() != np.asarray(units)]
    if exposed := [id for id in changed if id in held]:
        raise BadInput(
            f"The unit of {listing(exposed)} has changed since {title} was saved. Save a new version."
        )


def shock_coverage(shocks: Shocks, pricer: Pricer) -> tuple[dict[str, float], dict[str, float]]:
    """The gross sizes of the exposures with no shock, and of those with only part of one, largest first."""
    ids = pd.Index(list(pricer.exposures), dtype=object)
    places = places_of(ids, shocks.ids)
    partial = pd.Series(shocks.sources, dtype="str").str.endswith(PARTIAL).to_numpy()[places] & (places >= 0)

    def sized(chosen: pd.Index) -> dict[str, float]:
        return {id: pricer.sizes[id] for id in sorted(chosen, key=lambda id: -pricer.sizes[id])}

    return sized(ids[places < 0]), sized(ids[partial])
