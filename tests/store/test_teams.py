"""The product on each database, and a log's way between them."""

import json
import re
import threading
import zipfile
from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta

import pytest

from shockbook import BadInput, Refused, StorageError, Workspace
from shockbook.governance.copies import restore, verify_export
from shockbook.governance.ledger import Ledger
from shockbook.governance.log import clock
from tests.store import outside_verifier as outside
from tests.store.direct import ERRORS, drop_triggers, rows, sql
from tests.support import ROOT, approve, scenario


@pytest.fixture
def moved(ws, location):
    ws.admin.move(location)
    with Workspace(location) as workspace:
        yield workspace


def test_a_move_keeps_every_hash_and_work_goes_on(ws, location):
    ws.scenarios.save(scenario())
    ws.audit.checkpoint("before.json")
    assert ws.admin.move(location).events == ws.position
    assert rows(location) == rows(ws.location)
    with Workspace(location) as team:
        approve(team, "sell-off")
        # 2 x -10 + 0.04 x 100 / 2 + 0.1 x 30 + 0.2 x 40 - 0.05 x 100
        assert team.pnl.run("sell-off", "main").total == pytest.approx(-12)
        assert team.scenarios.list()[0].in_force == 1
        assert team.audit.replay(checkpoint="before.json").ok


def test_the_old_workspace_can_be_read_but_not_forked(ws, moved):
    assert ws.audit.verify().ok
    with pytest.raises(StorageError, match="has moved to"):
        ws.people.add("bob", "quant")
    with pytest.raises(Refused, match="moved already"):
        ws.admin.move("third.db")


def test_only_an_admin_moves_and_only_into_an_empty_place(ws, location):
    with pytest.raises(Refused, match="role admin"):
        ws.acting_as("rick").admin.move(location)
    Workspace.create(location, user="other").close()
    with pytest.raises(Refused, match="already"):
        ws.admin.move(location)
    assert ws.people.add("bob", "quant")


@pytest.mark.parametrize("roles", [["quant"], ["quant", "business"]])
def test_two_reviewers_racing_on_one_stage_yield_one_approval(moved, location, monkeypatch, roles):
    for name in ("pat", "sam"):
        moved.people.add(name, roles)
    moved.scenarios.save(scenario())
    moved.scenarios.submit("sell-off")
    both_have_read, commit = threading.Barrier(2, timeout=60), Ledger.commit
    monkeypatch.setattr(Ledger, "commit", lambda *given: (both_have_read.wait(), commit(*given))[1])

    def review(name):
        with Workspace(location, user=name) as own:
            try:
                return own.scenarios.approve("sell-off").status
            except Refused as error:
                return str(error)

    with ThreadPoolExecutor(2) as pool:
        won, lost = sorted(pool.map(review, ["pat", "sam"]))
    assert won == "business_review" and "now in business review, not technical review" in lost
    assert moved.audit.count(type="version.approved") == 1


@pytest.mark.slow
def test_a_clock_that_disagrees_with_the_servers_writes_nothing(ws, postgres, monkeypatch):
    url = postgres.new_schema()
    ws.admin.move(url)
    ahead = clock.now() + timedelta(days=365)
    monkeypatch.setattr(clock, "now", lambda: ahead)
    with Workspace(url) as team, pytest.raises(Refused, match="database server's says"):
        team.people.add("bob", "quant")


@pytest.mark.slow
def test_the_manuals_grants_are_enough_to_work_and_too_few_to_tamper(ws, postgres):
    url = postgres.new_database()
    ws.admin.move(url)
    for login in ("member", "auditor"):
        sql(url, f"CREATE USER {login} PASSWORD '{postgres.password}'")
    for grant in re.findall(
        r"^GRANT .*", (ROOT / "docs" / "teams.md").read_text(encoding="utf-8"), re.MULTILINE
    ):
        sql(url, grant)
    member, auditor = (url.replace("//shockbook:", f"//{login}:") for login in ("member", "auditor"))
    with Workspace(member) as working, Workspace(auditor) as auditing:
        working.scenarios.save(scenario())
        assert (working.admin.rebuild(), auditing.audit.replay().ok) == (0, True)
        with pytest.raises(StorageError, match="permission denied"):
            auditing.people.add("bob", "quant")
    with pytest.raises(ERRORS, match="must be owner"):
        drop_triggers(member)


