"""A scenario's or a set's versions, and who did and said what."""

from collections.abc import Iterable, Sequence
from typing import Any

from shockbook.governance.versions import VERSION_COLUMNS, VersionRecord
from shockbook.tables import Column
from shockbook_tui.widgets.sheet import Entry
from shockbook_tui.widgets.text import Toned, cell, literal, status


def version_columns(shown: int) -> list[Column]:
    return [Column("", lambda row: "▸" * (row.number == shown), tone="strong"), *VERSION_COLUMNS]


def version_options(records: Iterable[VersionRecord]) -> list[tuple[str, str]]:
    """For a `Pick`, newest first."""
    newest_first = sorted(records, key=lambda one: -one.number)
    return [
        (str(one.number), f"{status(one.status, automatic=one.automatic).text}  {one.note}")
        for one in newest_first
    ]


def record_rows(record: VersionRecord, comments: Sequence[Any]) -> list[Entry]:
    """The version's trail, oldest first, in lines that wrap."""
    trail = record.trail(comments)
    _, time, who, what, _ = trail.columns
    return [
        Entry(
            time.text_of(row)[:16],
            literal(
                Toned(f"{who.text_of(row)} ", "strong"), cell(what, row), row["note"] and f": {row['note']}"
            ),
        )
        for row in trail.rows
    ]
