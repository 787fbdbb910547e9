"""How a result is described once, for the commands, the UI, pages, workbooks and notebooks to draw."""

from shockbook.tables import formats
from shockbook.tables.details import detail_tables, frame_table, pairs
from shockbook.tables.results import Report, Result, Rows, RowTuple
from shockbook.tables.table import Column, Table, Tone, item
from shockbook.tables.workbook import workbook

__all__ = [
    "Column",
    "Report",
    "Result",
    "RowTuple",
    "Rows",
    "Table",
    "Tone",
    "detail_tables",
    "formats",
    "frame_table",
    "item",
    "pairs",
    "workbook",
]
