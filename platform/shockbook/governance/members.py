"""Founding a workspace, and checking a new member's name and roles."""

import uuid
from collections.abc import Sequence

from shockbook.governance import team_events as events
from shockbook.governance.keys import Keyring
from shockbook.governance.ledger import append_all
from shockbook.governance.policy import Policy
from shockbook.governance.team import DEFAULT_STAGES, Role
from shockbook.model import Identifier, Model, parse
from shockbook_store import store
from shockbook_store.schema import FORMAT_VERSION

Roles = str | Sequence[str]


class _Person(Model):
    name: Identifier
    roles: tuple[Role, ...]


def checked_member(name: str, roles: Roles) -> _Person:
    return parse(_Person, {"name": name, "roles": _each(roles)})


def _each(roles: Roles) -> list[str]:
    return [roles] if isinstance(roles, str) else list(dict.fromkeys(roles))


def create_workspace(
    location: str, name: str, keyring: Keyring, *, demo: bool, passphrase: str | None = None
) -> None:
    """Create a workspace whose first member is admin and analyst, with a key that `passphrase` protects."""
    founder = checked_member(name, ("admin", "analyst"))
    log_id = str(uuid.uuid4())
    with keyring.new_key(founder.name, passphrase) as signer, store.create(location, log_id) as writer:
        event = events.WorkspaceCreated(
            name=founder.name,
            granted=founder.roles,
            public_key=signer.public_key,
            key_origin="made_here",
            log_id=log_id,
            format_version=FORMAT_VERSION,
            stages=DEFAULT_STAGES,
            policy=Policy(),
            demo=demo,
        )
        append_all(writer, signer, lambda _: [event])
