"""The tables of a workspace, and the triggers that keep the log append-only."""

from collections.abc import Iterator

from sqlalchemy import (
    BigInteger,
    Dialect,
    Integer,
    LargeBinary,
    MetaData,
    Text,
    UniqueConstraint,
)
from sqlalchemy.schema import CreateTable
from sqlmodel import Field, SQLModel

FORMAT_VERSION = 1

# SQLite's INTEGER has 64 bits, and as a primary key it needs no index of its own.
_POSITION = BigInteger().with_variant(Integer(), "sqlite")
# Compared by bytes, whatever the server's language.
_NAME = Text().with_variant(Text(collation="C"), "postgresql")


class _Row(SQLModel):
    # Apart from SQLModel's global metadata, which belongs to the user's own program.
    metadata = MetaData()


class MetaRow(_Row, table=True):
    __tablename__ = "meta"
    __table_args__ = ({"sqlite_with_rowid": False},)

    key: str = Field(primary_key=True, sa_type=Text)
    value: str = Field(sa_type=Text)


class EventRow(_Row, table=True):
    __tablename__ = "events"
    __table_args__ = (UniqueConstraint("stream", "stream_version"),)

    position: int = Field(primary_key=True, sa_type=_POSITION, sa_column_kwargs={"autoincrement": False})
    stream: str = Field(sa_type=_NAME)
    stream_version: int = Field(sa_type=BigInteger)
    type: str = Field(sa_type=Text)
    schema_version: int = Field(sa_type=BigInteger)
    time: str = Field(sa_type=_NAME)
    actor: str = Field(sa_type=Text)
    key_id: str = Field(sa_type=Text)
    payload: str = Field(sa_type=Text)
    previous_hash: str = Field(sa_type=Text)
    hash: str = Field(sa_type=Text)
    signature: str = Field(sa_type=Text)


class BlobRow(_Row, table=True):
    __tablename__ = "blobs"

    digest: str = Field(primary_key=True, sa_type=Text)
    # Of the bytes, so that damage which leaves the values readable is still seen.
    checksum: str = Field(sa_type=Text)
    data: bytes = Field(sa_type=LargeBinary)


class SummaryRow(_Row, table=True):
    """The read table: one disposable row for each stream."""

    __tablename__ = "summaries"

    kind: str = Field(primary_key=True, sa_type=Text)
    stream: str = Field(primary_key=True, sa_type=Text)
    # Names the layout of `body`, so that a release can tell another release's row from a damaged one.
    shape: str = Field(sa_type=Text)
    body: str = Field(sa_type=Text)


TABLES = _Row.metadata.tables
META, EVENTS, BLOBS, SUMMARIES = (TABLES[name] for name in ("meta", "events", "blobs", "summaries"))

_REFUSAL = "the Shockbook log is append-only"
_OUT_OF_TURN = "NEW.position <> coalesce((SELECT max(position) FROM events), 0) + 1"
# SQLite's INSERT OR REPLACE deletes the row in its way without firing a DELETE trigger.
_REPLACES = {
    "meta": "EXISTS (SELECT 1 FROM meta WHERE key = NEW.key)",
    "events": f"{_OUT_OF_TURN} OR EXISTS "
    "(SELECT 1 FROM events WHERE stream = NEW.stream AND stream_version = NEW.stream_version)",
    "blobs": "EXISTS (SELECT 1 FROM blobs WHERE digest = NEW.digest OR rowid = NEW.rowid)",
}


def table_statements(dialect: Dialect) -> Iterator[str]:
    for table in TABLES.values():
        yield str(CreateTable(table).compile(dialect=dialect))
    # Finds the streams of a kind without reading their events.
    yield "CREATE INDEX events_first ON events (stream) WHERE stream_version = 1"


def trigger_statements(dialect: Dialect) -> Iterator[str]:
    """They stop accidents. Whoever owns the database can drop them, and then verification tells."""
    if dialect.name == "sqlite":
        for table, replaces in _REPLACES.items():
            yield _refusing(dialect, f"{table}_no_update", f"UPDATE ON {table}", _REFUSAL)
            yield _refusing(dialect, f"{table}_no_delete", f"DELETE ON {table}", _REFUSAL)
            yield _refusing(dialect, f"{table}_no_replace", f"INSERT ON {table} WHEN {replaces}", _REFUSAL)
        return
    for table in _REPLACES:
        yield _refusing(dialect, f"{table}_append_only", f"UPDATE OR DELETE OR TRUNCATE ON {table}", _REFUSAL)


def seal_statement(dialect: Dialect, message: str) -> str:
    """A trigger, so that it also stops programs that already have the workspace open."""
    return _refusing(dialect, "events_sealed", "INSERT ON events", message)


def _refusing(dialect: Dialect, name: str, before: str, message: str) -> str:
    quoted = message.replace("'", "''")
    if dialect.name == "sqlite":
        return f"CREATE TRIGGER {name} BEFORE {before} BEGIN SELECT RAISE(ABORT, '{quoted}'); END"
    escaped = quoted.replace("\\", "\\\\")
    return (
        "CREATE OR REPLACE FUNCTION shockbook_refuse() RETURNS trigger LANGUAGE plpgsql AS "
        "$$ BEGIN RAISE EXCEPTION USING MESSAGE = TG_ARGV[0]; END $$;"
        f"CREATE TRIGGER {name} BEFORE {before} FOR EACH STATEMENT "
        f"EXECUTE FUNCTION shockbook_refuse(E'{escaped}')"
    )
