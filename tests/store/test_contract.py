"""What the store promises, on SQLite and on PostgreSQL alike."""

from contextlib import closing

import pytest
from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey

from shockbook_store import database, queries
from shockbook_store import store as stores
from shockbook_store.errors import BadInput, Damaged, Refused, StorageError, Uncertain
from shockbook_store.events import HASH_TAG, NO_HASH, hash_fields
from shockbook_store.queries import Selection
from shockbook_store.signing import Signer, signature_holds
from shockbook_store.store import Store, create
from shockbook_store.transactions import Summary
from tests.store.direct import ERRORS, drop_triggers, rows, sql

ANN = Signer("ann", Ed25519PrivateKey.generate())


def day(number):
    return f"2025-01-{number:02}T00:00:00.000000Z"


def add(writer, stream, version=0, *, type="noted", payload="{}", time=1):
    return writer.append(stream, version, type, 1, payload, day(time), ANN)


@pytest.fixture
def store(location):
    with create(location, "log-1") as writer:
        add(writer, "a/1")
        writer.put_blob("d", b"\x00\xff")
    with closing(Store(location)) as opened:
        yield opened


@pytest.mark.parametrize(
    "payload", ["{}", '{"t":"Zürich 日本 💥 \' %s :x \\u0000"}', f'"{"x" * 300_000}"'], ids=len
)
def test_an_event_comes_back_as_signed_and_chained(store, payload):
    with store.write() as writer:
        written = add(writer, "a/1", 1, payload=payload)
    with store.read() as reader:
        first, second = reader.events()
        assert reader.head()[:3] == (2, day(1), second.hash)
    assert (second, second.payload, second.stream_version) == (written, payload, 2)
    assert (first.previous_hash, second.previous_hash) == (NO_HASH, first.hash)
    assert second.hash == hash_fields(HASH_TAG, "log-1", *second[:10])
    assert signature_holds(ANN.public_key, second.hash, second.signature)


@pytest.mark.parametrize("expected", [0, 2])
def test_a_stale_stream_version_is_refused(store, expected):
    with pytest.raises(Refused, match="has changed"), store.write() as writer:
        add(writer, "a/1", expected)


@pytest.mark.parametrize("error", [ValueError, KeyboardInterrupt])
def test_a_transaction_is_all_or_nothing(store, error):
    with pytest.raises(error), store.write() as writer:
        add(writer, "b")
        writer.put_blob("e", b"x")
        writer.put_summary("b", "b", "shape", "{}")
        raise error
    with store.write() as writer:
        assert (writer.blob_digests(), writer.summaries(), add(writer, "b").position) == (["d"], [], 2)


def test_a_reader_keeps_its_snapshot_and_blocks_no_writer(store):
    with store.read() as reader:
        assert len(list(reader.events())) == 1
        with store.write() as writer:
            add(writer, "b")
        assert len(list(reader.events())) == 1


def test_the_whole_log_is_read_across_pages(store):
    with store.write() as writer:
        model = writer.event(1)
        writer.load(model._replace(position=n, stream_version=n) for n in range(2, queries.PAGE + 3))
        assert [event.position for event in writer.events()] == list(range(1, queries.PAGE + 3))


def test_streams_are_told_apart_by_their_bytes(store):
    with store.write() as writer:
        for name in ("a/b", "a/B", "a/_", "A/1", "a", "a0", "ab/1", "a/é", "a_/1"):
            add(writer, name)
        assert writer.streams("a", up_to=99) == ["a/1", "a/B", "a/_", "a/b", "a/é"]
        assert writer.streams("a", up_to=2) == ["a/1", "a/b"]
        assert writer.streams("a%", up_to=99) == []


def test_events_are_found_by_stream_type_actor_and_time(store):
    with store.write() as writer:
        add(writer, "b", type="other", time=2)
        add(writer, "a/1", 1, time=2)
        add(writer, "a/1", 2, time=4)
    cases = [
        (Selection(), [4, 3, 2, 1]),
        (Selection(up_to=3, streams=("a/1", "z")), [3, 1]),
        (Selection(types=("other",), actor="ann"), [2]),
        (Selection(actor="' OR 1=1 --"), []),
        (Selection(streams=()), []),
        (Selection(since=day(2), until=day(3)), [3, 2]),
    ]
    with store.read() as reader:
        for selection, expected in cases:
            assert [event.position for event in reader.latest(selection, limit=9)] == expected
            assert reader.count(selection) == len(expected)
        assert [reader.position_at(time) for time in ("2024", day(1), day(3), day(9))] == [0, 1, 3, 4]
        assert [event.position for event in reader.stream("a/1", up_to=3, start=2)] == [3]
        assert (reader.stream_end("a/1", up_to=3).position, reader.event(10**30)) == (3, None)


def test_a_blob_is_stored_once_and_checked_on_reading(store, location):
    with store.write() as writer:
        writer.put_blob("d", b"other bytes")
        assert writer.blob("d") == b"\x00\xff"
    drop_triggers(location)
    sql(location, "UPDATE blobs SET data = ?", [b"\x00"])
    for digest, why in (("d", "checksum"), ("e", "missing")):
        with pytest.raises(Damaged, match=why), store.read() as reader:
            reader.blob(digest)


