"""The unit that a history file gives its rates in, and their conversion to their factors' quotes."""

import re
from typing import Any

import numpy as np
import pandas as pd

from shockbook.errors import BadInput, listing
from shockbook.files.numbers import requoted
from shockbook.files.options import unsettled
from shockbook.files.tables import Table
from shockbook.inputs.series_columns import Found
from shockbook.market import Floats


def unit_of_rows(table: Table, id: str, units: pd.Series | None, one: Found) -> str:
    """What a column of units says of one series."""
    said = [] if units is None else [unit for unit in units.iloc[one.rows].unique() if unit]
    if len({_quote_in(unit) for unit in said}) > 1:
        raise BadInput(f"{table.path}: {id} is given in {listing(said)}. Import each unit's rows apart.")
    return str(said[0]) if said else ""


def quoted_cells(
    table: Table, header: str, quoted: str, row_unit: str, published: str = ""
) -> tuple[Floats, Any]:
    """A column's numbers and signs. `quoted` is empty unless they are rates or spreads.

    `published` is how their publisher quotes them, which counts if the file does not say.
    """
    fractions = table.options.values in ("fraction", "log")
    values = table.numbers(header, quoted=quoted or ("decimal" if fractions else "percent"))
    signs = table.signs(header)
    _refuse_32nds(table, header, values)
    written = quoted and (
        table.options.quoted
        or _quote_in(row_unit)
        or _stated_quote(table, header, values[signs == ""], quoted)
        or published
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
    # A last word BP in capitals may be the company.
    texts = (
        *re.findall(r"[(\[](.*?)[)\]]", header),
        *re.findall(r"(?i)(?:[ _,](?=[a-z])|(?=%))((?-i:bp)|bps|basis points|%|pct|per ?cent)$", header),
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
