"""The gate that every event passes, when it is recorded and again when it is verified."""

from shockbook.errors import Refused
from shockbook.governance.log.event import Event, Stamp, States
from shockbook.governance.team import TEAM, Member, Team
from shockbook.governance.team_events import WorkspaceCreated


def acting_member(event: Event, states: States, stamp: Stamp) -> Member:
    """The member whose key must have signed the event. The first event vouches for its own signer."""
    team = states.get(Team, TEAM)
    if stamp.position == 1 and isinstance(event, WorkspaceCreated):
        team = event.evolve(team, stamp)
    return team.member(stamp.actor)


def require_role(member: Member, roles: tuple[str, ...], action: str) -> None:
    if roles and set(roles).isdisjoint(member.roles):
        raise Refused(
            f"{action} needs the role {' or '.join(roles)}, and {member.name} has "
            f"{', '.join(member.roles) or 'none'}. Act as someone who has it, with --as."
        )


def admit(event: Event, states: States, stamp: Stamp, key_id: str) -> None:
    member = acting_member(event, states, stamp)
    if member.key_id is None:
        raise Refused(f"{member.name}'s key has been revoked.")
    if key_id != member.key_id:
        raise Refused(f"Key {key_id} is not the key on record for {member.name}.")
    require_role(member, event.roles, f"Recording {event.type}")
    event.check(states, stamp)
