"""The history file, as series of the workspace's factors and drivers."""

import re
from collections.abc import Sequence
from functools import lru_cache, partial
from typing import Any

import numpy as np
import pandas as pd

from shockbook.errors import BadInput, listing
from shockbook.files.naming import Names
from shockbook.files.numbers import requoted
from shockbook.files.options import unsettled
from shockbook.files.tables import Table
from shockbook.inputs.batch import Batch, Define
from shockbook.inputs.date_columns import date_columns
from shockbook.inputs.proposals import sign_of_moves
from shockbook.inputs.returns import RETURNS, levels_from
from shockbook.inputs.series_columns import Found, find_series
from shockbook.inputs.series_ids import named_series, only_series, propose_factors
from shockbook.market import Dates, Floats
from shockbook.market.history import Series
from shockbook.model import Progress


def parse_history(
    table: Table,
    batch: Batch,
    factor: str | None,
    columns: Sequence[str],
    define: Define,
    progress: Progress | None,
) -> dict[str, tuple[str, Series]]:
    """Each id's header and levels. Definitions are proposed for the ids that are unknown."""
    names, dating = Names(batch.market, table.options), date_columns(table)
    paired = len(set(dating.values())) > 1
    found = find_series(table, set(dating.values()), names, columns, batch.left_out)
    chosen = (
        only_series(table, found, factor, names, batch)
        if factor
        else named_series(table, found, names, batch)
    )
    calendars = {
        header: table.dates(header, required=not paired, past=True)
        for header in dict.fromkeys(dating[one.header] for one in chosen.values())
    }
    ordered = {header: bool((dates[1:] > dates[:-1]).all()) for header, dates in calendars.items()}
    propose_factors(table, chosen, batch, define)
    definitions = batch.market.definitions.loc[list(chosen), ["unit", "quoted"]]
    if unquoted := list(definitions.index[np.isnan(batch.market.scales(definitions.index))]):
        raise BadInput(
            f"{table.path}: say how {listing(unquoted)} is quoted, in the drivers' `quoted` column."
        )
    read: dict[str, tuple[str, Series]] = {}
    # A long table's one column serves every series.
    cells = lru_cache(maxsize=8)(partial(_cells, table))
    column = next(filter(None, map(table.find, ("unit", "units", "quoted"))), None)
    units = table.text(column).astype("category") if column else None
    for done, ((id, one), (unit, quoted)) in enumerate(
        zip(chosen.items(), definitions.to_numpy(), strict=True)
    ):
        if progress:
            progress(done, len(chosen))
        dates, quoted = dating[one.header], quoted if unit == "bp" else ""
        values, signs = cells(one.header, quoted, _row_unit(table, id, units, one) if quoted else "")
        if paired:
            table.refuse(np.isnat(calendars[dates]) & ~np.isnan(values), one.header, "{cell} has no date.")
        series = _observed(table, id, one, calendars[dates][one.rows], values[one.rows], ordered[dates])
        if not len(series.dates):
            batch.left_out[one.name or one.header] = "no values"
        else:
            signed = unit == "%" and bool((signs[one.rows] != "").any())
            read[id] = one.header, _as_levels(table, batch, id, one.header, unit, series, signed)
    if not read:
        raise BadInput(f"{table.path} has no values. Left out: {listing(batch.left_out)}.")
    return read


def _row_unit(table: Table, id: str, units: "pd.Series | None", one: Found) -> str:
    """What a column of units says of one series."""
    said = [] if units is None else [unit for unit in units.iloc[one.rows].unique() if unit]
    if len({_quote_in(unit) for unit in said}) > 1:
        raise BadInput(f"{table.path}: {id} is given in {listing(said)}. Import each unit's rows apart.")
    return str(said[0]) if said else ""


