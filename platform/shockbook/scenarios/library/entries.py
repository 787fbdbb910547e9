"""The library's rows, and searching them. Nothing here loads a numerical library."""

from collections.abc import Sequence
from datetime import date
from typing import Any

from shockbook.errors import BadInput, suggestion
from shockbook.governance.session import Session
from shockbook.governance.team import TEAM, Team
from shockbook.governance.versions import LISTING_COLUMNS, Listing, list_versions
from shockbook.scenarios.library.events import Lineage, Origin, Thread
from shockbook.scenarios.library.names import CATEGORIES, library_name
from shockbook.scenarios.library.schedule import ReviewCycle, Schedule, firm_settings, schedule
from shockbook.tables import (
    Column,
)

_STATUSES = ("draft", "approved", "rejected", "retired", "in_review", "in_force")


class LibraryEntry(Listing):
    """A scenario in the library. Its name and labels are those of the newest version."""

    library_name: str
    category: str | None
    severity: str | None
    horizon: str | None
    generator: str
    tags: tuple[str, ...]
    origin: Origin | None
    comments: int
    schedule: Schedule | None
    """Of the version in force."""

    def matches(self, text: str) -> bool:
        """Whether every word of `text` is somewhere in its names, description, tags or method."""
        fields = (self.id, self.name, self.library_name, self.category, self.severity, self.generator)
        found = " ".join(filter(None, (*fields, self.labels.get("description"), *self.tags))).casefold()
        return all(word in found for word in text.casefold().split())

    def has_status(self, status: str) -> bool:
        """The newest version's, or else `in_review` for any stage, or `in_force` for any version."""
        broad = {"in_review": self.awaits is not None, "in_force": self.in_force is not None}
        return broad.get(status, self.status == status)

    def to_json(self) -> dict[str, Any]:
        return self.model_dump(mode="json") | {"schedule": self.schedule and self.schedule.to_json()}


def entries(session: Session, on: date) -> list[LibraryEntry]:
    listed = list_versions(session, "scenario")
    months = firm_settings(session.view(), ReviewCycle).months
    origins = {one.id: one.origin for one in session.summaries("origin", Lineage, Lineage)}
    comments = {
        one.id: one.comments
        for one in session.summaries("comments", Thread, Thread)
        if one.subject == "scenario"
    }

    def dates(row: Listing) -> Schedule | None:
        if row.in_force is None or row.approved_at is None:
            return None
        return schedule(row.in_force, row.in_force_labels or row.labels, row.approved_at, months, on)

    return [
        LibraryEntry(
            **vars(row),
            category=row.labels.get("category"),
            severity=row.labels.get("severity"),
            horizon=row.labels.get("horizon"),
            generator=row.labels.get("generator", ""),
            library_name=library_name(row.id, row.labels, row.version),
            tags=row.labels.get("tags", ()),
            origin=origins.get(row.id),
            comments=comments.get(row.id, 0),
            schedule=dates(row),
        )
        for row in listed
    ]


def search(
    session: Session, text: str, category: str | None, tags: Sequence[str], status: str | None, on: date
) -> list[LibraryEntry]:
    rows, wanted = entries(session, on), {tag.strip().casefold() for tag in tags}
    if category:
        category = known("category", category, list(CATEGORIES))
    if status:
        stages = [stage.status for stage in session.view().get(Team, TEAM).stages]
        status = known("status", status, [*_STATUSES, *stages, *(row.status for row in rows)])
    return [
        row
        for row in rows
        if (not category or row.category == category)
        and (not status or row.has_status(status))
        and wanted <= {tag.strip().casefold() for tag in row.tags}
        and (not text or row.matches(text))
    ]


def known(what: str, given: str, choices: Sequence[str]) -> str:
    """A slip in a filter is an error, since an empty list would read as an answer."""
    name = "_".join(given.lower().replace("-", " ").split())
    if name not in choices:
        raise BadInput(f"There is no {what} {given}. {suggestion(name, choices)}")
    return name


def _in_force(row: LibraryEntry) -> str | None:
    if (dates := row.schedule) is None:
        return None
    marks = {
        "automatic": row.automatic,
        f"not effective until {dates.effective}": not dates.is_effective,
        "review due": dates.review_due,
    }
    return ", ".join(mark for mark, holds in marks.items() if holds)


ENTRY_COLUMNS = (
    *LISTING_COLUMNS[:-1],
    Column("Remarks", _in_force, tone="warning"),
    Column("Library name", "library_name"),
    LISTING_COLUMNS[-1],
    *(
        Column(name.capitalize(), name, hidden=True)
        for name in ("generator", "category", "severity", "horizon", "tags")
    ),
)
