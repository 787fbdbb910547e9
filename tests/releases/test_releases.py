"""A workspace that any release wrote still opens, verifies and replays."""

import gzip
import json
from pathlib import Path

import pytest

from shockbook import Workspace, restore
from shockbook.governance.log.catalog import event_types
from shockbook.sets.events import SetSaved, Simulated
from tests.releases.shapes import REQUIRED, shapes

HERE = Path(__file__).parent
each_release = pytest.mark.parametrize("release", sorted(path.stem for path in HERE.glob("*.zip")))


def pinned(release):
    return json.loads((HERE / f"{release}.json").read_text(encoding="utf-8"))


@pytest.fixture(params=["database", "export"])
def old(release, request):
    if request.param == "export":
        restore(HERE / f"{release}.zip", "old.db")
    else:
        Path("old.db").write_bytes(gzip.decompress((HERE / f"{release}.db.gz").read_bytes()))
    with Workspace("old.db") as workspace:
        yield workspace


@each_release
def test_an_old_log_has_every_event_type_of_its_release_and_still_reads(old, release):
    types = {name.split()[1] for name in pinned(release) if name.startswith("event ")}
    assert {old.audit.event(position + 1).type for position in range(old.position)} == types
    assert old.audit.verify().problems == ()
    assert [(row.id, row.status) for row in old.scenarios.list()] == [
        ("copy", "rejected"),
        ("fitted", "draft"),
        ("sell-off", "retired"),
    ]
    assert old.scenarios.get("sell-off", 1).shocks.values[0, 0] == -10
    assert old.sets.get("draws").to_json()["draws"] == 1000


@each_release
def test_an_old_result_replays_unless_its_component_has_a_new_version(old):
    replayed = old.audit.replay()
    excused = {one.position for one in replayed.changed_components}
    # A version's calibrations follow it, and are computed with it.
    for position in range(1, old.position + 1):
        if position - 1 in excused and old.audit.event(position).type.endswith(".calibrated"):
            excused.add(position)
    assert replayed.recomputed >= 10 and replayed.unchecked == ()
    assert [one for one in replayed.problems if one.position not in excused] == []


@each_release
def test_no_field_that_an_old_event_relies_on_has_gone_or_changed_its_default(empty, release):
    today = shapes(empty)
    for name, was in pinned(release).items():
        if name.startswith("event "):
            _, type, schema = name.split()
            if event_types()[type].schema_version == int(schema):
                assert today[name] == was, f"{type} has changed: raise its schema_version."
            continue
        now = today[name]
        changed = [path for path in was if path not in now or was[path] not in (now[path], REQUIRED)]
        added = [path for path in now if path not in was and path.rpartition(".")[0] in ("", *was)]
        assert (name, changed, [path for path in added if now[path] == REQUIRED]) == (name, [], [])


def test_a_field_that_a_later_release_adds_leaves_a_sets_digest_as_it_was():
    class Later(Simulated):
        added: int = 0

    class LaterSaved(SetSaved):
        outcome: Later

    restore(HERE / "0.1.0.zip", "old.db")
    with Workspace("old.db") as old:
        record = old.sets.get("draws").record
        payload = old.audit.event(record.saved.position).payload
    event = LaterSaved.model_validate({key: payload[key] for key in SetSaved.model_fields})
    assert event.content_digest() == record.digest