def _cells(table: Table, header: str, quoted: str, row_unit: str) -> tuple[Floats, Any]:
    """A column's numbers and signs. `quoted` is empty unless they are rates or spreads."""
    fractions = table.options.values in ("fraction", "log")
    values = table.numbers(header, quoted=quoted or ("decimal" if fractions else "percent"))
    signs = table.signs(header)
    _refuse_32nds(table, header, values)
    written = quoted and (
        table.options.quoted
        or _quote_in(row_unit)
        or _stated_quote(table, header, values[signs == ""], quoted)
    )
    if written and written != quoted:
        values = np.where(signs == "", requoted(values, written, quoted), values)
        table.note(f"Levels in {written} were converted to {quoted}, as their factor is quoted.")
    return values, signs


def _refuse_32nds(table: Table, header: str, values: Floats) -> None:
    """A bond future at 110'165 stands at 110 and 16.5 32nds, and a Swiss index at 110,165."""
    sample = values[:200][~np.isnan(values[:200])]
    if table.options.decimal or not len(sample) or not ((sample >= 10_000) & (sample % 1000 < 320)).all():
        return
    text = table.text(header)
    if (ticks := text.str.fullmatch(r"\d{2,3}'\d\d[0-35-8]"))[~np.isnan(values)].all():
        message = "{cell} may be in 32nds. If so, write it as a decimal. If not, pass --decimal point."
        table.refuse(ticks, header, message, option="decimal")


def _quote_in(text: str) -> str:
    if re.fullmatch(r"(?i)\W*(in )?(bps?|basis points)\W*", text):
        return "bp"
    if re.fullmatch(r"(?i)[ (]*(in )?(%|pct|per ?cent)(\W*(_?per.(year|annum)|p\.a))?\W*", text):
        return "percent"
    return "decimal" if text.lower() == "decimal" else ""


def _stated_quote(table: Table, header: str, bare: Floats, quoted: str) -> str:
    """The unit in a header, in brackets or as its last word, or in a row of units."""
    texts = (
        *re.findall(r"[(\[](.*?)[)\]]", header),
        *re.findall(r"(?i)(?:[ _,](?=[a-z])|(?=%))(bps?|basis points|%|pct|per ?cent)$", header),
        *table.about.get(header, "").split(";"),
    )
    stated = next(filter(None, map(_quote_in, texts)), "")
    sizes = np.abs(bare[~np.isnan(bare)])
    # A sheet may show percentages and hold fractions.
    if stated == "percent" != quoted and sizes.any() and sizes.max() < 0.3:
        raise unsettled(
            "quoted",
            f"{table.path}: {header} is said to be in percent, but its largest number, {sizes.max():g}, "
            "may be a fraction. Pass --quoted percent or --quoted decimal.",
        )
    return stated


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


def _as_levels(
    table: Table, batch: Batch, id: str, header: str, unit: str, series: Series, signed: bool
) -> Series:
    # A bond's price may carry a percent sign too, but is never negative.
    kind = table.options.values or ("percent" if signed and (series.values < 0).any() else None)
    if kind is None and (
        sign := "has percent signs" if signed else sign_of_moves(header, unit, series.values)
    ):
        returns = "percent (1.5 is 1.5%), fraction (0.015 is), log"
        # A proposed unit is only a guess, and must not narrow the choice.
        guessed = any(one.id == id for one in batch.proposed)
        choices = returns if unit == "%" else f"{returns}, changes" if guessed else "changes"
        raise unsettled(
            "values",
            f"{table.path}: {id} {sign}, as returns do. "
            f"Say what the numbers are with --values: {choices} or levels.",
        )
    if kind in (None, "levels"):
        return series
    if kind in RETURNS and unit != "%":
        raise unsettled(
            "values", f"{id} moves in {unit}, so it has no returns. Use --values changes or levels."
        )
    levels, how = levels_from(id, series, str(kind), batch.market.history.series(id))
    table.note(f"The file's {'changes' if kind == 'changes' else f'returns ({kind})'} became {how}.")
    return levels
