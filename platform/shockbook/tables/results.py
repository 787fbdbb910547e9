"""What every result and every list can do, given its headline, its tables and its footnotes."""

import warnings
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, Generic, Self, TypeVar

from shockbook import display
from shockbook.errors import BadInput, WrongType, listing, suggestion
from shockbook.files.output import replacing
from shockbook.tables import page
from shockbook.tables.details import detail_tables
from shockbook.tables.table import Column, Table
from shockbook.tables.text import lines_of
from shockbook.tables.workbook import workbook

if TYPE_CHECKING:
    import pandas as pd

T = TypeVar("T")
_LONGEST_REPR = 160
_NOTEBOOK_ROWS = 60


class Result:
    """A subclass gives `headline` and `tables`. Left as they are, they show its fields."""

    def __init_subclass__(cls, **options: Any) -> None:
        # In the class itself, where `dataclass` looks before it writes one that prints every field.
        if "__repr__" not in vars(cls):
            setattr(cls, "__repr__", cls.__repr__)  # noqa: B010
        super().__init_subclass__(**options)

    def headline(self) -> str:
        """The answer in a line, which more lines may follow."""
        fields = (
            (key, value) for key, value in self.to_json().items() if isinstance(value, str | int | float)
        )
        return ", ".join(
            f"{display.words(key)} {display.value(value)}" for key, value in fields if value != ""
        )

    def tables(self) -> dict[str, Table]:
        """Its tables by name, the main one first."""
        return detail_tables("", {key: value for key, value in self.to_json().items() if key != "notes"})

    def footnotes(self) -> Sequence[str]:
        """What was assumed or left out."""
        return getattr(self, "notes", ())

    def to_json(self) -> dict[str, Any]:
        """As plain data, which is what the command's `--json` prints."""
        data: dict[str, Any] = self.model_dump(mode="json")  # type: ignore[attr-defined]
        return data

    def to_frame(self, table: str | None = None) -> "pd.DataFrame":
        """The main table as a data frame, or the one named, which is a key of `tables()`."""
        tables = self.tables()
        if table is not None and table not in tables:
            raise BadInput(f"There is no table {table}. {suggestion(str(table), tables)}")
        return tables[table or next(iter(tables))].to_frame()

    def to_html(self, path: str | Path | None = None) -> str:
        """A page that stands alone, also written to `path` if that is given."""
        text = self._page()
        if path is not None:
            with replacing(_named(path, ".html", ".htm")) as draft:
                draft.write_text(text, encoding="utf-8")
        return text

    def _page(self) -> str:
        return page.page(self.headline(), self.tables().values(), self.footnotes())

    def to_excel(self, path: str | Path) -> None:
        """Write a workbook with every row of each table, after a sheet for the headline and the notes."""
        tables = {name: table for name, table in self.tables().items() if len(table.rows)}
        said = [*self.headline().splitlines(), *(note for one in tables.values() for note in one.notes)]
        lines = [*said, *self.footnotes()]
        sheets = {"About": Table("", [Column("About", str)], lines)} if lines else {}
        sheets |= {
            display.words(name).capitalize() if name.islower() else name: table
            for name, table in tables.items()
        }
        data = workbook(sheets, warnings.warn)
        with replacing(_named(path, ".xlsx")) as draft:
            draft.write_bytes(data)

    def _repr_html_(self) -> str:
        return page.fragment(self.headline(), self.tables().values(), self.footnotes(), _NOTEBOOK_ROWS)

    def __repr__(self) -> str:
        return _cut(f"{type(self).__name__}: {self.headline()}")

    def __str__(self) -> str:
        parts = self.headline(), self.tables().values(), self.footnotes()
        return "\n".join(text for text, _ in lines_of(*parts, "to_frame() has them all", _NOTEBOOK_ROWS))


def _named(path: str | Path, *endings: str) -> Path:
    if not isinstance(path, str | PathLike):
        raise WrongType(f"`path` takes text or a path, and was given {type(path).__name__}.")
    if Path(path).suffix.lower() not in endings:
        raise BadInput(f"{path} would hold another format than its name says. End the name in {endings[0]}.")
    return Path(path)


def _cut(text: str) -> str:
    line = display.plain(text).partition("\n")[0]
    return f"<{line if len(line) <= _LONGEST_REPR else line[: _LONGEST_REPR - 1] + '…'}>"


class _Listed(Result, Generic[T]):
    """A built-in sequence that also knows its columns. A slice, a copy or a pickle is the plain kind."""

    _plain: type
    _about: tuple[str, Sequence[Column], Mapping[str, Any]] = ("row", (), {})

    @classmethod
    def of(cls, items: Iterable[T], noun: str, columns: Sequence[Column], **options: Any) -> Self:
        """`noun` names one row, and `options` are those of its `Table`."""
        rows = cls(items)  # type: ignore[call-arg]
        rows._about = noun, columns, options
        return rows

    def headline(self) -> str:
        return ""

    @property
    def table(self) -> Table:
        noun, columns, options = self._about
        return Table("", columns, self._plain(self), **{"empty": f"There is no {noun}.", **options})

    def tables(self) -> dict[str, Table]:
        return {"rows": self.table}

    def to_json(self) -> list[Any]:  # type: ignore[override]
        return [_as_data(row) for row in self._plain(self)]

    def __repr__(self) -> str:
        table = self.table
        first = [column.text_of(row) for row in table.rows[:9] for column in table.columns[:1]]
        names = listing(first, 9) + ", …" * (len(table.rows) > 9)
        return _cut(f"{self._plain.__name__} of {len(table.rows):,}{': ' * bool(names)}{names}")

    def __reduce__(self) -> tuple[Any, ...]:
        return self._plain, (self._plain(self),)


def _as_data(row: Any) -> Any:
    if hasattr(row, "to_json"):
        return row.to_json()
    if hasattr(row, "model_dump"):
        return row.model_dump(mode="json")
    return row._asdict() if hasattr(row, "_asdict") else row


class Rows(_Listed[T], list[T]):
    _plain = list


class RowTuple(_Listed[T], tuple[T, ...]):
    _plain = tuple


@dataclass(frozen=True)
class Report(Result):
    """A result put together from parts, such as several others'."""

    title: str
    parts: Mapping[str, Table] = field(default_factory=dict)
    notes: Sequence[str] = ()
    data: Any = None

    def headline(self) -> str:
        return self.title

    def tables(self) -> dict[str, Table]:
        return dict(self.parts)

    def to_json(self) -> Any:
        return self.data
