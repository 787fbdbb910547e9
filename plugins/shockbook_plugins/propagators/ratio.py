"""Spreads that widen in proportion to their index."""

import pandas as pd

from shockbook.extension.component import NoParams
from shockbook.extension.context import Context
from shockbook.extension.propagator import Links, Propagator
from shockbook_plugins.propagators.rows import lacking_levels, levels, one_factor_each, refuse


def ratio(_: NoParams, rows: pd.DataFrame, context: Context) -> Links:
    """The factor's shock times the driver's level over the factor's, so that both move by the same share.

    The Methodology, section 2.2, method B: 520 / 400 x 180bp = 234bp. Levels are first put in one unit.
    """
    rows = one_factor_each(rows, "ratio", context)
    refuse(rows, rows["unit"] == "%", "moves in %, which is in proportion already. Use direct or beta.")
    own, theirs = (
        levels(rows[name], context) * context.market.scales(pd.Index(rows[name])) for name in ("id", "factor")
    )
    waiting = lacking_levels(rows, own, theirs)
    usable = (own > 0) & (theirs > 0)
    rows, own, theirs = rows[usable], own[usable], theirs[usable]

    def describe(place: int) -> str:
        unit = rows["unit"].iloc[place]
        return f"its level of {own[place]:g}{unit} over the factor's {theirs[place]:g}{unit}"

    return Links(rows["id"], rows["factor"], own / theirs, waiting, describe)


RATIO = Propagator(name="ratio", version="1", run=ratio)
