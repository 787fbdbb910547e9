"""Tables as an Excel workbook, in which numbers are numbers and users' text is never a formula or a link."""

import math
import re
from collections.abc import Callable, Mapping, Sequence
from datetime import date
from functools import cache
from io import BytesIO
from numbers import Real
from typing import Any

from shockbook.tables.table import Table

ROWS_PER_SHEET = 1_048_575
"""Excel's limit, less the header."""
_CHARACTERS_PER_CELL = 32_767
_CHARACTERS_PER_NAME = 31
_MEASURED_ROWS = 100


def workbook(
    sheets: Mapping[str, Table], note: Callable[[str], object], properties: Mapping[str, Any] | None = None
) -> bytes:
    """A sheet for each table, under its name. `note` is told of whatever Excel cannot hold as it is."""
    import xlsxwriter

    file = BytesIO()
    with xlsxwriter.Workbook(file, {"constant_memory": True, "use_zip64": True}) as book:
        book.set_properties(dict(properties or {}))
        style = cache(lambda **options: book.add_format(options))
        for name, table in sheets.items():
            if len(table.rows) > ROWS_PER_SHEET:
                note(
                    f"A sheet holds {ROWS_PER_SHEET:,} rows, so the {name.lower()} go on over further sheets."
                )
            for start in range(0, max(len(table.rows), 1), ROWS_PER_SHEET):
                sheet = book.add_worksheet(_free_name(name, [one.name for one in book.worksheets()]))
                _fill(sheet, table, table.rows[start : start + ROWS_PER_SHEET], style, note)
    return file.getvalue()


def _free_name(wanted: str, taken: Sequence[str]) -> str:
    name = stem = " ".join(re.sub(r"[\[\]:*?/\\'\x00-\x1f]", " ", wanted).split()) or "Sheet"
    count, used = 1, {"history", *(one.lower() for one in taken)}
    while name[:_CHARACTERS_PER_NAME].lower() in used:
        count += 1
        name = f"{stem[: _CHARACTERS_PER_NAME - 4]} {count}"
    return name[:_CHARACTERS_PER_NAME]


def _fill(
    sheet: Any, table: Table, rows: Sequence[Any], style: Callable[..., Any], note: Callable[[str], object]
) -> None:
    """Each cell is written by its type, never through `write`, which makes formulas and links of text."""

    def write_text(row: int, place: int, text: str, *bold: Any) -> None:
        if len(text) > _CHARACTERS_PER_CELL:
            note(f"Text in sheet {sheet.name} is cut to the {_CHARACTERS_PER_CELL:,} characters of a cell.")
            text = text[:_CHARACTERS_PER_CELL]
        if text.startswith("<r>") and text.endswith("</r>"):
            # XlsxWriter would take this for its own markup and write it unescaped.
            sheet.write_rich_string(row, place, text[:1], style(), text[1:])
        elif text:
            sheet.write_string(row, place, text, *bold)

    columns = table.data_columns
    styles = [style(num_format=column.format.excel) for column in columns]
    for place, column in enumerate(columns):
        widths = (len(text) for text in (column.title, *map(column.text_of, rows[:_MEASURED_ROWS])))
        sheet.set_column(place, place, min(max(widths) + 4, 66))
        write_text(0, place, column.title, style(bold=True))
    for number, row in enumerate(rows, 1):
        for place, column in enumerate(columns):
            value = column.value_of(row)
            if isinstance(value, str):
                write_text(number, place, column.format.text(value))
            elif isinstance(value, Real) and not isinstance(value, bool) and math.isfinite(value):
                sheet.write_number(number, place, value, styles[place])
            elif isinstance(value, date) and value.year >= 1900:
                sheet.write_datetime(number, place, value, style(num_format="yyyy-mm-dd"))
            else:
                write_text(number, place, column.text_of(row))
    sheet.freeze_panes(1, 0)
    sheet.autofilter(0, 0, len(rows), max(len(columns) - 1, 0))
