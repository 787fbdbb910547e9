"""Events that change who belongs to a workspace and how reviews run."""

from typing import ClassVar, Literal

from pydantic import Field

from shockbook.errors import Refused
from shockbook.governance.policy import Policy
from shockbook.governance.team import TEAM, Member, Role, Stage, Team
from shockbook.log.event import Event, Stamp, States
from shockbook.model import Identifier
from shockbook_store.signing import key_id


class TeamEvent(Event):
    state_type = Team
    roles: ClassVar[tuple[str, ...]] = ("admin",)

    @property
    def stream(self) -> str:
        return TEAM


class Joining(TeamEvent):
    name: Identifier
    granted: tuple[Role, ...] = Field(min_length=1)
    public_key: str
    key_origin: Literal["given", "made_here"]
    """`made_here` says that the actor's machine made the private key, so the actor has seen it."""

    def check(self, states: States, stamp: Stamp) -> None:
        for member in states.get(Team, TEAM).members.values():
            if member.name.casefold() == self.name.casefold():
                raise Refused(f"{member.name} is already a member. Choose another name.")
            if member.key_id == key_id(self.public_key):
                raise Refused(f"That key belongs to {member.name}. Each person needs a key of their own.")

    def evolve(self, state: Team, stamp: Stamp) -> Team:
        return state.having(
            Member(
                name=self.name, roles=self.granted, key_id=key_id(self.public_key), public_key=self.public_key
            )
        )


class WorkspaceCreated(Joining):
    type = "workspace.created"

    log_id: str
    format_version: int
    stages: tuple[Stage, ...] = Field(min_length=1)
    policy: Policy = Field(default_factory=Policy)
    demo: bool = False

    def check(self, states: States, stamp: Stamp) -> None:
        if stamp.position != 1:
            raise Refused("A workspace is created only once, by its first event.")

    def evolve(self, state: Team, stamp: Stamp) -> Team:
        team = Team(log_id=self.log_id, stages=self.stages, policy=self.policy, demo=self.demo)
        return super().evolve(team, stamp)

    def describe(self) -> str:
        return "created the demo workspace" if self.demo else "created the workspace"


class MemberAdded(Joining):
    type = "member.added"

    def describe(self) -> str:
        origin = "a key made on the admin's machine" if self.key_origin == "made_here" else "their own key"
        return f"added {self.name} as {', '.join(self.granted)}, with {origin}"


class PolicyChanged(TeamEvent):
    """The whole policy, as it stands from here on."""

    type = "policy.changed"
    roles = ("admin", "risk")

    policy: Policy
    note: str

    def evolve(self, state: Team, stamp: Stamp) -> Team:
        return state.model_copy(update={"policy": self.policy})

    def describe(self) -> str:
        policy = self.policy
        limits = f"up to {policy.shock_drift * 100:g}% in a shock and {policy.beta_drift:g} in a beta"
        text = f"allowed automatic changes of {limits}" if policy.automatic else "forbade automatic changes"
        return text + (f": {self.note}" if self.note else "")
