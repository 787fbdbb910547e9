"""A file to import, whatever its kind."""

import hashlib
import re
from collections import Counter
from collections.abc import Collection
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import Any, TypeAlias
from xml.etree.ElementTree import Element

import numpy as np
import pandas as pd
import pyarrow.compute as pc

from shockbook.errors import BadInput, listing
from shockbook.files import delimited
from shockbook.files.cells import Table
from shockbook.files.dates import is_date
from shockbook.files.documents import Document, parse_document
from shockbook.files.frames import PARQUET, frame_columns, read_parquet
from shockbook.files.grid import CellGrid, mask
from shockbook.files.headers import HEAD_ROWS, column_key, is_date_header, names_columns
from shockbook.files.layout import find_layout
from shockbook.files.markup import parse_xml
from shockbook.files.options import ReadOptions, unsettled
from shockbook.files.text import decode, read_bytes
from shockbook.files.workbooks import OLE, ZIP, Workbook

Tabular: TypeAlias = str | Path | pd.DataFrame | pd.Series
"""A file's path, or data in memory with the columns that the file would have."""
_SCALE = re.compile(
    r"(?i)\b(thousands?|[mb]illions?|mio|mrd|000s)\b|['’]000\b|(usd|eur|gbp|[$€£]) ?(k|m[mn]?|bn)\b"
)


