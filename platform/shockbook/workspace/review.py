"""`Workspace.review`. Imports wait until they are needed, so that the inbox loads no numerical library."""

from typing import TYPE_CHECKING

from shockbook.governance.review_status import ReviewStatus, review_status
from shockbook.governance.versions import Subject, Which
from shockbook.model import Progress
from shockbook.workspace.api import Api
from shockbook.workspace.scenarios import ScenariosApi
from shockbook.workspace.sets import SetsApi
from shockbook.workspace.workflow import WorkflowApi

if TYPE_CHECKING:
    from shockbook.analysis.review_evidence import ReviewEvidence


class ReviewApi(Api):
    def workflow(self, subject: Subject) -> WorkflowApi:
        """Where versions of that kind are approved and rejected."""
        return SetsApi(self._session) if subject == "set" else ScenariosApi(self._session)

    def waiting(self) -> list[ReviewStatus]:
        """Every scenario and set in review, longest waiting first."""
        view = self._session.view()
        subjects: tuple[Subject, ...] = ("scenario", "set")
        found = [
            review_status(self._session, view, subject, row.id, None)
            for subject in subjects
            for row in self.workflow(subject).list()
            if row.awaits
        ]
        in_review = [one for one in found if one.record.stage]
        return sorted(in_review, key=lambda one: one.record.reviews[-1].stamp.position)

    def standing(self, id: str, version: Which = None, *, subject: Subject = "scenario") -> ReviewStatus:
        return review_status(self._session, self._session.view(), subject, id, version)

    def briefing(
        self,
        id: str,
        version: Which = None,
        *,
        subject: Subject = "scenario",
        progress: Progress | None = None,
    ) -> "ReviewEvidence":
        """A version against the last that people approved: changes, findings and P&L. It records nothing."""
        from shockbook.analysis.review_evidence import review_evidence

        return review_evidence(self._session, self.standing(id, version, subject=subject), progress)
