"""Keeping the page to a readable size, and keeping count of what that leaves out."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple, TypeVar

from shockbook.tables import Column, Table, detail_tables

Rows = TypeVar("Rows", bound=Any)
"""A list, a tuple or a data frame."""
_MOST_COLUMNS = 10
_MOST_TABLES = 12
_LONGEST_CELL = 2_000


class Drawn(NamedTuple):
    """A table as text, cut to size."""

    title: str
    headers: list[str]
    """Empty for a list of names and values."""
    rows: list[list[str]]
    tones: list[list[str]]
    numeric: list[bool]
    total: int
    """How many rows there are in all."""
    notes: Sequence[str]

    @property
    def narrow(self) -> bool:
        """Whether it fits in half of the page."""
        columns = zip(self.headers, *self.rows, strict=False)
        return bool(self.headers) and sum(max(map(len, column)) + 3 for column in columns) <= 48


@dataclass
class PageLimits:
    rows: int
    left_out: list[str] = field(default_factory=list)

    def first(self, items: Rows, what: str, most: int | None = None) -> Rows:
        shown: Rows = items[: most or self.rows]
        self.count(what, len(shown), len(items))
        return shown

    def count(self, what: str, shown: int, total: int) -> None:
        if shown < total:
            self.left_out.append(f"{what}: {total - shown:,} of {total:,}")

    def tables(self, title: str, data: Mapping[str, Any], *, exact: bool = False) -> list[Drawn]:
        """Any plugin's plain data. `exact` keeps every digit, for what an author wrote."""
        tables = list(detail_tables(title, data, exact=exact).values())
        return [self.draw(table) for table in self.first(tables, f"{title}, tables", _MOST_TABLES + 1)]

    def draw(self, table: Table, most: int | None = None, what: str = "") -> Drawn:
        """`what` names the rows in the list of what is left out."""
        label, most = table.title, most or self.rows * (1 if table.header else 2)
        rows = self.first(table.rows, what or f"{label}, {'rows' if table.header else 'values'}", most)
        columns = self.first(table.visible_columns, f"{label}, columns", _MOST_COLUMNS)
        return Drawn(
            label,
            [column.title for column in columns] * table.header,
            [[self._cell(column, row, label) for column in columns] for row in rows],
            [[column.tone_of(row) for column in columns] for row in rows],
            [column.format.numeric for column in columns],
            len(table.rows),
            table.notes,
        )

    def _cell(self, column: Column, row: Any, where: str) -> str:
        text = column.text_of(row)
        text = text.replace("-", "−") if column.format.has_unit or column.format.excel != "General" else text
        self.count(f"{where}, characters of a value", _LONGEST_CELL, len(text))
        return text if len(text) <= _LONGEST_CELL else f"{text[:_LONGEST_CELL]}…"
