"""What every part of an open workspace works with: the log, the acting member and the plugins."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING, cast

from shockbook.errors import Refused
from shockbook.governance.keys import Keyring
from shockbook.governance.ledger import Decide, Ledger
from shockbook.governance.log.event import Event, State
from shockbook.governance.log.view import LogView
from shockbook.governance.team import TEAM, Team
from shockbook.model import M
from shockbook_store.events import StoredEvent
from shockbook_store.signing import Signer

if TYPE_CHECKING:
    from shockbook.components.registry import Registry
    from shockbook_store.blobs import Blob


@dataclass
class Session:
    ledger: Ledger
    user: str | None = None
    keys: str | Path | Keyring | None = None
    plugins: "Registry | None" = None
    position: int | None = None
    """Set when looking at the past, which is read-only."""
    _signer: Signer | None = field(default=None, init=False, repr=False)

    def __post_init__(self) -> None:
        # Made at once, so that a workspace's sessions share it and a passphrase is asked for only once.
        self.keys = self.keyring = self.keys if isinstance(self.keys, Keyring) else Keyring(self.keys)

    @property
    def registry(self) -> "Registry":
        from shockbook.components.registry import Registry

        if self.plugins is None:
            self.plugins = Registry()
        return self.plugins

    def view(self) -> LogView:
        return self.ledger.view(self.position)

    def frozen(self) -> "Session":
        """Held at the present position, so that no part of a long answer can contradict another."""
        return replace(self, position=self.view().position, plugins=self.registry)

    def summaries(self, kind: str, state_type: type[State], row_type: type[M]) -> list[M]:
        """The summary of each stream of one kind: from the read table, unless this is the past."""
        if self.position is None:
            return self.ledger.summaries(kind, row_type)
        view = self.view()
        return [cast(M, view.get(state_type, stream).summary()) for stream in view.streams(kind)]

    def signer(self) -> Signer:
        """The acting member's key as it is on record now, which may not be the one that it was."""
        if self.position is not None:
            raise Refused(f"This is the workspace as it stood at event {self.position}, and is read-only.")
        team, name = self.view().get(Team, TEAM), self.actor()
        if self._signer is None or self._signer.key_id != team.member(name).key_id:
            self._signer = self.keyring.signer(team, name)
        return self._signer

    def actor(self) -> str:
        """Who acts. It unlocks no key."""
        if self.user is None:
            self.user = self.keyring.only_holder(self.ledger.view().get(Team, TEAM))
        return self.user

    def commit(self, decide: Decide, blobs: Sequence["Blob"] = ()) -> list[StoredEvent]:
        """Record what `decide` returns under the write lock, then tell the plugins."""
        signer = self._signer or self.signer()
        try:
            recorded = self.ledger.commit(signer, decide, blobs)
        except Refused:
            # The key may have been rotated since it last signed, perhaps by another program.
            if self.signer() is signer:
                raise
            recorded = self.ledger.commit(self.signer(), decide, blobs)
        if recorded:
            self.registry.notify(recorded)
        return recorded

    def record(self, *events: Event, blobs: Sequence["Blob"] = ()) -> list[StoredEvent]:
        return self.commit(lambda _: events, blobs)
