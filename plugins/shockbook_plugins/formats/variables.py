"""A publisher's variables, matched to the workspace's factors."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from shockbook.errors import listing
from shockbook.extension.context import Context
from shockbook.files.naming import Names
from shockbook.files.options import ReadOptions
from shockbook.market import Floats
from shockbook.market.standard import SERIES, recognise, standard_ids


@dataclass(frozen=True)
class Variable:
    """The fields from `id` to `tenor` are the definition to propose, if the workspace lacks it."""

    name: str
    id: str
    asset_class: str
    unit: str
    role: str = ""
    currency: str = ""
    tenor: str = ""
    also: tuple[str, ...] = ()
    """Other names for the same thing."""
    proxies: tuple[str, ...] = ()
    """Ids that may stand in for it. So may the only factor with its role, currency and tenor."""


class Match(NamedTuple):
    variable: Variable
    id: str
    inverted: bool
    """Whether the factor is the same exchange rate, the other way round."""

    def shocks(self, values: Floats) -> Floats:
        """To ten decimals, so that 4.3 less 1.0 is 330bp and not 329.99999999999994."""
        return np.round(inverse(values) if self.inverted else values, 10) + 0.0


def inverse(percent: Any) -> Any:
    """An exchange rate's move from the other side: 1 / (1 + s) - 1."""
    return -100 * percent / (100 + percent)


def turned(pair: str) -> str:
    """`EURUSD` as `USDEUR`; nothing for what is no pair."""
    return pair[3:] + pair[:3] if re.fullmatch("[A-Z]{6}", pair) else ""


def match(
    variables: Sequence[Variable], options: ReadOptions, context: Context, left_out: dict[str, str]
) -> tuple[list[Match], pd.DataFrame]:
    """Each variable's factor, and definitions for those that do not exist. Every choice is noted."""
    names, factors = Names(context.market, options), context.market.factors
    names.require_used(name for one in variables for name in (one.name, one.id))
    mapped = {one: id for one in variables if (id := names.mapped(one.name) or names.mapped(one.id))}
    ids = dict(mapped)
    for one in variables:
        other = turned(one.id) if one.asset_class == "fx" else ""
        found = None if one in ids else names.find(one.name, one.id, *one.also, other)
        if found and found not in ids.values():
            ids[one] = found
    proxies = {}
    for one in variables:
        found = None if one in ids else _proxy(one, names, factors)
        if found and found not in ids.values():
            ids[one] = proxies[one] = found
    matches, proposals, units = [], [], context.market.definitions["unit"]
    standard = standard_ids(context.market)
    for one in variables:
        id = ids.get(one, one.id)
        if one not in ids and id in ids.values():
            left_out[one.name] = f"--map gives {id} another variable"
        elif one not in mapped and units.get(id, one.unit) != one.unit:
            left_out[one.name] = f"it moves in {one.unit}, and {id} in {units[id]}"
        else:
            pair = factors["pair"].get(id, "") if "pair" in factors else ""
            if not pair and (series := SERIES.get(standard.get(id, "").removeprefix("-"))):
                pair = turned(series.pair) if standard[id].startswith("-") else series.pair
            quoted_as = re.sub("[^A-Z]", "", (pair or id).upper())
            matches.append(
                Match(
                    one, id, one.asset_class == "fx" and turned(one.id) != "" and turned(one.id) in quoted_as
                )
            )
            proposals.append(_standard(one, definition(one, id)))
    direct = [
        one
        for one in matches
        if one.id in units.index and one.id != one.variable.name and one.variable not in proxies
    ]
    if direct:
        pairs = (f"{one.variable.name} as {one.id}" + " (inverted)" * one.inverted for one in direct)
        context.note(f"Read {listing(pairs, 200)}.")
    if proxies:
        pairs = (f"{id} for {one.name}" for one, id in proxies.items())
        context.note(f"Stand-ins, which --map can change: {listing(pairs, 200)}.")
    return matches, pd.DataFrame(proposals)


def _proxy(variable: Variable, names: Names, factors: pd.DataFrame) -> str | None:
    if found := names.find(*variable.proxies):
        return found
    # A role such as equity is shared by things that do not move alike.
    if variable.role in ("", "equity"):
        return None
    alike = (factors["role"] == variable.role) & (factors["unit"] == variable.unit)
    alike &= factors["currency"] == variable.currency
    if variable.tenor:
        alike &= factors["tenor"] == variable.tenor
    return str(factors.index[alike][0]) if alike.sum() == 1 else None


def _standard(variable: Variable, row: dict[str, str]) -> dict[str, str]:
    """With what the catalogue knows of it, so that a later download extends it."""
    series = recognise(variable.id, *variable.also)
    if series is None and (other := recognise(turned(variable.id))) and other.pair:
        role = other.role[1:] if other.role.startswith("-") else other.role and f"-{other.role}"
        return row | {
            "role": role,
            "currency": other.currency,
            "pair": variable.id,
            "standard": f"-{other.id}",
        }
    if series is None or (series.unit, series.asset_class) != (variable.unit, variable.asset_class):
        return row
    return {column: text for column, text in series.definition().items() if text} | {
        column: text for column, text in row.items() if text
    }


def definition(variable: Variable, id: str) -> dict[str, str]:
    """A row of the factor file."""
    quoted = "" if variable.unit != "bp" else "percent" if variable.asset_class == "rates" else "bp"
    columns = ("name", "asset_class", "unit", "role", "currency", "tenor")
    return {"id": id, **{column: getattr(variable, column) for column in columns}, "quoted": quoted}
