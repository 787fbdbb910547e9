"""Ed25519 private keys as OpenSSH files, which `ssh-keygen` also reads and writes."""

import base64
import os
import secrets
import struct
from pathlib import Path

from cryptography.exceptions import UnsupportedAlgorithm
from cryptography.hazmat.primitives import serialization
from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey

from shockbook.errors import BadInput, Refused
from shockbook.model import Record
from shockbook.tables import Result
from shockbook_store.signing import key_id, parse_public, public_text

_LARGEST = 16_384
_MAGIC = b"openssh-key-v1\0"


class KeyFile(Result, Record):
    path: Path
    key_id: str
    public_key: str
    protected: bool
    """By a passphrase."""

    @property
    def public_path(self) -> Path:
        return self.path.with_name(f"{self.path.name}.pub")


def inspect_key(path: Path) -> KeyFile | None:
    """What a private key file holds, or None if it is anything else. It needs no passphrase.

    The cipher, the key derivation and its options, a count and the public key stand in the clear
    (PROTOCOL.key in OpenSSH's source).
    """
    try:
        if not path.is_file() or path.stat().st_size > _LARGEST:
            return None
        body = base64.b64decode(path.read_bytes().split(b"-----")[2])
        if not body.startswith(_MAGIC):
            return None
        cipher, rest = _field(body[len(_MAGIC) :])
        wire, _ = _field(_field(_field(rest)[1])[1][4:])
        public = f"ssh-ed25519 {base64.b64encode(wire).decode()}"
        return KeyFile(path=path, key_id=key_id(public), public_key=public, protected=cipher != b"none")
    except (OSError, ValueError, IndexError, struct.error, BadInput):
        return None


def _field(data: bytes) -> tuple[bytes, bytes]:
    end = 4 + struct.unpack_from(">I", data)[0]
    return data[4:end], data[end:]


def load_key(file: KeyFile, passphrase: str | None) -> Ed25519PrivateKey:
    try:
        password = None if passphrase is None else os.fsencode(passphrase)
        key = serialization.load_ssh_private_key(file.path.read_bytes(), password)
    except OSError as error:
        raise BadInput(f"Could not read {file.path}: {error.strerror}.") from error
    except (ValueError, TypeError, UnsupportedAlgorithm):
        key = None
    if not isinstance(key, Ed25519PrivateKey) or public_text(key.public_key()) != file.public_key:
        raise Refused(
            f"That is not the passphrase of {file.path}." if file.protected else f"{file.path} is damaged."
        )
    return key


def save_key(path: Path, key: Ed25519PrivateKey, passphrase: str | None) -> None:
    """Whole or not at all, and never readable by others."""
    protection = (
        serialization.BestAvailableEncryption(os.fsencode(passphrase))
        if passphrase
        else serialization.NoEncryption()
    )
    secret = key.private_bytes(serialization.Encoding.PEM, serialization.PrivateFormat.OpenSSH, protection)
    draft = path.with_name(f".{path.name}.{secrets.token_hex(4)}")
    try:
        with open(os.open(draft, os.O_WRONLY | os.O_CREAT | os.O_EXCL, 0o600), "wb") as file:
            file.write(secret)
            file.flush()
            os.fsync(file.fileno())
        os.replace(draft, path)
    finally:
        draft.unlink(missing_ok=True)


def read_public_key(path: Path) -> str:
    try:
        with path.open(encoding="utf-8-sig", errors="replace") as file:
            text = file.read(_LARGEST)
        if "PRIVATE KEY" in text:
            raise BadInput("This is a private key, which nobody else should see. Give the .pub file.")
        return public_text(parse_public(text))
    except OSError as error:
        raise BadInput(f"Could not read {path}: {error.strerror}.") from error
    except BadInput as error:
        raise BadInput(f"{path}: {error}") from error
