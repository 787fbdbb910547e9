"""A portfolio of positions, made ready to be valued under any shocks."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from shockbook.errors import BadInput, listing
from shockbook.market import Floats
from shockbook_plugins.revaluation.currencies import Conversion, conversion
from shockbook_plugins.revaluation.curves import Curve, build_curve
from shockbook_plugins.revaluation.dates import Ints, dates_of
from shockbook_plugins.revaluation.legs import Batch, Pricers, Valuer
from shockbook_plugins.revaluation.quotes import Board, Quotes, refuse

# Column, the instruments that it is reported for, the value, and how that reads.
_DEFAULTS: tuple[tuple[str, tuple[str, ...], Any, str], ...] = (
    ("multiplier", ("future", "option"), 1.0, "1"),
    ("exercise", ("option",), "european", "european"),
    ("dividend_yield", ("option",), 0.0, "0%"),
    ("frequency", ("bond", "swap"), 2.0, "2"),
    ("day_count", ("bond", "swap"), "30/360", "30/360"),
    ("float_frequency", ("swap",), 4.0, "4"),
    ("float_day_count", ("swap",), "act/360", "act/360"),
    ("recovery", ("cds",), 0.4, "40%"),
)
_NO_CURVE = Curve("", np.array([1]), Quotes(np.zeros(1), np.zeros(1), np.array([-1])))


@dataclass(frozen=True, eq=False)
class Leg:
    """A batch's part in the portfolio. An FX forward is in two legs, and any other position in one."""

    rows: Ints
    valuer: Valuer
    curve: Curve
    conversion: Conversion
    moved: dict[str, Quotes]


@dataclass(frozen=True, eq=False)
class Book:
    size: int
    legs: tuple[Leg, ...]
    board: Board

    @property
    def width(self) -> int:
        return max(self.size, len(self.board.entries), *(leg.valuer.width for leg in self.legs))

    def values(self, moves: Floats) -> Floats:
        """Each position's value in the reporting currency, with a column for each scenario."""
        values = np.zeros((self.size, moves.shape[1]))
        zeros = {curve: curve.zeros(moves) for curve in {leg.curve for leg in self.legs}}
        for leg in self.legs:
            local = leg.valuer.value(moves, zeros[leg.curve])
            values[leg.rows] += local * leg.conversion.at(moves) if leg.conversion.ids else local
        return values


def build_book(
    positions: pd.DataFrame, board: Board, pricers: Pricers, reporting: str, volatility_floor: float
) -> Book:
    board.note(f"P&L is in {reporting}, from levels on {board.as_of}. No time passes.")
    table = _with_payments(_with_defaults(_live(positions.reset_index(drop=True), board), board))
    refuse(
        table,
        ~table["instrument"].isin(list(pricers)),
        "Shockbook has no model of this instrument. Price the portfolio with --engine external.",
    )
    curves = {("", currency): _NO_CURVE for currency in table["currency"].unique()}
    conversions: dict[str, Conversion] = {}
    legs = []
    for (instrument, name, currency), rows in table.groupby(["instrument", "curve", "currency"]):
        with _for_positions(rows):
            if (name, currency) not in curves:
                curves[name, currency] = build_curve(name, currency, board)
            if currency not in conversions:
                conversions[currency] = conversion(currency, reporting, board)
        batch = Batch(rows, curves[name, currency], board, volatility_floor)
        valuer = pricers[instrument](batch)
        legs.append(Leg(rows.index.to_numpy(), valuer, batch.curve, conversions[currency], batch.moved))
    used = {id for _, id in board.entries}
    if closes := listing(f"{id} ({day})" for id, day in board.earlier.items() if id in used):
        board.note(f"With no close on {board.as_of}, the last one before it is used for {closes}.")
    return Book(len(positions), tuple(legs), board)


@contextmanager
def _for_positions(rows: pd.DataFrame) -> Iterator[None]:
    """Say which positions needed the curve or exchange rate that is at fault."""
    try:
        yield
    except BadInput as error:
        refuse(rows, np.ones(len(rows), dtype=bool), str(error))


def _live(table: pd.DataFrame, board: Board) -> pd.DataFrame:
    """The positions that have not matured, with their dates resolved."""
    start, maturity = (dates_of(table[column].to_numpy(), board.today) for column in ("start", "maturity"))
    matured = maturity <= board.today
    refuse(table, (start >= maturity) & ~matured, f"on {board.as_of}, the start is not before the maturity.")
    if matured.any():
        board.note(f"Matured by {board.as_of}, and so with no P&L: {listing(table['position'][matured])}.")
    return table.assign(start=start, maturity=maturity)[~matured]


def _with_defaults(table: pd.DataFrame, board: Board) -> pd.DataFrame:
    taken = []
    for column, instruments, value, text in _DEFAULTS:
        blank = table[column] == "" if isinstance(value, str) else table[column].isna()
        if count := int((blank & table["instrument"].isin(instruments)).sum()):
            taken.append(f"{column} {text} ({count:,})")
        table[column] = table[column].mask(blank, value)
    if taken:
        board.note(f"Defaults for blank cells, with the number of positions: {', '.join(taken)}.")
    discounted = ~table["instrument"].isin(["equity", "future"])
    return table.assign(
        curve=table["curve"].mask(discounted & (table["curve"] == ""), table["currency"]),
        foreign_curve=table["foreign_curve"].mask(table["foreign_curve"] == "", table["foreign_currency"]),
    )


def _with_payments(table: pd.DataFrame) -> pd.DataFrame:
    """Each FX forward as two payments: the foreign notional received, and notional x strike paid."""
    is_forward = table["instrument"] == "fx_forward"
    if not is_forward.any():
        return table
    forwards = table[is_forward].assign(instrument="payment")
    received = forwards.assign(currency=forwards["foreign_currency"], curve=forwards["foreign_curve"])
    paid = forwards.assign(notional=-forwards["notional"] * forwards["strike"])
    return pd.concat([table[~is_forward], received, paid])
