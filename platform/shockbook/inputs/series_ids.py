"""Which factor or driver each series of a history file is of."""

import re
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from shockbook.errors import listing
from shockbook.files.naming import Names, id_from, name_key
from shockbook.files.options import unsettled
from shockbook.files.tables import Table
from shockbook.inputs.batch import Batch, Define
from shockbook.inputs.proposals import propose, propose_recognised
from shockbook.inputs.publishers import Publisher, Recognised, by_name
from shockbook.inputs.returns import RETURNS
from shockbook.inputs.series_columns import Found
from shockbook.market import Floats
from shockbook.market.standard import factors_for, opposite

_UNIT = re.compile(r"(?i)\s*[(\[](in )?(%|bps?|percent)[)\]]$")


def only_series(
    table: Table, found: list[Found], factor: str, names: Names, batch: Batch
) -> dict[str, Found]:
    id = names.named(factor) or factor
    fitting = (
        found if len(found) == 1 else [one for one in found if names.named(one.name) == id or one.name == id]
    )
    if not fitting and (meant := names.find(factor)):
        fitting = [one for one in found if names.find(one.name) == meant]
    if len(fitting) != 1:
        choices = listing((one.name or one.header for one in found), 20)
        raise unsettled("column", f"{table.path} has the series {choices}. Pick {factor}'s with --column.")
    batch.left_out |= {one.name or one.header: "not chosen" for one in found if one is not fitting[0]}
    if (own := names.find(fitting[0].name)) not in (None, id, names.find(factor)):
        table.note(f"The file calls this series {fitting[0].name}, which is {own}. It was read as {id}.")
    return {id: fitting[0]}


def recognised(publisher: Publisher, id: str, one: Found) -> Recognised | None:
    """What the file says that a series is, or else what its id does."""
    return publisher.recognise(_UNIT.sub("", one.name)) or by_name(id)


def same_series(name: str, known: Recognised | None, names: Names, batch: Batch) -> list[tuple[str, bool]]:
    """The factors that hold this series under another id, and whether each is the other way round."""
    if joined := names.joined(name):
        return [joined]
    if known is None or not known.standard:
        return []
    ways = ((known.standard, False), (opposite(known.standard), True))
    return [(id, inverted) for signed, inverted in ways for id in factors_for(batch.market, signed)]


def named_series(
    table: Table, found: list[Found], names: Names, publisher: Publisher, batch: Batch
) -> dict[str, Found]:
    pairs, renamed = [], []
    for one in found:
        name = one.name or one.header
        id = names.named(name, _UNIT.sub("", name) if one.name else table.path.stem)
        if id is None and not one.name and not names.mapped(name):
            if len(found) == 1:
                raise unsettled(
                    "factor", f"{table.path} does not say what {name} is of. Name it with --factor."
                )
            batch.left_out[name] = "it does not say what it is of"
        elif (
            id is None
            and table.options.skip_unknown
            and not same_series(name, recognised(publisher, name, one), names, batch)
        ):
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


def propose_factors(
    table: Table, chosen: dict[str, Found], publisher: Publisher, batch: Batch, define: Define
) -> None:
    rows, known, returns = [], batch.market.definitions.index, table.options.values in RETURNS
    cells: dict[str, tuple[Floats, Any]] = {}
    for id, one in [(id, one) for id, one in chosen.items() if id not in known]:
        if one.header not in cells:
            cells = {one.header: (table.numbers(one.header, quoted="percent"), table.signs(one.header))}
        values, signs = (part[one.rows] for part in cells[one.header])
        if np.isnan(values).all():
            batch.left_out[chosen.pop(id).name or one.header] = "no values"
            continue
        sign, about = "%" if "%" in signs else "bp" if "bp" in signs else "", table.about.get(one.header, "")
        sign = sign or {"percent": "%", "bp": "bp"}.get(table.options.quoted or "", "")
        values, series = values[~np.isnan(values)], recognised(publisher, id, one)
        if id in batch.suggested:
            row = batch.suggested[id]
        elif series and (series.definition["unit"] == "%" or not returns):
            row = propose_recognised(id, one.name, about, values, sign, series)
        else:
            row = propose(id, one.name, about, values, sign, returns)
        # So that the next file with this header extends the same series.
        derived = id == id_from(one.name) and name_key(id) != name_key(one.name) and ";" not in one.name
        rows.append({**row, "aliases": one.name} if derived else row)
    batch.propose("factor", pd.DataFrame(rows) if rows else None, define)
