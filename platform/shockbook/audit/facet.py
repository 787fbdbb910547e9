"""`Workspace.audit`. None of it needs a key."""

import json
from typing import Any

from shockbook.audit.report import Replayed, Verification
from shockbook.desk import Facet
from shockbook.errors import BadInput, Damaged
from shockbook.log.event import Record
from shockbook.model import Progress
from shockbook_store.events import StoredEvent


class Entry(Record):
    """An event as people read it."""

    position: int
    time: str
    actor: str
    type: str
    stream: str
    summary: str
    key_id: str
    hash: str
    payload: Any


class Audit(Facet):
    def log(self, *, limit: int = 100, before: int | None = None) -> list[Entry]:
        """The newest events, newest first. `before` pages back from a position."""
        end = self._desk.view().position + 1
        with self._desk.ledger.store.read() as reader:
            return list(map(self._entry, reader.latest(limit=limit, before=min(before or end, end))))

    def event(self, position: int) -> Entry:
        with self._desk.ledger.store.read() as reader:
            stored = reader.event(position)
        if stored is None:
            raise BadInput(
                f"There is no event {position}. The log runs from 1 to {self._desk.ledger.head()}."
            )
        return self._entry(stored)

    def verify(self, *, progress: Progress | None = None) -> Verification:
        """Check every hash, signature, rule and blob, and the read table."""
        from shockbook.audit.verify import verify

        with self._desk.ledger.store.read() as reader:
            return verify(reader, progress)

    def replay(self, *, progress: Progress | None = None) -> Replayed:
        """Verify, then compute every recorded result again and compare."""
        from shockbook.audit.replay import replay

        return replay(self._desk.ledger, self._desk.registry, self.verify(), progress)

    def _entry(self, stored: StoredEvent) -> Entry:
        from shockbook.log.view import open_event

        try:
            summary = open_event(self._desk.ledger.store.log_id, stored).describe()
            payload = json.loads(stored.payload)
        except Damaged as error:
            summary, payload = f"DAMAGED. {error}", str(stored.payload)
        fields = {name: getattr(stored, name) for name in Entry.model_fields if name in stored._fields}
        return Entry(**{**fields, "summary": summary, "payload": payload})
