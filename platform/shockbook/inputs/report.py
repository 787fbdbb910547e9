"""What an import tells of itself."""

from datetime import date
from typing import Any, Literal

from pydantic import Field

from shockbook import display
from shockbook.errors import BadInput, by_reason, listing
from shockbook.files.layout import Skipped
from shockbook.model import Model
from shockbook.tables import Column, Result, Table
from shockbook.tables.details import columns_of
from shockbook.tables.formats import (
    COUNT,
    IN_FULL,
)

MOST_REVISIONS = 1000


class SeriesRead(Model):
    id: str
    column: str
    """Where in the file it came from."""
    unit: str
    quoted: str
    first: date
    last: date
    levels: int
    new: int
    revised: int


class Revision(Model):
    id: str
    date: date
    was: float
    now: float


class Flaw(Model):
    """A doubt about the data. It does not stop the import."""

    id: str
    date: date
    kind: Literal["scale", "split", "stale", "gap", "not_positive", "unit", "future"]
    message: str


class ProposedDefinition(Model):
    """A definition for an id that the workspace lacks, as a row of the factor or driver file."""

    id: str
    kind: Literal["factor", "driver"]
    definition: dict[str, str]
    why: str = ""


_MOST = 40
_SERIES = (
    Column("Id", "id"),
    Column("Column", lambda row: None if row.column == row.id else row.column),
    *(Column(name.capitalize(), name) for name in ("unit", "quoted", "first", "last")),
    *(Column(name.capitalize(), name, COUNT) for name in ("levels", "new", "revised")),
)
_REVISIONS = (
    Column("Series", "id"),
    Column("Date", "date"),
    Column("Was", "was", IN_FULL),
    Column("Now", "now", IN_FULL),
)
FLAW_COLUMNS = (
    Column("Id", "id"),
    Column("Date", "date", tone="warning"),
    Column("Kind", "kind", hidden=True),
    Column("What", "message"),
)


class ImportReport(Result, Model):
    """How a file was read, what it changes, and whether that was recorded."""

    what: str
    file: str
    rows: int
    """The rows of data in the file."""
    format: str = "table"
    sha256: str = ""
    reading: dict[str, str] = Field(default_factory=dict)
    """What the file turned out to be: kind, encoding, separator, sheet and header row."""
    preview: tuple[dict[str, Any], ...] = ()
    """The first rows, as they were understood."""
    skipped: tuple[Skipped, ...] = ()
    left_out: dict[str, str] = Field(default_factory=dict)
    """The columns, series and shocks that were not taken, and why."""
    series: tuple[SeriesRead, ...] = ()
    revisions: tuple[Revision, ...] = ()
    """The largest, about a thousand at most. `series` has the counts."""
    flaws: tuple[Flaw, ...] = ()
    proposed: tuple[ProposedDefinition, ...] = ()
    defined: bool = False
    """Whether the proposed definitions are part of this import."""
    notes: tuple[str, ...] = ()
    digest: str = ""
    """Of the dataset as this import leaves it. The same data gives the same digest in every form."""
    changes: bool = False
    """False if the workspace already holds all of this."""
    recorded: bool = False

    def headline(self) -> str:
        outcome = (
            "imported" if self.recorded else "nothing was recorded" if self.changes else "nothing has changed"
        )
        facts = [f"{display.words(name)} {value}" for name, value in self.reading.items() if value != "text"]
        return (
            f"Read {self.rows:,} rows of {self.what.replace('/', ' ')} from {self.file}: {outcome}.\n"
            f"{'; '.join([f'Format {self.format}', *facts])}."
        )

    def tables(self) -> dict[str, Table]:
        revised = sum(one.revised for one in self.series)
        definitions = [{"id": one.id, **one.definition} for one in self.proposed]
        proposed = [{**row, "why": one.why} for row, one in zip(definitions, self.proposed, strict=True)]
        columns = [*columns_of(definitions, hidden=("name", "aliases")), Column("Why", "why")]
        not_taken = [
            (
                f"row {one.first}" if one.first == one.last else f"rows {one.first} to {one.last}",
                one.why,
                one.text,
            )
            for one in self.skipped
        ] + [(listing(names, _MOST), why, "") for why, names in by_reason(self.left_out).items()]
        some = [f"These are {len(self.preview)} of {self.rows:,}."] * (0 < len(self.preview) < self.rows)
        first = {"series": Table("Series", _SERIES, self.series, most=_MOST)}
        preview = {
            "preview": Table("First rows, as read", columns_of(self.preview), self.preview, notes=some)
        }
        return (first | preview if self.series else preview | first) | {
            "not_taken": Table(
                "Not taken",
                (Column("What", 0), Column("Why", 1), Column("Text", 2)),
                not_taken,
                most=2 * _MOST,
            ),
            "flaws": Table("Worth checking", FLAW_COLUMNS, self.flaws, most=_MOST),
            "revisions": Table(
                f"Revised: {revised:,}, the largest first", _REVISIONS, self.revisions, most=10
            ),
            "proposed": Table(
                "New definitions" if self.defined else "Proposed definitions", columns, proposed, most=_MOST
            ),
        }


class Unconfirmed(BadInput):
    """The import needs definitions that the user has not confirmed. `report` is its dry run."""

    def __init__(self, report: ImportReport, instead: str) -> None:
        proposals = (
            f"{one.id} ({one.definition['asset_class']}, {one.definition['unit']})" for one in report.proposed
        )
        message = (
            f"{report.file}: the workspace has no factor or driver {listing(proposals)}. See the proposed "
            f"definitions with --dry-run, and accept them with --define. Or name existing ids with "
            f"--map NAME=ID{instead}."
        )
        super().__init__(message, {("define",): message})
        self.report = report
