"""A test's own database, reached with no Shockbook in between."""

import sqlite3
from contextlib import closing

import psycopg

from shockbook_store.events import StoredEvent, event_hash

ERRORS = (sqlite3.Error, psycopg.Error)


def sql(location, statement, parameters=()):
    if "://" not in location:
        with closing(sqlite3.connect(location)) as connection, connection:
            return connection.execute(statement, parameters).fetchall()
    with psycopg.connect(location, autocommit=True) as connection:
        cursor = connection.execute(statement.replace("?", "%s"), parameters or None)
        return cursor.fetchall() if cursor.description else []


def drop_triggers(location):
    """As the database's owner can."""
    if "://" in location:
        sql(location, "DROP FUNCTION IF EXISTS shockbook_refuse CASCADE")
        return
    for (name,) in sql(location, "SELECT name FROM sqlite_master WHERE type = 'trigger'"):
        sql(location, f"DROP TRIGGER {name}")


def rows(location):
    return [StoredEvent(*row) for row in sql(location, "SELECT * FROM events ORDER BY position")]


def put_rows(location, events):
    drop_triggers(location)
    sql(location, "DELETE FROM events")
    values = ", ".join([f"({', '.join('?' * len(StoredEvent._fields))})"] * len(events))
    sql(location, f"INSERT INTO events VALUES {values}", [field for event in events for field in event])


def rechained(log_id, events, signers=None):
    """With positions, stream versions and hashes made to fit, and signed again where a signer is given."""
    chain, versions = [], {}
    for position, event in enumerate(events, 1):
        versions[event.stream] = versions.get(event.stream, 0) + 1
        previous = chain[-1].hash if chain else "0" * 64
        event = event._replace(
            position=position, stream_version=versions[event.stream], previous_hash=previous
        )
        event = event._replace(hash=event_hash(log_id, event))
        signer = (signers or {}).get(event.actor)
        chain.append(event._replace(signature=signer.sign(event.hash)) if signer else event)
    return chain
