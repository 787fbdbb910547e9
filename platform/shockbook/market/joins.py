"""Ids that were joined into another factor, which lists them in its column `joined`."""

import numpy as np
import pandas as pd

from shockbook.market.roles import turned
from shockbook.market.shocks import Shocks

JOINED = "joined"


def former_ids(factors: pd.DataFrame) -> dict[str, tuple[str, bool]]:
    """Each such id, with its factor today and whether it was quoted the other way round."""
    if JOINED not in factors:
        return {}
    listed = factors[JOINED].fillna("")
    return {
        name.removeprefix("-"): (str(id), name.startswith("-"))
        for id, names in listed[listed != ""].items()
        for name in names.split(";")
        if name not in factors.index
    }


def under_todays_ids(shocks: Shocks, factors: pd.DataFrame) -> tuple[Shocks, list[str]]:
    """Shocks from before a join, and a note of each that it bears on. The factor's own shock comes first."""
    former = {old: new for old, new in former_ids(factors).items() if old in shocks}
    if not former:
        return shocks, []
    ids, values, notes = shocks.ids.tolist(), shocks.values.copy(), []
    kept = np.ones(len(ids), dtype=bool)
    for old, (id, inverted) in former.items():
        at = ids.index(old)
        if inverted:
            values[:, [at]] = turned(values[:, [at]], np.array([-1.0]), factors.loc[[id]])
        if id not in ids:
            ids[at] = id
            notes.append(
                f"{old} has since been joined into {id}, which takes its shock{', inverted' * inverted}."
            )
            continue
        kept[at] = False
        if not np.allclose(values[:, at], values[:, ids.index(id)]):
            notes.append(
                f"{old} has since been joined into {id}, and now has that factor's shock, not its own."
            )
    renamed = Shocks(pd.Index(ids, dtype="str"), shocks.units, values, shocks.sources, shocks.steps)
    return renamed.take(kept), notes
