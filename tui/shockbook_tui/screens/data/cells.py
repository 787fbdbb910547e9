"""Columns for tables whose headers come from the data."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from functools import partial

from shockbook import display
from shockbook_tui.widgets.frame_rows import Row
from shockbook_tui.widgets.grid import Column
from shockbook_tui.widgets.sheet import Entry


def in_full(value: object) -> str:
    """A number keeps its digits, since this is where it is checked against a file."""
    return (
        f"{value:,.12g}"
        if isinstance(value, float | int) and not isinstance(value, bool)
        else display.value(value)
    )


def _cell(key: str, row: Row) -> str:
    return in_full(row.get(key))


def column(key: str, *, number: bool = False) -> Column[Row]:
    return Column(
        display.words(key).capitalize(), partial(_cell, key), right=number, flex=0 if number else 20
    )


def columns_of(rows: Sequence[Row], hidden: Collection[str] = ()) -> list[Column[Row]]:
    """A column for each key that has a value in some row."""
    keys: Iterable[str] = dict.fromkeys(key for row in rows for key in row if key not in hidden)
    return [
        column(key, number=any(isinstance(row.get(key), int | float) for row in rows))
        for key in keys
        if any(row.get(key) not in (None, "") for row in rows)
    ]


def entries(row: Row) -> Iterator[Entry]:
    for key, value in row.items():
        if value not in (None, ""):
            yield Entry(display.words(key).capitalize(), in_full(value))
