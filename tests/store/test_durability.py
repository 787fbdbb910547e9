"""Nothing that was acknowledged is lost. tests/benchmarks/bench_log.py does the same in bulk."""

import functools
import resource
import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest

from shockbook import StorageError, Workspace
from tests.store import writers
from tests.store.direct import sql
from tests.store.writers import Writer, require_intact
from tests.support import ROOT

pytestmark = pytest.mark.slow


def found(location, tmp_path):
    Workspace.create(location, user="alice").close()
    return location, tmp_path / "keys"


@pytest.fixture
def team(location, tmp_path):
    return found(location, tmp_path)


def test_eight_racing_processes_lose_nothing_and_leave_no_gap(team):
    acknowledged = writers.race(*team, processes=8, commands=8)
    assert require_intact(team[0], acknowledged) == 1 + len(acknowledged) == 1 + 8 * 8 * 2


def test_threads_may_share_one_workspace(team):
    with Workspace(team[0]) as workspace, ThreadPoolExecutor(6) as pool:
        list(pool.map(lambda number: workspace.people.add(f"member-{number}", "quant"), range(12)))
        assert (len(workspace.people.members()), workspace.audit.verify().ok) == (13, True)


def test_killed_writers_lose_nothing(team):
    require_intact(team[0], writers.kill(*team, times=4))


def test_a_crash_of_the_server_in_mid_write_loses_nothing(postgres, tmp_path):
    location, keys = found(postgres.new_schema(), tmp_path)
    with Workspace(location) as open_throughout:
        require_intact(location, writers.restart(postgres, location, keys, times=2))
        assert open_throughout.people.add("bob", "quant").roles == ("quant",)


def test_a_backup_is_whole_while_others_write(team, tmp_path):
    writer = Writer(*team).listen(3)
    try:
        with Workspace(team[0]) as workspace:
            result = workspace.admin.backup(tmp_path / "backup.db")
        writer.listen(1)
    finally:
        writer.process.kill()
    assert result.ok
    assert require_intact(tmp_path / "backup.db", writer.acknowledged[:6]) == result.events
    require_intact(team[0], writer.listen().acknowledged)


def test_a_move_under_writers_leaves_no_event_behind(postgres, tmp_path):
    old, keys = found(str(tmp_path / "old.db"), tmp_path)
    writer, new = Writer(old, keys).listen(3), postgres.new_schema()
    with Workspace(old) as workspace:
        workspace.admin.move(new)
    assert "has moved to postgresql://" in writer.listen().error
    assert require_intact(new, writer.acknowledged) == 1 + len(writer.acknowledged)


@pytest.mark.parametrize("limit", [70_000, 200_001])
def test_a_file_that_can_grow_no_more_loses_nothing(tmp_path, limit):
    location, keys = found(str(tmp_path / "full.db"), tmp_path)
    cap = functools.partial(resource.setrlimit, resource.RLIMIT_FSIZE, (limit, limit))
    writer = Writer(location, keys, prepare=cap).listen()
    assert "Nothing was recorded" in writer.error
    assert require_intact(location, writer.acknowledged) == 1 + len(writer.acknowledged)


FILL = """
import os, types
from shockbook import Workspace
from tests.store.writers import require_intact, write
Workspace.create("disk/full.db", user="alice", keys="keys").close()
with open("disk/ballast", "wb") as ballast:
    ballast.write(bytes(500_000))
said = []
write("disk/full.db", "keys", "w", types.SimpleNamespace(send=said.append))
os.unlink("disk/ballast")
acknowledged = sum(said[:-1], [])
assert require_intact("disk/full.db", acknowledged) == 1 + len(acknowledged)
print(said[-1])
"""


def test_a_full_disk_loses_nothing(tmp_path, monkeypatch):
    """On a real disk of 1 MB, which only this test's own process can see."""
    (tmp_path / "disk").mkdir()
    monkeypatch.setenv("PYTHONPATH", str(ROOT))
    mount = 'mount -t tmpfs -o size=1m none disk && exec "$@"'
    on_small_disk = ["unshare", "--map-root-user", "--mount", "sh", "-c", mount, "sh"]
    if (
        not shutil.which("unshare")
        or subprocess.run([*on_small_disk, "true"], capture_output=True).returncode
    ):
        pytest.skip("this system gives a process no file system of its own")
    ran = subprocess.run([*on_small_disk, sys.executable, "-c", FILL], capture_output=True, text=True)
    assert "disk is full. Nothing was recorded" in ran.stdout, ran.stderr


def test_a_server_out_of_room_loses_nothing(postgres, tmp_path):
    """The server's own error for a full disk, raised as the third command commits."""
    location, keys = found(postgres.new_schema(), tmp_path)
    sql(
        location,
        "CREATE FUNCTION no_room() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN RAISE disk_full; END $$;"
        "CREATE CONSTRAINT TRIGGER no_room AFTER INSERT ON events INITIALLY DEFERRED FOR EACH ROW "
        "WHEN (NEW.position > 6) EXECUTE FUNCTION no_room()",
    )
    writer = Writer(location, keys).listen()
    assert "disk_full. Nothing was recorded" in writer.error
    assert require_intact(location, writer.acknowledged) == 5


def test_a_server_that_is_down_is_a_clear_error(postgres, tmp_path):
    location, _ = found(postgres.new_schema(), tmp_path)
    with Workspace(location) as workspace:
        postgres.crash()
        try:
            with pytest.raises(StorageError, match=r"Could not read postgresql://shockbook:\*\*\*@"):
                workspace.scenarios.list()
        finally:
            postgres.start()
        assert workspace.scenarios.list() == []
