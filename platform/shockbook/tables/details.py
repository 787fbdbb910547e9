"""Tables of data whose shape is not known beforehand: a plugin's details, a record, a data frame."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from functools import lru_cache, partial
from typing import TYPE_CHECKING, Any, overload

from shockbook import display
from shockbook.tables.formats import IN_FULL, TEXT, Format
from shockbook.tables.table import Column, Table

if TYPE_CHECKING:
    import pandas as pd

Row = dict[str, Any]
_BLOCK = 128
_MOST_ROWS = 40


class FrameRows(Sequence[Row]):
    """Taken from a data frame a block at a time, as they are asked for. A missing number is None."""

    def __init__(self, frame: "pd.DataFrame") -> None:
        self._frame = frame
        self._block = lru_cache(maxsize=16)(lambda at: records(frame.iloc[at * _BLOCK : (at + 1) * _BLOCK]))

    def __len__(self) -> int:
        return len(self._frame)

    @overload
    def __getitem__(self, index: int) -> Row: ...
    @overload
    def __getitem__(self, index: slice) -> list[Row]: ...
    def __getitem__(self, index: int | slice) -> Row | list[Row]:
        if isinstance(index, slice):
            return records(self._frame.iloc[index])
        place = range(len(self))[index]
        return self._block(place // _BLOCK)[place % _BLOCK]


def records(frame: "pd.DataFrame") -> list[Row]:
    """Rows as plain data, with None for a missing number."""
    return list(frame.astype(object).where(frame.notna(), None).to_dict("records"))


def pairs(title: str, values: Iterable[tuple[str, Any]], format: Format = TEXT) -> Table:
    """Names, each with its value. One with no value is left out."""
    columns = [Column("Name", 0, tone="muted"), Column("Value", 1, format)]
    return Table(title, columns, [pair for pair in values if _is_given(pair[1])], header=False)


def columns_of(
    rows: Sequence[Mapping[str, Any]], hidden: Collection[str] = (), text: Format = IN_FULL
) -> list[Column]:
    """A column for each key that has a value in some row."""
    keys = dict.fromkeys(key for row in rows for key in row if key not in hidden)
    return [
        Column(
            _label(key),
            partial(_get, key),
            Format(text.text, numeric=any(type(row.get(key)) in (int, float) for row in rows)),
            name=key,
        )
        for key in keys
        if any(_is_given(row.get(key)) for row in rows)
    ]


def frame_table(title: str, frame: "pd.DataFrame", **options: Any) -> Table:
    """A data frame as it was imported, with numbers in full and without its empty columns."""
    filled = frame.loc[:, (frame.notna() & frame.ne("")).any()]
    numbers = set(filled.select_dtypes("number"))
    columns = [
        Column(_label(key), partial(_get, key), IN_FULL if key in numbers else TEXT, name=key)
        for key in filled
    ]
    return Table(title, columns, FrameRows(filled), **options)


def detail_tables(title: str, data: Mapping[str, Any], *, exact: bool = False) -> dict[str, Table]:
    """Any plain data: lists and mappings of like records as tables, and all else under its full name.

    `exact` keeps every digit, for what an author wrote.
    """
    lines: list[tuple[str, Any]] = []
    groups: dict[str, list[Mapping[str, Any]]] = {}
    _gather(data, "", lines, groups)
    text, tables = Format(partial(_text, exact=exact), numeric=False), {}
    if lines:
        tables[title.lower() or "fields"] = pairs(title, lines, text)
    for name, rows in groups.items():
        label = f"{title}: {name}" if title else name[:1].upper() + name[1:]
        tables[label.lower()] = Table(label, columns_of(rows, text=text), rows, most=_MOST_ROWS)
    return tables


def _gather(
    data: Mapping[str, Any],
    prefix: str,
    lines: list[tuple[str, Any]],
    groups: dict[str, list[Mapping[str, Any]]],
) -> None:
    for key, value in data.items():
        # A name in capitals is a factor's, and is left as it is.
        name = prefix + (display.words(key) if key.islower() else key)
        if not _is_given(value):
            continue
        if isinstance(value, list | tuple) and all(isinstance(row, Mapping) for row in value):
            groups[name] = list(value)
        elif not isinstance(value, Mapping):
            lines.append((name, value))
        elif _are_alike(list(value.values())):
            groups[name] = [{"id": id, **row} for id, row in value.items()]
        else:
            _gather(value, f"{name} › ", lines, groups)


def _are_alike(rows: list[Any]) -> bool:
    return len(rows) > 1 and all(isinstance(row, Mapping) and row.keys() == rows[0].keys() for row in rows)


def _is_given(value: Any) -> bool:
    return value not in (None, "", [], (), {})


def _get(key: str, row: Mapping[str, Any]) -> Any:
    return row.get(key)


def _label(key: str) -> str:
    return display.words(key).capitalize() if key.islower() else key


def _text(value: Any, exact: bool, inner: bool = False) -> str:
    if isinstance(value, Mapping):
        given = (f"{key}: {_text(item, exact, True)}" for key, item in value.items() if _is_given(item))
        text = ", ".join(given)
    elif isinstance(value, list | tuple):
        shown = value if exact else value[:_MOST_ROWS]
        text = ", ".join(_text(item, exact, True) for item in shown)
        text += f" and {len(value) - len(shown):,} more" * (len(shown) < len(value))
        inner = inner and len(value) > 1
    else:
        return str(value).removesuffix(".0") if exact and isinstance(value, float) else display.value(value)
    return f"({text})" if inner else text


def leaves(data: Mapping[str, Any], prefix: str = "") -> dict[str, Any]:
    """Nested values under dotted names."""
    found: dict[str, Any] = {}
    for key, value in data.items():
        found |= (
            leaves(value, f"{prefix}{key}.")
            if value and isinstance(value, dict)
            else {f"{prefix}{key}": value}
        )
    return found
