"""The table reader that all imports share."""

import re
from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from shockbook.errors import BadInput, listing
from shockbook.files.dates import ORDERS, parse_dates
from shockbook.files.grid import Mask, mask
from shockbook.files.headers import column_key
from shockbook.files.layout import Skipped
from shockbook.files.numbers import Written, is_missing, plain_numbers, take_apart
from shockbook.files.options import ReadOptions, unsettled
from shockbook.files.text import tidy
from shockbook.market import Dates, Floats

_SAMPLE = 2000
T = TypeVar("T")


@dataclass(frozen=True, eq=False)
class Table:
    """A file's cells under their headers. A column is read as text, numbers or dates when asked for."""

    path: Path
    cells: dict[str, Any]
    """An Arrow array for each header: of text as it was written or, from a typed source, of floats."""
    row_numbers: NDArray[np.int64]
    """Each row's number in the file."""
    options: ReadOptions = field(default_factory=ReadOptions)
    facts: dict[str, str] = field(default_factory=dict)
    """What the file turned out to be: kind, encoding, separator, sheet, header row."""
    skipped: tuple[Skipped, ...] = ()
    about: dict[str, str] = field(default_factory=dict)
    """What the rows around the header say of each column, such as its unit."""
    date_column: str | None = None
    typed: dict[str, Mask] = field(default_factory=dict)
    commas: bool = True
    notes: list[str] = field(default_factory=list)
    """Each choice that was made in reading. It grows as columns are read."""

    def __len__(self) -> int:
        return len(self.row_numbers)

    @property
    def columns(self) -> list[str]:
        """The headers, as written."""
        return list(self.cells)

    def find(self, name: str) -> str | None:
        """The header that spells `name`, whatever its case and spacing."""
        if name in self.cells:
            return name
        found = self._by_key.get(_squeezed(name), [])
        if len(found) > 1:
            raise BadInput(f"{self.path} has the columns {listing(found)}. Keep one.")
        return found[0] if found else None

    def require(self, *names: str) -> None:
        if missing := [name for name in names if self.find(name) is None]:
            raise BadInput(
                f"{self.path} has no column {listing(missing)}. It needs {listing(names)}, "
                f"and has {listing(self.columns)}. If those are not its headers, pass --header-row."
            )

    def others(self, known: Collection[str]) -> list[str]:
        keys = set(map(_squeezed, known))
        return [header for header in self.columns if _squeezed(header) not in keys]

    def note(self, message: str) -> None:
        if message not in self.notes:
            self.notes.append(message)

    def text(self, name: str, *, required: bool = False) -> pd.Series:
        """Trimmed text, numbered from 0. A missing cell or column is empty; `NA` and `007` stay."""
        cells = pc.utf8_trim_whitespace(self._column(name).cast(pa.string()).fill_null(""))
        text = pd.Series(cells, dtype="str")
        if (unusual := mask(pc.match_substring_regex(cells, r'[^\x01-\x1a\x1c-\x7f]|^="'))).any():
            # ="007" is how a CSV keeps a spreadsheet from dropping the zeros.
            text[unusual] = [re.sub(r'^="(.*)"$', r"\1", tidy(cell)) for cell in text[unusual]]
        if required:
            self.refuse(text == "", name, "this cell is empty. Fill it in.")
        return text

    def numbers(self, name: str, *, required: bool = False, quoted: Any = None) -> Floats:
        """Finite numbers, and NaN for a missing cell or column.

        A cell such as `4.25%` or `35bp` is refused unless `quoted`, for all rows or for each, says how the
        result is quoted: `percent` gives 4.25, `decimal` 0.0425 and `bp` 425. A bare number is never scaled.
        """
        values = self._once("plain", name, self._plain)
        if values is None:
            written = self._once("written", name, self._written)
            if len(written.currencies) > 1:
                raise BadInput(f"{self.path}, column {name}: amounts are in {listing(written.currencies)}.")
            quoted = np.asarray("" if quoted is None else quoted, dtype=str)
            self.refuse(
                (written.signs != "") & (quoted == ""), name, "{cell} has a unit. Write a plain number here."
            )
            values = written.values(self._decimal(name, written), quoted)
            self.refuse(
                ~np.isfinite(values) & ~written.missing,
                name,
                "{cell} is not a number. Write it like -1234.5, or pass --missing if it means no value.",
                option="missing",
            )
        if required:
            self.refuse(np.isnan(values), name, "this needs a number, not {cell}. Fill it in.")
        return values + 0.0  # The caller's own copy, with no minus zero.

    def signs(self, name: str) -> NDArray[Any]:
        """The unit written in each cell of numbers: `%`, `bp` or nothing."""
        return (
            np.zeros(len(self), "U1")
            if self._once("plain", name, self._plain) is not None
            else self._once("written", name, self._written).signs
        )

    def holds_numbers(self, name: str) -> bool:
        """Whether any cell is a number."""
        if (values := self._once("plain", name, self._plain)) is not None:
            return not np.isnan(values).all()
        written = self._once("written", name, self._written)
        return bool((written.point | written.comma).any())

    def dates(self, name: str, *, required: bool = True, past: bool = False) -> Dates:
        """Days, and NaT for a missing one. With `past`, a two-digit year is never far in the future."""
        codes, cells = pd.factorize(self.text(name, required=required))
        absent = np.array([not required and is_missing(cell) for cell in cells], dtype=bool)
        present = cells[~absent].tolist()
        days = np.full(len(cells), np.datetime64("NaT"), dtype="datetime64[D]")
        iso = _iso(present)
        days[~absent] = self._dates(name, present, past) if iso is None else iso
        self.refuse(
            (np.isnat(days) & ~absent)[codes],
            name,
            "{cell} is not a date, or not in the order of the other dates. Write it like 2008-09-15.",
        )
        dates: Dates = days[codes]
        return dates

    def refuse(self, wrong: Iterable[Any], name: str, message: str, *, option: str | None = None) -> None:
        """If the mask marks any row, raise for the first, naming its place. `{cell}` is the cell's text."""
        rows = np.flatnonzero(np.asarray(wrong, dtype=bool))
        if len(rows):
            more = f" {len(rows) - 1:,} more rows have the same fault." if len(rows) > 1 else ""
            text = message.replace("{cell}", repr(self._cell(name, rows[0])[:80]))
            text = f"{self.place(int(rows[0]))}, column {self.find(name) or name}: {text}{more}"
            raise unsettled(option, text) if option else BadInput(text)

    def place(self, row: int) -> str:
        """The file and its own number for the row that is `row` here."""
        sheet = f", sheet {self.facts['sheet']}" if "sheet" in self.facts else ""
        return f"{self.path}{sheet}, row {self.row_numbers[row]}"

    @cached_property
    def _by_key(self) -> dict[str, list[str]]:
        found: dict[str, list[str]] = {}
        for header in self.cells:
            found.setdefault(_squeezed(header), []).append(header)
        return found

    @cached_property
    def _latest(self) -> dict[tuple[str, str], Any]:
        """The last column read in each way. Callers ask several things of one column, then move on."""
        return {}

    def _once(self, way: str, name: str, read: Callable[[str], T]) -> T:
        if (way, name) not in self._latest:
            for key in [key for key in self._latest if key[0] == way]:
                del self._latest[key]
            self._latest[way, name] = read(name)
        found: T = self._latest[way, name]
        return found

    def _column(self, name: str) -> Any:
        header = self.find(name)
        return pa.nulls(len(self), pa.string()) if header is None else self.cells[header]

    def _cell(self, name: str, row: Any) -> str:
        value = self._column(name)[int(row)].as_py()
        return "" if value is None else str(value).strip()

    def _plain(self, name: str) -> Floats | None:
        """The column's numbers, if they are written plainly and their decimal mark is in no doubt."""
        cells, options = self._column(name), self.options
        text = pa.types.is_string(cells.type)
        if (
            options.missing
            or (text and options.decimal == "comma")
            or (values := plain_numbers(cells)) is None
        ):
            return None
        # One number such as 0.25 or 1234.5 shows that the point is the decimal mark.
        sure = not text or options.decimal or _any(cells[:_SAMPLE], _NEEDS_POINT)
        sure = sure or not (self.commas or self._points_may_group(name))
        return values if sure or not _any(cells, r"\.") else None

    def _points_may_group(self, name: str) -> bool:
        """Whether the file gives a reason to think that 1.234 is over a thousand."""
        if self.facts.get("separator") == "semicolon":
            return True
        if self.date_column and _any(self._column(self.date_column)[:5].cast(pa.string()), _DOTTED_DATE):
            return True
        # What keeps the zeros of 12.500 would have written 250 as 250.000.
        cells = self._column(name)[:_SAMPLE]
        return _any(cells, r"^[\s(+-]*[1-9]\d\d?[\s)-]*$") and _any(cells, r"\.\d\d0\W*$")

    def _written(self, name: str, rows: int | None = None) -> Written:
        cells = self._column(name)[:rows]
        typed = self.typed.get(self.find(name) or "")
        if not pa.types.is_string(cells.type):
            cells, typed = cells.cast(pa.string()), np.ones(len(cells), dtype=bool)
        return take_apart(cells, None if typed is None else typed[:rows], self.options.missing)

    def _decimal(self, name: str, written: Written) -> str:
        if self.options.decimal:
            return self.options.decimal
        evidence, doubtful = written.evidence, written.doubtful
        if len(evidence) > 1:
            usual, odd = sorted(evidence, key=lambda mark: -evidence[mark].sum())
            other = self._cell(name, evidence[usual].argmax())
            self.refuse(
                evidence[odd], name, f"{{cell}} has a decimal {odd}, but {other!r} has a {usual}. Use one."
            )
        marks = set(evidence) or (self._marks_elsewhere if doubtful.any() else {"point"})
        with_comma = mask(pc.match_substring(written.digits, ","))
        if not marks and not (doubtful & with_comma).any() and not self._points_may_group(name):
            marks = {"point"}
            if self.commas:
                self.note("Numbers like 1.234 were read with a decimal point. If not, pass --decimal comma.")
        if len(marks) != 1:
            self.refuse(
                doubtful,
                name,
                "{cell} may have a decimal mark or a thousands separator. Pass --decimal point or comma.",
                option="decimal",
            )
        if marks == {"comma"}:
            self.note("Numbers were read with a decimal comma.")
        return min(marks)

    @cached_property
    def _marks_elsewhere(self) -> set[str]:
        """The decimal marks that the table's columns of numbers need. Ids such as 1.1 do not count."""
        marks: set[str] = set()
        for header in self.columns[:200]:
            written = self._written(header, _SAMPLE)
            numeric = (written.point | written.comma | written.missing).all()
            if numeric and column_key(header) not in ("id", "position", "factor", "name", "version"):
                marks |= set(written.evidence)
        return marks

    def _dates(self, name: str, cells: list[str], past: bool) -> Dates:
        dates, rival, orders, notes = parse_dates(cells, self.options.date_order, past=past)
        if rival:
            index = next(
                index for index, pair in enumerate(zip(dates, rival, strict=True)) if len(set(pair)) > 1
            )
            fixes = " or ".join(f"--date-order {order} ({ORDERS[order]})" for order in orders)
            wrong = np.arange(len(self)) == (self.text(name) == cells[index]).argmax()
            message = f"{{cell}} may be {dates[index]} or {rival[index]}. Pass {fixes}."
            self.refuse(wrong, name, message, option="date_order")
        iso = [day for cell, day in zip(cells, dates, strict=True) if day and re.match(r"\d{4}-", cell)]
        rest = [day for cell, day in zip(cells, dates, strict=True) if day and not re.match(r"\d{4}-", cell)]
        if (
            orders[0]
            and len(iso) > 2
            and rest
            and max(day.day for day in iso) <= 12 < min(d.day for d in rest)
        ):
            raise BadInput(
                f"{self.path}, column {name}: only the dates up to the 12th are real dates, as when a "
                "spreadsheet has swapped days and months. Import the file that it was made from."
            )
        for note in notes:
            self.note(note)
        return np.array(dates, dtype="datetime64[D]")


_DOTTED_DATE = r"^\s*\d\d?\.\d\d?\.\d\d"
_NEEDS_POINT = r"^\s*[+-]?(0?\.\d|\d{4,}\.|\d+\.(\d{1,2}|\d{4,})\s*$)"


def _squeezed(header: str) -> str:
    return column_key(header).replace("_", "")


def _any(cells: Any, pattern: str) -> bool:
    # Arrow compiles the pattern anew on each call, which thousands of columns would pay for.
    if any(re.search(pattern, cell or "", re.ASCII) for cell in cells[:5].to_pylist()):
        return True
    return bool(pc.any(pc.match_substring_regex(cells, pattern)).as_py())


def _iso(cells: list[str]) -> Dates | None:
    try:
        days: Dates = pa.array(cells, pa.string()).cast(pa.date32()).to_numpy(zero_copy_only=False)
    except pa.ArrowInvalid:
        return None
    return days if ((days >= np.datetime64("1600")) & (days < np.datetime64("2301"))).all() else None
