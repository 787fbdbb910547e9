"""The commands that scenarios and scenario sets share: list, submit, approve, reject and retire."""

import builtins
from collections.abc import Sequence
from contextlib import suppress
from datetime import datetime
from typing import TYPE_CHECKING, Any, ClassVar

from shockbook.errors import BadInput, Refused, suggestion
from shockbook.governance.team import TEAM, Team
from shockbook.governance.versions import (
    Listing,
    Subject,
    Versioned,
    VersionRecord,
    Which,
    list_versions,
    subject_state,
)
from shockbook.workspace.api import Api
from shockbook_store.events import time_text

if TYPE_CHECKING:
    from shockbook.components.recipe import Recipe
    from shockbook.governance.review_events import Finding, Verdict, WorkflowStep

Seen = str | datetime | None
"""The stage that a reviewer means: its name, or the time at which they looked. None is whichever is next."""


class WorkflowApi(Api):
    subject: ClassVar[Subject]

    def list(self) -> builtins.list[Listing]:
        """Each one's newest version, in order of id."""
        return list_versions(self._session, self.subject)

    def versions(self, id: str) -> tuple[VersionRecord, ...]:
        """Every version's status and reviews, oldest first."""
        return self._state(id).versions

    def inbox(self) -> builtins.list[Listing]:
        """What the acting member may review now."""
        from shockbook.governance.review_events import require_reviewer

        view, name, rows = self._session.view(), self._session.actor(), []
        view.get(Team, TEAM).member(name)
        for row in self.list():
            if row.awaits:
                with suppress(Refused):
                    newest = subject_state(view, self.subject, row.id).pick(None)
                    require_reviewer(row.id, newest, view.get(Team, TEAM), name)
                    rows.append(row)
        return rows

    def submit(self, id: str, note: str = "", *, version: Which = None) -> VersionRecord:
        """Run the checks and send a draft for review. A finding of level `error` refuses it."""
        from shockbook.governance.review_events import Submitted

        self._session.signer()
        record = self._state(id).pick(version)
        findings, recipe = self._findings(id, record.number)
        stages = self._session.view().get(Team, TEAM).stages
        about = self._about(id, record, note)
        return self._step(Submitted(**about, stages=stages, findings=tuple(findings), recipe=recipe))

    def approve(self, id: str, note: str = "", *, version: Which = None, stage: Seen = None) -> VersionRecord:
        """Sign the stage that the version is waiting for. A screen should name the `stage` that it shows."""
        from shockbook.governance.review_events import Approved

        return self._review(Approved, id, note, version, stage)

    def reject(self, id: str, note: str, *, version: Which = None, stage: Seen = None) -> VersionRecord:
        from shockbook.governance.review_events import Rejected

        if not note.strip():
            raise BadInput("A rejection needs a reason. Give it with -m.")
        return self._review(Rejected, id, note, version, stage)

    def retire(self, id: str, note: str = "", *, version: Which = None) -> VersionRecord:
        """Take the approved version out of force."""
        from shockbook.governance.review_events import Retired

        state = self._state(id)
        record = state.in_force if version in (None, "approved") else state.pick(version)
        if record is None:
            raise Refused(f"No version of {id} is in force, so there is nothing to retire.")
        return self._step(Retired(**self._about(id, record, note)))

    def _findings(self, id: str, version: int) -> tuple[Sequence["Finding"], "Recipe | None"]:
        """What the checks at submission find, with their recipe if replay should run them again."""
        raise NotImplementedError

    def _review(
        self, verdict: "type[Verdict]", id: str, note: str, version: Which, stage: Seen
    ) -> VersionRecord:
        # Read before the lock: if anything moves meanwhile, the review is refused as stale.
        record = self._state(id).pick(version)
        if isinstance(stage, datetime):
            stage = self._stage_meant(record, stage)
        known = [one.status for one in record.stages]
        if stage is not None and known and stage not in known:
            raise BadInput(f"{id} version {record.number} has no stage {stage}. {suggestion(stage, known)}")
        return self._step(verdict(**self._about(id, record, note), stage=stage or record.status))

    def _stage_meant(self, record: VersionRecord, began: datetime) -> str | None:
        """The stage that the actor could have signed when they began, if someone else has signed it since."""
        roles = self._session.view().get(Team, TEAM).member(self._session.actor()).roles
        theirs = [stage.status for stage in record.stages if stage.role in roles]
        late = [one.stage for one in record.reviews if one.stamp.time > time_text(began)]
        return next((stage for stage in late if stage in theirs), None)

    def _step(self, step: "WorkflowStep") -> VersionRecord:
        """Record a step, and return the version as that left it, whatever others have done since."""
        view = self._session.ledger.view_at(self._session.record(step)[0].position)
        return view.get(Versioned, step.stream).pick(step.version)

    def _about(self, id: str, record: VersionRecord, note: str) -> dict[str, Any]:
        return {
            "subject": self.subject,
            "id": id,
            "version": record.number,
            "digest": record.digest,
            "note": note,
        }

    def _state(self, id: str) -> Versioned:
        return subject_state(self._session.view(), self.subject, id)
