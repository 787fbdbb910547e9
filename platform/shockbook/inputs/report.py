"""What an import tells of itself."""

from datetime import date
from typing import Any, Literal

from pydantic import Field

from shockbook.errors import BadInput, listing
from shockbook.files.layout import Skipped
from shockbook.model import Model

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


class ImportReport(Model):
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

    def to_json(self) -> dict[str, Any]:
        return self.model_dump(mode="json")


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
