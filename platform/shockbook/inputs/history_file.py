"""The history file, as series of the workspace's factors and drivers."""

from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache, partial

import numpy as np

from shockbook.errors import BadInput, listing
from shockbook.files.naming import Names, id_from
from shockbook.files.options import unsettled
from shockbook.files.tables import Table
from shockbook.inputs.batch import Batch, Define
from shockbook.inputs.date_columns import date_columns
from shockbook.inputs.proposals import as_published, sign_of_moves
from shockbook.inputs.publishers import Publisher
from shockbook.inputs.quotes import quoted_cells, unit_of_rows
from shockbook.inputs.returns import RETURNS, levels_from
from shockbook.inputs.second_source import inverted
from shockbook.inputs.series_columns import Found, find_series
from shockbook.inputs.series_ids import named_series, only_series, propose_factors
from shockbook.inputs.sources import Sources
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
    names, dating, publisher = Names(batch.market, table.options), date_columns(table), Publisher(table)
    paired = len(set(dating.values())) > 1
    found = find_series(table, set(dating.values()), names, columns, batch.left_out)
    nameless = len(found) == 1 and not found[0].name and not names.named(found[0].header, table.path.stem)
    by_file = nameless and not factor and define is not False and not names.mapped(found[0].header)
    if by_file := by_file and bool(publisher.file_name):
        table.note(
            f"The file does not say what it is of, so it was read as {publisher.file_name}, by its name."
        )
        found = [replace(found[0], name=publisher.file_name)]
    chosen = (
        only_series(table, found, factor, names, batch)
        if factor
        else named_series(table, found, names, publisher, batch)
    )
    calendars = {
        header: table.dates(header, required=not paired, past=True)
        for header in dict.fromkeys(dating[one.header] for one in chosen.values())
    }
    ordered = {header: bool((dates[1:] > dates[:-1]).all()) for header, dates in calendars.items()}
    # A long table's one column serves every series.
    cells = lru_cache(maxsize=8)(partial(quoted_cells, table))
    column = next(filter(None, map(table.find, ("unit", "units", "quoted"))), None)
    units = table.text(column).astype("category") if column else None

    def levels(id: str, one: Found, unit: str, quoted: str, *, inverse: bool = False) -> Series:
        dates, quoted, published = dating[one.header], quoted if unit == "bp" else "", ""
        # Under its publisher's own name, a factor's definition says how that file is quoted.
        if (
            quoted not in ("", "percent")
            and id != id_from(one.name)
            and (known := publisher.recognise(one.name))
        ):
            published = as_published(known, table.numbers(one.header, quoted="percent")[one.rows])
        values, signs = cells(
            one.header, quoted, unit_of_rows(table, id, units, one) if quoted else "", published
        )
        if paired:
            table.refuse(np.isnat(calendars[dates]) & ~np.isnan(values), one.header, "{cell} has no date.")
        series = _observed(table, id, one, calendars[dates][one.rows], values[one.rows], ordered[dates])
        if not len(series.dates):
            return series
        signed = unit == "%" and bool((signs[one.rows] != "").any())
        if not inverse:
            return _as_levels(table, batch, id, one.header, unit, series, signed)
        if signed or table.options.values not in (None, "levels"):
            raise BadInput(f"{table.path}: {id} is quoted the other way round, so only levels can extend it.")
        return inverted(one.name or one.header, series)

    sources = Sources(table, batch, names, publisher, levels)
    read = sources.extensions(chosen, factor, by_file=by_file)
    propose_factors(table, chosen, publisher, batch, define)
    definitions = batch.market.definitions.loc[list(chosen), ["unit", "quoted"]]
    if unquoted := list(definitions.index[np.isnan(batch.market.scales(definitions.index))]):
        raise BadInput(
            f"{table.path}: say how {listing(unquoted)} is quoted, in the drivers' `quoted` column."
        )
    for done, ((id, one), (unit, quoted)) in enumerate(
        zip(chosen.items(), definitions.to_numpy(), strict=True)
    ):
        if progress:
            progress(done, len(chosen))
        if len((series := levels(id, one, unit, quoted)).dates):
            sources.check(id, one, series, told=bool(factor))
            read[id] = one.header, series
        else:
            batch.left_out[one.name or one.header] = "no values"
    if not read:
        raise BadInput(f"{table.path} has no values. Left out: {listing(batch.left_out)}.")
    return read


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
