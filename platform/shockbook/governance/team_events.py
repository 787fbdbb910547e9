"""Events that change who belongs to a workspace, their keys, and how reviews run."""

import unicodedata
from typing import ClassVar

from pydantic import Field

from shockbook import display
from shockbook.display import moment, words
from shockbook.errors import Refused
from shockbook.governance.log.event import Event, Stamp, States
from shockbook.governance.policy import Policy
from shockbook.governance.team import TEAM, Key, KeyOrigin, Member, Role, Stages, Team
from shockbook.model import Identifier, Prose
from shockbook_store.events import hash_fields
from shockbook_store.signing import key_id, parse_public, public_text, signature_holds


class TeamEvent(Event):
    state_type = Team
    roles: ClassVar[tuple[str, ...]] = ("admin",)

    @property
    def stream(self) -> str:
        return TEAM

    def check(self, states: States, stamp: Stamp) -> None:
        team = states.get(Team, TEAM)
        self.check_team(team, stamp)
        if not self.evolve(team, stamp).holding("admin"):
            raise Refused(
                "That would leave no admin with a key, and nobody could ever add one. Make someone else "
                "admin first. To change your own key, use `shockbook key rotate`."
            )

    def check_team(self, team: Team, stamp: Stamp) -> None:
        """This event's own rule."""

    def evolve(self, state: Team, stamp: Stamp) -> Team:
        return state


def _noted(text: str, note: str) -> str:
    return f"{text}: {note}" if note else text


class NewKey(TeamEvent):
    name: Identifier
    public_key: str
    key_origin: KeyOrigin

    def check_team(self, team: Team, stamp: Stamp) -> None:
        if public_text(parse_public(self.public_key)) != self.public_key:
            raise Refused("A public key is recorded as `ssh-ed25519` and its base64, with no comment.")
        for key in team.keys:
            if key.public_key == self.public_key:
                whose = (
                    f"belongs to {key.name}"
                    if key.ended is None
                    else f"was {key.name}'s, and was {key.status}"
                )
                raise Refused(f"That key {whose}. Make a new one with `shockbook key new`.")

    def key(self, stamp: Stamp) -> Key:
        return Key(
            name=self.name,
            key_id=key_id(self.public_key),
            public_key=self.public_key,
            added=stamp.position,
            added_by=stamp.actor,
            origin=self.key_origin,
        )

    @property
    def provenance(self) -> str:
        return "a key made on the admin's machine" if self.key_origin == "made_here" else "their own key"


class Joining(NewKey):
    granted: tuple[Role, ...] = Field(min_length=1)

    def check_team(self, team: Team, stamp: Stamp) -> None:
        for name in team.members:
            if _plainly(name) == _plainly(self.name):
                raise Refused(
                    f"{name} is or was a member. Choose another name, or change their roles or key."
                )
        super().check_team(team, stamp)

    def evolve(self, state: Team, stamp: Stamp) -> Team:
        return state.having(Member(name=self.name, roles=self.granted)).with_key(self.key(stamp))


def _plainly(name: str) -> str:
    return unicodedata.normalize("NFKC", name).casefold()


class WorkspaceCreated(Joining):
    type = "workspace.created"

    log_id: str
    format_version: int
    stages: Stages
    policy: Policy
    demo: bool = False

    def check_team(self, team: Team, stamp: Stamp) -> None:
        if stamp.position != 1:
            raise Refused("A workspace is created only once, by its first event.")
        super().check_team(team, stamp)

    def evolve(self, state: Team, stamp: Stamp) -> Team:
        team = Team(log_id=self.log_id, stages=self.stages, policy=self.policy, demo=self.demo)
        return super().evolve(team, stamp)

    def describe(self) -> str:
        return "created the demo workspace" if self.demo else "created the workspace"


class MemberAdded(Joining):
    type = "member.added"

    def describe(self) -> str:
        return f"added {self.name} as {', '.join(self.granted)}, with {self.provenance}"


class RolesChanged(TeamEvent):
    type = "member.roles_changed"

    name: str
    granted: tuple[Role, ...] = Field(min_length=1)
    """All their roles from here on."""
    note: str

    def check_team(self, team: Team, stamp: Stamp) -> None:
        team.member(self.name)

    def evolve(self, state: Team, stamp: Stamp) -> Team:
        return state.having(state.members[self.name].model_copy(update={"roles": self.granted}))

    def describe(self) -> str:
        return _noted(f"made {self.name} {', '.join(self.granted)}", self.note)


