"""What every part of an open workspace works with: the log, the acting member and the plugins."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING

from shockbook.errors import Refused
from shockbook.governance.keys import Keyring
from shockbook.governance.team import TEAM, Team
from shockbook.log.event import Event
from shockbook.log.ledger import Decide, Ledger
from shockbook.log.view import View
from shockbook_store.events import StoredEvent
from shockbook_store.signing import Signer

if TYPE_CHECKING:
    from shockbook.extension.context import Context
    from shockbook.extension.registry import Registry
    from shockbook_store.blobs import Blob


@dataclass
class Desk:
    ledger: Ledger
    user: str | None = None
    keys: str | Path | Keyring | None = None
    plugins: "Registry | None" = None
    position: int | None = None
    """Set when looking at the past, which is read-only."""
    _signer: Signer | None = field(default=None, init=False, repr=False)

    def __post_init__(self) -> None:
        # Made at once, so that the desks of one workspace share it and a passphrase is asked for only once.
        self.keys = self.keyring = self.keys if isinstance(self.keys, Keyring) else Keyring(self.keys)

    @property
    def registry(self) -> "Registry":
        from shockbook.extension.registry import Registry

        if self.plugins is None:
            self.plugins = Registry()
        return self.plugins

    def view(self) -> View:
        return self.ledger.view(self.position)

    def context(self, as_of: date | None = None, horizon: str | None = None) -> "Context":
        """A fresh context for one calculation, on the inputs as they stand."""
        from shockbook.inputs.pinned import open_context

        return open_context(self.ledger, self.view(), self.registry, as_of, horizon)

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


class Facet:
    """One group of a workspace's commands, such as `workspace.scenarios`."""

    def __init__(self, desk: Desk) -> None:
        self._desk = desk
