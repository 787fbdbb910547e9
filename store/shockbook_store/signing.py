"""Ed25519 keys in OpenSSH format, and signatures over hashes."""

import base64
import hashlib
from functools import lru_cache

from cryptography.exceptions import InvalidSignature, UnsupportedAlgorithm
from cryptography.hazmat.primitives import serialization
from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey, Ed25519PublicKey

from shockbook_store.errors import BadInput

# The points of order 1, 2, 4 and 8, by their y. Anyone can sign for such a key, so it would prove nothing.
_PRIME = 2**255 - 19
_ORDER_8 = 0x7A03AC9277FDC74EC6CC392CFA53202A0F67100D760B3CBA4FD84D3D706A17C7
_WEAK = {0, 1, _PRIME - 1, _ORDER_8, _PRIME - _ORDER_8}


class Signer:
    """A named person's private key."""

    def __init__(self, actor: str, key: Ed25519PrivateKey) -> None:
        self.actor = actor
        self.public_key = public_text(key.public_key())
        self.key_id = key_id(self.public_key)
        self._key = key

    def sign(self, digest: str) -> str:
        """The signature, in hex, of the 32 bytes that `digest` spells."""
        return self._key.sign(bytes.fromhex(digest)).hex()


def public_text(key: Ed25519PublicKey) -> str:
    """The key as a line of a `.pub` file, with no comment."""
    return key.public_bytes(serialization.Encoding.OpenSSH, serialization.PublicFormat.OpenSSH).decode()


@lru_cache(maxsize=1024)
def parse_public(text: str) -> Ed25519PublicKey:
    try:
        key = serialization.load_ssh_public_key(text.strip().encode())
    except (ValueError, UnsupportedAlgorithm):
        key = None
    if not isinstance(key, Ed25519PublicKey):
        raise BadInput("This is not an Ed25519 public key. Give the .pub file of `ssh-keygen -t ed25519`.")
    if int.from_bytes(key.public_bytes_raw(), "little") % 2**255 % _PRIME in _WEAK:
        raise BadInput("Anyone could sign for this key. Make another with `shockbook key new`.")
    return key


def key_id(public_key: str) -> str:
    """The fingerprint that `ssh-keygen -l` prints."""
    wire = base64.b64decode(public_text(parse_public(public_key)).split()[1])
    return "SHA256:" + base64.b64encode(hashlib.sha256(wire).digest()).decode().rstrip("=")


def signature_holds(public_key: str, digest: str, signature: str) -> bool:
    try:
        raw = bytes.fromhex(signature)
        parse_public(public_key).verify(raw, bytes.fromhex(digest))
    except (InvalidSignature, ValueError, TypeError):
        return False
    # fromhex forgives capitals and spaces; the log has one spelling.
    return raw.hex() == signature
