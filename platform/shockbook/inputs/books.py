"""A portfolio's books, by the day from which each stands.

The stream `portfolio/NAME` holds the books that were the newest when they came, so its days never go back and
it can be searched by halves. A back-dated book has the stream `book/NAME/DAY`. Neither is ever folded whole.
"""

from bisect import bisect_right
from datetime import date

import pandas as pd

from shockbook.errors import BadInput
from shockbook.governance.log.view import LogView
from shockbook.inputs.columns import REFERENCES
from shockbook.inputs.events import Dataset
from shockbook.market.joins import former_ids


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


def after_joins(name: str, table: pd.DataFrame, factors: pd.DataFrame) -> pd.DataFrame:
    """An earlier book under today's ids. A join rewrites only the newest."""
    for old, (new, inverted) in former_ids(factors).items():
        if not naming(table, old).any():
            continue
        if inverted:
            raise BadInput(
                f"That day's book of {name} holds {old}, which has since been joined into {new}, quoted the "
                f"other way round. Restate it on {new}, with `shockbook portfolio import --date`."
            )
        table = renamed(table, old, new)
    return table


def naming(table: pd.DataFrame, id: str) -> pd.Series:
    return (table.filter(REFERENCES) == id).any(axis=1)


def renamed(table: pd.DataFrame, old: str, new: str) -> pd.DataFrame:
    table = table.assign(
        **{column: table[column].mask(table[column] == old, new) for column in REFERENCES if column in table}
    )
    if "factor_2" in table and "gamma" in table:
        # gamma x y, where x and y are now one, is a plain gamma of twice the size.
        own = (table["factor"] == new) & (table["factor_2"] == new)
        table = table.assign(
            gamma=table["gamma"].mask(own, 2 * table["gamma"]), factor_2=table["factor_2"].mask(own, "")
        )
    return table


def _start(book: Dataset) -> date:
    return book.start or date.min


def _order(book: Dataset) -> tuple[date, int]:
    return _start(book), book.changed.position if book.changed else 0
