"""Picking factors by their attributes, and reading tenors."""

import fnmatch
import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from typing import Annotated, Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from pydantic import (
    AfterValidator,
    BeforeValidator,
    ConfigDict,
    Field,
    SerializerFunctionWrapHandler,
    model_serializer,
    model_validator,
)

from shockbook.errors import BadInput, listing, suggestion
from shockbook.market.market import Market
from shockbook.model import Model

__all__ = ["Mask", "Selector", "Tenor", "tenor_years", "years_of"]

Mask = NDArray[np.bool_]

_YEARS = {"D": 1 / 365, "W": 7 / 365, "M": 1 / 12, "Y": 1.0}
_PART = r"(\d+(?:\.\d+)?)([DWMY])"
_NAMED_TENORS = {"SPOT": 0.0, "ON": 1 / 365, "O/N": 1 / 365, "TN": 2 / 365, "T/N": 2 / 365}


def tenor_years(tenor: str) -> float:
    """`6M` is 0.5, `1Y6M` is 1.5, `ON` is 1/365 and `SPOT` is 0. Days and weeks are calendar time."""
    text = "".join(tenor.upper().split())
    if text in _NAMED_TENORS:
        return _NAMED_TENORS[text]
    if not re.fullmatch(f"(?:{_PART})+", text):
        raise ValueError(f"{tenor!r} is not a tenor. Write it like ON, 1W, 3M or 10Y.")
    return round(sum(float(count) * _YEARS[unit] for count, unit in re.findall(_PART, text)), 12)


def years_of(tenors: pd.Series) -> NDArray[np.float64]:
    """Each tenor in years: NaN where the text is empty or is no tenor."""
    codes, distinct = pd.factorize(tenors)
    years = np.full(len(distinct) + 1, np.nan)
    for place, tenor in enumerate(distinct.tolist()):
        with suppress(ValueError):
            years[place] = tenor_years(str(tenor))
    return np.asarray(years[codes], dtype=np.float64)


def _tenor(text: str) -> str:
    tenor_years(text)
    return "".join(text.upper().split())


def _as_list(given: Any) -> Any:
    if isinstance(given, list | tuple) and not given:
        raise ValueError("An empty list matches nothing. Give a value, or remove the key.")
    return given if isinstance(given, list | tuple) else [given]


Tenor = Annotated[str, AfterValidator(_tenor)]
Values = Annotated[tuple[str, ...], BeforeValidator(_as_list)]


