import hashlib
from dataclasses import replace

import pyarrow as pa
import pytest

from shockbook import BadInput, Registry, Workspace
from shockbook.extension.generator import Generated, Generator
from shockbook_store.blobs import pack
from shockbook_store.events import StoredEvent
from tests.support import approve, registry, scenario, tamper


@pytest.fixture
def worked(ws):
    ws.scenarios.save(scenario())
    ws.pnl.run("sell-off", "main")
    approve(ws, "sell-off")
    return ws


def positions(result):
    return {problem.position for problem in result.problems}


def test_an_honest_log_verifies_and_replays(worked):
    result = worked.audit.replay()
    assert (result.ok, result.events, result.recomputed, result.not_checked) == (True, 13, 3, 0)


@pytest.mark.parametrize("field", StoredEvent._fields)
def test_changing_any_field_of_any_event_is_caught_at_its_place(worked, field):
    numeric = StoredEvent.__annotations__[field] is int
    for position in range(1, worked.position + 1):
        [(was,)] = tamper(worked.location, f"SELECT {field} FROM events WHERE position = ?", [position])
        now = was + 1000 if numeric else was + " "
        moved = now if field == "position" else position
        tamper(worked.location, f"UPDATE events SET {field} = ? WHERE position = ?", [now, position])
        assert moved in positions(worked.audit.verify())
        tamper(worked.location, f"UPDATE events SET {field} = ? WHERE position = ?", [was, moved])
    assert worked.audit.verify().ok


@pytest.mark.parametrize("change", ["one byte", "other values", "removed"])
def test_changing_any_blob_is_caught_by_digest_and_event(worked, change):
    other = pack(pa.table({"x": [1.0]})).data
    for digest, checksum, data in tamper(worked.location, "SELECT digest, checksum, data FROM blobs"):
        tamper(worked.location, "DELETE FROM blobs WHERE digest = ?", [digest])
        row = {
            "one byte": [digest, checksum, data.replace(b"parquet-cpp", b"parquet-cpq")],
            "other values": [digest, hashlib.sha256(other).hexdigest(), other],
        }
        if change in row:
            tamper(worked.location, "INSERT INTO blobs VALUES (?, ?, ?)", row[change])
        [problem] = worked.audit.verify().problems
        assert digest in problem.message
        assert digest in worked.audit.event(problem.position).payload["blobs"]
        tamper(worked.location, "INSERT OR REPLACE INTO blobs VALUES (?, ?, ?)", [digest, checksum, data])


@pytest.mark.parametrize(
    ("filters", "expected"),
    [
        ({"scenario": "sell-off"}, [13, 12, 11, 10, 9, 8]),
        ({"scenario": "main"}, [15, 14]),
        ({"actor": "bea"}, [12]),
        ({"type": "version"}, [13, 12, 11, 10]),
        ({"type": "version.approved", "actor": "rick", "scenario": "sell-off"}, [13]),
        ({"stream": "team"}, [4, 3, 2, 1]),
        ({"until": "2001-01-01"}, []),
    ],
)
def test_the_log_is_filtered_and_paged(worked, filters, expected):
    worked.scenarios.save(scenario("main"))  # The portfolio's name too.
    worked.library.comment("main", "Too mild")
    seen = []
    while page := worked.audit.log(limit=2, before=seen[-1] if seen else None, **filters):
        seen += [entry.position for entry in page]
    assert (seen, worked.audit.count(**filters)) == (expected, len(expected))


def test_a_filter_by_time_counts_both_ends_and_whole_days(worked):
    start, end = worked.audit.event(9).time, worked.audit.event(11).time
    assert [entry.position for entry in worked.audit.log(since=start, until=end)] == [11, 10, 9]
    assert worked.audit.count(since=worked.audit.event(1).time[:10], until=end[:10]) >= 11
    assert worked.at(9).audit.count(since=start) == 1


@pytest.mark.parametrize(
    ("filters", "hint"),
    [
        ({"scenario": "selloff"}, "Did you mean sell-off"),
        ({"actor": "quin"}, "Did you mean quinn"),
        ({"type": "version.aproved"}, "Did you mean version.approved"),
        ({"since": "31/03/2025"}, "not a time"),
        ({"since": "2025-02-01", "until": "2025-01-01"}, "Swap"),
    ],
)
def test_a_mistyped_filter_is_an_error_and_not_an_empty_list(worked, filters, hint):
    with pytest.raises(BadInput, match=hint):
        worked.audit.log(**filters)


def test_a_checkpoint_needs_no_key_and_is_then_said_to_be_unsigned(ws, monkeypatch):
    monkeypatch.delenv("SHOCKBOOK_USER")
    with Workspace(keys="no-keys") as auditor:
        assert auditor.audit.checkpoint("kept.json").signature is None
        result = auditor.audit.verify(checkpoint="kept.json")
    assert result.ok and "not signed" in result.notes[0]


def test_a_checkpoint_outlives_the_key_that_signed_it(ws):
    ws.audit.checkpoint("kept.json")
    ws.people.rotate_key()
    assert ws.audit.verify(checkpoint="kept.json").ok
    assert ws.audit.checkpoint("kept.json").events == ws.position


def test_a_missing_plugin_is_not_checked_and_never_passed(worked):
    with Workspace(plugins=Registry(disable=["shockbook-engines"])) as without:
        result = without.audit.replay()
        assert without.scenarios.get("sell-off").shocks["EQ"] == -10
    assert (result.ok, result.problems, result.not_checked) == (False, (), 1)


@pytest.mark.parametrize(("value", "ok"), [(-10 * (1 + 1e-9), True), (-10.001, False)])
def test_replay_compares_within_the_tolerance_and_reports_a_new_version(ws, value, ok):
    def fixed(size):
        return lambda _, context: Generated(context.market.shocks(["EQ"], [size], "anchor"))

    first = Generator(name="mine", version="1", run=fixed(-10))
    with Workspace(plugins=registry(first)) as before:
        before.scenarios.save(scenario(generator="mine", params={}))
    with Workspace(plugins=registry(replace(first, version="2", run=fixed(value)))) as after:
        result = after.audit.replay()
    assert result.ok is ok
    assert "now version 2" in result.changed_components[0].message
    assert ok or "shock of EQ was -10 and is now -10.001" in result.problems[0].message
