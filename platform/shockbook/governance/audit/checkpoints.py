"""A note of how long the log was and how it ended, to be kept where the database's owner cannot reach."""

import json
from collections.abc import Sequence
from pathlib import Path
from typing import Literal

from pydantic import Field

from shockbook import display
from shockbook.errors import BadInput
from shockbook.governance.team import Team
from shockbook.model import Record
from shockbook.tables import Result
from shockbook_store.events import hash_fields
from shockbook_store.signing import Signer, signature_holds

_LARGEST = 65_536


class Checkpoint(Result, Record):
    format: Literal["shockbook-checkpoint-1"] = "shockbook-checkpoint-1"
    log_id: str
    events: int = Field(ge=1)
    head: str
    """The hash of event number `events`."""
    time: str
    actor: str | None = None
    key_id: str | None = None
    signature: str | None = None

    @property
    def digest(self) -> str:
        return hash_fields(
            self.format, self.log_id, self.events, self.head, self.time, self.actor, self.key_id
        )

    def signed(self, signer: Signer) -> "Checkpoint":
        named = self.model_copy(update={"actor": signer.actor, "key_id": signer.key_id})
        return named.model_copy(update={"signature": signer.sign(named.digest)})

    def is_signed_by_member(self, team: Team) -> bool:
        """`team` is the one at the checkpoint's position."""
        member = team.members.get(self.actor or "")
        return bool(
            member
            and member.public_key
            and member.key_id == self.key_id
            and signature_holds(member.public_key, self.digest, self.signature or "")
        )

    def contradiction(self, log_id: str, hash_there: str | None) -> str | None:
        """Why a log is not the checkpoint's or a continuation of it, given its hash at that position."""
        if log_id != self.log_id:
            return (
                f"it is of log {self.log_id}, and this is log {log_id}: another workspace, or a rebuilt one"
            )
        if hash_there is None:
            return (
                f"the log had {self.events:,} events and now has fewer: it was cut, or a backup was restored"
            )
        if hash_there != self.head:
            return f"event {self.events} has another hash: the log was rewritten, or cut and then continued"
        return None

    def headline(self) -> str:
        signed = f"signed by {self.actor}" if self.actor else "unsigned"
        return f"{display.count(self.events, 'event')}, ending in {self.head}, {signed}"


def read_checkpoint(path: str | Path) -> Checkpoint:
    try:
        with open(path, "rb") as file:
            return Checkpoint.model_validate(json.loads(file.read(_LARGEST)))
    except OSError as error:
        raise BadInput(f"Could not read {path}: {error.strerror}.") from error
    except ValueError:
        raise BadInput(f"{path} is not a checkpoint. Make one with `shockbook audit checkpoint`.") from None


Checkpoints = str | Path | Sequence[str | Path]
"""The path of a checkpoint file, or several."""


def read_checkpoints(paths: Checkpoints) -> dict[str, Checkpoint]:
    return {
        str(path): read_checkpoint(path) for path in ([paths] if isinstance(paths, str | Path) else paths)
    }