def test_a_streams_summary_is_replaced(store):
    with store.write() as writer:
        for stream, body in (("a/2", "1"), ("a/1", "2"), ("a/2", "3"), ("b", "4")):
            writer.put_summary(stream[0], stream, "s", body)
        assert writer.summaries("a") == [Summary("a", "a/1", "s", "2"), Summary("a", "a/2", "s", "3")]


def test_triggers_refuse_every_way_to_change_what_is_recorded(store, location):
    changes = {"events": "actor", "blobs": "checksum", "meta": "value"}
    statements = [f"UPDATE {table} SET {column} = 'x'" for table, column in changes.items()]
    statements += [f"DELETE FROM {table}" for table in changes]
    if "://" in location:
        statements += [f"TRUNCATE {table}" for table in changes]
        statements.append(
            "INSERT INTO meta VALUES ('log_id', 'x') ON CONFLICT (key) DO UPDATE SET value = 'x'"
        )
    else:
        rest = ", 't', 1, 't', 'eve', 'k', '{}', 'p', 'h', 's')"
        statements += [
            "REPLACE INTO events VALUES (1, 'z', 1" + rest,
            "REPLACE INTO events VALUES (2, 'a/1', 1" + rest,
            "INSERT INTO events VALUES (3, 'z', 1" + rest,
            "REPLACE INTO blobs VALUES ('d', 'c', x'00')",
            "REPLACE INTO blobs (rowid, digest, checksum, data) VALUES (1, 'z', 'c', x'00')",
            "REPLACE INTO meta VALUES ('log_id', 'x')",
        ]
    for statement in statements:
        with pytest.raises(ERRORS, match="append-only"):
            sql(location, statement)


def test_a_newer_format_is_refused_by_name(store, location):
    drop_triggers(location)
    sql(location, "UPDATE meta SET value = '2' WHERE key = 'format_version'")
    with pytest.raises(BadInput, match="has workspace format 2, and this Shockbook reads format 1"):
        Store(location)


def test_a_workspace_appears_whole_or_not_at_all(location, tmp_path):
    with pytest.raises(KeyboardInterrupt), create(location, "log-1") as writer:
        add(writer, "a")
        raise KeyboardInterrupt
    assert list(tmp_path.iterdir()) == []
    with pytest.raises(BadInput, match="shockbook init"):
        Store(location)


def test_creating_never_touches_what_is_there(store, location):
    with pytest.raises(Refused, match="already"), create(location, "log-2"):
        pass
    assert len(rows(location)) == 1


def test_someone_elses_database_is_not_a_workspace(location):
    sql(location, "CREATE TABLE meta (name text)")
    with pytest.raises(BadInput, match="not a Shockbook workspace"):
        Store(location)


def test_a_sealed_store_says_why_even_to_those_who_had_it_open(store, location):
    why = "moved to o'brien\\100% :x"
    with closing(Store(location)) as other, other.write() as writer:
        writer.seal(why)
    with pytest.raises(StorageError) as refused, store.write() as writer:
        assert writer.is_sealed()
        add(writer, "b")
    assert why in str(refused.value)


class Unanswered:
    """A cursor on which a commit fails, after or in place of taking effect."""

    def __init__(self, session, takes_effect):
        self._session, self._cursor, self._takes_effect = session, session.cursor, takes_effect

    def execute(self, statement, *values):
        if statement != "COMMIT":
            return self._cursor.execute(statement, *values)
        self._session.cursor = self._cursor
        self._cursor.execute("COMMIT" if self._takes_effect else "ROLLBACK")
        raise self._session.dialect.loaded_dbapi.OperationalError("the connection is lost")


def test_a_commit_whose_answer_is_lost_is_a_success_if_it_took_effect(store, location):
    with store.write() as writer:
        written = add(writer, "b")
        writer._session.cursor = Unanswered(writer._session, takes_effect=True)
    assert rows(location)[1:] == [written]


def test_a_commit_that_did_not_take_effect_says_so(store, location):
    with pytest.raises(StorageError, match="Nothing was recorded"), store.write() as writer:
        add(writer, "b")
        writer._session.cursor = Unanswered(writer._session, takes_effect=False)
    assert len(rows(location)) == 1


def test_a_commit_whose_fate_cannot_be_learnt_says_where_to_look(store, monkeypatch):
    monkeypatch.setattr(stores, "RECONNECT_SECONDS", 0)
    with pytest.raises(Uncertain, match=r"may or may not.*event 2"), store.write() as writer:
        add(writer, "b")
        writer._session.cursor = Unanswered(writer._session, takes_effect=True)
        monkeypatch.setitem(database._BEGIN, (writer._session.dialect.name, True), "out of reach")


def test_every_commit_is_synchronous(store, location):
    if "://" not in location:
        with store.write() as writer:
            run = writer._session.cursor.execute
            assert [run(f"PRAGMA {name}").fetchone()[0] for name in ("synchronous", "journal_mode")] == [
                2,
                "wal",
            ]
        return
    with closing(Store(f"{location}%20-csynchronous_commit%3Doff")) as lax, lax.write() as writer:
        assert writer._session.cursor.execute("SHOW synchronous_commit").fetchone() == ("on",)
