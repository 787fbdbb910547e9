"""Editing one factor's definition, and joining two ids for one series."""

from collections.abc import Iterator, Mapping
from typing import Any, Literal

import numpy as np
import pandas as pd

from shockbook import display
from shockbook.errors import BadInput, Refused, bad_field, listing, suggestion
from shockbook.files.numbers import requoted
from shockbook.files.source import InputFile
from shockbook.files.tables import column_key
from shockbook.governance.log.view import LogView
from shockbook.governance.session import Session
from shockbook.inputs import events
from shockbook.inputs.batch import Batch
from shockbook.inputs.columns import REFERENCES
from shockbook.inputs.driver_file import check_drivers
from shockbook.inputs.second_source import compare, inverted, spliced
from shockbook.inputs.storage import history_blobs
from shockbook.market import Market
from shockbook.market.history import Series
from shockbook.market.joins import JOINED
from shockbook.market.market import FACTOR_COLUMNS
from shockbook.market.standard import NOT_STANDARD, SERIES, definition_of, opposite, signed_id, standard_ids
from shockbook.model import Model
from shockbook.tables import Column, Result, Table

JoinHistory = Literal["merge", "splice", "keep"]
_OPTIONAL = ("standard", "pair", "rate_type", "curve", "region", "sector", "aliases")
"""Columns that Shockbook reads, though a factor table need not have them."""


class FactorChange(Result, Model):
    """What an edit or a join changes, and whether that was recorded."""

    id: str
    joined: str = ""
    """The id that is no more."""
    columns: dict[str, tuple[str, str]]
    """Each changed column of the definition, before and after."""
    levels: int = 0
    """The levels that the factor gains."""
    portfolios: tuple[str, ...] = ()
    drivers: tuple[str, ...] = ()
    """With `portfolios`, those that named the joined id."""
    notes: tuple[str, ...] = ()
    recorded: bool = False

    def headline(self) -> str:
        if not self.columns:
            return f"{self.id} is defined so already: nothing has changed."
        what = f"{self.joined} into {self.id}" if self.joined else self.id
        verb = "join" if self.joined else "edit"
        done = (
            f"{verb.capitalize()}ed {what}."
            if self.recorded
            else f"This would {verb} {what}. Nothing was recorded."
        )
        moved = [display.count(self.levels, "level")] * bool(self.levels)
        moved += [
            f"{kind} {listing(ids)}"
            for kind, ids in (("portfolio", self.portfolios), ("driver", self.drivers))
            if ids
        ]
        return done + f"\nMoved to {self.id}: {'; '.join(moved)}." * bool(moved)

    def tables(self) -> dict[str, Table]:
        rows = [(column, was or None, now or None) for column, (was, now) in self.columns.items()]
        return {
            "columns": Table("Definition", (Column("Column", 0), Column("Was", 1), Column("Now", 2)), rows)
        }


def edit_factor(
    session: Session, id: str, changes: Mapping[str, Any], note: str, dry_run: bool
) -> FactorChange:
    batch, was = _open(session, f"the edit of {id}", id)
    given = {column_key(str(key)): "" if text is None else str(text).strip() for key, text in changes.items()}
    allowed = [column for column in dict.fromkeys((*was, *_OPTIONAL)) if column not in ("id", JOINED)]
    for column in given.keys() - set(allowed):
        fix = suggestion(column, allowed) if column not in ("id", JOINED) else "Use `shockbook factors join`."
        raise bad_field(column, f"{id} has no column {column} to edit. {fix}")
    if given.get("standard", "").lower() not in ("", NOT_STANDARD, was.get("standard", "").lower()):
        given = _as_standard(given, was)
    try:
        batch.add_factors(InputFile(pd.DataFrame([was | given]), name=f"The definition of {id}").table())
    except BadInput as error:
        # The reader's message names a row and a column of a file, and here there is only a column.
        column = next((one for one in allowed if f"column {one}:" in str(error)), None)
        raise (
            bad_field(column, str(error).partition(f"column {column}: ")[2]) if column else error
        ) from None
    if len(batch.market.drivers):
        check_drivers(batch.market.drivers, batch.context_after(None, None))
    columns = _changed(was, batch.market, id)
    result = FactorChange(id=id, columns=columns, notes=tuple(batch.context.notes))
    if dry_run or not columns:
        return result
    told = ", ".join(f"{column} to {now or 'nothing'}" for column, (_, now) in columns.items())
    return _record(session, batch, result, f"set {id}'s {told}", note)


