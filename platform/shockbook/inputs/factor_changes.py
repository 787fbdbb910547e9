"""Editing one factor's definition, and recording a change of the factors that no file made."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from shockbook import display
from shockbook.errors import BadInput, Refused, bad_field, listing, suggestion
from shockbook.files.source import InputFile
from shockbook.files.tables import column_key
from shockbook.governance.log.view import LogView
from shockbook.governance.session import Session
from shockbook.inputs import events
from shockbook.inputs.batch import Batch
from shockbook.inputs.driver_file import check_drivers
from shockbook.market import Market
from shockbook.market.joins import JOINED
from shockbook.market.market import FACTOR_COLUMNS
from shockbook.market.standard import NOT_STANDARD, SERIES, definition_of, opposite, signed_id
from shockbook.model import Model
from shockbook.tables import Column, Result, Table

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
    batch, was = open_factor(session, f"the edit of {id}", id)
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
        column = next((one for one in allowed if f"column {one}:" in str(error)), "")
        raise (
            bad_field(column, str(error).partition(f"column {column}: ")[2]) if column else error
        ) from None
    if len(batch.market.drivers):
        check_drivers(batch.market.drivers, batch.context_after(None, None))
    columns = changed_columns(was, batch.market, id)
    result = FactorChange(id=id, columns=columns, notes=tuple(batch.context.notes))
    if dry_run or not columns:
        return result
    told = ", ".join(f"{column} to {now or 'nothing'}" for column, (_, now) in columns.items())
    return record_change(session, batch, result, f"set {id}'s {told}", note)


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
    for column in ("tenor", *["currency"] * (not row["pair"])):
        if row.get(column) and (own := given.get(column, was.get(column, "")).upper()) not in (
            "",
            row[column],
        ):
            fix = f"If it is that series, set {column}={row[column]} too."
            raise bad_field(
                "standard", f"{name} has the {column} {row[column]}, and {was['id']} has {own}. {fix}"
            )
    blanks = {column: text for column, text in row.items() if text and not was.get(column)}
    # These say which way round a rate is, so they cannot stay as they were.
    settled = {column: row[column] for column in ("standard", *("pair", "role") * bool(row["pair"]))}
    return blanks | settled | given | {"standard": row["standard"]}


def open_factor(session: Session, title: str, id: str) -> tuple[Batch, dict[str, str]]:
    batch = Batch(session, InputFile(pd.DataFrame({"id": [id]}), name=title), "factors")
    batch.market.require_factors([id])
    return batch, row_of(batch.market, id)


def row_of(market: Market, id: str) -> dict[str, str]:
    row = {str(column): str(text) for column, text in market.factors.loc[id].fillna("").items()}
    return dict.fromkeys(FACTOR_COLUMNS, "") | row | {"id": id}


def changed_columns(was: dict[str, str], market: Market, id: str) -> dict[str, tuple[str, str]]:
    now = row_of(market, id)
    return {
        column: (was.get(column, ""), text) for column, text in now.items() if text != was.get(column, "")
    }


def record_change(
    session: Session, batch: Batch, result: FactorChange, change: str, note: str
) -> FactorChange:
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
