"""Starting levels, and how shocks move them."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from shockbook.errors import BadInput, listing
from shockbook.market import Floats, Market
from shockbook_plugins.revaluation.dates import Ints


@dataclass(frozen=True, eq=False)
class Quotes:
    """Levels that are start + slope x shock, held at a floor.

    Here and in all of this package, arrays have a column for each scenario. `moves` has a row for each of
    the board's entries, then a row of zeros, which is what entry -1 reads.
    """

    start: Floats
    slope: Floats
    entry: Ints
    floor: Floats | None = None

    def at(self, moves: Floats) -> Floats:
        levels = self.unfloored(moves)
        return levels if self.floor is None else np.maximum(levels, self.floor[:, None], out=levels)

    def unfloored(self, moves: Floats) -> Floats:
        levels: Floats = moves[self.entry]
        levels *= self.slope[:, None]
        levels += self.start[:, None]
        return levels


class Board:
    """The market on one day, and a list of every factor and driver that positions read from it.

    An id has an entry for each role that it plays, so that each role can be bumped alone.
    """

    def __init__(self, market: Market, as_of: date) -> None:
        self.market = market
        self.as_of = as_of
        self.today = np.datetime64(as_of, "D")
        self.entries: dict[tuple[str, str], int] = {}
        self.notes: list[str] = []
        self.earlier: dict[str, date] = {}
        """The ids whose close is from before `as_of`."""

    def note(self, message: str) -> None:
        if message not in self.notes:
            self.notes.append(message)

    def enter(self, role: str, ids: Iterable[str]) -> Ints:
        """Each id's entry, and -1 for an empty one."""
        entries = [self.entries.setdefault((role, id), len(self.entries)) if id else -1 for id in ids]
        return np.array(entries, dtype=np.intp)

    def units(self, ids: Iterable[str]) -> Any:
        """Empty for an id that is not defined."""
        return self.market.definitions["unit"].reindex(list(ids)).fillna("").to_numpy()

    def levels(self, ids: Iterable[str]) -> Floats:
        """The close on the day, or else a driver's `level`, or else NaN. A bp level comes as a decimal."""
        codes, distinct = pd.factorize(pd.Index(list(ids), dtype="str"))
        levels = np.full(len(distinct), np.nan)
        for place, id in enumerate(distinct):
            if close := self.market.history.close(id, self.as_of):
                levels[place] = close[1]
                if close[0] != self.as_of:
                    self.earlier[id] = close[0]
        if (absent := np.isnan(levels)).any():
            levels[absent] = self._driver_levels.reindex(distinct[absent]).to_numpy(dtype=float)
        in_bp = self.units(distinct) == "bp"
        levels[in_bp] *= self.market.scales(distinct[in_bp]) / 10_000
        found: Floats = levels[codes]
        return found

    @cached_property
    def _driver_levels(self) -> pd.Series:
        drivers = self.market.drivers.reindex(columns=["id", "level"])
        return drivers.groupby("id")["level"].first()


def refuse(table: pd.DataFrame, wrong: Any, message: str) -> None:
    """If the mask marks any position, raise an error that names them."""
    if np.any(wrong):
        names = table["position"][np.asarray(wrong)]
        raise BadInput(f"Position{'s' * (len(names) > 1)} {listing(names)}: {message}")
