"""Which column dates each series of a history file."""

import re

from shockbook.errors import listing, suggestion
from shockbook.files.dates import is_date
from shockbook.files.headers import is_date_header
from shockbook.files.options import unsettled
from shockbook.files.tables import Table

_DATE_WORDS = {"date", "dates", "datum", "time", "timestamp", "fecha", "data", "day"}


def date_columns(table: Table) -> dict[str, str]:
    """The header of each other column's dates. There is one for all, unless each series brings its own."""
    if stated := table.options.date_column:
        if (found := table.find(stated)) is None:
            fix = suggestion(stated, table.columns)
            raise unsettled("date_column", f"{table.path} has no column {stated}. {fix}")
        return _for_all(table, found)
    headers = table.columns
    titled = [header for header in headers if _words(header) & _DATE_WORDS and _holds_dates(table, header)]
    following = dict(zip(headers, [*headers[1:], None], strict=True))
    leading = [header for header in titled if following[header] not in (None, *titled)]
    if len(leading) > 1:
        # Such as Date, SPX, Date, VIX; but not Date, Price, Maturity date, Coupon.
        paired = all(len(_words(one) - _words(following[one] or "")) == 1 for one in titled)
        if not paired or leading != titled or headers[0] != titled[0]:
            raise _several(table, titled)
        table.note("Each series was dated by the column of dates before it.")
        owners, owner = {}, titled[0]
        for header in headers:
            owner = header if header in titled else owner
            owners[header] = owner
        return {header: owner for header, owner in owners.items() if header != owner}
    if len(titled) > 1 and not table.find("date"):
        raise _several(table, titled)
    found = table.find("date") or table.date_column or next(filter(is_date_header, headers), None)
    if found is None:
        raise unsettled(
            "date_column",
            f"{table.path} has no column of dates among {listing(headers)}. History has a row for each date. "
            "Name their column with --date-column, or check --header-row and --separator.",
        )
    return _for_all(table, found)


def _for_all(table: Table, dates: str) -> dict[str, str]:
    return {header: dates for header in table.columns if header != dates}


def _words(header: str) -> set[str]:
    return set(re.findall(r"[^\W\d_]+", header.lower()))


def _holds_dates(table: Table, header: str) -> bool:
    cells = table.text(header)
    return any(is_date(cell, serials=True) for cell in cells[cells != ""][:5])


def _several(table: Table, headers: list[str]) -> Exception:
    return unsettled(
        "date_column", f"{table.path} has the dates {listing(headers)}. Pick one with --date-column."
    )
