"""Adding a book to a portfolio's others."""

from datetime import date, timedelta

from shockbook.inputs.batch import Batch
from shockbook.inputs.book_parts import as_changes
from shockbook.inputs.books import book_on
from shockbook.inputs.events import Dataset, PortfolioImported
from shockbook.inputs.storage import frame_table
from shockbook.market import Portfolio
from shockbook_store.blobs import pack, table_digest


def add_book(batch: Batch, book: Portfolio, *, may_back_date: bool = True) -> list[str]:
    """Returns what the user should know of its place among the others.

    Unless it `may_back_date`, the book becomes the newest, whatever date its file states.
    """
    name, day, table = book.name, book.facts.date, frame_table(book.table)
    newest = book_on(batch.view, name, None)
    older = bool(day and newest.start and day < newest.start and not may_back_date)
    # A book with no date follows all that have one.
    after = newest.start and newest.start + timedelta(days=newest.facts.get("date") == str(newest.start))
    start = after if older or day is None else day
    back_dated = bool(start and newest.start and start < newest.start)
    held, digest = book_on(batch.view, name, start), table_digest(table)
    facts = book.facts.model_dump(mode="json", exclude_defaults=True)
    if batch.what == f"portfolio/{name}":
        batch.found["digest"] = digest
    if (held.digest, held.start, held.facts) == (digest, start, facts):
        return []
    if held.digest == digest:
        blobs, parts = [], held.tables
    elif blobs := as_changes(table, digest, held.digest, held.tables, batch.read_table):
        parts = (*held.tables, *(blob.digest for blob in blobs))
    else:
        blobs, parts = [pack(table)], (digest,)
    stream = f"book/{name}/{start}" if back_dated else f"portfolio/{name}"
    batch.add(
        PortfolioImported,
        stream,
        blobs,
        replaces=batch.view.get(Dataset, stream).digest,
        table=digest,
        parts=parts if len(parts) > 1 else (),
        rows=len(table),
        name=name,
        kind=book.kind,
        facts=facts,
        start=start,
        back_dated=back_dated,
    )
    if older:
        fix = f"To keep it as an earlier book, import the newer file again, and this one with --date {day}."
        return [f"The file is of {day}, yet it takes the place of {newest.book_title} as the newest. {fix}"]
    notes = _place(name, held, start, day, same=held.digest == digest) if held.digest else []
    return notes + [f"It is back-dated: {name}'s newest book stays {newest.book_title}."] * back_dated


def _place(name: str, held: Dataset, start: date | None, day: date | None, *, same: bool) -> list[str]:
    dated = "date" in held.facts
    if held.start == start:
        rows = f"the {held.rows:,} rows that {name} had" + f" for {day}, as a restatement" * dated
        return [] if same else [f"This replaces {rows}."]
    if day is None:
        return [f"It has no date, so it stands from {start}. To restate {held.book_title}, give its --date."]
    return [] if dated else [f"Before {day}, {name} keeps its book with no date."]
