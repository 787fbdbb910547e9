"""Drivers that move by a multiple of their factors."""

from typing import Literal

import numpy as np
import pandas as pd

from shockbook.errors import listing
from shockbook.extension.context import Context
from shockbook.extension.propagator import Links, Propagator
from shockbook.market.lookup import places_of
from shockbook.model import Model
from shockbook_plugins.propagators.rows import column, numbers, require_factor


class BetaParams(Model):
    regime: Literal["normal", "stress"] = "normal"
    """Whether to use the normal betas or the stress betas."""


def beta(params: BetaParams, rows: pd.DataFrame, context: Context) -> Links:
    """The sum of beta times each factor's shock, with beta in the driver's unit per unit of the factor.

    The Methodology, section 2.2, method A: 1.15 x 180bp = 207bp.
    """
    require_factor(rows, "beta")
    rows = rows.assign(used=numbers(rows, "beta"), kind="beta")
    if params.regime == "stress":
        stress = numbers(rows, "stress_beta")
        if (normal := np.isnan(stress) & rows["used"].notna()).any():
            context.note(
                f"No stress beta, so the normal one is used: {listing(rows['id'][normal].unique())}."
            )
        rows = rows.assign(
            used=np.where(normal, rows["used"], stress), kind=np.where(normal, "beta", "stress_beta")
        )
    why = "it has no beta; give one, or import its history and run `shockbook drivers calibrate`"
    waiting = dict.fromkeys(rows["id"][rows["used"].isna()], why)
    if waiting:
        rows = rows[places_of(rows["id"], waiting) < 0]

    def describe(place: int) -> str:
        kind = rows["kind"].iloc[place]
        return ", ".join(filter(None, [kind.replace("_", " "), column(rows, f"{kind}_source").iloc[place]]))

    return Links(rows["id"], rows["factor"], rows["used"], waiting, describe)


BETA = Propagator(name="beta", version="1", params=BetaParams, run=beta)
