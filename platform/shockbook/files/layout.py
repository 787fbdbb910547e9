"""Finding the table among a file's titles, notes, units, totals and empty rows."""

import re
from collections import Counter
from collections.abc import Collection
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pyarrow.compute as pc
from numpy.typing import NDArray

from shockbook.errors import BadInput
from shockbook.files.dates import is_date
from shockbook.files.grid import CellGrid, mask
from shockbook.files.headers import HEAD_ROWS, HeaderRows, find_heading
from shockbook.files.numbers import is_missing, is_number
from shockbook.files.options import ReadOptions, unsettled
from shockbook.model import Model

_TOTAL = re.compile(r"((grand|sub)[ -]?)?(totals?|sum|summe|gesamt|average|mean):?", re.IGNORECASE)
_PROSE = re.compile(r"^[#*©]|^//|:( |$)|\S+ \S+ \S+|^(source|note|copyright|end\b)", re.IGNORECASE)
_UNIT = re.compile(
    r"[(\[].*[)\]]|in .+|.*\bper\b.*|units?:?|text|[ymd/.-]{6,10}|[-=_]+|%|bps?|pts?|points?|percent"
    r"|index|x|m|mm|(usd|eur|gbp|jpy|chf|[$€£¥]) ?(k|m|mm|mn|bn|millions?|thousands?)?(/.+)?"
    r"|years?|days?|number",
    re.IGNORECASE,
)


class Skipped(Model):
    """Rows that are not data."""

    first: int
    last: int
    why: str
    text: str = ""
    """How the first of them begins."""


@dataclass(frozen=True, eq=False)
class Layout:
    heading: HeaderRows
    body: NDArray[np.int64]
    """The rows of data, counted from 0."""
    skipped: list[Skipped]
    about: list[list[str]]
    """The other rows above the data, which may give each column's unit."""


def find_layout(
    grid: CellGrid, path: Path, options: ReadOptions, expect: Collection[str], dated: bool
) -> Layout:
    if not len(grid):
        raise BadInput(f"{path} is empty.")
    heading = find_heading(grid, path, options, expect, dated)
    end = min(len(grid), options.last_row or len(grid))
    filled = _filled(grid)
    start = max(heading.rows, default=-1) + 1
    why = {row: "above the header" for row in range(start) if row not in heading.rows and filled[row]}
    while start < min(end, HEAD_ROWS) and (not filled[start] or _describes_columns(grid, start, heading)):
        why[start] = "describes the columns"
        start += 1
    about = [grid.row(row) for row in why if filled[row] > 1]
    last = end
    while last > start and (not filled[last - 1] or _is_footer(grid, last - 1, filled, heading)):
        last -= 1
        why[last] = "below the table"
    for row in (start + np.flatnonzero(filled[start:last] == 1))[:1000].tolist():
        if "".join(grid.row(row)).startswith(("# ", "##", "//")):
            why[row] = "a comment"
    why |= dict.fromkeys(_repeated_headers(grid, heading, start, last), "repeats the header")
    why |= dict.fromkeys(np.flatnonzero(filled[:end] == 0).tolist(), "empty")
    keep = np.zeros(len(grid), dtype=bool)
    keep[start:last] = True
    keep[list(why)] = False
    body = np.flatnonzero(keep)
    if not len(body):
        raise BadInput(f"{path} has no rows under a header.")
    if grid.widths is not None and not options.ragged:
        _require_even_rows(grid.widths, body, heading, path)
    skipped = _runs(why, grid)
    if end < len(grid):
        skipped.append(Skipped(first=end + 1, last=len(grid), why="after --last-row"))
    return Layout(heading, body, skipped, about)


def _filled(grid: CellGrid) -> NDArray[np.int64]:
    """How many cells of each row hold something: 0, 1, or 2 for more."""
    counts = np.zeros(len(grid), dtype=np.int64)
    open_rows = np.arange(len(grid))
    for column in grid.columns:
        cells = column if len(open_rows) == len(grid) else column.take(open_rows)
        counts[open_rows] += mask(pc.not_equal(pc.utf8_trim_whitespace(cells), ""))
        open_rows = open_rows[counts[open_rows] < 2]
        if not len(open_rows):
            break
    return counts


