"""`Workspace.people`: members, their keys, the stages of review and the policy."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from shockbook.errors import BadInput, Refused
from shockbook.governance import team_events as events
from shockbook.governance.key_files import KeyFile, read_public_key
from shockbook.governance.keys import Passphrase
from shockbook.governance.log.event import Event, States
from shockbook.governance.members import Roles, checked_member
from shockbook.governance.policy import Policy
from shockbook.governance.team import TEAM, Key, Member, ReviewStage, Team
from shockbook.model import parse
from shockbook.workspace.api import Api
from shockbook_store.signing import Signer, key_id


class PeopleApi(Api):
    def team(self) -> Team:
        return self._session.view().get(Team, TEAM)

    def members(self) -> list[Member]:
        """All who are members or ever were. Those who have been removed have no role."""
        return list(self.team().members.values())

    def key_history(self) -> list[Key]:
        """Every key that has ever been on record, oldest first."""
        return list(self.team().keys)

    def with_keys_here(self) -> list[str]:
        """The members whom this machine can act as."""
        return self._session.keyring.holders(self.team())

    def add(
        self, name: str, roles: Roles, key: str | Path | None = None, *, passphrase: str | None = None
    ) -> Member:
        """Add a member with the public key in the file `key`, or with a key made here."""
        person = checked_member(name, roles)
        with self._key_for(person.name, key, passphrase) as fields:
            self._session.record(parse(events.MemberAdded, {**fields, "granted": person.roles}))
        return self.team().members[person.name]

    def set_roles(
        self, name: str, roles: Roles = (), note: str = "", *, grant: Roles = (), drop: Roles = ()
    ) -> Member:
        """Give a member exactly `roles`, or keep theirs; then add those in `grant`, less those in `drop`."""
        name = self.team().member(name).name
        roles, grant, drop = (checked_member(name, given).roles for given in (roles, grant, drop))

        def decide(view: States) -> list[Event]:
            old = view.get(Team, TEAM).members[name].roles
            new = tuple(role for role in dict.fromkeys((*(roles or old), *grant)) if role not in drop)
            if not new:
                raise BadInput(f"{name} would have no role. To remove them, use `shockbook user remove`.")
            return [] if set(new) == set(old) else [events.RolesChanged(name=name, granted=new, note=note)]

        self._session.commit(decide)
        return self.team().members[name]

    def remove(self, name: str, note: str = "") -> Member:
        """Take away a member's roles and revoke their key. What they signed before stands."""
        self._session.record(events.MemberRemoved(name=name, note=note))
        return self.team().members[name]

    def rotate_key(
        self, key: str | Path | None = None, note: str = "", *, passphrase: str | None = None
    ) -> Member:
        """Change the acting member's key to a new one, or to the one in the `.pub` file `key`.

        Its private half must be in the key folder, so nobody can lock themselves out. A key made here is
        protected by `passphrase`, which must be given (empty for none) if the old key has one.
        """
        name, keyring, log_id = self._session.signer().actor, self._session.keyring, self.team().log_id

        def record(new: Signer, origin: str) -> None:
            proof = new.sign(events.possession(log_id, name, new.public_key))
            fields = {"name": name, "public_key": new.public_key, "key_origin": origin}
            self._session.record(parse(events.KeyRotated, {**fields, "proof": proof, "note": note}))

        if key is not None:
            given = key_id(_given_key(key, passphrase))
            if given not in keyring.files():
                raise Refused(f"The private half of {key} is not in {keyring.folder}. Put it there first.")
            record(keyring.unlock(name, given), "given")
        elif passphrase is None and self.key_file().protected:
            raise BadInput(
                "The old key has a passphrase. Give the new one a passphrase too, or an empty one."
            )
        else:
            with keyring.new_key(name, passphrase) as made:
                record(made, "made_here")
        return self.team().members[name]

    def revoke_key(self, name: str, note: str) -> Member:
        """From here on the member's key signs nothing. What it signed before stands."""
        revoked = self.team().member(name).key_id
        if revoked is None:
            raise Refused(f"{name} has no key to revoke.")
        self._session.record(events.KeyRevoked(name=name, key_id=revoked, note=_reason(note)))
        return self.team().members[name]

    def replace_key(
        self, name: str, key: str | Path | None, note: str, *, passphrase: str | None = None
    ) -> Member:
        """As an admin, give another member the public key in the file `key`, or a key made here."""
        reason = _reason(note)
        with self._key_for(self.team().member(name).name, key, passphrase) as fields:
            self._session.record(parse(events.KeyReplaced, {**fields, "note": reason}))
        return self.team().members[name]

    def new_key(self, name: str, passphrase: str | None = None) -> KeyFile:
        """Make a key pair in the key folder, and record nothing. An admin can then add its `.pub` file."""
        return self._session.keyring.create(name, passphrase)

    def key_file(self) -> KeyFile:
        """The acting member's private key file."""
        return self._session.keyring.file_of(self.team(), self._session.actor())

    def needs_passphrase(self) -> bool:
        """Whether the acting member's next write will ask for one."""
        return self._session.keyring.is_locked(self.key_file())

    def use_passphrase(self, passphrase: Passphrase) -> None:
        """Unlock keys with this text or callback from now on, in place of the variable and the terminal."""
        self._session.keyring.passphrase = passphrase

    def unlock(self) -> str:
        """Unlock the acting member's key now, and return their name. A wrong passphrase is `Refused`."""
        return self._session.signer().actor

    def change_passphrase(self, passphrase: str | None) -> KeyFile:
        """Of the acting member's key file; None removes it. The key stays the same, so this is no event."""
        self.unlock()
        return self._session.keyring.protect(self.key_file(), passphrase)

    def policy(self) -> Policy:
        return self.team().policy

    def set_policy(self, changes: Mapping[str, Any], note: str = "") -> Policy:
        """Change some of the thresholds for automatic changes. The others stay as they are."""

        def decide(view: States) -> list[Event]:
            old = view.get(Team, TEAM).policy
            new = parse(Policy, {**old.model_dump(), **changes})
            return [] if new == old else [events.PolicyChanged(policy=new, note=note)]

        self._session.commit(decide)
        return self.policy()

    def set_stages(self, stages: Sequence[tuple[str, str]], note: str = "") -> tuple[ReviewStage, ...]:
        """Set the reviews that later submissions go through, each as its name and the role that signs it."""
        given = [{"status": status, "role": role} for status, role in stages]
        event = parse(events.StagesChanged, {"stages": given, "note": note})
        self._session.commit(lambda view: [] if view.get(Team, TEAM).stages == event.stages else [event])
        return self.team().stages

    def unstaffed_stages(self) -> list[ReviewStage]:
        """The stages that cannot all be signed, since each needs a different person with its role."""
        team = self.team()
        signs: dict[str, ReviewStage] = {}

        def staff(stage: ReviewStage, tried: set[str]) -> bool:
            # Bipartite matching: someone may have to move to another stage that they can also sign.
            for name in team.holding(stage.role):
                if name not in tried:
                    tried.add(name)
                    if name not in signs or staff(signs[name], tried):
                        signs[name] = stage
                        return True
            return False

        return [stage for stage in team.stages if not staff(stage, set())]

    @contextmanager
    def _key_for(self, name: str, key: str | Path | None, passphrase: str | None) -> Iterator[dict[str, str]]:
        if key is not None:
            yield {"name": name, "public_key": _given_key(key, passphrase), "key_origin": "given"}
            return
        self._session.signer()  # Before the new key can make "the only key here" ambiguous.
        with self._session.keyring.new_key(name, passphrase) as made:
            yield {"name": name, "public_key": made.public_key, "key_origin": "made_here"}


def _given_key(path: str | Path, passphrase: str | None) -> str:
    if passphrase:
        raise BadInput("A passphrase is for a key that is made here. Leave out either it or the key file.")
    return read_public_key(Path(path))


def _reason(note: str) -> str:
    if not note.strip():
        raise BadInput("An auditor will ask why. Give the reason with -m.")
    return note
