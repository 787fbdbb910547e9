"""Keeping the page to a readable size, and keeping count of what that leaves out."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple, TypeVar

from shockbook import display

Rows = TypeVar("Rows", bound=Any)
"""A list, a tuple or a data frame."""
_MOST_COLUMNS = 10
_MOST_TABLES = 12
_LONGEST_CELL = 2_000


class Table(NamedTuple):
    title: str
    headers: list[str]
    """Empty for a list of names and values."""
    rows: list[list[str]]
    numeric: list[bool]
    total: int
    """How many rows there are in all."""

    @property
    def narrow(self) -> bool:
        """Whether it fits in half of the page."""
        columns = zip(self.headers, *self.rows, strict=False)
        return bool(self.headers) and sum(max(map(len, column)) + 3 for column in columns) <= 48


@dataclass
class Bounds:
    rows: int
    left_out: list[str] = field(default_factory=list)

    def first(self, items: Rows, what: str, most: int | None = None) -> Rows:
        shown: Rows = items[: most or self.rows]
        self.count(what, len(shown), len(items))
        return shown

    def count(self, what: str, shown: int, total: int) -> None:
        if shown < total:
            self.left_out.append(f"{what}: {total - shown:,} of {total:,}")

    def tables(self, title: str, data: Mapping[str, Any], *, exact: bool = False) -> list[Table]:
        """Any plugin's plain data. `exact` keeps every digit, for what an author wrote."""
        lines: list[tuple[str, Any]] = []
        groups: list[tuple[str, list[Mapping[str, Any]]]] = []
        _gather(data, "", lines, groups)
        shown = self.first(lines, f"{title}, values", 2 * self.rows)
        cells = [[name, self._cell(value, exact, title)] for name, value in shown]
        tables = [Table(title, [], cells, [False, False], len(lines))] if lines else []
        for name, records in self.first(groups, f"{title}, tables", _MOST_TABLES):
            label, kept = f"{title}: {name}", self.first(records, f"{title}: {name}, rows")
            keys = list(dict.fromkeys(key for row in kept for key, value in row.items() if _given(value)))
            keys = list(self.first(keys, f"{label}, columns", _MOST_COLUMNS))
            cells = [[self._cell(row.get(key), exact, label) for key in keys] for row in kept]
            numeric = [any(type(row.get(key)) in (int, float) for row in kept) for key in keys]
            tables.append(Table(label, [display.words(key) for key in keys], cells, numeric, len(records)))
        return tables

    def _cell(self, value: Any, exact: bool, where: str) -> str:
        text = _text(value, exact)
        self.count(f"{where}, characters of a value", _LONGEST_CELL, len(text))
        return text if len(text) <= _LONGEST_CELL else f"{text[:_LONGEST_CELL]}…"


def _gather(
    data: Mapping[str, Any],
    prefix: str,
    lines: list[tuple[str, Any]],
    groups: list[tuple[str, list[Mapping[str, Any]]]],
) -> None:
    """Lists and mappings of like records become tables, and all else a line under its full name."""
    for key, value in data.items():
        # A name in capitals is a factor's, and is left as it is.
        name = prefix + (display.words(key) if key.islower() else key)
        if not _given(value):
            continue
        if isinstance(value, list | tuple) and all(isinstance(row, Mapping) for row in value):
            groups.append((name, list(value)))
        elif not isinstance(value, Mapping):
            lines.append((name, value))
        elif all(isinstance(row, Mapping) for row in value.values()) and _alike(list(value.values())):
            groups.append((name, [{"id": id, **row} for id, row in value.items()]))
        else:
            _gather(value, f"{name} › ", lines, groups)


def _alike(rows: list[Mapping[str, Any]]) -> bool:
    return len(rows) > 1 and all(row.keys() == rows[0].keys() for row in rows)


def _given(value: Any) -> bool:
    return value not in (None, "", [], (), {})


def _text(value: Any, exact: bool, inner: bool = False) -> str:
    if isinstance(value, Mapping):
        text = ", ".join(f"{key}: {_text(item, exact, True)}" for key, item in value.items() if _given(item))
    elif isinstance(value, list | tuple):
        text = ", ".join(_text(item, exact, True) for item in value)
        inner = inner and len(value) > 1
    else:
        return str(value).removesuffix(".0") if exact and isinstance(value, float) else display.value(value)
    return f"({text})" if inner else text
