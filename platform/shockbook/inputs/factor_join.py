"""Joining two ids for one series."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any, Literal

import numpy as np
import pandas as pd

from shockbook import display
from shockbook.errors import BadInput, bad_field, listing
from shockbook.files.numbers import requoted
from shockbook.governance.log.view import LogView
from shockbook.governance.session import Session
from shockbook.inputs import events
from shockbook.inputs.batch import Batch
from shockbook.inputs.book_import import add_book
from shockbook.inputs.books import naming, renamed
from shockbook.inputs.driver_file import check_drivers
from shockbook.inputs.factor_changes import FactorChange, changed_columns, open_factor, record_change, row_of
from shockbook.inputs.history_merge import add_levels
from shockbook.inputs.second_source import compare, inverted, spliced
from shockbook.market import Market
from shockbook.market.history import Series
from shockbook.market.joins import JOINED
from shockbook.market.standard import definition_of, opposite, standard_ids

JoinHistory = Literal["merge", "splice", "keep"]


def join_factors(
    session: Session, keep: str, other: str, history: JoinHistory, note: str, dry_run: bool
) -> FactorChange:
    batch, ours = open_factor(session, f"the join of {other} into {keep}", keep)
    market = batch.market
    market.require_factors([other])
    theirs = row_of(market, other)
    inverse = _same_series(market, ours, theirs)
    _refuse_settings(batch.view, other, keep)
    gained = _join_history(batch, ours, theirs, history, inverse=inverse)
    books = {name: market.portfolio(name) for name in market.portfolio_names()}
    books = {name: book for name, book in books.items() if naming(book.table, other).any()}
    followers = market.drivers["id"][naming(market.drivers, other)].unique().tolist()
    if inverse and (books or followers):
        raise BadInput(
            f"{other} is {keep} the other way round, so what is held per unit of one is not the same of the "
            f"other: {listing([*books, *followers])}. Restate that on {keep} first, or keep {other} instead."
        )
    factors = market.factors.drop(index=other)
    for column, text in _joined_row(ours, theirs, market, inverse=inverse, merged=history == "merge").items():
        if column not in factors:
            factors[column] = pd.Series("", index=factors.index, dtype="str")
        factors.loc[keep, column] = text
    batch.define(events.FactorsImported, factors.reset_index())
    if followers:
        batch.define(events.DriversImported, renamed(market.drivers, other, keep))
    if len(market.drivers):
        check_drivers(batch.market.drivers, batch.context_after(None, None))
    for book in books.values():
        add_book(batch, replace(book, table=renamed(book.table, other, keep)))
    result = FactorChange(
        id=keep,
        joined=other,
        columns=changed_columns(ours, batch.market, keep),
        levels=gained,
        portfolios=tuple(books),
        drivers=tuple(followers),
        notes=tuple(batch.context.notes),
    )
    return result if dry_run else record_change(session, batch, result, f"joined {other} into {keep}", note)


def _same_series(market: Market, ours: dict[str, str], theirs: dict[str, str]) -> bool:
    """Refuse two that are plainly not. Returns whether they are one exchange rate from opposite sides."""
    keep, other = ours["id"], theirs["id"]
    if keep == other:
        raise BadInput(f"Name two factors: {keep} cannot be joined into itself.")
    standard = standard_ids(market)
    series = standard.get(keep, ""), standard.get(other, "")
    pairs = [_pair(row, one) for row, one in zip((ours, theirs), series, strict=True)]
    inverse = all(pairs) and pairs[0] == pairs[1][3:] + pairs[1][:3]
    facts = {column: (ours[column], theirs[column]) for column in ("unit", "tenor")}
    if not inverse:
        facts |= {"standard series": series, "pair": (pairs[0], pairs[1])}
    if not all(pairs):
        facts["currency"] = ours["currency"], theirs["currency"]
    for what, (one, another) in facts.items():
        if one and another and one != another:
            raise BadInput(
                f"{keep} and {other} are not one series: the {what} of one is {one}, and of the other "
                f"{another}. If a definition is wrong, mend it with `shockbook factors edit`."
            )
    return inverse


def _pair(row: dict[str, str], signed: str) -> str:
    stated = "".join(filter(str.isalpha, row.get("pair", "") or row["id"] * (row["asset_class"] == "fx")))
    return definition_of(signed)["pair"] if signed else stated.upper() * (len(stated) == 6)


def _refuse_settings(view: LogView, other: str, keep: str) -> None:
    """Settings are another role's to change, and one that names a vanished id would stop applying."""
    for stream in view.streams("settings"):
        if other in texts_in(view.get(events.SettingsState, stream).values):
            raise BadInput(
                f"The settings {stream.partition('/')[2]} name {other}. Have them name {keep}, then join."
            )


