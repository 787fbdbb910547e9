"""The tables of a workspace, and the triggers that keep the log append-only."""

from sqlalchemy import BigInteger, Connection, LargeBinary, MetaData, Text, UniqueConstraint
from sqlmodel import Field, SQLModel

FORMAT_VERSION = 1


class _Row(SQLModel):
    # Apart from SQLModel's global metadata, which belongs to the user's own program.
    metadata = MetaData()


class MetaRow(_Row, table=True):
    __tablename__ = "meta"

    key: str = Field(primary_key=True, sa_type=Text)
    value: str = Field(sa_type=Text)


class EventRow(_Row, table=True):
    __tablename__ = "events"
    __table_args__ = (UniqueConstraint("stream", "stream_version"),)

    position: int = Field(primary_key=True, sa_type=BigInteger, sa_column_kwargs={"autoincrement": False})
    stream: str = Field(sa_type=Text)
    stream_version: int = Field(sa_type=BigInteger)
    type: str = Field(sa_type=Text)
    schema_version: int = Field(sa_type=BigInteger)
    time: str = Field(sa_type=Text)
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
    body: str = Field(sa_type=Text)


META, EVENTS, BLOBS, SUMMARIES = (
    _Row.metadata.tables[name] for name in ("meta", "events", "blobs", "summaries")
)

_REFUSAL = "the Shockbook log is append-only"


def create_tables(connection: Connection) -> None:
    _Row.metadata.create_all(connection, checkfirst=False)
    run = connection.exec_driver_sql
    if connection.dialect.name == "sqlite":
        for table in ("events", "blobs"):
            for action in ("UPDATE", "DELETE"):
                run(
                    f"CREATE TRIGGER {table}_no_{action.lower()} BEFORE {action} ON {table} "
                    f"BEGIN SELECT RAISE(ABORT, '{_REFUSAL}'); END"
                )
        return
    run(
        "CREATE OR REPLACE FUNCTION shockbook_refuse() RETURNS trigger LANGUAGE plpgsql AS "
        f"$$ BEGIN RAISE EXCEPTION '{_REFUSAL}'; END $$"
    )
    for table in ("events", "blobs"):
        run(
            f"CREATE TRIGGER {table}_append_only BEFORE UPDATE OR DELETE OR TRUNCATE ON {table} "
            "FOR EACH STATEMENT EXECUTE FUNCTION shockbook_refuse()"
        )
