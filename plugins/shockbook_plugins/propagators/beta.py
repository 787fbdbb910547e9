"""Drivers that move by a multiple of their factors."""

import pandas as pd

from shockbook.errors import BadInput, listing
from shockbook.extension.component import NoParams
from shockbook.extension.context import Context
from shockbook.extension.propagator import Links, Propagator


def beta(_: NoParams, drivers: pd.DataFrame, context: Context) -> Links:
    """The sum of beta times each factor's shock, with beta in the driver's unit per unit of the factor."""
    betas = drivers.get("beta", pd.Series(float("nan"), index=drivers.index))
    if (lacking := betas.isna() | (drivers["factor"] == "")).any():
        raise BadInput(
            f"The beta method needs a factor and a beta for {listing(drivers['id'][lacking].unique())}."
        )
    return Links(drivers["id"], drivers["factor"], betas)


BETA = Propagator(name="beta", version="1", run=beta)
