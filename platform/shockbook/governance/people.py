"""`Workspace.people`: members and their keys."""

import uuid
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from shockbook.desk import Facet
from shockbook.errors import BadInput
from shockbook.governance.keys import Keyring
from shockbook.governance.policy import Policy
from shockbook.governance.team import DEFAULT_STAGES, TEAM, Member, Role, Team
from shockbook.governance.team_events import MemberAdded, PolicyChanged, WorkspaceCreated
from shockbook.log.event import Event, States
from shockbook.log.ledger import append_all
from shockbook.model import Identifier, Model, parse
from shockbook_store import store
from shockbook_store.schema import FORMAT_VERSION
from shockbook_store.signing import parse_public, public_text


class _Newcomer(Model):
    name: Identifier
    roles: tuple[Role, ...]


def found(location: str, name: str, keyring: Keyring, *, demo: bool) -> None:
    """Create a workspace whose first member is admin and analyst."""
    founder = parse(_Newcomer, {"name": name, "roles": ("admin", "analyst")})
    log_id = str(uuid.uuid4())
    with keyring.new_key(founder.name) as signer, store.create(location, log_id) as writer:
        event = WorkspaceCreated(
            name=founder.name,
            granted=founder.roles,
            public_key=signer.public_key,
            key_origin="made_here",
            log_id=log_id,
            format_version=FORMAT_VERSION,
            stages=DEFAULT_STAGES,
            demo=demo,
        )
        append_all(writer, signer, lambda _: [event])


class People(Facet):
    def team(self) -> Team:
        return self._desk.view().get(Team, TEAM)

    def members(self) -> list[Member]:
        return list(self.team().members.values())

    def policy(self) -> Policy:
        return self.team().policy

    def set_policy(self, changes: Mapping[str, Any], note: str = "") -> Policy:
        """Change some of the thresholds for automatic changes. The others stay as they are."""

        def decide(view: States) -> list[Event]:
            old = view.get(Team, TEAM).policy
            new = parse(Policy, {**old.model_dump(), **changes})
            return [] if new == old else [PolicyChanged(policy=new, note=note)]

        self._desk.commit(decide)
        return self.policy()

    def with_keys_here(self) -> list[str]:
        """The members whom this machine can act as."""
        return self._desk.keyring.holders(self.team())

    def add(self, name: str, roles: str | Sequence[str], key: str | Path | None = None) -> Member:
        """Add a member with the public key in the file `key`, or with a key made here."""
        roles = [roles] if isinstance(roles, str) else list(dict.fromkeys(roles))
        newcomer = parse(_Newcomer, {"name": name, "roles": roles})

        def record(public_key: str, origin: str) -> None:
            fields = {"name": newcomer.name, "granted": newcomer.roles, "public_key": public_key}
            self._desk.record(parse(MemberAdded, {**fields, "key_origin": origin}))

        if key is None:
            self._desk.signer()  # Before the new key can make "the only key here" ambiguous.
            with self._desk.keyring.new_key(newcomer.name) as made:
                record(made.public_key, "made_here")
        else:
            record(_read_public_key(Path(key)), "given")
        return self.team().members[newcomer.name]


def _read_public_key(path: Path) -> str:
    try:
        return public_text(parse_public(path.read_text(encoding="utf-8-sig", errors="replace")))
    except (OSError, BadInput) as error:
        raise BadInput(f"{path}: {error}") from error
