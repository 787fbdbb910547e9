"""Who belongs to a workspace, and the stages of review."""

from typing import Literal

from pydantic import Field

from shockbook.governance.policy import Policy
from shockbook.log.event import Record, State

TEAM = "team"
Role = Literal["admin", "analyst", "quant", "business", "risk"]


class Member(Record):
    name: str
    roles: tuple[Role, ...]
    key_id: str
    public_key: str


class Stage(Record):
    status: str
    role: Role


DEFAULT_STAGES = (
    Stage(status="technical_review", role="quant"),
    Stage(status="business_review", role="business"),
    Stage(status="risk_review", role="risk"),
)


class Team(State):
    log_id: str = ""
    demo: bool = False
    members: dict[str, Member] = Field(default_factory=dict)
    stages: tuple[Stage, ...] = ()
    policy: Policy = Field(default_factory=Policy)

    def having(self, member: Member) -> "Team":
        return self.model_copy(update={"members": {**self.members, member.name: member}})
