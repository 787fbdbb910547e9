"""Prices that are products and quotients of others, as an inverse or a cross exchange rate is."""

import numpy as np
import pandas as pd

from shockbook.errors import BadInput, listing
from shockbook.extension.component import NoParams
from shockbook.extension.context import Context
from shockbook.extension.propagator import Formula, Propagator
from shockbook.market import Floats, Shocks
from shockbook.market.lookup import places_of
from shockbook_plugins.propagators.rows import numbers, refuse, require_same_unit


def compound(_: NoParams, rows: pd.DataFrame, context: Context) -> Formula:
    """The product of (1 + shock) ^ beta over the driver's factors, less 1. A blank beta is 1.

    With a beta of -1 to USDJPY, a rise of 25% in yen per dollar is a fall of 20% in the yen.
    """
    refuse(rows, rows["unit"] != "%", "is not in %, so it cannot be compounded. Use beta.")
    refuse(rows, rows["factor"] == "", "names no factor to compound.")
    require_same_unit(rows, "compound", context)
    powers, (owners, ids) = np.nan_to_num(numbers(rows, "beta"), nan=1), pd.factorize(rows["id"])

    def shocks(moved: Shocks) -> Floats:
        growth = 1 + moved.values[:, places_of(rows["factor"], moved.ids)] / 100
        if (wiped := (growth <= 0).any(axis=0)).any():
            names = listing(rows["factor"][wiped].unique())
            raise BadInput(f"A fall of 100% or more in {names} cannot be compounded. Make the shock smaller.")
        logs = np.zeros((len(ids), len(growth)))
        np.add.at(logs, owners, (powers * np.log(growth)).T)
        return 100 * np.expm1(logs.T)

    return Formula(
        rows["id"], rows["factor"], shocks, describe=lambda at: f"compounded to the power {powers[at]:g}"
    )


COMPOUND = Propagator(name="compound", version="1", run=compound)
