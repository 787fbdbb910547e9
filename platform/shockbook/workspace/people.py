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
from shockbook.governance.team import (
    KEY_COLUMNS,
    MEMBER_COLUMNS,
    STAGE_COLUMNS,
    TEAM,
    Key,
    Member,
    ReviewStage,
    Team,
)
from shockbook.model import parse
from shockbook.tables import Column, Rows, RowTuple
from shockbook.workspace.api import (
    Api,
)
from shockbook.workspace.arguments import require
from shockbook_store.signing import Signer, key_id


class PeopleApi(Api):
    """Members, their keys, the stages of review and the policy."""

    def team(self) -> Team:
        """Read the members, their keys, the stages of review and the policy, all at once.

        Returns:
            The team as it stands.

        Example:
            >>> workspace.people.team().holding("risk")
            ['risk']
        """
        return self._session.view().get(Team, TEAM)

    def members(self) -> Rows[Member]:
        """List all who are members or ever were.

        Returns:
            The members. One who has been removed has no role.

        Example:
            >>> workspace.people.members()
            <list of 4: analyst, quant, business, risk>
        """
        return Rows.of(self.team().members.values(), "member", MEMBER_COLUMNS)

    def key_history(self) -> Rows[Key]:
        """List every key that has ever been on record.

        Returns:
            The keys, oldest first, each with the positions in the log that it signs between.

        Example:
            >>> workspace.people.key_history()[0].status
            'in use'
        """
        return Rows.of(self.team().keys, "key", KEY_COLUMNS)

    def with_keys_here(self) -> Rows[str]:
        """List the members whom this machine can act as.

        Returns:
            Their names.

        Example:
            >>> list(workspace.people.with_keys_here())
            ['analyst', 'quant', 'business', 'risk']
        """
        return Rows.of(self._session.keyring.holders(self.team()), "key here", [Column("Name", str)])

    def add(
        self, name: str, roles: Roles, key: str | Path | None = None, *, passphrase: str | None = None
    ) -> Member:
        """As an admin, add a member.

        Args:
            name: Up to 100 letters, digits and `. _ @ -`.
            roles: One or more of `admin`, `analyst`, `quant`, `business` and `risk`.
            key: A `.pub` file of their public key. With None, a key is made here, and the log says so.
            passphrase: Protects a key made here.

        Returns:
            The member.

        Example:
            >>> workspace.people.add("quinn", "quant").roles
            ('quant',)
        """
        person = checked_member(name, roles)
        with self._key_for(person.name, key, passphrase) as fields:
            self._session.record(parse(events.MemberAdded, {**fields, "granted": person.roles}))
        return self.team().members[person.name]

    def set_roles(
        self, name: str, roles: Roles = (), note: str = "", *, grant: Roles = (), drop: Roles = ()
    ) -> Member:
        """As an admin, change a member's roles. The last admin cannot lose that role.

        Args:
            name: The member's name.
            roles: Exactly these. The default keeps the ones that they have.
            note: A note for the log.
            grant: Roles to add to those.
            drop: Roles to take from them.

        Returns:
            The member.

        Example:
            >>> workspace.people.set_roles("quant", grant="risk").roles
            ('quant', 'risk')
        """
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
        """As an admin, take away a member's roles and revoke their key. What they signed before stands.

        Args:
            name: The member's name.
            note: A note for the log.

        Returns:
            The member, with no role.

        Example:
            >>> workspace.people.remove("business", "Left the firm").roles
            ()
        """
        self._session.record(events.MemberRemoved(name=name, note=note))
        return self.team().members[name]

    def rotate_key(
        self, key: str | Path | None = None, note: str = "", *, passphrase: str | None = None
    ) -> Member:
        """Change the acting member's own key.

        Args:
            key: A `.pub` file whose private half is in the key folder. Without it, a key is made here.
            note: A note for the log.
            passphrase: Protects a key made here. It must be given, empty for none, if the old key has one.

        Returns:
            The member.

        Example:
            >>> workspace.people.rotate_key(note="Yearly change").name
            'analyst'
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
        """Stop a key from signing: one's own or, as an admin, anyone's. What it signed before stands.

        Args:
            name: The member's name.
            note: The reason, which is required.

        Returns:
            The member, with no key.

        Example:
            >>> workspace.people.revoke_key("quant", "Laptop stolen").key_id is None
            True
        """
        revoked = self.team().member(name).key_id
        if revoked is None:
            raise Refused(f"{name} has no key to revoke.")
        self._session.record(events.KeyRevoked(name=name, key_id=revoked, note=_reason(note)))
        return self.team().members[name]

    def replace_key(
        self, name: str, key: str | Path | None, note: str, *, passphrase: str | None = None
    ) -> Member:
        """As an admin, give another member a key in place of one that is lost or revoked.

        Args:
            name: The member's name.
            key: A `.pub` file of their public key. With None, a key is made here, and the log says so.
            note: The reason, which is required.
            passphrase: Protects a key made here.

        Returns:
            The member.

        Example:
            >>> workspace.people.replace_key("quant", None, "New laptop").name
            'quant'
        """
        reason = _reason(note)
        with self._key_for(self.team().member(name).name, key, passphrase) as fields:
            self._session.record(parse(events.KeyReplaced, {**fields, "note": reason}))
        return self.team().members[name]

    def new_key(self, name: str, passphrase: str | None = None) -> KeyFile:
        """Make a key pair in the key folder, and record nothing. An admin can then add its `.pub` file.

        Args:
            name: Whose key it is, which names the file.
            passphrase: Protects the private key.

        Returns:
            The key's file.

        Example:
            >>> workspace.people.new_key("quinn").public_path.suffix
            '.pub'
        """
        return self._session.keyring.create(name, passphrase)

    def key_file(self) -> KeyFile:
        """Find the acting member's private key.

        Returns:
            Its file, and whether a passphrase protects it.

        Example:
            >>> workspace.people.key_file().protected
            False
        """
        return self._session.keyring.file_of(self.team(), self._session.actor())

    def needs_passphrase(self) -> bool:
        """Say whether the acting member's next write will ask for a passphrase.

        Returns:
            True if their key is protected and not yet unlocked.

        Example:
            >>> workspace.people.needs_passphrase()
            False
        """
        return self._session.keyring.is_locked(self.key_file())

    def use_passphrase(self, passphrase: Passphrase) -> None:
        """Unlock keys in this way from now on, in place of SHOCKBOOK_PASSPHRASE and the terminal.

        Args:
            passphrase: The text, or a function from a member's name to it.

        Example:
            >>> workspace.people.use_passphrase(lambda name: input(f"Passphrase of {name}: "))
        """
        if not callable(passphrase):
            require("passphrase", passphrase, str, type(None))
        self._session.keyring.passphrase = passphrase

    def unlock(self) -> str:
        """Unlock the acting member's key now. A wrong passphrase is `Refused`.

        Returns:
            Their name.

        Example:
            >>> workspace.people.unlock()
            'analyst'
        """
        return self._session.signer().actor

    def change_passphrase(self, passphrase: str | None) -> KeyFile:
        """Change the passphrase of the acting member's key file. The key stays the same, so this is no event.

        Args:
            passphrase: The new one, or None for none.

        Returns:
            The key's file.

        Example:
            >>> workspace.people.change_passphrase(None).protected
            False
        """
        self.unlock()
        return self._session.keyring.protect(self.key_file(), passphrase)

    def policy(self) -> Policy:
        """Read the thresholds within which a recalibration comes into force with no review.

        Returns:
            The policy. `shock_drift` is a share from 0 to 1, and each floor is in the unit that it names.

        Example:
            >>> workspace.people.policy().shock_drift
            0.1
        """
        return self.team().policy

    def set_policy(self, changes: Mapping[str, Any], note: str = "") -> Policy:
        """Change some of the policy's thresholds. It needs the role risk or admin.

        Args:
            changes: New values by name. The others stay as they are.
            note: A note for the log.

        Returns:
            The policy.

        Example:
            >>> workspace.people.set_policy({"shock_drift": 0.05}, "Risk committee").shock_drift
            0.05
        """

        def decide(view: States) -> list[Event]:
            old = view.get(Team, TEAM).policy
            new = parse(Policy, {**old.model_dump(), **changes})
            return [] if new == old else [events.PolicyChanged(policy=new, note=note)]

        self._session.commit(decide)
        return self.policy()

    def set_stages(self, stages: Sequence[tuple[str, str]], note: str = "") -> RowTuple[ReviewStage]:
        """As an admin, set the reviews that later submissions go through.

        Args:
            stages: In order, each as its name and the role that signs it.
            note: A note for the log.

        Returns:
            The stages.

        Example:
            >>> workspace.people.set_stages([("model_review", "quant"), ("risk_review", "risk")])
            <tuple of 2: model review, risk review>
        """
        given = [{"status": status, "role": role} for status, role in stages]
        event = parse(events.StagesChanged, {"stages": given, "note": note})
        self._session.commit(lambda view: [] if view.get(Team, TEAM).stages == event.stages else [event])
        return RowTuple.of(self.team().stages, "stage", STAGE_COLUMNS)

    def unstaffed_stages(self) -> Rows[ReviewStage]:
        """Find the stages that cannot all be signed, since each needs a different person with its role.

        Returns:
            Those that lack a signer.

        Example:
            >>> _ = workspace.people.remove("business")
            >>> workspace.people.unstaffed_stages()
            <list of 1: business review>
        """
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

        return Rows.of((one for one in team.stages if not staff(one, set())), "such stage", STAGE_COLUMNS)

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