class InputFile:
    """Its kind is told by its content, not by its name. It is read from disk once."""

    def __init__(self, source: Tabular, options: ReadOptions | None = None, name: str = "data frame") -> None:
        self._frame = None if isinstance(source, str | Path) else source
        if self._frame is not None and not isinstance(source, pd.DataFrame | pd.Series):
            raise BadInput(f"Give a file's path or a pandas DataFrame, not {type(source).__name__}.")
        self.path = Path(source if self._frame is None else name)
        self.options = options or ReadOptions()
        self.tables: list[Table] = []
        """The tables that were read from it, for the import's report."""
        self.notes: list[str] = []
        self._grids: dict[str, CellGrid] = {}

    @property
    def name(self) -> str:
        """As the log names it: with no folder, and as valid text whatever the file system holds."""
        return self.path.name.encode(errors="surrogateescape").decode(errors="replace")

    @cached_property
    def data(self) -> bytes:
        """Empty for a data frame."""
        return read_bytes(self.path) if self._frame is None else b""

    @cached_property
    def sha256(self) -> str:
        return hashlib.sha256(self.data).hexdigest() if self._frame is None else ""

    @cached_property
    def head(self) -> str:
        """The start of the text, or the first cells, in lower case: enough to know a format by."""
        if self._workbook:
            grids = map(self.grid, self._sheets()[:1])
            rows = [row for grid in grids for row in grid.rows(0, 30)]
            return "\n".join(map(",".join, rows)).lower()
        if self._typed is not None:
            return ",".join(map(str, self._typed.columns if self._typed.ndim == 2 else ())).lower()
        # Only ASCII is kept, which reads the same in every code page and, without its zeros, in UTF-16.
        return self.data[:32_000].replace(b"\0", b"").decode("ascii", "ignore").lower()

    @property
    def sheets(self) -> list[str]:
        """Empty unless this is a workbook."""
        return self._workbook.visible if self._workbook else []

    def text(self) -> str:
        decoded = decode(self.data, self.path, self.options.encoding)
        self.notes += decoded.notes
        return decoded.utf8.decode()

    def document(self) -> Document:
        """As YAML or JSON."""
        document = parse_document(self.data, self.path, self.options.encoding)
        self.notes += document.notes
        return document

    def xml(self) -> Element:
        return parse_xml(self.data, self.path, self.options.encoding)

    def grid(self, sheet: str = "") -> CellGrid:
        """The raw cells of a text file, or of a workbook's sheet."""
        if sheet not in self._grids:
            book = self._workbook
            self._grids[sheet] = (
                book.grid(book.sheet(sheet)) if book else delimited.split(self.data, self.path, self.options)
            )
        return self._grids[sheet]

    def table(self, *, expect: Collection[str] = (), dated: bool = False) -> Table:
        """See `read_table`."""
        if self._typed is None:
            table = self._from_grid(self._only_grid(expect, dated), expect, dated)
        else:
            table = self._from_frame(self._typed, dated)
        self.tables.append(table)
        return table

    @cached_property
    def _workbook(self) -> Workbook | None:
        return Workbook(self.data, self.path) if self.data.startswith((ZIP, OLE)) else None

    @cached_property
    def _typed(self) -> pd.DataFrame | None:
        return read_parquet(self.data, self.path) if self.data.startswith(PARQUET) else self._frame

    def _sheets(self) -> list[str]:
        return [self.options.sheet] if self.options.sheet else self.sheets

    def _only_grid(self, expect: Collection[str], dated: bool) -> CellGrid:
        if not self._workbook:
            return self.grid()

        def fits(grid: CellGrid) -> bool:
            head = grid.rows(0, HEAD_ROWS, range(min(len(grid.columns), 120)))
            if dated:
                return sum(any(map(is_date, row)) for row in head) > 1
            return any(names_columns(row, expect) for row in head)

        grids = [grid for grid in map(self.grid, self._sheets()) if len(grid)]
        if not grids:
            raise BadInput(f"{self.path} is empty.")
        fitting = grids if len(grids) == 1 else list(filter(fits, grids)) or grids
        if len(fitting) > 1:
            names = listing((grid.facts["sheet"] for grid in fitting), 20)
            raise unsettled("sheet", f"{self.path} has the sheets {names}. Pick one with --sheet.")
        if others := [grid.facts["sheet"] for grid in grids if grid is not fitting[0]]:
            return replace(fitting[0], notes=(*fitting[0].notes, f"Sheets not read: {listing(others)}."))
        return fitting[0]

    def _from_grid(self, grid: CellGrid, expect: Collection[str], dated: bool) -> Table:
        layout = find_layout(grid, self.path, self.options, expect, dated)
        body, heading = layout.body, layout.heading
        unbroken = body[-1] - body[0] + 1 == len(body)
        columns = [one[body[0] : body[-1] + 1] if unbroken else one.take(body) for one in grid.columns]
        notes = list(grid.notes)
        names = self._names(heading.names, columns, body + 1, notes)
        for label, *cells in layout.about:
            if re.match(r"(?i)(unit.)?mult|scale", label) and set(cells) - {"", "1"}:
                notes.append(
                    f"The row {label} {listing(filter(None, cells))} was not applied to the numbers."
                )
        above = grid.rows(0, min(int(body[0]), HEAD_ROWS), range(min(len(grid.columns), 30)))
        if scale := next((cell for row in above for cell in row if _SCALE.search(cell)), None):
            notes.append(f"The file says {scale[:70]!r}. The numbers were taken as written, and not scaled.")
        header = ", ".join(str(row + 1) for row in heading.rows) or "none"
        return Table(
            self.path,
            {name: columns[index] for index, name in names.items()},
            body + 1,
            self.options,
            facts={**grid.facts, "header_row": header},
            skipped=tuple(layout.skipped),
            about={name: "; ".join(row[i] for row in layout.about if row[i]) for i, name in names.items()},
            date_column=None if heading.date_column is None else names[heading.date_column],
            typed={name: grid.typed[index][body] for index, name in names.items() if index in grid.typed},
            commas=grid.commas,
            notes=notes,
        )

    def _from_frame(self, frame: pd.DataFrame, dated: bool) -> Table:
        if not len(frame) or not (pairs := frame_columns(frame)):
            raise BadInput(f"{self.path} has no rows.")
        headers, columns = map(list, zip(*pairs, strict=True))
        date = _date_among(headers, columns, self.options.date_column) if dated else None
        if not headers[0] and (date == 0 or not dated):
            headers[0] = "date" if dated else "id"
        rows, notes = np.arange(1, len(frame) + 1), list[str]()
        names = self._names(headers, columns, rows, notes)
        return Table(
            self.path,
            {name: columns[index] for index, name in names.items()},
            rows,
            self.options,
            facts={"kind": "parquet" if self._frame is None else "data frame"},
            date_column=None if date is None else names[date],
            notes=notes,
        )

    def _names(self, headers: list[str], columns: list[Any], rows: Any, notes: list[str]) -> dict[int, str]:
        """The header of each column that is kept, by its place."""
        names = {index: header for index, header in enumerate(headers) if header}
        if twice := [name for name, count in Counter(names.values()).items() if count > 1]:
            raise BadInput(
                f"{self.path} has more than one column {listing(twice)}. Give each a header of its own."
            )
        for index in sorted(set(range(len(headers))) - set(names)):
            text = pc.utf8_trim_whitespace(columns[index].cast("string"))
            filled = np.flatnonzero(mask(pc.not_equal(text, "")))
            counts = len(filled) == len(rows) and pc.all(pc.utf8_is_digit(text)).as_py()
            if counts and index == 0:
                notes.append("The first column has no header and numbers the rows. It was left out.")
            elif len(filled):
                raise BadInput(
                    f"{self.path}, row {rows[filled[0]]}: {text[int(filled[0])].as_py()[:40]!r} stands in "
                    f"column {index + 1}, which has no header. Name the column, quote cells that hold the "
                    "separator, or pass --header-row."
                )
        return names


def _date_among(headers: list[str], columns: list[Any], stated: str | None) -> int | None:
    places = range(len(headers))
    chosen = (index for index in places if stated and column_key(headers[index]) == column_key(stated))
    titled = (index for index in places if is_date_header(headers[index]))
    found = (index for index in places if is_date(str(columns[index][0].as_py())))
    return next((index for search in (chosen, titled, found) for index in search), None)
