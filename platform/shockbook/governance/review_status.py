"""Where a version is in its review, and who may sign next."""

from shockbook import display
from shockbook.errors import ShockbookError, listing
from shockbook.governance.log.view import LogView
from shockbook.governance.review_events import require_reviewer
from shockbook.governance.session import Session
from shockbook.governance.team import TEAM, Team
from shockbook.governance.versions import Subject, VersionRecord, Which, subject_state
from shockbook.model import Record
from shockbook.tables import Column, Result, Table
from shockbook.tables.formats import (
    COUNT,
    STATUS,
)


class ReviewStatus(Result, Record):
    """Where a version is in its review, and who may sign next."""

    subject: Subject
    id: str
    name: str
    record: VersionRecord
    newest: int
    in_force: int | None
    baseline: int | None
    """The last earlier version that people approved."""
    reviewers: tuple[str, ...]
    """The members who may sign the stage that it is waiting for."""
    obstacle: str | None
    """Why the acting member may not sign it, or None if they may."""

    @property
    def title(self) -> str:
        return f"{self.id} version {self.record.number}"

    def headline(self) -> str:
        stage = self.record.stage
        who = stage and (listing(self.reviewers) or f"someone new with the role {stage.role}")
        return f"{self.title}: {display.words(self.record.status)}" + (f". It awaits {who}." if who else "")

    def tables(self) -> dict[str, Table]:
        return self.record.tables()


def review_status(session: Session, view: LogView, subject: Subject, id: str, version: Which) -> ReviewStatus:
    state, team = subject_state(view, subject, id), view.get(Team, TEAM)
    record = state.pick(version)
    approved = [one.number for one in state.versions[: record.number - 1] if one.was_approved]

    def obstacle(name: str | None) -> str | None:
        try:
            name = name or session.actor()
            require_reviewer(f"{id} version {record.number}", record, team, name)
        except ShockbookError as error:
            return str(error)
        return None

    holders = team.holding(record.stage.role) if record.stage else []
    return ReviewStatus(
        subject=subject,
        id=id,
        name=state.name,
        record=record,
        newest=len(state.versions),
        in_force=state.in_force.number if state.in_force else None,
        baseline=max(approved, default=None),
        reviewers=tuple(name for name in holders if obstacle(name) is None),
        obstacle=obstacle(None),
    )


WAITING_COLUMNS = (
    Column("Id", "id", tone="strong"),
    Column("Kind", "subject", minor=True),
    Column("Version", "record.number", COUNT, name="version"),
    Column("Stage", "record.status", STATUS, name="stage"),
    Column("Awaits", "reviewers"),
    Column("Name", "name"),
)
