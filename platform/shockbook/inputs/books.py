"""A portfolio's books, by the day from which each stands.

The stream `portfolio/NAME` holds the books that were the newest when they came, so its days never go back and
it can be searched by halves. A back-dated book has the stream `book/NAME/DAY`. Neither is ever folded whole.
"""

from bisect import bisect_right
from datetime import date, timedelta

from shockbook.errors import bad_field
from shockbook.governance.log.view import LogView
from shockbook.inputs.events import Dataset


def book_on(view: LogView, name: str, day: date | None) -> Dataset:
    """The book that stood on a day, or else the newest. Its digest is empty if there was none yet."""
    stream = f"portfolio/{name}"
    newest = view.fold(Dataset, stream)
    held = view.get(Dataset, stream)
    if day is None or _start(held) <= day:
        return held
    versions = range(1, newest.version)
    version = bisect_right(versions, day, key=lambda one: _start(view.after(Dataset, stream, one)))
    found = [view.after(Dataset, stream, version)] if version else []
    late = [one for one in view.streams(f"book/{name}") if one <= f"book/{name}/{day}"]
    return max([*found, *(view.get(Dataset, one) for one in late[-1:])], key=_order, default=Dataset())


def books_of(view: LogView, name: str) -> list[Dataset]:
    """Every book that stands on some day, newest first. Of one that was restated, only its last statement."""
    stream = f"portfolio/{name}"
    versions = range(1, view.fold(Dataset, stream).version + 1)
    found = [view.after(Dataset, stream, version) for version in versions]
    found += [view.get(Dataset, one) for one in view.streams(f"book/{name}")]
    return list({_start(book): book for book in sorted(found, key=_order)}.values())[::-1]


def place_of(newest: Dataset, day: date | None) -> dict[str, date | bool | None]:
    """Where a book of this date goes, as fields of its event. One with no date follows all that have one."""
    if day == date.max:
        raise bad_field(
            "date", f"{day} is no business date. Leave it out for a book that stands from now on."
        )
    if day is None and newest.start:
        day = newest.start + timedelta(days="date" in newest.facts)
    return {"start": day, "back_dated": day is not None and day < _start(newest)}


def _start(book: Dataset) -> date:
    return book.start or date.min


def _order(book: Dataset) -> tuple[date, int]:
    return _start(book), book.changed.position if book.changed else 0
