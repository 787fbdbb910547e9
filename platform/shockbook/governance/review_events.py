"""The workflow: saving a version, and each step from draft to approved or retired."""

from collections import Counter
from collections.abc import Sequence
from typing import Any, ClassVar, Literal, Self

from shockbook import display
from shockbook.components.recipe import Recipe
from shockbook.display import words
from shockbook.errors import Refused
from shockbook.governance.log.event import Event, Stamp, States
from shockbook.governance.rules import require_role
from shockbook.governance.team import RECALIBRATORS, TEAM, ReviewStage, Team
from shockbook.governance.versions import Action, Review, Subject, Versioned, VersionRecord, require_version
from shockbook.model import Identifier, Model, Prose, digest_of
from shockbook.tables import Column, Tone
from shockbook.tables.formats import (
    VERDICT,
)


class Finding(Model):
    """What a check found. An `error` blocks submission; reviewers see the rest."""

    rule: str
    level: Literal["error", "warning", "info"]
    message: str


_TONES: dict[str, Tone] = {"error": "loss", "warning": "warning", "info": "muted"}
FINDING_COLUMNS = (
    Column("Level", "level", VERDICT, tone=lambda row: _TONES[row.level]),
    Column("Rule", "rule", tone="muted"),
    Column("Message", "message"),
)


def verdict(findings: Sequence[Finding]) -> str:
    """The findings in a few words."""
    counts = Counter(finding.level for finding in findings)
    parts = [display.count(counts[level], level) for level in ("error", "warning") if counts[level]]
    return ", ".join(parts) or "checks pass"


class VersionSaved(Event):
    """A new draft of something that is reviewed. A subclass adds the content."""

    state_type = Versioned
    roles: ClassVar[tuple[str, ...]] = ("analyst",)
    subject: ClassVar[str]
    is_edit: ClassVar[bool] = True
    """False where the saver chose nothing but a date, and so may still review the version."""

    id: Identifier
    version: int
    digest: str
    note: str

    def content_digest(self) -> str:
        """What `digest` must be: that of the subclass's fields, which an approval vouches for."""
        # Without defaults, so that a field added in a later release leaves old digests as they are.
        content = self.model_dump(mode="json", exclude=set(VersionSaved.model_fields), exclude_defaults=True)
        # The same content has the same digest, whatever else has been recorded meanwhile.
        content.get("recipe", {}).pop("position", None)
        return digest_of(content)

    def sealed(self) -> Self:
        """With the digest of its content."""
        return self.model_copy(update={"digest": self.content_digest()})

    def heading(self) -> tuple[str, dict[str, Any]]:
        """The name and the labels that the library lists."""
        raise NotImplementedError

    @property
    def stream(self) -> str:
        return f"{self.subject}/{self.id}"

    def check(self, states: States, stamp: Stamp) -> None:
        versions = states.get(Versioned, self.stream).versions
        if self.version != len(versions) + 1:
            newest = f"version {len(versions)}, saved by {versions[-1].saved.actor}" if versions else "new"
            raise Refused(
                f"This edit of {self.id} is based on version {self.version - 1}, but {self.id} is now "
                f"{newest}. Nothing was saved. Compare the two, and make the edit on the newest."
            )
        if self.digest != self.content_digest():
            raise Refused(f"The digest of {self.id} version {self.version} is not that of its content.")

    def evolve(self, state: Versioned, stamp: Stamp) -> Versioned:
        editors: tuple[str, ...] = ()
        if state.versions:
            last = state.versions[-1]
            if not last.was_approved:
                # Otherwise a colleague's trivial edit would let the real author review their own work.
                editors = last.editors
            if last.status == "draft" or last.stage:
                state = state.replacing(last, status="superseded")
        record = VersionRecord(
            number=self.version,
            digest=self.digest,
            status="draft",
            note=self.note,
            saved=stamp,
            editors=tuple(dict.fromkeys((*editors, stamp.actor))) if self.is_edit else editors,
            recalibrated=not self.is_edit,
        )
        name, labels = self.heading()
        changes = {"id": self.id, "name": name, "labels": labels, "versions": (*state.versions, record)}
        return state.model_copy(update=changes)

    def describe(self) -> str:
        return f"saved {self.id} version {self.version}" + (f": {self.note}" if self.note else "")


