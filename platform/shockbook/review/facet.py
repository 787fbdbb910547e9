"""`Workspace.review`. Imports wait until they are needed, so that the inbox loads no numerical library."""

from typing import TYPE_CHECKING

from shockbook.desk import Facet
from shockbook.errors import ShockbookError
from shockbook.governance.review_events import require_reviewer
from shockbook.governance.team import TEAM, Team
from shockbook.governance.versions import Subject, VersionRecord, Which
from shockbook.governance.workflow import Workflow, subject_state
from shockbook.log.event import Record
from shockbook.log.view import View
from shockbook.model import Progress
from shockbook.scenarios.facet import Scenarios
from shockbook.sets.facet import Sets

if TYPE_CHECKING:
    from shockbook.review.briefing import Briefing


class Standing(Record):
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


class Reviews(Facet):
    def workflow(self, subject: Subject) -> Workflow:
        """Where versions of that kind are approved and rejected."""
        return Sets(self._desk) if subject == "set" else Scenarios(self._desk)

    def waiting(self) -> list[Standing]:
        """Every scenario and set in review, longest waiting first."""
        view = self._desk.view()
        subjects: tuple[Subject, ...] = ("scenario", "set")
        found = [
            self._standing(view, subject, row.id, None)
            for subject in subjects
            for row in self.workflow(subject).list()
            if row.awaits
        ]
        in_review = [one for one in found if one.record.stage]
        return sorted(in_review, key=lambda one: one.record.reviews[-1].stamp.position)

    def standing(self, id: str, version: Which = None, *, subject: Subject = "scenario") -> Standing:
        return self._standing(self._desk.view(), subject, id, version)

    def briefing(
        self,
        id: str,
        version: Which = None,
        *,
        subject: Subject = "scenario",
        progress: Progress | None = None,
    ) -> "Briefing":
        """A version against the last that people approved: changes, findings and P&L. It records nothing."""
        from shockbook.review.briefing import brief

        return brief(self._desk, self.standing(id, version, subject=subject), progress)

    def _standing(self, view: View, subject: Subject, id: str, version: Which) -> Standing:
        state, team = subject_state(view, subject, id), view.get(Team, TEAM)
        record = state.pick(version)
        approved = [one.number for one in state.versions[: record.number - 1] if one.was_approved]

        def obstacle(name: str | None) -> str | None:
            try:
                name = name or self._desk.actor()
                require_reviewer(f"{id} version {record.number}", record, team, name)
            except ShockbookError as error:
                return str(error)
            return None

        holders = team.holding(record.stage.role) if record.stage else []
        return Standing(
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
