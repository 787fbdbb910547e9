"""What can be done inside a transaction."""

import hashlib
from collections.abc import Iterator, Sequence

from sqlalchemy import Connection, delete, func, insert, select

from shockbook_store.errors import Damaged, Refused
from shockbook_store.events import NO_HASH, StoredEvent, event_hash
from shockbook_store.schema import BLOBS, EVENTS, SUMMARIES
from shockbook_store.signing import Signer

_PAGE = 2000


class Reader:
    """One consistent view of the database."""

    def __init__(self, connection: Connection, log_id: str) -> None:
        self.connection = connection
        self.log_id = log_id

    def head(self) -> StoredEvent | None:
        row = self.connection.execute(select(EVENTS).order_by(EVENTS.c.position.desc()).limit(1)).first()
        return None if row is None else StoredEvent._make(row)

    def position_at(self, time: str) -> int:
        """The last position recorded at or before `time`; 0 if there is none."""
        return self.connection.scalar(select(func.max(EVENTS.c.position)).where(EVENTS.c.time <= time)) or 0

    def event(self, position: int) -> StoredEvent | None:
        row = self.connection.execute(select(EVENTS).where(EVENTS.c.position == position)).first()
        return None if row is None else StoredEvent._make(row)

    def stream(self, stream: str, *, up_to: int) -> list[StoredEvent]:
        query = select(EVENTS).where(EVENTS.c.stream == stream, EVENTS.c.position <= up_to)
        return list(map(StoredEvent._make, self.connection.execute(query.order_by(EVENTS.c.stream_version))))

    def streams(self, kind: str, *, up_to: int) -> list[str]:
        """The streams named `kind/...` that had begun by a position."""
        query = select(EVENTS.c.stream).where(
            EVENTS.c.stream_version == 1,
            EVENTS.c.stream.startswith(f"{kind}/", autoescape=True),
            EVENTS.c.position <= up_to,
        )
        return sorted(self.connection.scalars(query))

    def events(self) -> Iterator[StoredEvent]:
        """The whole log in order, read a page at a time."""
        query = select(EVENTS).order_by(EVENTS.c.position).limit(_PAGE)
        rows = self.connection.execute(query).all()
        while rows:
            yield from map(StoredEvent._make, rows)
            rows = self.connection.execute(query.where(EVENTS.c.position > rows[-1].position)).all()

    def latest(
        self, *, limit: int, before: int | None = None, streams: Sequence[str] = ()
    ) -> list[StoredEvent]:
        """The newest events, newest first."""
        query = select(EVENTS).order_by(EVENTS.c.position.desc()).limit(limit)
        if before is not None:
            query = query.where(EVENTS.c.position < before)
        if streams:
            query = query.where(EVENTS.c.stream.in_(streams))
        return list(map(StoredEvent._make, self.connection.execute(query)))

    def blob(self, digest: str) -> bytes:
        row = self.connection.execute(select(BLOBS).where(BLOBS.c.digest == digest)).first()
        if row is None:
            raise Damaged(f"Blob {digest} is missing. Restore it from a backup.")
        if not isinstance(row.data, bytes) or hashlib.sha256(row.data).hexdigest() != row.checksum:
            raise Damaged(f"Blob {digest} does not match its checksum. Restore it from a backup.")
        return row.data

    def has_blob(self, digest: str) -> bool:
        return self.connection.scalar(select(BLOBS.c.digest).where(BLOBS.c.digest == digest)) is not None

    def blob_digests(self) -> list[str]:
        return list(self.connection.scalars(select(BLOBS.c.digest)))

    def summaries(self, kind: str | None = None) -> dict[tuple[str, str], str]:
        """The read table's bodies by kind and stream."""
        query = select(SUMMARIES) if kind is None else select(SUMMARIES).where(SUMMARIES.c.kind == kind)
        return {(row.kind, row.stream): row.body for row in self.connection.execute(query)}


class Writer(Reader):
    """The holder of the write lock. All that it does is committed together, or not at all."""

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
        version = self.connection.scalar(
            select(func.max(EVENTS.c.stream_version)).where(EVENTS.c.stream == stream)
        )
        if (version or 0) != expected_version:
            raise Refused(f"{stream} has changed since it was read. Read it again and repeat the change.")
        head = self.head()
        event = StoredEvent(
            position=head.position + 1 if head else 1,
            stream=stream,
            stream_version=expected_version + 1,
            type=type,
            schema_version=schema_version,
            time=time,
            actor=signer.actor,
            key_id=signer.key_id,
            payload=payload,
            previous_hash=head.hash if head else NO_HASH,
            hash="",
            signature="",
        )
        digest = event_hash(self.log_id, event)
        event = event._replace(hash=digest, signature=signer.sign(digest))
        self.connection.execute(insert(EVENTS), event._asdict())
        return event

    def put_blob(self, digest: str, data: bytes) -> None:
        if not self.has_blob(digest):
            row = {"digest": digest, "checksum": hashlib.sha256(data).hexdigest(), "data": data}
            self.connection.execute(insert(BLOBS), row)

    def put_summary(self, kind: str, stream: str, body: str) -> None:
        self.connection.execute(
            delete(SUMMARIES).where(SUMMARIES.c.kind == kind, SUMMARIES.c.stream == stream)
        )
        self.connection.execute(insert(SUMMARIES), {"kind": kind, "stream": stream, "body": body})
