"""What an instrument's pricer is handed, and what it gives back."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from shockbook.errors import listing
from shockbook.market import Dates, Floats
from shockbook_plugins.revaluation.curves import Curve
from shockbook_plugins.revaluation.dates import Ints, days
from shockbook_plugins.revaluation.quotes import Board, Quotes, refuse

Value = Callable[[Floats, Floats], Floats]
"""From the moves and the zero rates of the batch's curve, the value of each position in its currency."""

_LOWEST_READ_VOLATILITY = 1.0


@dataclass(frozen=True, eq=False)
class Batch:
    """Live positions of one instrument, in one currency and on one curve, with defaults filled in."""

    table: pd.DataFrame
    curve: Curve
    board: Board
    volatility_floor: float
    moved: dict[str, Quotes] = field(default_factory=dict)
    """What the pricer has asked for, by role."""

    def __getitem__(self, column: str) -> Any:
        return self.table[column].to_numpy()

    def dates(self, column: str) -> Dates:
        dates: Dates = self[column].astype("datetime64[D]")
        return dates

    def days_to(self, dates: Dates) -> Ints:
        return days(self.board.today, dates)

    def prices(self, *, floored: bool) -> Quotes:
        """The underlying's price: `price`, or else its level."""
        start = self._start("price", "underlying")
        relative = self.board.units(self["underlying"]) != "pt"
        refuse(
            self.table,
            (start <= 0) & (relative | floored),
            f"the price on {self.board.as_of} is zero or less, so it cannot be shocked. Give a price above "
            "zero or, for a future, an underlying that moves in pt.",
        )
        floor = np.zeros(len(start)) if floored else None
        return self._quotes("underlying", start, np.where(relative, start / 100, 1.0), floor)

    def volatilities(self) -> Quotes:
        """`volatility`, or else the level of `volatility_factor` in points: 20 is 20%."""
        read = np.isnan(self["volatility"])
        start = self._start("volatility", "volatility_factor")
        refuse(
            self.table,
            read & (start < _LOWEST_READ_VOLATILITY),
            "the level of the volatility_factor is under 1, and levels are read as points (20 for 20%). "
            "Give the volatility in its own column.",
        )
        start[read] /= 100
        if (fixed := self["volatility_factor"] == "").any():
            self.board.note(
                f"No scenario moves the volatility of {listing(self['position'][fixed])}: "
                "there is no volatility_factor."
            )
        slope = np.where(self.board.units(self["volatility_factor"]) == "%", start / 100, 0.01)
        return self._quotes("volatility_factor", start, slope, np.minimum(start, self.volatility_floor))

    def spreads(self, given: Floats, *, floored: bool) -> Quotes:
        """The `given` spread, or else the level of `spread_factor`, or else zero."""
        relative = self.board.units(self["spread_factor"]) == "%"
        refuse(
            self.table,
            relative & np.isnan(given),
            "the spread_factor moves in %, so its level is not read as a spread. Give the spread.",
        )
        fixed = self["spread_factor"] == ""
        start = self._start("spread", "spread_factor", np.where(fixed & np.isnan(given), 0.0, given))
        if (stuck := fixed & (start != 0)).any():
            self.board.note(
                f"No scenario moves the spread of {listing(self['position'][stuck])}: "
                "there is no spread_factor."
            )
        refuse(self.table, floored & (start < 0), "the spread is negative, which no default rate can give.")
        floor = np.zeros(len(start)) if floored else None
        return self._quotes("spread_factor", start, np.where(relative, start / 100, 1e-4), floor)

    def _start(self, column: str, role: str, given: Floats | None = None) -> Floats:
        start: Floats = np.array(self[column] if given is None else given)
        blank = np.isnan(start)
        start[blank] = self.board.levels(self[role][blank])
        absent = np.isnan(start)
        refuse(
            self.table,
            absent,
            f"there is no level of {listing(pd.unique(self[role][absent]))} on {self.board.as_of}. "
            f"Give the {column} in the positions file, import the history, or set the scenario's `as_of`.",
        )
        return start

    def _quotes(self, role: str, start: Floats, slope: Floats, floor: Floats | None) -> Quotes:
        self.moved[role] = Quotes(start, slope, self.board.enter(role, self[role]), floor)
        return self.moved[role]


@dataclass(frozen=True)
class Valuer:
    value: Value
    width: int
    """The rows of the largest array that `value` makes, which sets how many scenarios are taken at once."""


Pricers = dict[str, Callable[[Batch], Valuer]]
"""By instrument. An FX forward comes as two of instrument `payment`, one in each currency."""


def equities(batch: Batch) -> Valuer:
    """quantity x multiplier x price."""
    prices, size = batch.prices(floored=True), (batch["quantity"] * batch["multiplier"])[:, None]
    return Valuer(lambda moves, _: size * prices.at(moves), len(size))


def futures(batch: Batch) -> Valuer:
    """quantity x multiplier x the change in price. Margin is settled daily, so it starts at no value."""
    prices, size = batch.prices(floored=False), (batch["quantity"] * batch["multiplier"])[:, None]
    return Valuer(lambda moves, _: size * (prices.at(moves) - prices.start[:, None]), len(size))