def _describes_columns(grid: CellGrid, row: int, heading: HeaderRows) -> bool:
    """A row of units or the like, between the header and the data."""
    if heading.date_column is not None:
        ((label,),) = grid.rows(row, row + 1, [heading.date_column])
        if any(character.isdigit() for character in label):
            return False
        # One row of numbers alone may be data whose date is wrong.
        if not is_missing(label) and heading.first_date - max(heading.rows, default=-1) > 2:
            return True
        return not any(map(is_number, grid.row(row))) or label.endswith(":")
    cells, *below = grid.rows(row, row + 4)
    worded = [index for index, cell in enumerate(cells) if not is_missing(cell)]
    if not worded:
        return all(cell.strip("-–—") == "" for cell in cells)
    over_numbers = [index for index in worded if any(is_number(other[index]) for other in below)]
    if not over_numbers or any(map(is_number, cells)):
        return False
    # Either every cell is a unit, or there are words over the numbers and nothing over the text.
    return worded == over_numbers or all(_UNIT.fullmatch(cells[index]) for index in worded)


def _is_footer(grid: CellGrid, row: int, filled: NDArray[np.int64], heading: HeaderRows) -> bool:
    cells = grid.row(row)
    first, *rest = [cell for cell in cells if cell] or [""]
    if heading.date_column is not None and is_date(cells[heading.date_column], serials=True):
        return False
    if _TOTAL.fullmatch(first) and all(is_number(cell) or is_missing(cell) for cell in rest):
        return True
    if is_number(first) or is_date(first):
        return False
    if heading.date_column is not None:
        return not any(map(is_number, rest)) and bool(re.search(r"[^\W\d]{3}|^\W+$", first))
    named = sum(map(bool, heading.names))
    narrow = grid.widths is not None and grid.widths[row] < named
    if rest and not (narrow and re.match(r"#|©|source\b|notes?\b|copyright", first, re.IGNORECASE)):
        return False
    # A lone word straight under the data may be a row that was cut short.
    return named > 1 and bool(_PROSE.search(first) or (filled[row - 1] < 2 and not rest))


def _repeated_headers(grid: CellGrid, heading: HeaderRows, start: int, last: int) -> list[int]:
    if not heading.rows:
        return []
    header = grid.row(heading.rows[-1])
    index = next((index for index, cell in enumerate(header) if cell), 0)
    rows = start + np.flatnonzero(mask(pc.equal(grid.columns[index][start:last], header[index])))
    return [row for row in rows[:1000].tolist() if grid.row(row) == header]


def _require_even_rows(
    widths: NDArray[np.int64], body: NDArray[np.int64], heading: HeaderRows, path: Path
) -> None:
    """A separator too many or too few moves every later number into the wrong column."""
    named = max((index + 1 for index, name in enumerate(heading.names) if name), default=0)
    found = widths[body]
    counts = Counter(found[:1000].tolist())
    usual = named if named in counts else max(named, counts.most_common(1)[0][0])
    if len(uneven := np.flatnonzero(found != usual)):
        row, width = body[uneven[0]] + 1, found[uneven[0]]
        cause = "A cell may hold a separator, and need quotes" if width > usual else "It may be cut short"
        raise unsettled(
            "ragged",
            f"{path}, row {row}: {width} cells under {named} headers. {cause}. If the rows only differ in "
            "empty cells at their end, pass --ragged; if the table ends above this row, pass --last-row.",
        )


def _runs(why: dict[int, str], grid: CellGrid) -> list[Skipped]:
    runs: list[list[int]] = []
    for row in sorted(why):
        if runs and runs[-1][1] == row - 1 and why[row - 1] == why[row]:
            runs[-1][1] = row
        else:
            runs.append([row, row])
    shown = range(min(len(grid.columns), 8))
    return [
        Skipped(
            first=first + 1,
            last=last + 1,
            why=why[first],
            text=""
            if why[first] == "empty"
            else " ".join(" ".join(grid.rows(first, first + 1, shown)[0]).split())[:70],
        )
        for first, last in runs
    ]
