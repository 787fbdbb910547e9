"""What multiplies a driver's systematic shock: its liquidity, and the scenario's worst-case add-ons."""

import numpy as np
import pandas as pd

from shockbook.components.context import Context
from shockbook.components.network.links import Mask
from shockbook.components.network.rules import Propagation
from shockbook.errors import BadInput, bad_field, within
from shockbook.market import Floats
from shockbook.market.lookup import places_of
from shockbook.market.selection import Selector


def adjustments(context: Context, rules: Propagation, ids: pd.Index) -> tuple[Floats, Floats]:
    """The liquidity multiplier, and the add-on as a fraction, of each of `ids`."""
    drivers = context.market.drivers
    liquidity, add_on = np.ones(len(ids)), np.zeros(len(ids))
    if rules.liquidity and "liquidity" in drivers:
        given = drivers[["id", "liquidity"]].dropna()
        liquidity[places_of(given["id"], ids)] = given["liquidity"]
    if rules.add_on and drivers.empty:
        context.note("There is no driver for the add-on to apply to.")
        return liquidity, add_on
    for index, one in enumerate(rules.add_on):
        with within("add_on", str(index), "select"):
            chosen = selected(drivers, one.select)
        if not chosen.any():
            raise bad_field(("add_on", str(index), "select"), "This selects no driver. Check the values.")
        places = places_of(drivers["id"][chosen], ids)
        add_on[places] = np.maximum(add_on[places], one.size.value / 100)
    return liquidity, add_on


def selected(drivers: pd.DataFrame, select: Selector) -> Mask:
    """The rows that match. A column or value that no driver has is an error."""
    if problems := select.problems(drivers):
        raise BadInput(problems[0].replace("factor", "driver", 1))
    return select.mask(drivers)
