"""Paths and URLs: passwords stay unseen, and a read-only copy can be audited."""

import json
import logging
import os
import shutil
import subprocess
import sys

import pytest

from shockbook import BadInput, Refused, StorageError, Workspace
from shockbook_store import database
from shockbook_store.locations import label_of
from shockbook_store.store import Store
from tests.support import scenario


@pytest.mark.parametrize(
    "url",
    [
        "postgresql://ann:hunter2@host/risk",
        "postgres://ann:hunter%402@host:5433/risk?sslmode=require",
        "postgresql://ann:hunter/2@host/risk",
        "postgresql://host/risk?password=hunter2&sslpassword=hunter2&pasword=hunter2",
    ],
)
def test_a_label_names_the_database_and_no_password(url):
    label = label_of(url)
    assert "hunter" not in label and "host" in label and "/risk" in label


@pytest.mark.parametrize(
    "mistyped",
    [
        "postgresql://ann:p@hunter2@host/risk",
        "postgresql://ann:hunter2/risk",
        "postgresql:/ann:hunter2@host/risk",
        "postgressql://ann:hunter2@host/risk",
        "ann:hunter2@host/risk",
        "host=db user=ann password=hunter2",
    ],
)
def test_a_mistyped_url_is_refused_without_being_repeated(mistyped):
    with pytest.raises(BadInput, match="URL like") as refused:
        label_of(mistyped)
    assert "hunter" not in str(refused.value)


@pytest.mark.slow
def test_no_command_prints_logs_or_records_the_password(postgres, cli, caplog, tmp_path):
    caplog.set_level(logging.DEBUG)
    first, second = postgres.new_schema(), postgres.new_schema()
    runs = [
        cli("audit", "verify", "-w", first, status=2),
        cli("init", "--user", "ann", "-w", first),
        cli("init", "--user", "ann", "-w", first, status=1),
        cli("audit", "log", "-w", first.replace(postgres.password, postgres.password + "x"), status=1),
        cli("audit", "log", "-w", postgres.url("absent"), status=1),
        cli("backup", "-w", first, "-o", postgres.new_schema(), "--json"),
        cli("audit", "export", "-w", first, "-o", "log.zip"),
        cli("audit", "restore", "log.zip", "-w", postgres.new_schema()),
        cli("admin", "move", second, "-w", first),
        cli("user", "add", "bob", "--role", "risk", "-w", first, status=1),
    ]
    assert "has moved to postgresql://shockbook:***@" in runs[-1].err
    assert postgres.password not in "".join(run.out + run.err for run in runs) + caplog.text


@pytest.mark.slow
def test_a_database_that_cannot_hold_all_text_is_refused(postgres):
    with pytest.raises(BadInput, match="LATIN1"):
        Workspace.create(postgres.new_database("ENCODING 'LATIN1' TEMPLATE template0"), user="ann")


@pytest.mark.parametrize("content", [b"", b"id,name\n" * 100, None], ids=["empty", "text", "folder"])
def test_another_kind_of_file_is_not_a_workspace_and_is_left_alone(tmp_path, content):
    path = tmp_path / "thing"
    path.mkdir() if content is None else path.write_bytes(content)
    with pytest.raises(BadInput, match="not a Shockbook workspace"):
        Store(str(path))
    assert list(tmp_path.iterdir()) == [path] and (content is None or path.read_bytes() == content)


def test_any_file_name_will_do(tmp_path):
    with Workspace.create(tmp_path / "a b" / "50% ?#é@1.db", user="ann") as workspace:
        assert workspace.audit.verify().ok


def test_a_deleted_workspaces_journal_is_never_replayed_into_a_new_one(tmp_path):
    (tmp_path / "new.db-wal").write_bytes(b"left over")
    with pytest.raises(Refused, match="earlier database"):
        Workspace.create(tmp_path / "new.db", user="ann")


AUDIT = """
import json, shockbook
with shockbook.Workspace("copy/kept.db") as workspace:
    try:
        workspace.people.add("bob", "quant")
    except shockbook.Refused as error:
        print(json.dumps([workspace.audit.verify().to_json(), workspace.scenarios.list()[0].id, str(error)]))
"""


@pytest.mark.slow
@pytest.mark.parametrize("folder_mode", [0o555, 0o755])
def test_an_auditor_reads_a_read_only_copy_and_leaves_no_trace(ws, tmp_path, folder_mode):
    # Root may write anywhere, so the child gives that right up.
    humbly = ["setpriv", "--bounding-set=-dac_override", "--inh-caps=-all"] if os.geteuid() == 0 else []
    if humbly and not shutil.which("setpriv"):
        pytest.skip("root cannot be kept from writing here")
    ws.scenarios.save(scenario())
    copy = tmp_path / "copy" / "kept.db"
    ws.admin.backup(copy)
    before = copy.read_bytes()
    copy.chmod(0o444)
    copy.parent.chmod(folder_mode)
    ran = subprocess.run([*humbly, sys.executable, "-c", AUDIT], capture_output=True, text=True)
    assert ran.stdout, ran.stderr
    verified, listed, refusal = json.loads(ran.stdout)
    assert (verified["ok"], verified["events"], listed) == (True, ws.position, "sell-off")
    assert "read-only" in refusal
    assert (list(copy.parent.iterdir()), copy.read_bytes()) == ([copy], before)


def test_a_reader_with_no_lock_notices_a_writer(ws, monkeypatch):
    ws.close()
    with monkeypatch.context() as patch:
        patch.setattr(database, "is_read_only", lambda _: True)
        lockless = Store(ws.location)
    with pytest.raises(StorageError, match="changed while"), lockless.read(), Workspace() as owner:
        owner.people.add("bob", "quant")
    with lockless.read() as reader:
        assert reader.event(reader.head().position).type == "member.added"
