"""Anything that is versioned and reviewed: its versions, their statuses and their reviews."""

from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any, Literal

from pydantic import Field

from shockbook import display
from shockbook.errors import BadInput, Refused, suggestion
from shockbook.governance.log.event import Stamp, State, States
from shockbook.governance.log.view import LogView
from shockbook.governance.session import Session
from shockbook.governance.team import ReviewStage
from shockbook.model import Record
from shockbook.tables import Column, Result, Table, Tone
from shockbook.tables.formats import (
    COUNT,
    STATUS,
    TIME,
)

if TYPE_CHECKING:
    from shockbook.governance.log.view import LogView

Subject = Literal["scenario", "set"]
Action = Literal["submitted", "approved", "rejected", "retired", "automatic"]
Which = int | str | None
"""A version's number, `"approved"` for the one in force, or None for the newest."""


class Review(Record):
    """One step of a version's way through the workflow."""

    action: Action
    stage: str
    note: str
    stamp: Stamp


class VersionRecord(Result, Record):
    number: int
    digest: str
    status: str
    note: str
    saved: Stamp
    editors: tuple[str, ...]
    """All who saved this version, or an earlier one whose changes it carries unapproved."""
    stages: tuple[ReviewStage, ...] = ()
    """The stages in force when it was submitted."""
    reviews: tuple[Review, ...] = ()
    recalibrated: bool = False
    """It is the last version that people approved, with nothing changed but its dates and inputs."""
    automatic: bool = False
    """It came into force under the policy, with no review."""
    baseline: int | None = None
    """If it is automatic: the version that people had last approved."""

    @property
    def stage(self) -> ReviewStage | None:
        """The review that the version is waiting for."""
        return next((stage for stage in self.stages if stage.status == self.status), None)

    @property
    def was_approved(self) -> bool:
        """By people, at every stage."""
        return bool(self.stages) and len(self.signers("approved")) == len(self.stages)

    def signers(self, action: str) -> list[str]:
        return [review.stamp.actor for review in self.reviews if review.action == action]

    def headline(self) -> str:
        return f"version {self.number}: {display.words(self.status)}"

    def tables(self) -> dict[str, Table]:
        return {"record": self.trail()}

    def trail(self, comments: Iterable[Any] = ()) -> Table:
        """Who did and said what, oldest first. A comment has a `stamp`, a `version` and a `text`."""
        steps = [(self.saved, "saved", self.note)]
        for one in self.reviews:
            stage = f" at {display.words(one.stage)}" if one.action in ("approved", "rejected") else ""
            steps.append(
                (one.stamp, one.action.replace("automatic", "approved automatically") + stage, one.note)
            )
        for said in comments:
            other = "" if said.version == self.number else f" on version {said.version}"
            steps.append((said.stamp, f"commented{other}", said.text))
        steps.sort(key=lambda step: step[0].position)
        rows = [{"stamp": stamp, "what": what, "note": note} for stamp, what, note in steps]
        columns = (*STAMP_COLUMNS, Column("What", "what", tone=_tone), Column("Note", "note"))
        return Table("Record", columns, rows)


class Listing(Record):
    """A row of the library."""

    id: str
    name: str
    version: int
    status: str
    in_force: int | None
    awaits: str | None
    """The role whose review is next."""
    updated: Stamp
    labels: dict[str, Any]
    automatic: bool = False
    """The version in force came into force with no review."""
    last_approved: int | None = None
    """The last version that people approved."""
    approved_at: str | None = None
    """When they did."""
    in_force_labels: dict[str, Any] | None = None
    """The labels of the version in force, if that is not the newest."""


