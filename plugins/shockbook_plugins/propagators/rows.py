"""What the propagators read from their rows of the driver table, and what they refuse there."""

from typing import Any

import numpy as np
import pandas as pd

from shockbook.errors import BadInput, listing
from shockbook.extension.context import Context
from shockbook.market import Floats


def column(rows: pd.DataFrame, name: str) -> pd.Series:
    """A text column, empty if the table does not have it."""
    return rows.get(name, pd.Series("", index=rows.index, dtype="str")).fillna("").astype("str")


def numbers(rows: pd.DataFrame, name: str) -> Floats:
    given: Floats = (
        rows[name].to_numpy(dtype=float, copy=True) if name in rows else np.full(len(rows), np.nan)
    )
    return given


def refuse(rows: pd.DataFrame, wrong: Any, message: str) -> None:
    """Raise for the first marked row. `message` follows its id, and may hold `{column}` for its cells."""
    if len(faulty := rows[np.asarray(wrong, dtype=bool)]):
        others = faulty["id"].unique()[1:]
        more = f" Likewise: {listing(others)}." if len(others) else ""
        first = faulty.iloc[0]
        raise BadInput(f"The driver {first['id']} {message.format_map(first)}{more}")


def require_factor(rows: pd.DataFrame, method: str) -> None:
    refuse(rows, rows["factor"] == "", f"names no factor, which the {method} method needs. Fill it in.")


def require_same_unit(rows: pd.DataFrame, method: str, context: Context) -> None:
    """Only a beta can turn one unit into another."""
    require_factor(rows, method)
    codes, factors = pd.factorize(rows["factor"])
    units = context.market.definitions["unit"].reindex(factors).to_numpy()[codes]
    refuse(rows, pd.isna(units), "follows {factor}, which is not a factor or a driver. Define it first.")
    refuse(
        rows.assign(its_unit=units),
        units != rows["unit"].to_numpy(),
        f"moves in {{unit}} and {{factor}} in {{its_unit}}, but the {method} method needs one unit. "
        "Correct the unit, or give it a beta.",
    )


def one_factor_each(rows: pd.DataFrame, method: str, context: Context) -> pd.DataFrame:
    """A row for each driver. Several are an error, unless the scenario chose this method for it."""
    extra = rows["id"].duplicated()
    refuse(
        rows,
        extra & (rows["method"] == method),
        f"has several rows, but the {method} method takes one factor.",
    )
    if extra.any():
        ids = listing(rows["id"][extra].unique())
        context.note(f"The {method} method takes one factor, so only the first row is used for {ids}.")
    rows = rows[~extra].reset_index(drop=True)
    require_same_unit(rows, method, context)
    return rows


def levels(ids: pd.Series, context: Context) -> Floats:
    """The `level` in the driver table, or else the close at the scenario's date. NaN if there is neither."""
    market = context.market
    codes, distinct = pd.factorize(ids)
    stated = market.drivers.assign(level=numbers(market.drivers, "level"))[["id", "level"]].dropna()
    found: Floats = (
        stated.drop_duplicates("id").set_index("id")["level"].reindex(distinct).to_numpy(copy=True)
    )
    lacking = np.flatnonzero(np.isnan(found))
    names = distinct[lacking].tolist()
    if known := [id for id in names if id in market.history.ids]:
        if (day := market.history.latest(known, context.as_of)) != context.as_of:
            context.note(f"The history of {listing(known)} stops on {day}, so that day's levels are used.")
        for place, id in zip(lacking, names, strict=True):
            if id in market.history.ids and (close := market.history.close(id, day)):
                found[place] = close[1]
    return np.asarray(found[codes])


def lacking_levels(rows: pd.DataFrame, own: Floats, theirs: Floats) -> dict[str, str]:
    """Why a rule that divides one level by the other cannot be used yet, for each driver where it cannot."""
    waiting, unusable = {}, ~((own > 0) & (theirs > 0))
    for id, factor, level, other in zip(
        rows["id"][unusable], rows["factor"][unusable], own[unusable], theirs[unusable], strict=True
    ):
        if np.isnan(level):
            waiting[id] = "it has no level at the scenario's date; give its `level`, or import its history"
        elif np.isnan(other):
            waiting[id] = f"{factor} has no level at the scenario's date; import its history"
        else:
            waiting[id] = f"the level of {factor if level > 0 else 'the driver'} is not above zero"
    return waiting
