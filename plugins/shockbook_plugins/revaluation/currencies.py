"""Conversion into the reporting currency, whichever way round each exchange rate is quoted."""

import re
from collections import deque
from dataclasses import dataclass

import numpy as np
import pandas as pd

from shockbook.errors import BadInput, listing
from shockbook.market import Floats
from shockbook_plugins.revaluation.quotes import Board, Quotes


@dataclass(frozen=True, eq=False)
class Conversion:
    """A chain of exchange rates, each multiplied in (power 1) or divided out (power -1)."""

    ids: tuple[str, ...]
    quotes: Quotes
    powers: Floats

    def at(self, moves: Floats) -> Floats:
        """Units of the reporting currency for one unit, in each scenario."""
        rates = self.quotes.at(moves)
        if (gone := (rates <= 0).any(axis=1)).any():
            raise BadInput(
                f"A shock takes the exchange rate {listing(np.array(self.ids)[gone])} to zero or less, "
                "where nothing can be converted. Keep its shock above -100%."
            )
        product: Floats = np.prod(rates ** self.powers[:, None], axis=0)
        return product


def conversion(currency: str, reporting: str, board: Board) -> Conversion:
    """By the shortest chain of pairs with a level. Of two such chains, the pairs defined first win."""
    pairs = [] if currency == reporting else _pairs(board)
    routes: dict[str, list[tuple[str, int, str]]] = {currency: []}
    waiting = deque([currency])
    while waiting and reporting not in routes:
        here = waiting.popleft()
        for id, base, quote in pairs:
            there = quote if here == base else base
            if here in (base, quote) and there not in routes and board.levels([id])[0] > 0:
                routes[there] = [*routes[here], (id, 1 if here == base else -1, f"{quote} per {base}")]
                waiting.append(there)
    if reporting not in routes:
        raise BadInput(
            f"no exchange rate with a level on {board.as_of} leads from {currency} to {reporting}. It takes "
            f"an fx factor in % whose id or column `pair` reads like {currency}{reporting} "
            f"({reporting} per {currency}) or {reporting}{currency} ({currency} per {reporting})."
        )
    route = routes[reporting]
    if route:
        chain = " and ".join(f"{id} ({reading})" for id, _, reading in route)
        board.note(f"{currency} is converted to {reporting} by {chain}.")
    ids = tuple(id for id, _, _ in route)
    start = board.levels(ids)
    powers = np.array([power for _, power, _ in route], dtype=float)
    return Conversion(ids, Quotes(start, start / 100, board.enter("fx", ids)), powers)


def _pairs(board: Board) -> list[tuple[str, str, str]]:
    """Each exchange rate's id, base currency and quote currency: the factors', then the drivers'."""
    market = board.market
    columns = ["id", "asset_class", "unit", "pair"]
    tables = [table.reindex(columns=columns) for table in (market.factors.reset_index(), market.drivers)]
    defined = pd.concat([table.astype(object) for table in tables]).fillna("").drop_duplicates("id")
    rates = defined[((defined["asset_class"] == "fx") | (defined["pair"] != "")) & (defined["unit"] == "%")]
    pairs = []
    for id, pair in zip(rates["id"], rates["pair"], strict=True):
        if match := re.fullmatch(r"([A-Z]{3})[/_.-]?([A-Z]{3})", (pair or id).upper()):
            pairs.append((id, match[1], match[2]))
        elif pair:
            raise BadInput(f"the pair of {id} is {pair!r}. Write it like EURUSD, for dollars per euro.")
    return pairs
