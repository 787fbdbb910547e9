"""`Workspace.review`. Imports wait until they are needed, so that the inbox loads no numerical library."""

from typing import TYPE_CHECKING

from shockbook.governance.review_status import WAITING_COLUMNS, ReviewStatus, review_status
from shockbook.governance.versions import Subject, Which
from shockbook.model import Progress
from shockbook.tables import Rows
from shockbook.workspace.api import (
    Api,
    NamedEither,
)
from shockbook.workspace.arguments import require
from shockbook.workspace.scenarios import ScenariosApi
from shockbook.workspace.sets import SetsApi
from shockbook.workspace.workflow import WorkflowApi

if TYPE_CHECKING:
    from shockbook.analysis.review_evidence import ReviewEvidence


class ReviewApi(Api):
    """What a reviewer needs."""

    def workflow(self, subject: Subject) -> WorkflowApi:
        """Find where versions of one kind are approved and rejected.

        Args:
            subject: `scenario` or `set`.

        Returns:
            `workspace.scenarios` or `workspace.sets`.

        Example:
            >>> workspace.review.workflow("set").list()
            <list of 1: daily-var>
        """
        require("subject", subject, str)
        return SetsApi(self._session) if subject == "set" else ScenariosApi(self._session)

    def waiting(self) -> Rows[ReviewStatus]:
        """List every scenario and set that is in review.

        Returns:
            Their statuses, the longest waiting first.

        Example:
            >>> workspace.review.waiting()
            <list of 3: lose-60, one-in-ten, oil-glut>
        """
        view = self._session.view()
        subjects: tuple[Subject, ...] = ("scenario", "set")
        found = [
            review_status(self._session, view, subject, row.id, None)
            for subject in subjects
            for row in self.workflow(subject).list()
            if row.awaits
        ]
        in_review = [one for one in found if one.record.stage]
        in_review.sort(key=lambda one: one.record.reviews[-1].stamp.position)
        return Rows.of(in_review, "version in review", WAITING_COLUMNS)

    def standing(
        self, id: NamedEither, version: Which = None, *, subject: Subject = "scenario"
    ) -> ReviewStatus:
        """Say where a version is in its review.

        Args:
            id: A scenario's or a set's id, or a saved version.
            version: A number, or `"approved"` for the one in force. The default is the newest.
            subject: `scenario` or `set`. A set's version says that for itself.

        Returns:
            Its record, who may sign next, and why the acting member may not.

        Example:
            >>> workspace.review.standing("lose-60").reviewers
            ('risk',)
        """
        return review_status(self._session, self._session.view(), *self._saved_either(id, version, subject))

    def briefing(
        self,
        id: NamedEither,
        version: Which = None,
        *,
        subject: Subject = "scenario",
        progress: Progress | None = None,
    ) -> "ReviewEvidence":
        """Set a version against the last that people approved, and record nothing.

        Args:
            id: A scenario's or a set's id, or a saved version.
            version: A number, or `"approved"` for the one in force. The default is the newest.
            subject: `scenario` or `set`. A set's version says that for itself.
            progress: Told how much is done, and of how much. It may raise to cancel.

        Returns:
            The changes, the findings, and the P&L of both on each portfolio as it stands, in its money.

        Example:
            >>> workspace.review.briefing("oil-glut").standing.baseline
            1
        """
        from shockbook.analysis.review_evidence import review_evidence

        return review_evidence(self._session, self.standing(id, version, subject=subject), progress)
