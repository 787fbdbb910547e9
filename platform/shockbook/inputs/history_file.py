"""The history file, as series of the workspace's factors and drivers."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from shockbook.errors import BadInput, listing
from shockbook.files.naming import Names, id_from, name_key
from shockbook.files.options import unsettled
from shockbook.files.tables import Table
from shockbook.inputs.batch import Batch, Define
from shockbook.inputs.proposals import looks_like_changes, propose
from shockbook.inputs.returns import levels_from
from shockbook.inputs.series_columns import Found, date_column, find_series
from shockbook.market import Dates, Floats
from shockbook.market.history import Series
from shockbook.model import Progress

_RETURNS = ("percent", "fraction", "log")


def parse_history(
    table: Table,
    batch: Batch,
    factor: str | None,
    columns: Sequence[str],
    define: Define,
    progress: Progress | None,
) -> dict[str, tuple[str, Series]]:
    """Each id's header and levels. Definitions are proposed for the ids that are unknown."""
    names = Names(batch.market, table.options)
    found = find_series(table, names, columns, batch.left_out)
    dates = table.dates(date_column(table), past=True)
    chosen = (
        _only_series(table, found, factor, names, batch) if factor else _named(table, found, names, batch)
    )
    _propose(table, chosen, batch, define)
    definitions = batch.market.definitions.loc[list(chosen), ["unit", "quoted"]]
    if unquoted := list(definitions.index[np.isnan(batch.market.scales(definitions.index))]):
        raise BadInput(
            f"{table.path}: say how {listing(unquoted)} is quoted, in the drivers' `quoted` column."
        )
    read: dict[str, tuple[str, Series]] = {}
    cells: dict[tuple[str, str], tuple[Floats, Any]] = {}
    ordered = bool((dates[1:] > dates[:-1]).all())
    for done, ((id, one), (unit, quoted)) in enumerate(
        zip(chosen.items(), definitions.to_numpy(), strict=True)
    ):
        if progress:
            progress(done, len(chosen))
        fractions = table.options.values in ("fraction", "log")
        key = one.header, "decimal" if fractions else quoted if unit == "bp" else "percent"
        if key not in cells:
            cells[key] = table.numbers(one.header, quoted=key[1]), table.signs(one.header)
        values, signs = (part[one.rows] for part in cells[key])
        if isinstance(one.rows, slice):
            cells.clear()
        series = _observed(table, id, one, dates[one.rows], values, ordered)
        if not len(series.dates):
            batch.left_out[one.name or one.header] = "no values"
        else:
            signed = unit == "%" and bool((signs != "").any())
            read[id] = one.header, _as_levels(table, batch, id, unit, series, signed)
    if not read:
        raise BadInput(f"{table.path} has no values. Left out: {listing(batch.left_out)}.")
    return read


def _only_series(
    table: Table, found: list[Found], factor: str, names: Names, batch: Batch
) -> dict[str, Found]:
    id = names.find(factor) or factor
    fitting = (
        found if len(found) == 1 else [one for one in found if names.find(one.name) == id or one.name == id]
    )
    if len(fitting) != 1:
        choices = listing((one.name or one.header for one in found), 20)
        raise unsettled("column", f"{table.path} has the series {choices}. Pick {factor}'s with --column.")
    batch.left_out |= {one.name or one.header: "not chosen" for one in found if one is not fitting[0]}
    if (own := names.find(fitting[0].name)) not in (None, id):
        table.note(f"The file calls this series {fitting[0].name}, which is {own}. It was read as {id}.")
    return {id: fitting[0]}


def _named(table: Table, found: list[Found], names: Names, batch: Batch) -> dict[str, Found]:
    pairs, renamed = [], []
    for one in found:
        name = one.name or one.header
        id = names.find(name) if one.name else names.find(name, table.path.stem)
        if id is None and not one.name and not names.mapped(name):
            if len(found) == 1:
                raise unsettled(
                    "factor", f"{table.path} does not say what {name} is of. Name it with --factor."
                )
            batch.left_out[name] = "it does not say what it is of"
        elif id is None and table.options.skip_unknown:
            batch.left_out[name] = "no factor or driver has this name"
        else:
            pairs.append((id or names.mapped(name) or _new_id(name, batch), one))
            renamed += [f"{name} as {id}"] if id not in (None, name) else []
    if renamed:
        table.note(f"Read as the workspace's ids: {listing(renamed, 20)}.")
    names.require_used([*batch.left_out, *(name for one in found for name in (one.name, one.header))])
    chosen: dict[str, Found] = {}
    for id, one in pairs:
        other = chosen.get(id)
        if other and other.header != one.header:
            raise unsettled(
                "column",
                f"{table.path}: both {other.header} and {one.header} would be {id}. Pick one with --column.",
            )
        if (
            other
            and name_key(other.name).rstrip(".") != name_key(one.name).rstrip(".")
            and id not in batch.market.definitions.index
        ):
            raise unsettled(
                "names", f"{table.path}: both {other.name} and {one.name} would be {id}. Pass --map NAME=ID."
            )
        # A long table may spell one series in several ways.
        chosen[id] = replace(one, rows=np.union1d(other.rows, one.rows)) if other else one
    return chosen


