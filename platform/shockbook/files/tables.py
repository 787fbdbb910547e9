"""The table reader that all imports share."""

import csv
from collections.abc import Collection, Iterable
from dataclasses import dataclass
from io import StringIO
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from shockbook.errors import BadInput, listing
from shockbook.files.text import read_text
from shockbook.market import Dates, Floats

_MISSING = ("", "na", "n/a", "nan", "null", "#n/a", ".", "-")


@dataclass(frozen=True, eq=False)
class Table:
    """A file's cells under their headers. A column is read as text, numbers or dates when asked for."""

    path: Path
    _cells: pd.DataFrame
    """Text, indexed by the row's number in the file."""

    def __len__(self) -> int:
        return len(self._cells)

    @property
    def columns(self) -> list[str]:
        """The headers, as written."""
        return list(self._cells.columns)

    def find(self, name: str) -> str | None:
        """The header that spells `name`, whatever its case and spacing."""
        if name in self._cells:
            return name
        return next((header for header in self.columns if column_key(header) == column_key(name)), None)

    def require(self, *names: str) -> None:
        if missing := [name for name in names if self.find(name) is None]:
            raise BadInput(
                f"{self.path} has no column {listing(missing)}. It needs {listing(names)}, "
                f"and has {listing(self.columns)}."
            )

    def others(self, known: Collection[str]) -> list[str]:
        return [header for header in self.columns if column_key(header) not in known]

    def text(self, name: str, *, required: bool = False) -> pd.Series:
        """Trimmed text, numbered from 0. A missing cell or column is empty."""
        header = self.find(name)
        cells = pd.Series("", index=range(len(self)), dtype="str")
        if header is not None:
            cells = self._cells[header].reset_index(drop=True)
        self.refuse(required & (cells == ""), name, "this cell is empty. Fill it in.")
        return cells

    def numbers(self, name: str, *, required: bool = False) -> Floats:
        """Finite numbers, and NaN for a missing cell or column."""
        cells = self.text(name, required=required)
        missing = cells.str.lower().isin(_MISSING) & (not required)
        valid = cells.str.fullmatch(r"[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?")
        numbers: Floats = cells.where(valid, "nan").astype("float64").to_numpy()
        self.refuse(~np.isfinite(numbers) & ~missing, name, "{cell} is not a number. Write it like -1234.5.")
        return numbers

    def dates(self, name: str) -> Dates:
        parsed = pd.to_datetime(self.text(name, required=True), format="%Y-%m-%d", errors="coerce")
        self.refuse(parsed.isna(), name, "{cell} is not a date. Write it like 2008-09-15.")
        dates: Dates = parsed.to_numpy().astype("datetime64[D]")
        return dates

    def refuse(self, wrong: Iterable[Any], name: str, message: str) -> None:
        """If the mask marks any row, raise for the first, naming its place. `{cell}` is the cell's text."""
        rows = np.flatnonzero(np.asarray(wrong, dtype=bool))
        if len(rows):
            header = self.find(name)
            cell = "" if header is None else self._cells[header].iloc[rows[0]]
            more = f" {len(rows) - 1:,} more rows have the same fault." if len(rows) > 1 else ""
            text = message.replace("{cell}", repr(cell))
            raise BadInput(f"{self.place(int(rows[0]))}, column {header or name}: {text}{more}")

    def place(self, row: int) -> str:
        """The file and its own number for the row that is `row` here."""
        return f"{self.path}, row {self._cells.index[row]}"


def column_key(header: str) -> str:
    """`Asset Class` as `asset_class`."""
    return "_".join(header.lower().replace("-", " ").split())


def read_table(path: str | Path) -> Table:
    path = Path(path)
    reader = csv.reader(StringIO(read_text(path), newline=""), strict=True)
    try:
        rows = {n: [cell.strip() for cell in row] for n, row in enumerate(reader, 1) if "".join(row).strip()}
    except csv.Error as error:
        raise BadInput(f"{path}, row {reader.line_num}: {error}. Check the quotes.") from None
    if len(rows) < 2:
        raise BadInput(f"{path} has no rows under a header.")
    headers = rows.pop(min(rows))
    if len(set(headers)) < len(headers) or "" in headers:
        raise BadInput(f"{path}: each column needs a header of its own.")
    for line, row in rows.items():
        if len(row) != len(headers):
            raise BadInput(f"{path}, row {line}: {len(row)} cells under {len(headers)} headers.")
    return Table(path, pd.DataFrame(list(rows.values()), index=list(rows), columns=headers, dtype="str"))
