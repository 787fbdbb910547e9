"""The log against the `eventsourcing` library, and under abuse.

Both sides record the same change, in WAL mode with synchronous=FULL on SQLite and with synchronous commits on
PostgreSQL. The peer neither hashes nor signs. Our hashing is always counted; signatures are reported apart.
"""

import statistics
import time

from eventsourcing.application import Application
from eventsourcing.domain import Aggregate, event

from shockbook import Workspace
from shockbook.governance.log.catalog import encode
from shockbook.governance.log.clock import next_time
from shockbook.governance.log.summaries import fold_all
from shockbook.inputs.events import SettingsChanged
from shockbook_store.events import event_hash
from shockbook_store.signing import signature_holds
from tests.benchmarks.harness import Ratio, race
from tests.postgres import running_server
from tests.store import writers
from tests.store.direct import rows
from tests.support import scenario

PEER = "eventsourcing"


class PeerSettings(Aggregate):
    def __init__(self):
        self.values = {}

    @event("Changed")
    def change(self, key, values, note):
        self.values = values


class Unsigned:
    """Stores a signature of the usual size without computing it."""

    def __init__(self, signer):
        self.actor, self.key_id = signer.actor, signer.key_id

    def sign(self, digest):
        return digest * 2


def change(number):
    return {"key": "bands", "values": {"mild": number, "severe": 2.5 * number}, "note": "Quarterly review"}


def long_log(scale):
    """Less than in proportion, since writing the events is most of the run."""
    return max(100_000, 25_000 * scale)


def peer_on_sqlite(folder):
    peer = Application(
        env={"PERSISTENCE_MODULE": "eventsourcing.sqlite", "SQLITE_DBNAME": f"{folder}/peer.db"}
    )
    with peer.recorder.datastore.transaction(commit=False) as cursor:
        cursor.execute("SELECT * FROM pragma_synchronous, pragma_journal_mode")
        assert tuple(cursor.fetchone()) == (2, "wal")
    return peer


def fill(workspace, count, signer=None):
    desk = workspace._session
    for start in range(0, count, 10_000):
        batch = [SettingsChanged(**change(number)) for number in range(start, min(count, start + 10_000))]
        desk.ledger.commit(signer or Unsigned(desk.signer()), lambda _, batch=batch: batch)


def medians(contenders, rounds, each):
    """Seconds for one call. They take short turns, since a disk's speed wanders."""
    times = [[] for _ in contenders]
    for _ in range(rounds):
        for contender, taken in zip(contenders, times, strict=True):
            start = time.perf_counter()
            for number in range(each):
                contender(number)
            taken.append((time.perf_counter() - start) / each)
    return [statistics.median(taken) for taken in times]


def appends(workspace, peer, rounds, database, target):
    ledger, signer, aggregate = workspace._session.ledger, workspace._session.signer(), PeerSettings()
    unsigned, versions = Unsigned(signer), iter(range(10**9))
    peer.save(aggregate)

    def theirs(number):
        aggregate.change(**change(number))
        peer.save(aggregate)

    def append(number):
        payload, made = encode(SettingsChanged(**change(number)))
        with ledger.store.write() as writer:
            time = next_time(writer.head())
            writer.append("settings/other", next(versions), made.type, 1, payload, time, unsigned)

    def command(number, signer=unsigned):
        ledger.commit(signer, lambda _: [SettingsChanged(**change(number))])

    contenders = [theirs, append, command, lambda number: command(number, signer)]
    saved, *ours = (1e6 * taken for taken in medians(contenders, rounds, 25))
    assert peer.repository.get(aggregate.id).values == workspace.audit.log(limit=1)[0].payload["values"]
    assert workspace.position == 1 + 3 * (aggregate.version - 1)
    whats = ["a hashed append", "with rules and the read table too", "and signed"]
    for what, taken, at_most in zip(whats, ours, (target, None, None), strict=True):
        yield Ratio(f"{database}, {what}", f"{PEER}'s append", taken, saved, at_most, "us")