def _new_id(name: str, batch: Batch) -> str:
    """A tidy id, unless that is taken: the series AA+ is not the factor AA."""
    return (
        name if name in batch.suggested or id_from(name) in batch.market.definitions.index else id_from(name)
    )


def _propose(table: Table, chosen: dict[str, Found], batch: Batch, define: Define) -> None:
    rows, known, returns = [], batch.market.definitions.index, table.options.values in _RETURNS
    cells: dict[str, tuple[Floats, Any]] = {}
    for id, one in [(id, one) for id, one in chosen.items() if id not in known]:
        if one.header not in cells:
            cells = {one.header: (table.numbers(one.header, quoted="percent"), table.signs(one.header))}
        values, signs = (part[one.rows] for part in cells[one.header])
        if np.isnan(values).all():
            batch.left_out[chosen.pop(id).name or one.header] = "no values"
            continue
        sign, about = "%" if "%" in signs else "bp" if "bp" in signs else "", table.about.get(one.header, "")
        row = batch.suggested.get(id) or propose(
            id, one.name, about, values[~np.isnan(values)], sign, returns
        )
        # So that the next file with this header extends the same series.
        derived = id == id_from(one.name) and name_key(id) != name_key(one.name) and ";" not in one.name
        rows.append({**row, "aliases": one.name} if derived else row)
    batch.propose("factor", pd.DataFrame(rows) if rows else None, define)


def _observed(table: Table, id: str, one: Found, dates: Dates, values: Floats, ordered: bool) -> Series:
    """The dates that have a value, oldest first and each once."""
    seen = ~np.isnan(values)
    if ordered:
        return Series(dates, values) if seen.all() else Series(dates[seen], values[seen])
    rows = np.flatnonzero(seen)
    rows = rows[np.argsort(dates[rows], kind="stable")]
    dates, values = dates[rows], values[rows]
    again = dates[1:] == dates[:-1]
    if not again.any():
        return Series(dates, values)
    keep = table.options.duplicates
    if len(clashes := np.flatnonzero(again & (values[1:] != values[:-1]))) and keep is None:
        at = clashes[0]
        first, second = table.row_numbers[one.rows][rows[at : at + 2]]
        raise unsettled(
            "duplicates",
            f"{table.path}, rows {first} and {second}: {id} on {dates[at]} is both {values[at]} and "
            f"{values[at + 1]}. Keep one, or pass --duplicates first or --duplicates last.",
        )
    table.note(
        f"Where a date comes twice with different values, the {keep} in the file was kept."
        if len(clashes)
        else "Where a date comes twice with the same value, it counts once."
    )
    kept = np.append(~again, True) if keep == "last" else np.insert(~again, 0, True)
    return Series(dates[kept], values[kept])


def _as_levels(table: Table, batch: Batch, id: str, unit: str, series: Series, signed: bool) -> Series:
    # A bond's price may carry a percent sign too, but is never negative.
    kind = table.options.values or ("percent" if signed and (series.values < 0).any() else None)
    flips = looks_like_changes(series.values) and (unit == "%" or len(series.dates) >= 30)
    if kind is None and (signed or flips):
        sign = "keeps changing sign" if flips else "has percent signs"
        choices = "percent (1.5 is 1.5%), fraction (0.015 is), log" if unit == "%" else "changes"
        raise unsettled(
            "values",
            f"{table.path}: {id} {sign}, as returns do. "
            f"Say what the numbers are with --values: {choices} or levels.",
        )
    if kind in (None, "levels"):
        return series
    if kind in _RETURNS and unit != "%":
        raise unsettled(
            "values", f"{id} moves in {unit}, so it has no returns. Use --values changes or levels."
        )
    levels, how = levels_from(id, series, str(kind), batch.market.history.series(id))
    table.note(f"The file's {'changes' if kind == 'changes' else f'returns ({kind})'} became {how}.")
    return levels
