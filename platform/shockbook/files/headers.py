"""Which rows name a table's columns."""

import re
import unicodedata
from collections.abc import Collection
from itertools import accumulate
from pathlib import Path
from typing import NamedTuple

from shockbook.errors import BadInput
from shockbook.files.dates import is_date
from shockbook.files.grid import CellGrid
from shockbook.files.numbers import is_missing, is_number
from shockbook.files.options import ReadOptions, unsettled

HEAD_ROWS = 100
_DATE_HEADER = re.compile(
    r"(.*_)?(dates?|datum)|date_.*|datetime|time(_?stamp|_period)?|period|day|month|quarter|dt|as_?of(date)?"
    r"|fecha|data|tag|дата|日期|日付|날짜"
)


class HeaderRows(NamedTuple):
    rows: tuple[int, ...]
    """Counted from 0. A file of dates and values may have none."""
    names: list[str]
    date_column: int | None = None
    first_date: int = 0


def column_key(header: str) -> str:
    """`Asset Class` as `asset_class`."""
    return "_".join(unicodedata.normalize("NFKC", header).lower().replace("-", " ").lstrip("#").split())


def is_date_header(header: str) -> bool:
    return bool(_DATE_HEADER.fullmatch(column_key(header.strip("<>:"))))


def names_columns(row: list[str], expect: Collection[str]) -> bool:
    """Whether the row holds most of the expected headers."""
    return 2 * len({column_key(cell) for cell in row} & set(map(column_key, expect))) > len(expect)


def find_heading(
    grid: CellGrid, path: Path, options: ReadOptions, expect: Collection[str], dated: bool
) -> HeaderRows:
    count = len(grid.columns)
    seen = list(range(count)) if count <= 120 else [*range(30), *range(count - 5, count)]
    stated = None if options.header_row is None else options.header_row - 1
    if stated is not None and stated >= len(grid):
        raise unsettled("header_row", f"{path} has only {len(grid):,} rows. Check --header-row.")
    top = stated or 0
    head = grid.rows(top, top + HEAD_ROWS, seen)
    dates = _date_column(head, options.date_column) if dated else None
    if dates is not None and _runs_across(head, dates[1]):
        raise BadInput(
            f"{path}, row {top + dates[1] + 1}: the dates run across. Transpose the table, "
            "so that they run down."
        )
    if stated is not None:
        rows = [stated]
    elif dates is not None:
        rows = _above_dates(head[: dates[1]], dates[0])
    else:
        expected = (row for row, cells in enumerate(head) if expect and names_columns(cells, expect))
        rows = [next(expected, _fullest_text(head))]
    names = _joined([grid.row(row) for row in rows]) if rows else [f"column {n}" for n in range(1, count + 1)]
    given = [name for name in names if name]
    if len(set(given)) < len(given) and stated is None and rows[0] > 0 and dates is not None:
        # Such as a row of tickers over a row of Open, Close, Open, Close.
        above = grid.row(rows[0] - 1)
        if sum(map(bool, above)) > 1:
            rows, names = [rows[0] - 1, *rows], _joined([above, names])
    if dates is None:
        return HeaderRows(tuple(rows), names)
    column = seen[dates[0]]
    names[column] = names[column] if rows and names[column] else "date"
    # Each series may bring its own dates, all under one name.
    for number, index in enumerate([n for n, name in enumerate(names) if name == names[column]][1:], 2):
        names[index] += f" {number}"
    return HeaderRows(tuple(rows), names, column, top + dates[1])


def _date_column(head: list[list[str]], stated: str | None) -> tuple[int, int] | None:
    """The column of dates, and the row at which they start."""
    best, score = None, (False, False, 0)
    for index, cells in enumerate(zip(*head, strict=True)):
        chosen = stated is not None and column_key(stated) in map(column_key, cells)
        titles = [row for row, cell in enumerate(cells) if is_date_header(cell)]
        # Day numbers look like any other number, so they count only under a header that says so.
        serials = chosen or bool(titles)
        rows = [row for row, cell in enumerate(cells) if is_date(cell, serials=serials)]
        if rows and 2 * len(rows) >= sum(not is_missing(cell) for cell in cells[rows[0] :]) - 6:
            title = max((row for row in titles if row < rows[-1]), default=-1)
            rank = (chosen, title >= 0, len(rows))
            if rank > score:
                # The first such title, since files that were joined end to end repeat it.
                title = (
                    min((row for row in titles if cells[row] == cells[title]), default=-1)
                    if title >= 0
                    else -1
                )
                best, score = (index, next(row for row in rows if row > title)), rank
    return best


def _runs_across(head: list[list[str]], row: int) -> bool:
    dated = [sum(map(is_date, cells)) for cells in head[row : row + 2]]
    return (
        dated[0] > 1
        and dated[1:] == [0]
        and any(map(is_number, head[row + 1]))
        and not any(map(is_number, head[row]))
    )


def _above_dates(rows: list[list[str]], column: int) -> list[int]:
    """The rows that name the series, among those above the first date."""
    others = [sum(map(bool, cells)) - bool(cells[column]) for cells in rows]
    titled = [row for row, cells in enumerate(rows) if is_date_header(cells[column])]
    if titled and others[titled[-1]]:
        return titled[-1:]
    if titled:
        # As pandas writes several levels of headers: the index's name has a row of its own, below them.
        first = titled[-1]
        while first > 0 and others[first - 1] == max(others) > 0 and titled[-1] - first < 3:
            first -= 1
        return list(range(first, titled[-1] + 1))
    worded = [row for row, cells in enumerate(rows) if others[row] and not re.match(r"\d", cells[column])]
    fullest = [row for row in worded if others[row] == max(others[one] for one in worded)]
    textual = [row for row in fullest if not any(map(is_number, rows[row]))] or fullest
    unlabelled = [row for row in textual if column == 0 and not rows[row][column]]
    if unlabelled and not (unlabelled[0] - 1 in textual and rows[unlabelled[0] - 1][column]):
        return unlabelled[:1]
    return [unlabelled[0] - 1] if unlabelled else textual[-1:]


def _fullest_text(head: list[list[str]]) -> int:
    def names(cells: list[str]) -> int:
        return len({cell for cell in cells if cell and not (is_number(cell) or cell.endswith(":"))})

    return max(range(len(head)), key=lambda row: names(head[row]))


def _or_left(left: str, cell: str) -> str:
    return cell or left


def _joined(rows: list[list[str]]) -> list[str]:
    """One name a column. A name in an upper row also covers the empty cells to its right, as if merged."""
    if len(rows) > 1 and sum(map(bool, rows[-1])) == 1:
        index = next(index for index, cell in enumerate(rows[-1]) if cell)
        names = _joined(rows[:-1])
        names[index] = rows[-1][index]
        return names
    upper = [list(accumulate(row, _or_left)) for row in rows[:-1]]
    names = [" ".join(" ".join(parts).split()) for parts in zip(*upper, rows[-1], strict=True)]
    return [
        name if own and not is_date_header(own) else own for name, own in zip(names, rows[-1], strict=True)
    ]
