"""Who belongs to a workspace, with which keys, and under which rules of review."""

import re
from typing import Annotated, Literal

from pydantic import AfterValidator, Field

from shockbook import display
from shockbook.errors import Refused, suggestion
from shockbook.governance.log.event import State
from shockbook.governance.policy import Policy
from shockbook.model import Record
from shockbook.tables import Column, Result, Table
from shockbook.tables.formats import (
    COUNT,
    WORDS,
)

TEAM = "team"
RECALIBRATORS = ("analyst", "quant", "risk")
Role = Literal["admin", "analyst", "quant", "business", "risk"]
KeyOrigin = Literal["given", "made_here"]
"""`made_here` says that the actor's machine made the private key, so the actor has seen it."""

_NOT_STAGES = ("preview", "draft", "approved", "rejected", "superseded", "retired")


class Key(Record):
    """A key that is or was a member's. It signs the events after position `added`, up to `ended`."""

    name: str
    key_id: str
    public_key: str
    added: int
    added_by: str
    origin: KeyOrigin
    ended: int | None = None
    status: Literal["in use", "rotated", "replaced", "revoked"] = "in use"


class Member(Result, Record):
    """Someone who has been removed stays here with no role and no key, so that their name is never reused."""

    name: str
    roles: tuple[Role, ...]
    key_id: str | None = None
    public_key: str | None = None


class ReviewStage(Record):
    status: str
    role: Role


def _sound(stages: tuple[ReviewStage, ...]) -> tuple[ReviewStage, ...]:
    if not stages:
        raise ValueError("There must be at least one stage of review.")
    for index, stage in enumerate(stages):
        if not re.fullmatch(r"[a-z][a-z0-9_]{0,39}", stage.status) or stage.status in _NOT_STAGES:
            raise ValueError(f"{stage.status!r} cannot name a stage. Write it like model_review.")
        if stage.status in [earlier.status for earlier in stages[:index]]:
            raise ValueError(f"Two stages are named {stage.status}. Give each a name of its own.")
    return stages


Stages = Annotated[tuple[ReviewStage, ...], AfterValidator(_sound)]
DEFAULT_STAGES = (
    ReviewStage(status="technical_review", role="quant"),
    ReviewStage(status="business_review", role="business"),
    ReviewStage(status="risk_review", role="risk"),
)


class Team(Result, State):
    log_id: str = ""
    demo: bool = False
    members: dict[str, Member] = Field(default_factory=dict)
    keys: tuple[Key, ...] = ()
    stages: tuple[ReviewStage, ...] = ()
    policy: Policy = Field(default_factory=Policy)

    def member(self, name: str) -> Member:
        if name not in self.members:
            raise Refused(f"{name} is not a member of this workspace. {suggestion(name, self.members)}")
        return self.members[name]

    def holding(self, role: str) -> list[str]:
        """Who has the role, and a key to act with."""
        return [name for name, member in self.members.items() if role in member.roles and member.key_id]

    def having(self, member: Member) -> "Team":
        return self.model_copy(update={"members": {**self.members, member.name: member}})

    def without_key(self, name: str, position: int, why: str) -> "Team":
        member, ending = self.members[name], {"ended": position, "status": why}
        keys = tuple(
            key.model_copy(update=ending) if key.key_id == member.key_id else key for key in self.keys
        )
        return self.having(Member(name=name, roles=member.roles)).model_copy(update={"keys": keys})

    def with_key(self, key: Key) -> "Team":
        member = self.members[key.name].model_copy(
            update={"key_id": key.key_id, "public_key": key.public_key}
        )
        return self.having(member).model_copy(update={"keys": (*self.keys, key)})

    def headline(self) -> str:
        return f"{display.count(len(self.members), 'member')}, {display.count(len(self.stages), 'review')}"

    def tables(self) -> dict[str, Table]:
        stages = (
            *STAGE_COLUMNS,
            Column("Held by", lambda stage: self.holding(stage.role) or None, missing="nobody"),
        )
        return {
            "members": Table("Members", MEMBER_COLUMNS, list(self.members.values())),
            "stages": Table("Stages of review", stages, self.stages),
            **self.policy.tables(),
        }


MEMBER_COLUMNS = (
    Column("Name", "name", tone=lambda row: "strong" if row.roles else "muted"),
    Column("Roles", lambda row: row.roles or None, missing="(removed)"),
    Column("Key", "key_id", missing="(revoked)", tone="muted"),
)
KEY_COLUMNS = (
    Column("Member", "name", tone="strong"),
    Column("Status", "status", tone=lambda row: "muted" if row.ended else "gain"),
    Column("From event", "added", COUNT),
    Column("To event", "ended", COUNT),
    Column("Made by", lambda row: row.added_by if row.origin == "made_here" else None),
    Column("Key", "key_id", tone="muted"),
)
STAGE_COLUMNS = (Column("Stage", "status", WORDS), Column("Role", "role"))