def _as_standard(given: dict[str, str], was: dict[str, str]) -> dict[str, str]:
    """Naming a factor's series fills the blanks of its definition from the catalogue."""
    name = given["standard"]
    signed = signed_id(name.removeprefix("-"))
    if not signed or (name.startswith("-") and not SERIES[signed.removeprefix("-")].pair):
        fix = suggestion(name, SERIES)
        raise bad_field("standard", f"{name} is no standard series. {fix} `factors standard` lists them.")
    row = definition_of(opposite(signed) if name.startswith("-") else signed)
    if (unit := given.get("unit", was["unit"])) != row["unit"]:
        raise bad_field("standard", f"{name} moves in {row['unit']}, and {was['id']} in {unit}.")
    blanks = {column: text for column, text in row.items() if text and not was.get(column)}
    # These say which way round a rate is, so they cannot stay as they were.
    settled = {column: row[column] for column in ("standard", *("pair", "role") * bool(row["pair"]))}
    return blanks | settled | given | {"standard": row["standard"]}


def join_factors(
    session: Session, keep: str, other: str, history: JoinHistory, note: str, dry_run: bool
) -> FactorChange:
    batch, ours = _open(session, f"the join of {other} into {keep}", keep)
    market = batch.market
    market.require_factors([other])
    theirs = _row(market, other)
    inverse = _same_series(market, ours, theirs)
    _refuse_settings(batch.view, other, keep)
    gained = _join_history(batch, ours, theirs, history, inverse=inverse)
    books = {name: market.portfolio(name) for name in market.portfolio_names()}
    books = {name: book for name, book in books.items() if _naming(book.table, other).any()}
    followers = market.drivers["id"][_naming(market.drivers, other)].unique().tolist()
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
        batch.define(events.DriversImported, _renamed(market.drivers, other, keep))
    if len(market.drivers):
        check_drivers(batch.market.drivers, batch.context_after(None, None))
    for name, book in books.items():
        stream = f"portfolio/{name}"
        about = {"name": name, "kind": book.kind, "facts": batch.view.get(events.Dataset, stream).facts}
        batch.replace(events.PortfolioImported, stream, _renamed(book.table, other, keep), **about)
    result = FactorChange(
        id=keep,
        joined=other,
        columns=_changed(ours, batch.market, keep),
        levels=gained,
        portfolios=tuple(books),
        drivers=tuple(followers),
        notes=tuple(batch.context.notes),
    )
    return result if dry_run else _record(session, batch, result, f"joined {other} into {keep}", note)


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
        if other in _texts(view.get(events.SettingsState, stream).values):
            raise BadInput(
                f"The settings {stream.partition('/')[2]} name {other}. Have them name {keep}, then join."
            )


def _texts(value: Any) -> Iterator[Any]:
    if isinstance(value, dict | list | tuple):
        for part in (*value, *value.values()) if isinstance(value, dict) else value:
            yield from _texts(part)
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
    blobs = history_blobs(changed)
    tables = [blob.digest for blob in blobs]
    batch.add(events.HistoryImported, "history", blobs, tables=tables, rows=len(gained.dates))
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


def _naming(table: pd.DataFrame, id: str) -> pd.Series:
    return (table.filter(REFERENCES) == id).any(axis=1)


def _renamed(table: pd.DataFrame, old: str, new: str) -> pd.DataFrame:
    table = table.assign(
        **{column: table[column].mask(table[column] == old, new) for column in REFERENCES if column in table}
    )
    if "factor_2" in table and "gamma" in table:
        # gamma x y, where x and y are now one, is a plain gamma of twice the size.
        own = (table["factor"] == new) & (table["factor_2"] == new)
        table = table.assign(
            gamma=table["gamma"].mask(own, 2 * table["gamma"]), factor_2=table["factor_2"].mask(own, "")
        )
    return table


def _open(session: Session, title: str, id: str) -> tuple[Batch, dict[str, str]]:
    batch = Batch(session, InputFile(pd.DataFrame({"id": [id]}), name=title), "factors")
    batch.market.require_factors([id])
    return batch, _row(batch.market, id)


def _row(market: Market, id: str) -> dict[str, str]:
    row = {str(column): str(text) for column, text in market.factors.loc[id].fillna("").items()}
    return dict.fromkeys(FACTOR_COLUMNS, "") | row | {"id": id}


def _changed(was: dict[str, str], market: Market, id: str) -> dict[str, tuple[str, str]]:
    now = _row(market, id)
    return {
        column: (was.get(column, ""), text) for column, text in now.items() if text != was.get(column, "")
    }


def _record(session: Session, batch: Batch, result: FactorChange, change: str, note: str) -> FactorChange:
    recorded = [
        events.FactorsChanged(**dict(event), change=change, note=note) if event.stream == "factors" else event
        for event in batch.events(batch.report())
    ]

    def decide(view: LogView) -> list[events.Imported]:
        # Not only the tables that change: a portfolio imported meanwhile may name the id that goes.
        for stream in ("drivers", "history", *view.streams("portfolio")):
            if view.get(events.Dataset, stream).digest != batch.view.get(events.Dataset, stream).digest:
                raise Refused(f"Someone else changed {stream} meanwhile. Try again.")
        return recorded

    session.commit(decide, [blob for blobs in batch.blobs.values() for blob in blobs])
    return result.model_copy(update={"recorded": True})