class MemberRemoved(TeamEvent):
    type = "member.removed"

    name: str
    note: str

    def check_team(self, team: Team, stamp: Stamp) -> None:
        if team.member(self.name) == Member(name=self.name, roles=()):
            raise Refused(f"{self.name} has already been removed.")

    def evolve(self, state: Team, stamp: Stamp) -> Team:
        return state.without_key(self.name, stamp.position, "revoked").having(
            Member(name=self.name, roles=())
        )

    def describe(self) -> str:
        return _noted(f"removed {self.name}", self.note)


def possession(log_id: str, name: str, public_key: str) -> str:
    """What a new key signs, to show that its private half is at hand."""
    return hash_fields("shockbook-key-1", log_id, name, public_key)


class KeyRotated(NewKey):
    """A member's own change of key. The old key signs the event, and the new one signs `proof`."""

    type = "key.rotated"
    roles = ()

    proof: str
    note: str

    def check_team(self, team: Team, stamp: Stamp) -> None:
        if self.name != stamp.actor:
            raise Refused(f"Only {self.name} can rotate their key. An admin can replace it.")
        super().check_team(team, stamp)
        if not signature_holds(
            self.public_key, possession(team.log_id, self.name, self.public_key), self.proof
        ):
            raise Refused("The new key did not sign its proof.")

    def evolve(self, state: Team, stamp: Stamp) -> Team:
        return state.without_key(self.name, stamp.position, "rotated").with_key(self.key(stamp))

    def describe(self) -> str:
        return _noted(f"rotated their key to {key_id(self.public_key)}", self.note)


class KeyReplaced(NewKey):
    """An admin gives another member a key, in place of one that is lost or revoked."""

    type = "key.replaced"

    note: Prose

    def check_team(self, team: Team, stamp: Stamp) -> None:
        if team.member(self.name).name == stamp.actor:
            raise Refused("To change your own key, use `shockbook key rotate`.")
        super().check_team(team, stamp)

    def evolve(self, state: Team, stamp: Stamp) -> Team:
        return state.without_key(self.name, stamp.position, "replaced").with_key(self.key(stamp))

    def describe(self) -> str:
        return _noted(f"replaced {self.name}'s key with {self.provenance}", self.note)


class KeyRevoked(TeamEvent):
    type = "key.revoked"
    roles = ()

    name: str
    key_id: str
    note: Prose

    def check_team(self, team: Team, stamp: Stamp) -> None:
        if stamp.actor not in (self.name, *team.holding("admin")):
            raise Refused(f"Only {self.name} or an admin can revoke {self.name}'s key.")
        if team.member(self.name).key_id != self.key_id:
            raise Refused(f"{self.key_id} is no longer {self.name}'s key. See `shockbook key list`.")

    def evolve(self, state: Team, stamp: Stamp) -> Team:
        return state.without_key(self.name, stamp.position, "revoked")

    def describe(self) -> str:
        return _noted(f"revoked {self.name}'s key", self.note)


class StagesChanged(TeamEvent):
    """For later submissions. A version that is in review keeps the stages that it was submitted under."""

    type = "stages.changed"

    stages: Stages
    note: str

    def evolve(self, state: Team, stamp: Stamp) -> Team:
        return state.model_copy(update={"stages": self.stages})

    def describe(self) -> str:
        stages = ", ".join(f"{words(stage.status)} ({stage.role})" for stage in self.stages)
        return _noted(f"set the stages of review to {stages}", self.note)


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
        drift = display.percent(policy.shock_drift, None)
        limits = f"up to {drift} in a shock and {policy.beta_drift:g} in a beta"
        text = f"allowed automatic changes of {limits}" if policy.automatic else "forbade automatic changes"
        return _noted(text, self.note)


class ClockCorrected(TeamEvent):
    """Says that the events before it were dated by a clock that was ahead. Their times stay as signed."""

    type = "clock.corrected"
    corrects_clock = True

    wrong_time: str
    note: Prose

    def describe(self) -> str:
        return _noted(f"set the log's clock back from {moment(self.wrong_time)}", self.note)
