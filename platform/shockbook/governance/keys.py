"""Private keys on this machine. They are never in a workspace."""

import hashlib
import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import platformdirs
from cryptography.exceptions import UnsupportedAlgorithm
from cryptography.hazmat.primitives import serialization
from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey

from shockbook.errors import BadInput, Refused, listing, suggestion
from shockbook.governance.team import Team
from shockbook_store.signing import Signer, key_id, public_text

_LARGEST_KEY_FILE = 16_384


class Keyring:
    """A folder of OpenSSH key files, matched to members by fingerprint and not by file name."""

    def __init__(self, folder: str | Path | None = None) -> None:
        folder = folder or os.environ.get("SHOCKBOOK_KEYS")
        self.folder = (
            Path(folder).expanduser() if folder else platformdirs.user_config_path("shockbook") / "keys"
        )

    @contextmanager
    def new_key(self, name: str) -> Iterator[Signer]:
        """Make and save a key, and remove it again if the block fails to record it."""
        key = Ed25519PrivateKey.generate()
        signer = Signer(name, key)
        path = self.folder / f"{name}-{hashlib.sha256(signer.key_id.encode()).hexdigest()[:10]}"
        public = path.with_name(f"{path.name}.pub")
        secret = key.private_bytes(
            serialization.Encoding.PEM, serialization.PrivateFormat.OpenSSH, serialization.NoEncryption()
        )
        try:
            self.folder.mkdir(mode=0o700, parents=True, exist_ok=True)
            with open(os.open(path, os.O_WRONLY | os.O_CREAT | os.O_EXCL, 0o600), "wb") as file:
                file.write(secret)
                file.flush()
                os.fsync(file.fileno())
            public.write_text(f"{signer.public_key} {name}\n", encoding="utf-8")
        except OSError as error:
            raise BadInput(f"Could not save a key in {self.folder}: {error}. Set SHOCKBOOK_KEYS.") from error
        try:
            yield signer
        except (BadInput, Refused):
            # After any other error the event may have been committed, so the key must stay.
            path.unlink()
            public.unlink()
            raise

    def holders(self, team: Team) -> list[str]:
        """The members whose private key is here."""
        keys = self._keys()
        return [name for name, member in team.members.items() if member.key_id in keys]

    def signer(self, team: Team, name: str | None) -> Signer:
        if name is None:
            holders = self.holders(team)
            if len(holders) > 1:
                raise BadInput(f"Say who is acting, with --as or SHOCKBOOK_USER: {listing(holders)}.")
            if not holders:
                raise Refused(f"Writing needs a member's private key, and {self._lacks()}")
            name = holders[0]
        if name not in team.members:
            raise Refused(f"{name} is not a member of this workspace. {suggestion(name, team.members)}")
        key = self._keys().get(team.members[name].key_id)
        if key is None:
            raise Refused(f"Acting as {name} needs their private key, and {self._lacks()}")
        return Signer(name, key)

    def _lacks(self) -> str:
        return f"it is not in {self.folder}. Put it there, or set SHOCKBOOK_KEYS to its folder."

    def _keys(self) -> dict[str, Ed25519PrivateKey]:
        keys = {}
        for path in self.folder.glob("*"):
            # The folder may hold other files, such as keys of other kinds.
            with suppress(OSError, ValueError, TypeError, UnsupportedAlgorithm):
                if path.suffix != ".pub" and path.is_file() and path.stat().st_size < _LARGEST_KEY_FILE:
                    key = serialization.load_ssh_private_key(path.read_bytes(), password=None)
                    if isinstance(key, Ed25519PrivateKey):
                        keys[key_id(public_text(key.public_key()))] = key
        return keys