def bench_log_appends(scale, folder):
    with Workspace.create(folder / "ours.db", user="alice") as workspace:
        yield from appends(workspace, peer_on_sqlite(folder), 40 * scale, "SQLite", 1)


def bench_log_appends_on_postgresql(scale, folder):
    with running_server() as server, Workspace.create(server.new_schema(), user="alice") as workspace:
        place = {"DBNAME": "postgres", "HOST": "127.0.0.1", "PORT": str(server.port)}
        place |= {"USER": "shockbook", "PASSWORD": server.password}
        settings = {f"POSTGRES_{name}": value for name, value in place.items()}
        peer = Application(env={"PERSISTENCE_MODULE": "eventsourcing.postgres", **settings})
        yield from appends(workspace, peer, 20 * scale, "PostgreSQL", 1)
        peer.close()


def bench_log_replay(scale, folder):
    count, peer, aggregate = long_log(scale), peer_on_sqlite(folder), PeerSettings()
    for number in range(count):
        aggregate.change(**change(number))
    peer.save(aggregate)
    with Workspace.create(folder / "ours.db", user="alice") as workspace:
        signer = workspace._session.signer()
        fill(workspace, count, signer)

        def replay():
            with workspace._session.ledger.store.read() as reader:
                return fold_all(reader.log_id, reader.events())["settings/bands"].values

        def signatures():
            with workspace._session.ledger.store.read() as reader:
                key, log_id = signer.public_key, reader.log_id
                return all(
                    signature_holds(key, event_hash(log_id, one), one.signature) for one in reader.events()
                )

        (ours, got), (theirs, expected) = race(
            replay, lambda: peer.repository.get(aggregate.id).values, repeat=3 if scale == 1 else 1
        )
        [(checking, all_hold)] = race(signatures, repeat=1)
    assert all_hold and got == expected == change(count - 1)["values"]
    yield Ratio(f"hash-checked replay of {count:,} events", f"{PEER}'s replay", ours, theirs, 1 / 2)
    yield Ratio("checking their signatures", f"{PEER}'s replay", checking, theirs)


def bench_log_opening(scale, folder):
    (folder / "factors.csv").write_text("id,asset_class,unit\nEQ,equity,%\n")
    sizes = (long_log(scale), 1000)
    for size in sizes:
        with Workspace.create(folder / f"{size}.db", user="alice") as workspace:
            workspace.market.import_factors(folder / "factors.csv")
            for number in range(50):
                workspace.scenarios.save(scenario(f"s-{number}", {"EQ": "-10%"}))
            fill(workspace, size - workspace.position)

    def opening(size):
        def run(_):
            with Workspace(folder / f"{size}.db") as workspace:
                assert len(workspace.scenarios.list()) == 50

        return run

    long, short = (1e3 * taken for taken in medians(list(map(opening, sizes)), 60, 3))
    yield Ratio(
        f"opening and listing 50 scenarios at {sizes[0]:,} events", "1,000 events", long, short, 1.2, "ms"
    )


def bench_log_survival(scale, folder):
    """The full counts of tests/store/test_durability.py, which no scale changes. A lost event fails it."""
    if scale != 1:
        return
    keys = folder / "keys"

    def survive(what, location, abuse):
        Workspace.create(location, user="alice").close()
        acknowledged = abuse(location)
        writers.require_intact(location, acknowledged)
        kept = len({row.hash for row in rows(location)}.intersection(acknowledged))
        return Ratio(f"{what}: kept", "those acknowledged", kept, len(acknowledged), unit="events")

    with running_server() as server:
        for name, place in (
            ("SQLite", lambda n: f"{folder}/{n}.db"),
            ("PostgreSQL", lambda _: server.new_schema()),
        ):
            yield survive(f"{name}, 8 racing processes", place(1), lambda at: writers.race(at, keys, 8, 100))
            yield survive(f"{name}, 200 kills", place(2), lambda at: writers.kill(at, keys, 200))
        crashes = lambda at: writers.restart(server, at, keys, 20)  # noqa: E731
        yield survive("PostgreSQL, 20 crashes in mid-write", server.new_schema(), crashes)
