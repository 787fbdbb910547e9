"""Tables as plain text. Nothing is read as markup, and no number is ever cut to fit."""

from collections.abc import Iterable, Iterator

from shockbook.display import plain
from shockbook.tables.table import Table

Line = tuple[str, bool]
"""Text, and whether it is a heading."""


def lines_of(
    headline: str, tables: Iterable[Table], notes: Iterable[str], more: str, most: int | None = None
) -> list[Line]:
    """`more` says where the rows are that a table leaves out."""
    blocks = [
        [(line, place == 0) for place, line in enumerate(plain(headline).splitlines())],
        *(list(_table(table, more, most)) for table in tables if table.is_shown),
        [(f"Note: {plain(note)}", False) for note in dict.fromkeys(notes)],
    ]
    return [line for block in blocks if block for line in (("", False), *block)][1:]


def _table(table: Table, more: str, most: int | None) -> Iterator[Line]:
    from rich.cells import cell_len

    if table.title:
        yield _one_line(table.title), True
    columns, (rows, hidden) = table.visible_columns, table.visible_rows(most)
    cells = [[_one_line(column.text_of(row)) for column in columns] for row in rows]
    if cells and table.header:
        cells.insert(0, [_one_line(column.title) for column in columns])
    widths = [max(map(cell_len, column)) for column in zip(*cells, strict=True)]
    for place, row in enumerate(cells):
        gaps = (" " * (width - cell_len(cell)) for cell, width in zip(row, widths, strict=True))
        parts = zip(columns, row, gaps, strict=True)
        line = "  ".join(gap + cell if column.format.numeric else cell + gap for column, cell, gap in parts)
        yield line.rstrip(), table.header and place == 0
    if hidden:
        yield f"and {hidden:,} more; {more}", False
    yield from ((plain(text), False) for text in (table.notes if cells else [table.empty, *table.notes]))


def _one_line(text: str) -> str:
    """So that no cell can pass for another row, or for a heading."""
    return " ".join(plain(text).split())
