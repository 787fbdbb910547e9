"""A table: its columns, and rows of any kind that the columns know how to read."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, replace
from typing import TYPE_CHECKING, Any, Literal

from shockbook.display import plain
from shockbook.tables.formats import TEXT, Format

if TYPE_CHECKING:
    import pandas as pd

Tone = Literal["plain", "muted", "strong", "accent", "gain", "loss", "warning"]


@dataclass(frozen=True)
class Column:
    title: str
    value: str | int | Callable[[Any], Any]
    """A row's attribute or key, with dots for one inside another; a place in it; or a function of it."""
    format: Format = TEXT
    _: KW_ONLY
    unit: str | Callable[[Any], str] | None = None
    """For a format that has one. The default is the row's own `unit`."""
    text: Callable[[Any], str] | None = None
    """From the row, in place of the format's, where rows differ in something such as their currency."""
    missing: str = ""
    """What to write where there is no value."""
    tone: Tone | Callable[[Any], Tone] | None = None
    name: str = ""
    """In a data frame. The default is `value`'s last name or, failing that, is made from the title."""
    minor: bool = False
    """A narrow screen leaves it out."""
    hidden: bool = False
    """Only data frames and workbooks have it."""
    if_any: bool = False
    """People are shown it only if some row has a value."""

    @property
    def key(self) -> str:
        if self.name or isinstance(self.value, str):
            return self.name or str(self.value).rpartition(".")[2]
        return "_".join(re.findall(r"\w+", self.title.lower().replace("p&l", "pnl")))

    def value_of(self, row: Any) -> Any:
        """None where there is none, which includes NaN."""
        if isinstance(self.value, str):
            found = _field(row, self.value)
        else:
            found = row[self.value] if isinstance(self.value, int) else self.value(row)
        return None if isinstance(found, float) and found != found else found

    def unit_of(self, row: Any) -> str:
        if not self.format.has_unit or isinstance(self.unit, str):
            return self.unit if isinstance(self.unit, str) else ""
        return str(self.unit(row) if self.unit else _field(row, "unit"))

    def text_of(self, row: Any) -> str:
        value = self.value_of(row)
        if value is None:
            return plain(self.missing)
        return plain(self.text(row) if self.text else self.format.text(value) + self.unit_of(row))

    def tone_of(self, row: Any) -> Tone:
        if self.tone is not None:
            return self.tone(row) if callable(self.tone) else self.tone
        if not self.format.by_sign:
            return "plain"
        amount = self.value_of(row)
        return "muted" if not amount else "loss" if amount < 0 else "gain"


def _field(row: Any, path: str) -> Any:
    for name in path.split("."):
        if row is not None:
            row = row[name] if isinstance(row, Mapping) else getattr(row, name)
    return row


@dataclass(frozen=True)
class Table:
    title: str
    columns: Sequence[Column]
    rows: Sequence[Any]
    _: KW_ONLY
    most: int | None = None
    """How many rows people are shown. Data frames and workbooks have them all."""
    brief: Sequence[Any] | None = None
    """What people are shown in place of the rows, such as the largest, the others as one, and a total."""
    empty: str = ""
    """What to say if there are no rows. With nothing to say, such a table is left out."""
    notes: Sequence[str] = ()
    header: bool = True
    """False for names and their values."""

    def __repr__(self) -> str:
        return f"<Table {plain(self.title)[:60]!r}: {len(self.rows):,} rows, {len(self.columns):,} columns>"

    @property
    def is_shown(self) -> bool:
        return bool(len(self.rows if self.brief is None else self.brief) or self.empty)

    @property
    def visible_columns(self) -> list[Column]:
        rows = self.rows if self.brief is None else self.brief
        shown = (column for column in self.columns if not column.hidden)
        return [one for one in shown if not one.if_any or any(one.value_of(row) is not None for row in rows)]

    def visible_rows(self, most: int | None = None) -> tuple[Sequence[Any], int]:
        """The rows to show, within `most` too, and how many more there are."""
        if self.brief is not None:
            return self.brief, 0
        shown = self.rows[: min(filter(None, (self.most, most)), default=None)]
        return shown, len(self.rows) - len(shown)

    def without(self, *titles: str) -> "Table":
        """Less the columns that the surroundings already say."""
        return replace(self, columns=[column for column in self.columns if column.title not in titles])

    @property
    def data_columns(self) -> list[Column]:
        """All the columns, with one for the rows' unit after the last that needs it."""
        columns = list(self.columns)
        places = [at for at, column in enumerate(columns) if column.format.has_unit]
        if places and all(one.key != "unit" for one in columns):
            own = [at for at in places if not isinstance(columns[at].unit, str)]
            if own or len({columns[at].unit for at in places}) == 1:
                at = (own or places)[-1]
                columns.insert(at + 1, Column("Unit", columns[at].unit_of))
        return columns

    def to_frame(self) -> "pd.DataFrame":
        """Every row, with numbers as numbers."""
        import pandas as pd

        columns = self.data_columns
        values = [[column.value_of(row) for column in columns] for row in self.rows]
        return pd.DataFrame(values, columns=[column.key for column in columns])


def item(path: str, key: Any, then: str = "") -> Callable[[Any], Any]:
    """For columns made in a loop: an entry of the list or mapping at `path`, or that entry's field `then`."""
    return lambda row: _field(_field(row, path)[key], then) if then else _field(row, path)[key]
