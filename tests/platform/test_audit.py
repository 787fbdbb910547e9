import hashlib
from dataclasses import replace

import pyarrow as pa
import pytest

from shockbook import Registry, Workspace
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


def test_an_edited_read_table_is_caught(worked):
    tamper(worked.location, "UPDATE summaries SET body = replace(body, 'approved', 'retired')")
    assert "read table" in worked.audit.verify().problems[0].message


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