class Selector(Model):
    """Factors that meet every condition, as in `{asset_class: rates, currency: [USD, EUR]}`.

    Any column of the factor file can be a key. A value can be a list (any of them) or a pattern with `*`
    and `?`. Case matters only in ids. Text or a list alone stands for `id`, and `{}` is every factor.
    """

    model_config = ConfigDict(extra="allow")
    __pydantic_extra__: dict[str, Values] = Field(init=False)

    id: Values = ()
    """Ids, or patterns such as UST_*."""
    asset_class: Values = ()
    """Such as rates or equity."""
    role: Values = ()
    """Such as em_fx, which also matches a factor quoted the other way round, `-em_fx`."""
    currency: Values = ()
    """Such as USD."""
    tenor: Values = ()
    """Such as 10Y. 12M matches 1Y."""
    min_tenor: Tenor | None = None
    """The shortest tenor to take."""
    max_tenor: Tenor | None = None
    """The longest tenor to take."""
    exclude: "Selector | None" = None
    """Factors to leave out."""

    @model_validator(mode="before")
    @classmethod
    def _from_ids(cls, given: Any) -> Any:
        return {"id": given} if isinstance(given, str | list | tuple) else given

    @model_serializer(mode="wrap")
    def _only_what_is_set(self, dump: SerializerFunctionWrapHandler):  # type: ignore[no-untyped-def]
        return {key: value for key, value in dump(self).items() if value not in (None, (), [])}

    def __str__(self) -> str:
        parts = [f"{column}: {' or '.join(values)}" for column, values in self._conditions()]
        parts += [f"{key}: {value}" for key in ("min_tenor", "max_tenor") if (value := getattr(self, key))]
        return "{" + ", ".join(parts + ([f"exclude: {self.exclude}"] if self.exclude else [])) + "}"

    def pick(self, market: Market) -> pd.Index:
        """The ids of the factors, in the factor file's order. A value that matches nothing is an error."""
        factors = market.factors
        if factors.empty:
            raise BadInput("There are no factors. Define them first, with `shockbook factors import`.")
        if problems := self.problems(factors):
            raise BadInput(problems[0])
        ids = factors.index[self.mask(factors)]
        if ids.empty:
            raise BadInput(f"No factor matches all of {self}. Loosen it, or mend the factor file.")
        return ids

    def mask(self, table: pd.DataFrame) -> Mask:
        """Which rows match, perhaps none. `id` is a column of the table, or else its index."""
        mask = np.ones(len(table), dtype=bool)
        for column, values in self._conditions():
            mask &= _Column(table, column).mask(values)
        if self.min_tenor:
            mask &= years_of(table["tenor"]) >= tenor_years(self.min_tenor)
        if self.max_tenor:
            mask &= years_of(table["tenor"]) <= tenor_years(self.max_tenor)
        return mask & ~self.exclude.mask(table) if self.exclude else mask

    def problems(self, table: pd.DataFrame) -> list[str]:
        """A message for each column and value that the table does not have at all: most are typing slips."""
        found = []
        for name, values in self._conditions():
            column = _Column(table, name)
            if not column.exists:
                found.append(f"The factors have no column {name}. {suggestion(name, ['id', *table])}")
            elif absent := [value for value in values if not column.places(value)]:
                known = [cell for cell in column.cells if cell]
                fix = suggestion(absent[0], known) if known else f"The factor file gives no {name} at all."
                found.append(f"No factor has the {name} {listing(absent)}. {fix}")
        return found + (self.exclude.problems(table) if self.exclude else [])

    def signs(self, table: pd.DataFrame) -> NDArray[np.float64]:
        """For each row, -1 if it is picked by role and quoted the other way round from that role, else 1."""
        signs = np.ones(len(table))
        for value in self.role:
            opposite = np.asarray(table["role"].str.startswith("-"), dtype=bool) != value.startswith("-")
            signs[_Column(table, "role").mask([value]) & opposite] = -1.0
        return signs

    def _conditions(self) -> Iterator[tuple[str, tuple[str, ...]]]:
        return ((key, values) for key, values in self if isinstance(values, tuple) and values)


class _Column:
    """A column's distinct cells, so that a value is compared with each once however long the table is."""

    def __init__(self, table: pd.DataFrame, name: str) -> None:
        self._name = name
        self.exists = name in table or name == "id"
        cells = table[name] if name in table else table.index if name == "id" else np.full(len(table), "")
        self._codes, distinct = pd.factorize(cells)
        self.cells = [str(cell) for cell in distinct.tolist()]
        self._places: dict[str, list[int]] = {}
        for place, cell in enumerate(self.cells):
            self._places.setdefault(self._key(cell), []).append(place)

    def places(self, value: str) -> list[int]:
        """Which of `cells` match."""
        key = self._key(value)
        if "*" not in key and "?" not in key:
            return self._places.get(key, [])
        pattern = re.compile(fnmatch.translate(key.replace("[", "[[]")))
        return [at for at, cell in enumerate(self.cells) if cell and pattern.match(self._text(cell))]

    def mask(self, values: Iterable[str]) -> Mask:
        # A missing cell has the code -1, which is the spare last place.
        chosen = np.zeros(len(self.cells) + 1, dtype=bool)
        chosen[[place for value in values for place in self.places(value)]] = True
        mask: Mask = chosen[self._codes]
        return mask

    def _text(self, cell: str) -> str:
        if self._name == "id":
            return cell.strip()
        return cell.strip().lower().removeprefix("-" if self._name == "role" else "")

    def _key(self, cell: str) -> str:
        if self._name == "tenor":
            with suppress(ValueError):
                return f"{tenor_years(cell)} years"
        return self._text(cell)