class WorkflowStep(Event):
    """A signed statement about exactly one version, named by its number and its digest."""

    state_type = Versioned
    action: ClassVar[Action]

    subject: Subject
    id: str
    version: int
    digest: str
    note: str

    @property
    def stream(self) -> str:
        return f"{self.subject}/{self.id}"

    @property
    def title(self) -> str:
        return f"{self.id} version {self.version}"

    def target(self, states: States, *, newest: bool = True) -> VersionRecord:
        versions = require_version(states, self.subject, self.id, self.version, self.digest).versions
        if newest and self.version != len(versions):
            raise Refused(f"{self.title} is no longer the newest. Look at version {len(versions)} first.")
        return versions[self.version - 1]

    def moved(self, state: Versioned, stamp: Stamp, status: str, **changes: Any) -> Versioned:
        version = state.pick(self.version)
        review = Review(action=self.action, stage=version.status, note=self.note, stamp=stamp)
        if status == "approved":
            state = state.model_copy(update={"in_force_labels": state.labels})
        return state.replacing(version, status=status, reviews=(*version.reviews, review), **changes)

    def describe(self) -> str:
        return f"{self.action} {self.title}" + (f": {self.note}" if self.note else "")


class Submitted(WorkflowStep):
    type = "version.submitted"
    schema_version = 2
    action: ClassVar[Action] = "submitted"
    roles = RECALIBRATORS

    stages: tuple[ReviewStage, ...]
    findings: tuple[Finding, ...]
    recipe: Recipe | None
    """Of the findings, where validators gave them."""

    def check(self, states: States, stamp: Stamp) -> None:
        version = self.target(states)
        if not version.recalibrated:
            require_role(states.get(Team, TEAM).member(stamp.actor), ("analyst",), "Submitting")
        if version.status != "draft":
            raise Refused(f"{self.title} is {words(version.status)}, and only a draft can be submitted.")
        if self.stages != states.get(Team, TEAM).stages:
            raise Refused("The stages of review are not the ones in force. Submit again.")
        if errors := [
            f"  {found.rule}: {found.message}" for found in self.findings if found.level == "error"
        ]:
            raise Refused(
                "\n".join([f"{self.title} cannot be submitted until these are put right:", *errors])
            )

    def evolve(self, state: Versioned, stamp: Stamp) -> Versioned:
        return self.moved(state, stamp, self.stages[0].status, stages=self.stages)


class Verdict(WorkflowStep):
    stage: str

    def check(self, states: States, stamp: Stamp) -> None:
        version = self.target(states)
        if version.stage and version.status != self.stage:
            raise Refused(
                f"{self.title} is now in {words(version.status)}, not {words(self.stage)}. Look again."
            )
        require_reviewer(self.title, version, states.get(Team, TEAM), stamp.actor)

    def describe(self) -> str:
        return f"{self.action} {self.title} at {words(self.stage)}" + (f": {self.note}" if self.note else "")


def require_reviewer(title: str, version: VersionRecord, team: Team, name: str) -> None:
    """Raise `Refused` unless `name` may sign the stage that the version is waiting for."""
    if version.stage is None:
        hint = " Submit it first." if version.status == "draft" else ""
        raise Refused(f"{title} is {words(version.status)}, not in review.{hint}")
    if name in version.editors:
        raise Refused(f"{name} edited {title}, so someone else must review it.")
    if name in version.signers("submitted") and not version.recalibrated:
        raise Refused(f"{name} submitted {title}, so someone else must review it.")
    if name in version.signers("approved"):
        raise Refused(f"{name} has already signed a stage of {title}, so someone else must sign this one.")
    require_role(team.member(name), (version.stage.role,), f"The {words(version.status)} of {title}")


class Approved(Verdict):
    type = "version.approved"
    action = "approved"

    def evolve(self, state: Versioned, stamp: Stamp) -> Versioned:
        statuses = [stage.status for stage in state.pick(self.version).stages] + ["approved"]
        status = statuses[statuses.index(self.stage) + 1]
        if status == "approved" and state.in_force:
            state = state.replacing(state.in_force, status="superseded")
        return self.moved(state, stamp, status)


class Rejected(Verdict):
    type = "version.rejected"
    action = "rejected"

    note: Prose

    def evolve(self, state: Versioned, stamp: Stamp) -> Versioned:
        return self.moved(state, stamp, "rejected")


class Retired(WorkflowStep):
    type = "version.retired"
    action = "retired"
    roles = ("risk", "admin")

    def check(self, states: States, stamp: Stamp) -> None:
        status = self.target(states, newest=False).status
        if status != "approved":
            raise Refused(f"{self.title} is {words(status)}, and only the version in force can be retired.")

    def evolve(self, state: Versioned, stamp: Stamp) -> Versioned:
        return self.moved(state, stamp, "retired")