class Versioned(State):
    id: str = ""
    name: str = ""
    labels: dict[str, Any] = Field(default_factory=dict)
    """Of the newest version."""
    in_force_labels: dict[str, Any] = Field(default_factory=dict)
    versions: tuple[VersionRecord, ...] = ()

    @property
    def in_force(self) -> VersionRecord | None:
        return next((version for version in self.versions if version.status == "approved"), None)

    @property
    def last_approved(self) -> VersionRecord | None:
        """The last version that people approved, whether or not it is still in force."""
        return next((version for version in reversed(self.versions) if version.was_approved), None)

    def pick(self, which: Which) -> VersionRecord:
        newest = self.versions[-1]
        if which is None:
            return newest
        if which == "approved":
            if self.in_force is None:
                raise BadInput(
                    f"No version of {self.id} is in force; the newest, {newest.number}, is {newest.status}."
                )
            return self.in_force
        if not str(which).isdecimal() or not 1 <= int(which) <= newest.number:
            raise BadInput(f"{self.id} has no version {which}. Give 1 to {newest.number}, or `approved`.")
        return self.versions[int(which) - 1]

    def replacing(self, version: VersionRecord, **changes: Any) -> "Versioned":
        changed = version.model_copy(update=changes)
        versions = tuple(changed if old.number == version.number else old for old in self.versions)
        return self.model_copy(update={"versions": versions})

    def summary(self) -> Listing:
        newest, in_force, approved = self.versions[-1], self.in_force, self.last_approved
        signed = [one.stamp.time for one in approved.reviews if one.action == "approved"] if approved else []
        return Listing(
            id=self.id,
            name=self.name,
            version=newest.number,
            status=newest.status,
            in_force=in_force.number if in_force else None,
            awaits=newest.stage.role if newest.stage else None,
            updated=newest.reviews[-1].stamp if newest.reviews else newest.saved,
            labels=self.labels,
            automatic=bool(in_force and in_force.automatic),
            last_approved=approved.number if approved else None,
            approved_at=signed[-1] if signed else None,
            in_force_labels=self.in_force_labels if in_force and in_force is not newest else None,
        )


def require_version(states: States, subject: Subject, id: str, number: int | None, digest: str) -> Versioned:
    """The rule of every event that names a version: there is one with that number and that digest."""
    state = states.get(Versioned, f"{subject}/{id}")
    if not any((one.number, one.digest) == (number, digest) for one in state.versions):
        raise Refused(f"There is no {id} version {number} with digest {digest}.")
    return state


def unknown_subject(subject: str, id: str, streams: list[str]) -> BadInput:
    known = [stream.partition("/")[2] for stream in streams]
    return BadInput(f"There is no {subject} {id}. {suggestion(id, known)}")


def subject_state(view: LogView, subject: str, id: str) -> Versioned:
    state = view.get(Versioned, f"{subject}/{id}")
    if not state.versions:
        raise unknown_subject(subject, id, view.streams(subject))
    return state


def list_versions(session: Session, subject: Subject) -> list[Listing]:
    """The newest version of each scenario or set, in order of id."""
    return session.summaries(subject, Versioned, Listing)


def draft_base(state: Versioned, base_version: int | None) -> tuple[int, bool]:
    """The version that a save builds on, and whether that one will serve if nothing has changed."""
    newest = len(state.versions)
    base = newest if base_version is None else base_version
    if base < 0:
        raise BadInput("The base version is the number of the version that was edited, or 0 for a new one.")
    return base, 0 < base == newest and state.versions[-1].status not in ("rejected", "retired")


def _tone(step: Mapping[str, Any]) -> Tone:
    tones: dict[str, Tone] = {"approved automatically": "warning", "approved": "gain", "rejected": "loss"}
    return next((tone for start, tone in tones.items() if step["what"].startswith(start)), "plain")


STAMP_COLUMNS = (
    Column("Event", "stamp.position", COUNT, name="event", minor=True),
    Column("Time (UTC)", "stamp.time", TIME, tone="muted"),
    Column("Who", "stamp.actor"),
)
VERSION_COLUMNS = (
    Column("Version", "number", COUNT, name="version", tone="strong"),
    Column("Status", "status", STATUS),
    Column("Note", "note"),
    Column("By", "saved.actor"),
    Column("Saved (UTC)", "saved.time", TIME, tone="muted", minor=True),
    Column("Automatic", lambda row: row.automatic or None, tone="warning", minor=True),
    Column("Digest", "digest", hidden=True),
)
LISTING_COLUMNS = (
    Column("Id", "id", tone="strong"),
    Column("Version", "version", COUNT),
    Column("Status", "status", STATUS),
    Column("In force", "in_force", COUNT),
    Column("Awaits", "awaits", hidden=True),
    Column("Name", "name"),
)
