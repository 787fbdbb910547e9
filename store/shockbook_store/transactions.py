"""What can be done inside a transaction."""

import hashlib
from collections.abc import Iterable, Iterator
from functools import partial
from itertools import islice
from typing import NamedTuple

from shockbook_store import queries
from shockbook_store.database import Session
from shockbook_store.errors import Damaged, Refused
from shockbook_store.events import NO_HASH, StoredEvent, event_hash
from shockbook_store.queries import PAGE, Selection
from shockbook_store.schema import seal_statement
from shockbook_store.signing import Signer

_event = partial(tuple.__new__, StoredEvent)


class Head(NamedTuple):
    """The end of the log. An empty log ends at position 0."""

    position: int = 0
    time: str = ""
    hash: str = NO_HASH
    server_clock: float | None = None
    """Seconds since 1970 by the database server's clock, where there is a server."""


class Summary(NamedTuple):
    kind: str
    stream: str
    shape: str
    body: str


class Reader:
    """One consistent view of the database."""

    def __init__(self, session: Session, log_id: str) -> None:
        self._session = session
        self._head: Head | None = None
        self.log_id = log_id

    def meta(self) -> dict[str, str]:
        return dict(self._session.rows(queries.ALL_META))

    def is_sealed(self) -> bool:
        return bool(self._session.rows(queries.SEALED))

    def head(self) -> Head:
        if self._head is None:
            rows = self._session.rows(queries.HEAD)
            self._head = Head(*rows[0]) if rows else Head()
        return self._head

    def position_at(self, time: str) -> int:
        """The last position recorded at or before `time`; 0 if there is none."""
        rows = self._session.rows(queries.POSITION_AT, time=time)
        return rows[0][0] if rows else 0

    def position_from(self, time: str) -> int:
        """The first position recorded at or after `time`; 0 if there is none."""
        rows = self._session.rows(queries.POSITION_FROM, time=time)
        return rows[0][0] if rows else 0

    def event(self, position: int) -> StoredEvent | None:
        rows = self._session.rows(queries.EVENT, position=position) if abs(position) < 2**63 else []
        return _event(rows[0]) if rows else None

    def stream(self, stream: str, *, up_to: int, start: int = 1) -> list[StoredEvent]:
        """A stream's events from its version `start`, as far as the position `up_to`."""
        return list(map(_event, self._session.rows(queries.STREAM, stream=stream, up_to=up_to, start=start)))

    def stream_end(self, stream: str, *, up_to: int) -> StoredEvent | None:
        rows = self._session.rows(queries.STREAM_END, stream=stream, up_to=up_to)
        return _event(rows[0]) if rows else None

    def stream_event(self, stream: str, version: int, *, up_to: int) -> StoredEvent | None:
        rows = self._session.rows(queries.STREAM_EVENT, stream=stream, version=version, up_to=up_to)
        return _event(rows[0]) if rows else None

    def streams(self, kind: str | None, *, up_to: int) -> list[str]:
        """The streams named `kind/...`, or all, that had begun by a position."""
        if kind is None:
            rows = self._session.rows(queries.ALL_STREAMS, up_to=up_to)
        else:
            # 0 is the character after /.
            rows = self._session.rows(queries.STREAMS, up_to=up_to, low=f"{kind}/", high=f"{kind}0")
        return [stream for (stream,) in rows]

    def events(self) -> Iterator[StoredEvent]:
        """The whole log in order, read a page at a time."""
        rows = self._session.rows(queries.FIRST_PAGE)
        while rows:
            yield from map(_event, rows)
            rows = self._session.rows(queries.NEXT_PAGE, after=rows[-1][0])

    def latest(self, selection: Selection, *, limit: int) -> list[StoredEvent]:
        """The newest of the selected events, newest first."""
        return list(map(_event, self._session.rows(selection.latest(limit))))

    def count(self, selection: Selection) -> int:
        return int(self._session.rows(selection.count())[0][0])

    def blob(self, digest: str) -> bytes:
        checksum, data = self.blob_row(digest)
        if not isinstance(data, bytes) or hashlib.sha256(data).hexdigest() != checksum:
            raise Damaged(f"Blob {digest} does not match its checksum. Restore it from a backup.")
        return data

    def blob_row(self, digest: str) -> tuple[str, bytes]:
        """The checksum and the bytes, unchecked."""
        for checksum, data in self._session.rows(queries.BLOB, digest=digest):
            return checksum, data
        raise Damaged(f"Blob {digest} is missing. Restore it from a backup.")

    def has_blob(self, digest: str) -> bool:
        return bool(self._session.rows(queries.HAS_BLOB, digest=digest))

    def blob_digests(self) -> list[str]:
        return [digest for (digest,) in self._session.rows(queries.BLOB_DIGESTS)]

    def summaries(self, kind: str | None = None) -> list[Summary]:
        """The read table's rows of one kind, or all, in order of stream."""
        query = queries.ALL_SUMMARIES if kind is None else queries.SUMMARIES_OF_KIND
        return sorted(
            map(Summary._make, self._session.rows(query, kind=kind)), key=lambda row: str(row.stream)
        )


class Writer(Reader):
    """The holder of the write lock. All that it does is committed together, or not at all."""

    last_appended: StoredEvent | None = None

    def append(
        self,
        stream: str,
        expected_version: int,
        type: str,
        schema_version: int,
        payload: str,
        time: str,
        signer: Signer,
    ) -> StoredEvent:
        """Sign an event and put it at the head, if the stream still holds `expected_version` events."""
        last = self._session.rows(queries.STREAM_VERSION, stream=stream)
        if (last[0][0] if last else 0) != expected_version:
            raise Refused(f"{stream} has changed since it was read. Read it again and repeat the change.")
        head = self.head()
        place = (head.position + 1, stream, expected_version + 1)
        fields = (*place, type, schema_version, time, signer.actor, signer.key_id, payload, head.hash)
        digest = event_hash(self.log_id, _event((*fields, "", "")))
        event = self.last_appended = _event((*fields, digest, signer.sign(digest)))
        self._session.run(queries.ADD_EVENT, event._asdict())
        self._head = Head(event.position, time, digest, head.server_clock)
        return event

    def load(self, events: Iterable[StoredEvent]) -> None:
        """Copy in events that were signed elsewhere, as they are."""
        remaining = iter(events)
        while page := [event._asdict() for event in islice(remaining, PAGE)]:
            self._session.run_many(queries.ADD_EVENT, page)
        self._head = None

    def put_blob(self, digest: str, data: bytes, checksum: str | None = None) -> None:
        if not self.has_blob(digest):
            checksum = hashlib.sha256(data).hexdigest() if checksum is None else checksum
            self._session.run(queries.ADD_BLOB, {"digest": digest, "checksum": checksum, "data": data})

    def put_summary(self, kind: str, stream: str, shape: str, body: str) -> None:
        self._session.run(queries.PUT_SUMMARY, {"kind": kind, "stream": stream, "shape": shape, "body": body})

    def replace_summaries(self, rows: Iterable[Summary]) -> None:
        self._session.run(queries.CLEAR_SUMMARIES, {})
        self._session.run_many(queries.PUT_SUMMARY, [row._asdict() for row in rows])

    def seal(self, message: str) -> None:
        """Refuse every later event, with this message."""
        self._session.cursor.execute(seal_statement(self._session.dialect, message))
