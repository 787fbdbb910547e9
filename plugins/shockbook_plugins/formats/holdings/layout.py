"""Finding the holdings, their title and their date in a publisher's or a broker's file."""

import re
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import date

import numpy as np

from shockbook.extension.reader import InputFile
from shockbook.files.dates import one_date
from shockbook.files.options import unsettled
from shockbook.files.tables import Table
from shockbook_plugins.formats.holdings.columns import names_holdings

_HEAD_ROWS = 60
_DATE = re.compile(
    r"\d{4}[-/.]\d\d?[-/.]\d\d?|\d\d?[-/.]\d\d?[-/.]\d{4}|\d\d?[-/ .]+[a-z]{3,9}[-/ .]+\d{2,4}"
    r"|[a-z]{3,9}[-. ]+\d\d?[-, ]+\d{4}",
    re.IGNORECASE,
)


@dataclass(frozen=True, eq=False)
class Listing:
    """A table of holdings, and what the file says around it."""

    table: Table
    title: str = ""
    day: date | None = None
    currency: str = ""
    nav: float | None = None
    total: dict[str, str] = field(default_factory=dict)
    """The cells of a last row of totals, which the table leaves out, by header."""


def has_holdings(file: InputFile) -> bool:
    lines = re.split(r"[\r\n]+", file.head)[:_HEAD_ROWS]
    rows = (re.split(r"[,;\t|]", line) for line in lines if len(line) < 3000)
    # A row of data has digits, and need not be looked at.
    worded = (
        [cell.strip('" ') for cell in row] for row in rows if not any(cell[:1].isdigit() for cell in row)
    )
    return any(names_holdings(row, surely=True) for row in worded)


def find_listing(file: InputFile, expect: list[str]) -> Listing:
    """`expect` has the headers that the user named, for a file whose own say nothing."""
    if not file.data or file.data.startswith(b"PAR1"):
        return Listing(file.table())
    options = file.options
    for sheet in [options.sheet] if options.sheet else file.sheets or [""]:
        grid = file.grid(sheet)
        head = grid.rows(0, max(_HEAD_ROWS, options.header_row or 0))
        stated = [options.header_row - 1] if options.header_row else range(len(head))
        if (
            at := next((at for at in stated if at < len(head) and names_holdings(head[at])), None)
        ) is not None:
            break
    else:
        return Listing(file.table(expect=expect))
    header = [cell for cell in head[at] if cell]
    # Brokers put titles between accounts, and other tables below. The table reader is told so by its options.
    found = {} if grid.widths is None else _bounds(file, at)
    file.options = options.model_copy(update=found)
    table = file.table(expect=header)
    above = [" ".join(filter(None, row)) for row in head[:at]]
    below = [" ".join(filter(None, row)) for row in grid.rows(max(len(grid) - 8, at), len(grid))]
    dated = [line for line in above if re.search(r"(?i)\bas (of|at)\b", line)]
    dated += [line for line in below if re.match(r"(?i)date downloaded", line)]
    last = int(table.row_numbers[-1]) if len(table) else len(grid)
    totals = [row for row in grid.rows(last, min(last + 3, len(grid))) if _is_total(row)]
    return Listing(
        table,
        " ".join(above),
        next(filter(None, (date_in(line, options.date_order) for line in dated)), None),
        total=dict(zip(map(str.strip, head[at]), totals[0], strict=False)) if len(totals) == 1 else {},
    )


def _is_total(row: list[str]) -> bool:
    return bool(re.fullmatch(r"(?i)(grand )?totals?:?", next(filter(None, row), "")))


def date_in(line: str, order: str | None = None) -> date | None:
    """The line's last date, if it leaves no doubt."""
    for text in _DATE.findall(line)[::-1]:
        with suppress(ValueError):
            return one_date(text)
        order = order or ("mdy" if re.search(r"\bE[SD]?T\b", line) else None)
        with suppress(ValueError):
            first, second, year = map(int, re.split("[-/.]", text))
            if order in ("mdy", "dmy"):
                return date(year, first, second) if order == "mdy" else date(year, second, first)
    return None


def _bounds(file: InputFile, at: int) -> dict[str, object]:
    """Where the holdings end, and whether their only uneven rows are titles."""
    grid = file.grid()
    assert grid.widths is not None
    end = min(file.options.last_row or len(grid), len(grid))
    header, widths = grid.row(at), grid.widths[at + 1 : end]
    usual = np.bincount(widths[widths > 2], minlength=1).argmax()
    uneven = at + 1 + np.flatnonzero(widths != usual)
    gaps = [row + 1 for row in uneven.tolist() if row + 1 < end and grid.widths[row] < 2]
    found: dict[str, object] = {}
    for row in sorted({*uneven[:1000].tolist(), *gaps[:1000]}):
        cells = grid.row(row)
        words = [cell for cell in cells if cell]
        again = bool(words) and words[0].lower() == "fund holdings as of"
        if again or (
            row in gaps and cells != header and len(words) > 3 and not re.search(r"\d", "".join(words))
        ):
            if names_holdings(cells):
                raise unsettled(
                    "last_row",
                    f"{file.path}, row {row + 1}: more holdings begin here, under other headers. Import each "
                    f"table apart, with --last-row {row} and then --header-row {row + 1}.",
                )
            file.notes.append(f"Another table begins at row {row + 1}, and was not read.")
            found["last_row"] = end = row
            break
    odd = [grid.row(row) for row in uneven[uneven < end][:1000].tolist()]
    odd = [cells for cells in odd if any(cells)]
    if odd and all(
        sum(map(bool, cells)) == 1 or cells == header or "pending activity" in map(str.lower, cells)
        for cells in odd
    ):
        found["ragged"] = True
    return found
