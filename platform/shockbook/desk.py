"""What every part of an open workspace works with: the log, the acting member and the plugins."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

from shockbook.errors import Refused
from shockbook.log.event import Event
from shockbook.log.ledger import Decide, Ledger
from shockbook_store.events import StoredEvent
from shockbook_store.signing import Signer

if TYPE_CHECKING:
    from shockbook.extension.context import Context
    from shockbook.extension.registry import Registry
    from shockbook.governance.keys import Keyring
    from shockbook.log.view import View
    from shockbook_store.blobs import Blob


@dataclass
class Desk:
    ledger: Ledger
    user: str | None = None
    keys: str | Path | None = None
    plugins: "Registry | None" = None
    position: int | None = None
    """Set when looking at the past, which is read-only."""
    _signer: Signer | None = field(default=None, init=False, repr=False)

    @cached_property
    def keyring(self) -> "Keyring":
        from shockbook.governance.keys import Keyring

        return Keyring(self.keys)

    @property
    def registry(self) -> "Registry":
        from shockbook.extension.registry import Registry

        if self.plugins is None:
            self.plugins = Registry()
        return self.plugins

    def view(self) -> "View":
        return self.ledger.view(self.position)

    def context(self, as_of: date | None = None, horizon: str | None = None) -> "Context":
        """A fresh context for one calculation, on the inputs as they stand."""
        from shockbook.inputs.pinned import open_context

        return open_context(self.ledger, self.view(), self.registry, as_of, horizon)

    def signer(self) -> Signer:
        from shockbook.governance.team import TEAM, Team

        if self.position is not None:
            raise Refused(f"This is the workspace as it stood at event {self.position}, and is read-only.")
        if self._signer is None:
            self._signer = self.keyring.signer(self.view().get(Team, TEAM), self.user)
        return self._signer

    def actor(self) -> str:
        return self.user or self.signer().actor

    def commit(self, decide: Decide, blobs: Sequence["Blob"] = ()) -> list[StoredEvent]:
        """Record what `decide` returns under the write lock, then tell the plugins."""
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
