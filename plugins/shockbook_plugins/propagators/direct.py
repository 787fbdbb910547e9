"""Drivers that move one for one with something else: in their shock, or in their level."""

from dataclasses import replace

import numpy as np
import pandas as pd

from shockbook.errors import listing
from shockbook.extension.component import NoParams
from shockbook.extension.context import Context
from shockbook.extension.propagator import Links, Propagator
from shockbook.market.lookup import places_of
from shockbook_plugins.propagators.rows import lacking_levels, levels, numbers, require_same_unit


def direct(_: NoParams, rows: pd.DataFrame, context: Context) -> Links:
    """The factor's own shock. Several rows add up, as a swap rate is a yield plus a swap spread.

    A driver that names no factor moves only where a scenario overrides it.
    """
    alone = rows["factor"] == ""
    waiting = dict.fromkeys(rows["id"][alone], "it names no factor, so only an override moves it")
    rows = rows[~alone].drop_duplicates(["id", "factor"])
    require_same_unit(rows, "direct", context)
    if (unused := (np.nan_to_num(numbers(rows, "beta"), nan=1) != 1) & (rows["method"] == "direct")).any():
        context.note(f"The direct method does not use the beta of {listing(rows['id'][unused].unique())}.")
    return Links(rows["id"], rows["factor"], np.ones(len(rows)), waiting, lambda _: "the same shock")


def basis(_: NoParams, rows: pd.DataFrame, context: Context) -> Links:
    """The move that keeps the gap between the driver's level and its factor's as it is.

    In bp or pt that is the factor's shock. In % it is the factor's shock times the factor's level over the
    driver's. Rows after the first name factors for the basis itself, which add to the shock in a scenario
    that moves them. The Methodology, section 2.3.
    """
    require_same_unit(rows, "basis", context)
    further = rows["id"].duplicated().to_numpy()
    if (foreign := further & (rows["method"] != "basis").to_numpy()).any():
        ids = listing(rows["id"][foreign].unique())
        context.note(f"The basis is kept to the factor in the first row, and the others are not used: {ids}.")
        rows, further = rows[~foreign], further[~foreign]
    priced = (rows["unit"] == "%").to_numpy() & ~further
    own, theirs = np.ones(len(rows)), np.ones(len(rows))
    own[priced], theirs[priced] = (levels(rows[name][priced], context) for name in ("id", "factor"))
    waiting = lacking_levels(rows, own, theirs)
    rows = rows.assign(own=own, theirs=theirs, further=further)[places_of(rows["id"], waiting) < 0]

    def without(missing: pd.Index) -> Links:
        return _basis_links(rows[~(rows["further"] & rows["factor"].isin(missing))], waiting)

    return replace(_basis_links(rows, waiting), without=without if further.any() else None)


def _basis_links(rows: pd.DataFrame, waiting: dict[str, str]) -> Links:
    def describe(place: int) -> str:
        row = rows.iloc[place]
        if row["further"]:
            return "the move of the basis itself"
        sizes = f": the factor's level of {row['theirs']:g} over its own {row['own']:g}"
        return "the basis is kept" + (sizes if row["unit"] == "%" else "")

    return Links(rows["id"], rows["factor"], rows["theirs"] / rows["own"], waiting, describe)


DIRECT = Propagator(name="direct", version="1", run=direct)
BASIS = Propagator(name="basis", version="1", run=basis)