def texts_in(value: Any) -> Iterator[Any]:
    if isinstance(value, dict | list | tuple):
        for part in (*value, *value.values()) if isinstance(value, dict) else value:
            yield from texts_in(part)
    else:
        yield value


def _join_history(
    batch: Batch, ours: dict[str, str], theirs: dict[str, str], how: JoinHistory, *, inverse: bool
) -> int:
    market, keep, other = batch.market, ours["id"], theirs["id"]
    stored, levels = market.history.series(keep), market.history.series(other)
    if not len(levels.dates):
        return 0
    if ours["unit"] == "bp" and ours["quoted"] != theirs["quoted"]:
        levels = Series(levels.dates, requoted(levels.values, theirs["quoted"], ours["quoted"]))
    levels = inverted(other, levels) if inverse else levels
    taken = ~np.isin(levels.dates, stored.dates) & (how != "keep")
    gained = Series(levels.dates[taken], levels.values[taken])
    if how == "keep":
        batch.context.note(f"{other}'s {display.count(len(levels.dates), 'level')} are not carried over.")
    elif how == "splice" and len(stored.dates):
        gained = spliced(levels, stored, relative=ours["unit"] == "%")
        batch.context.note(f"Before and after its own levels, {keep} takes {other}'s moves.")
    elif len(stored.dates):
        found = compare(market, keep, levels, other, theirs["name"])
        if found.conflict:
            raise bad_field(
                "history",
                f"The levels of {keep} and {other} are not of one kind: {found.conflict}. Pass --history "
                f"splice to extend {keep} by {other}'s moves, or --history keep to take none of them.",
            )
        batch.context.note(str(found))
    changed = {other: Series(levels.dates[:0], levels.values[:0])} | (
        {keep: gained} if len(gained.dates) else {}
    )
    add_levels(batch, changed)
    return len(gained.dates)


def _joined_row(
    ours: dict[str, str], theirs: dict[str, str], market: Market, *, inverse: bool, merged: bool
) -> dict[str, str]:
    """The kept factor's blanks are filled from the other, whose id and former ids it now answers to."""

    def listed(row: dict[str, str], column: str) -> list[str]:
        return [name.strip() for name in row.get(column, "").split(";") if name.strip()]

    standard = standard_ids(market)
    theirs = theirs | {"standard": standard.get(theirs["id"], "")}
    former = [theirs["id"], *listed(theirs, JOINED)]
    if inverse:
        former = list(map(opposite, former))
        theirs = {column: opposite(theirs[column]) for column in ("role", "standard")}
    row = {column: text for column, text in theirs.items() if text and not ours.get(column)}
    row.pop("returns", None)
    # A file that names an alias overwrites levels, so only a source that agreed keeps its aliases.
    aliases = [*listed(ours, "aliases"), *listed(theirs, "aliases") * merged]
    if aliases or "aliases" in row:
        row["aliases"] = ";".join(dict.fromkeys(aliases))
    return row | {JOINED: ";".join([*listed(ours, JOINED), *former])}
