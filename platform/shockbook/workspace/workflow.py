"""The commands that scenarios and scenario sets share: list, submit, approve, reject and retire."""

from collections.abc import Sequence
from contextlib import suppress
from datetime import datetime
from typing import TYPE_CHECKING, Any, ClassVar

from shockbook.errors import BadInput, Refused, suggestion
from shockbook.governance.team import TEAM, Team
from shockbook.governance.versions import (
    LISTING_COLUMNS,
    VERSION_COLUMNS,
    Listing,
    Subject,
    Versioned,
    VersionRecord,
    Which,
    list_versions,
    subject_state,
)
from shockbook.tables import Rows, RowTuple
from shockbook.workspace.api import Api, NamedEither
from shockbook_store.events import time_text

if TYPE_CHECKING:
    from shockbook.components.recipe import Recipe
    from shockbook.governance.review_events import Finding, Verdict, WorkflowStep

Seen = str | datetime | None
"""The stage that a reviewer means: its name, or the time at which they looked. None is whichever is next."""


class WorkflowApi(Api):
    """What scenarios and scenario sets share."""

    subject: ClassVar[Subject]

    def list(self) -> Rows[Listing]:
        """List the scenarios or sets.

        Returns:
            A row for the newest version of each, in order of id.

        Example:
            >>> workspace.scenarios.list()[0].id
            'dollar-surge'
        """
        return self._rows(list_versions(self._session, self.subject), self.subject)

    def versions(self, id: NamedEither) -> RowTuple[VersionRecord]:
        """List every version of one, with its status and its reviews.

        Args:
            id: Its id, or any saved version of it.

        Returns:
            The versions' records, oldest first.

        Example:
            >>> [one.status for one in workspace.scenarios.versions("oil-glut")]
            ['approved', 'technical_review']
        """
        return RowTuple.of(
            self._state(self._saved(id, None, self.subject)[0]).versions, "version", VERSION_COLUMNS
        )

    def inbox(self) -> Rows[Listing]:
        """List what the acting member may review now.

        Returns:
            The rows of `list` whose next stage is theirs to sign.

        Example:
            >>> workspace.acting_as("risk").scenarios.inbox()
            <list of 1: lose-60>
        """
        from shockbook.governance.review_events import require_reviewer

        view, name, rows = self._session.view(), self._session.actor(), []
        view.get(Team, TEAM).member(name)
        for row in self.list():
            if row.awaits:
                with suppress(Refused):
                    newest = subject_state(view, self.subject, row.id).pick(None)
                    require_reviewer(row.id, newest, view.get(Team, TEAM), name)
                    rows.append(row)
        return self._rows(rows, f"{self.subject} for {name} to review")

    def submit(self, id: NamedEither, note: str = "", *, version: Which = None) -> VersionRecord:
        """Run the checks and send a draft for review. A finding of level `error` refuses it.

        Args:
            id: Its id, or a saved version.
            note: A note for the log.
            version: A number, or `"approved"` for the one in force. The default is the newest.

        Returns:
            The version's record, now in the first stage of review.

        Example:
            >>> workspace.scenarios.submit("slow-burn").status
            'technical_review'
        """
        from shockbook.governance.review_events import Submitted

        self._session.signer()
        id, version = self._saved(id, version, self.subject)
        record = self._state(id).pick(version)
        findings, recipe = self._findings(id, record.number)
        stages = self._session.view().get(Team, TEAM).stages
        about = self._about(id, record, note)
        return self._step(Submitted(**about, stages=stages, findings=tuple(findings), recipe=recipe))

    def approve(
        self, id: NamedEither, note: str = "", *, version: Which = None, stage: Seen = None
    ) -> VersionRecord:
        """Sign the stage that a version is waiting for. The last stage brings it into force.

        Args:
            id: Its id, or a saved version.
            note: A note for the log.
            version: A number, or `"approved"` for the one in force. The default is the newest.
            stage: The stage that was seen, or the time of looking. It is refused if the review has moved on.

        Returns:
            The version's record as that signature left it.

        Example:
            >>> workspace.acting_as("risk").scenarios.approve("lose-60", "Agreed").status
            'approved'
        """
        from shockbook.governance.review_events import Approved

        return self._review(Approved, id, note, version, stage)

    def reject(
        self, id: NamedEither, note: str, *, version: Which = None, stage: Seen = None
    ) -> VersionRecord:
        """End a version's review.

        Args:
            id: Its id, or a saved version.
            note: The reason, which is required.
            version: A number, or `"approved"` for the one in force. The default is the newest.
            stage: The stage that was seen, or the time of looking. It is refused if the review has moved on.

        Returns:
            The version's record.

        Example:
            >>> workspace.acting_as("risk").scenarios.reject("lose-60", "Too mild").status
            'rejected'
        """
        from shockbook.governance.review_events import Rejected

        if not note.strip():
            raise BadInput("A rejection needs a reason. Give it with -m.")
        return self._review(Rejected, id, note, version, stage)

    def retire(self, id: NamedEither, note: str = "", *, version: Which = None) -> VersionRecord:
        """Take the approved version out of force. It needs the role risk or admin.

        Args:
            id: Its id, or a saved version.
            note: A note for the log.
            version: A number, which must be that of the version in force. That is also the default.

        Returns:
            The version's record.

        Example:
            >>> workspace.scenarios.retire("lehman", "Replaced").status
            'retired'
        """
        from shockbook.governance.review_events import Retired

        id, version = self._saved(id, version, self.subject)
        state = self._state(id)
        record = state.in_force if version in (None, "approved") else state.pick(version)
        if record is None:
            raise Refused(f"No version of {id} is in force, so there is nothing to retire.")
        return self._step(Retired(**self._about(id, record, note)))

    def _findings(self, id: str, version: int) -> tuple[Sequence["Finding"], "Recipe | None"]:
        """What the checks at submission find, with their recipe if replay should run them again."""
        raise NotImplementedError

    def _review(
        self, verdict: "type[Verdict]", id: NamedEither, note: str, version: Which, stage: Seen
    ) -> VersionRecord:
        id, version = self._saved(id, version, self.subject)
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

    def _rows(self, rows: Sequence[Listing], noun: str) -> Rows[Listing]:
        return Rows.of(rows, noun, LISTING_COLUMNS)
