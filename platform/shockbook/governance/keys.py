"""Private keys on this machine. They are never in a workspace."""

import getpass
import hashlib
import os
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

import platformdirs
from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey

from shockbook.errors import BadInput, Refused, listing
from shockbook.governance.key_files import KeyFile, inspect_key, load_key, save_key
from shockbook.governance.team import Team
from shockbook.model import Identifier, Model, parse
from shockbook_store.signing import Signer

Passphrase = str | Callable[[str], str | None]
"""A passphrase, or a function that is given a member's name and returns theirs (None to give up)."""


class _Named(Model):
    name: Identifier


def _key_on_record(team: Team, name: str) -> str:
    key_id = team.member(name).key_id
    if key_id is None:
        raise Refused(
            f"{name}'s key has been revoked. An admin can give them one with `shockbook key replace`."
        )
    return key_id


class Keyring:
    """A folder of OpenSSH key files, matched to members by fingerprint and not by file name.

    A protected key is unlocked once, when it must first sign: by `passphrase`, or else by
    SHOCKBOOK_PASSPHRASE, or else by asking at the terminal.
    """

    def __init__(self, folder: str | Path | None = None, passphrase: Passphrase | None = None) -> None:
        folder = folder or os.environ.get("SHOCKBOOK_KEYS")
        self.folder = (
            Path(folder).expanduser() if folder else platformdirs.user_config_path("shockbook") / "keys"
        )
        self.passphrase = passphrase
        self._unlocked: dict[str, Ed25519PrivateKey] = {}
        self._lock = threading.RLock()

    def files(self) -> dict[str, KeyFile]:
        """By fingerprint. The folder may hold other things too, such as keys of other kinds."""
        paths = sorted(path for path in self.folder.glob("*") if path.suffix != ".pub")
        return {file.key_id: file for file in map(inspect_key, paths) if file}

    def create(self, name: str, passphrase: str | None = None) -> KeyFile:
        """Make a key pair. It needs no workspace: an admin adds its `.pub` file to one."""
        key = Ed25519PrivateKey.generate()
        signer = Signer(parse(_Named, {"name": name}).name, key)
        path = self.folder / f"{name}-{hashlib.sha256(signer.key_id.encode()).hexdigest()[:10]}"
        file = KeyFile(
            path=path, key_id=signer.key_id, public_key=signer.public_key, protected=bool(passphrase)
        )
        with self._saving():
            self.folder.mkdir(mode=0o700, parents=True, exist_ok=True)
            save_key(path, key, passphrase)
            file.public_path.write_text(f"{signer.public_key} {name}\n", encoding="utf-8")
        self._unlocked[file.key_id] = key
        return file

    @contextmanager
    def new_key(self, name: str, passphrase: str | None = None) -> Iterator[Signer]:
        """Make and save a key, and remove it again if the block fails to record it."""
        file = self.create(name, passphrase)
        try:
            yield self.unlock(name, file.key_id)
        except (BadInput, Refused):
            # After any other error the event may have been committed, so the key must stay.
            file.path.unlink()
            file.public_path.unlink()
            raise

    def protect(self, file: KeyFile, passphrase: str | None) -> KeyFile:
        """Set, change or (with None) remove the passphrase of an unlocked key."""
        with self._saving():
            save_key(file.path.resolve(), self._unlocked[file.key_id], passphrase)
        return file.model_copy(update={"protected": bool(passphrase)})

    def holders(self, team: Team) -> list[str]:
        """The members whose private key is here."""
        files = self.files()
        return [name for name, member in team.members.items() if member.key_id in files]

    def only_holder(self, team: Team) -> str:
        holders = self.holders(team)
        if len(holders) > 1:
            raise BadInput(f"Say who is acting, with --as or SHOCKBOOK_USER: {listing(holders)}.")
        if not holders:
            raise Refused(f"Writing needs a member's private key, and {self._lacks()}")
        return holders[0]

    def signer(self, team: Team, name: str | None) -> Signer:
        name = name or self.only_holder(team)
        return self.unlock(name, _key_on_record(team, name))

    def file_of(self, team: Team, name: str) -> KeyFile:
        return self._file(name, _key_on_record(team, name))

    def unlock(self, name: str, key_id: str) -> Signer:
        with self._lock:
            if key_id not in self._unlocked:
                file = self._file(name, key_id)
                self._unlocked[key_id] = load_key(file, self._ask(name) if file.protected else None)
            return Signer(name, self._unlocked[key_id])

    def is_locked(self, file: KeyFile) -> bool:
        return file.protected and file.key_id not in self._unlocked

    def _file(self, name: str, key_id: str) -> KeyFile:
        file = self.files().get(key_id)
        if file is None:
            raise Refused(f"Acting as {name} needs their private key, and {self._lacks()}")
        return file

    def _ask(self, name: str) -> str:
        if self.passphrase is not None:
            answer = self.passphrase(name) if callable(self.passphrase) else self.passphrase
        else:
            answer = os.environ.get("SHOCKBOOK_PASSPHRASE")
            if not answer and sys.stdin and sys.stdin.isatty():
                answer = getpass.getpass(f"Passphrase for {name}'s key: ")
        if not answer:
            raise Refused(f"{name}'s key has a passphrase. Type it when asked, or set SHOCKBOOK_PASSPHRASE.")
        return answer

    def _lacks(self) -> str:
        return f"it is not in {self.folder}. Put it there, or set SHOCKBOOK_KEYS to its folder."

    @contextmanager
    def _saving(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            raise BadInput(f"Could not save a key in {self.folder}: {error}. Set SHOCKBOOK_KEYS.") from error
