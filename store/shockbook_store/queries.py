"""The statements that the store runs, built from its tables."""

from dataclasses import dataclass
from typing import Any

from sqlalchemy import ColumnElement, Table, bindparam, delete, false, func, literal_column, select, text

from shockbook_store.database import Query
from shockbook_store.schema import BLOBS, EVENTS, META, SUMMARIES

PAGE = 2000

_E = EVENTS.c
_NEWEST_FIRST = _E.position.desc()
_IN_STREAM = (_E.stream == bindparam("stream"), _E.position <= bindparam("up_to"))
# Spelt out, since a database can use the partial index only if it sees the 1.
_FIRST = (_E.stream_version == literal_column("1"), _E.position <= bindparam("up_to"))


def _values(table: Table) -> dict[str, Any]:
    return {column.name: bindparam(column.name, None) for column in table.columns}


COLUMNS = Query(
    text("SELECT t.name, c.name FROM sqlite_master t, pragma_table_info(t.name) c WHERE t.type = 'table'"),
    postgresql=text(
        "SELECT table_name, column_name FROM information_schema.columns WHERE table_schema = current_schema()"
    ),
)
ENCODING = Query(text("SELECT 'UTF8'"), postgresql=text("SHOW server_encoding"))
SEALED = Query(
    text("SELECT 1 FROM sqlite_master WHERE name = 'events_sealed'"),
    postgresql=text(
        "SELECT 1 FROM pg_trigger WHERE tgname = 'events_sealed' AND tgrelid = to_regclass('events')"
    ),
)
ALL_META = Query(select(META))
ADD_META = Query(META.insert().values(_values(META)))

_HEAD = (_E.position, _E.time, _E.hash)
HEAD = Query(
    select(*_HEAD, text("NULL")).order_by(_NEWEST_FIRST).limit(1),
    postgresql=select(*_HEAD, func.extract("epoch", func.clock_timestamp())).order_by(_NEWEST_FIRST).limit(1),
)
POSITION_AT = Query(select(_E.position).where(_E.time <= bindparam("time")).order_by(_NEWEST_FIRST).limit(1))
POSITION_FROM = Query(select(_E.position).where(_E.time >= bindparam("time")).order_by(_E.position).limit(1))
EVENT = Query(select(EVENTS).where(_E.position == bindparam("position")))
FIRST_PAGE = Query(select(EVENTS).order_by(_E.position).limit(PAGE))
NEXT_PAGE = Query(select(EVENTS).where(_E.position > bindparam("after")).order_by(_E.position).limit(PAGE))
STREAM = Query(
    select(EVENTS).where(*_IN_STREAM, _E.stream_version >= bindparam("start")).order_by(_E.stream_version)
)
STREAM_END = Query(select(EVENTS).where(*_IN_STREAM).order_by(_E.stream_version.desc()).limit(1))
STREAM_EVENT = Query(select(EVENTS).where(*_IN_STREAM, _E.stream_version == bindparam("version")))
STREAM_VERSION = Query(
    select(_E.stream_version)
    .where(_E.stream == bindparam("stream"))
    .order_by(_E.stream_version.desc())
    .limit(1)
)
ALL_STREAMS = Query(select(_E.stream).where(*_FIRST).order_by(_E.stream))
STREAMS = Query(
    select(_E.stream)
    .where(*_FIRST, _E.stream >= bindparam("low"), _E.stream < bindparam("high"))
    .order_by(_E.stream)
)
ADD_EVENT = Query(EVENTS.insert().inline().values(_values(EVENTS)))

BLOB = Query(select(BLOBS.c.checksum, BLOBS.c.data).where(BLOBS.c.digest == bindparam("digest")))
HAS_BLOB = Query(select(BLOBS.c.digest).where(BLOBS.c.digest == bindparam("digest")))
BLOB_DIGESTS = Query(select(BLOBS.c.digest).order_by(BLOBS.c.digest))
ADD_BLOB = Query(BLOBS.insert().values(_values(BLOBS)))

ALL_SUMMARIES = Query(select(SUMMARIES))
SUMMARIES_OF_KIND = Query(select(SUMMARIES).where(SUMMARIES.c.kind == bindparam("kind")))
# As text, since importing SQLAlchemy's PostgreSQL dialect would slow the start of every command.
PUT_SUMMARY = Query(
    text(
        "INSERT INTO summaries (kind, stream, shape, body) VALUES (:kind, :stream, :shape, :body) "
        "ON CONFLICT (kind, stream) DO UPDATE SET shape = excluded.shape, body = excluded.body"
    )
)
CLEAR_SUMMARIES = Query(delete(SUMMARIES))


@dataclass(frozen=True)
class Selection:
    """Which events. Each field that is given must hold; the times are inclusive."""

    up_to: int | None = None
    streams: tuple[str, ...] | None = None
    types: tuple[str, ...] | None = None
    actor: str | None = None
    since: str | None = None
    until: str | None = None

    def latest(self, limit: int) -> Query:
        return Query(select(EVENTS).where(*self._conditions()).order_by(_NEWEST_FIRST).limit(limit))

    def count(self) -> Query:
        return Query(select(func.count()).select_from(EVENTS).where(*self._conditions()))

    def _conditions(self) -> list[ColumnElement[bool]]:
        conditions = [
            column.in_([bindparam(None, one) for one in values]) if values else false()
            for column, values in ((_E.stream, self.streams), (_E.type, self.types))
            if values is not None
        ]
        comparisons = (
            (_E.position.__le__, self.up_to),
            (_E.actor.__eq__, self.actor),
            (_E.time.__ge__, self.since),
            (_E.time.__le__, self.until),
        )
        return conditions + [compare(value) for compare, value in comparisons if value is not None]