def test_an_export_is_verified_elsewhere_and_restored_whole(moved, location, tmp_path):
    moved.scenarios.save(scenario(name="Zürich \u2028 💥"))
    moved.audit.checkpoint("kept.json")
    assert moved.audit.export("log.zip").ok
    assert verify_export("log.zip", checkpoint="kept.json").head == rows(location)[-1].hash
    restore("log.zip", "restored.db")
    assert rows("restored.db") == rows(location)
    assert sorted(sql("restored.db", "SELECT * FROM summaries")) == sorted(
        sql(location, "SELECT * FROM summaries")
    )
    with Workspace("restored.db") as restored:
        assert restored.audit.replay().ok
    with pytest.raises(Refused, match="already"):
        restore("log.zip", location)


def repacked(name, change):
    with zipfile.ZipFile("log.zip") as honest, zipfile.ZipFile("bad.zip", "w") as bad:
        for one in honest.namelist():
            data = change(honest.read(one)) if one.startswith(name) else honest.read(one)
            if data is not None:
                bad.writestr(one, data)
    return "bad.zip"


@pytest.mark.parametrize(
    ("name", "change", "why"),
    [
        ("events", lambda data: data.replace(b"quant", b"admin"), "do not match its hash"),
        ("events", lambda data: b"".join(data.splitlines(True)[:-1]), "should end at event"),
        ("events", lambda data: b"".join(data.splitlines(True)[::-1]), "missing or renumbered"),
        ("blobs", lambda data: data[:-9], "cannot be read"),
        ("blobs", lambda data: None, "missing"),
        ("manifest", lambda data: data.replace(b'"log_id": "', b'"log_id": "x'), "calls itself"),
    ],
)
def test_a_changed_export_fails_and_is_not_restored(ws, tmp_path, name, change, why):
    ws.audit.export("log.zip")
    bad = repacked(name, change)
    assert why in verify_export(bad).problems[0].message
    with pytest.raises(Refused, match="Nothing was restored"):
        restore(bad, "restored.db")
    assert not list(tmp_path.glob("*restored*"))


def test_what_is_not_an_export_is_named_as_such(ws, tmp_path):
    ws.audit.export("log.zip")
    (tmp_path / "cut.zip").write_bytes((tmp_path / "log.zip").read_bytes()[:-100])
    with pytest.raises(BadInput, match="not a whole exported log"):
        verify_export("cut.zip")
    with pytest.raises(BadInput, match="workspace format 7"):
        verify_export(repacked("manifest", lambda data: data.replace(b'version": 1', b'version": 7')))
    with pytest.raises(StorageError, match="Line 2 of events"):
        verify_export(repacked("events", lambda data: data.replace(b'"position": 2', b'"position": "2"')))


def test_a_verifier_written_from_the_manual_checks_a_real_log(ws):
    ws.scenarios.save(scenario(name="Zürich 💥"))
    ws.acting_as("quinn").people.rotate_key()
    ws.people.revoke_key("bea", "Lost")
    ws.people.replace_key("bea", None, "New laptop")
    approve(ws, "sell-off")
    ws.pnl.run("sell-off", "main")
    checkpoint = json.loads(json.dumps(ws.audit.checkpoint("kept.json").to_json()))
    ws.people.remove("rick")
    ws.audit.export("log.zip")
    for events, blobs in (outside.read_workspace(ws.location), outside.read_export("log.zip")):
        assert outside.verify(events, blobs, checkpoint) == ws.position
    events[3]["payload"] += " "
    with pytest.raises(AssertionError):
        outside.verify(events, blobs)
