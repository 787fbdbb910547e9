import shutil
import subprocess

import pytest

from shockbook import BadInput, Refused, Workspace
from shockbook.governance.keys import Keyring
from shockbook.governance.team_events import KeyRotated
from tests.support import approve, scenario


@pytest.fixture
def quick_passphrases(monkeypatch):
    """The key derivation is slow on purpose."""
    monkeypatch.setattr("cryptography.hazmat.primitives.serialization.ssh._DEFAULT_ROUNDS", 1)


def test_someone_makes_their_own_key_before_they_are_a_member(ws, tmp_path):
    made = Keyring(tmp_path / "laptop").create("nina")
    assert made.path.stat().st_mode & 0o777 == 0o600
    assert ws.people.add("nina", "analyst", made.public_path).key_id == made.key_id
    assert "nina" not in ws.people.with_keys_here()
    with Workspace(user="nina", keys=tmp_path / "laptop") as hers:
        assert hers.scenarios.save(scenario()).number == 1
    assert "nina" not in ws.audit.verify().notes[0] and "quinn" in ws.audit.verify().notes[0]


def test_a_private_key_is_never_taken_for_a_public_one(ws, tmp_path):
    with pytest.raises(BadInput, match="nobody else should see"):
        ws.people.add("nina", "quant", Keyring(tmp_path / "laptop").create("nina").path)


@pytest.mark.skipif(not shutil.which("ssh-keygen"), reason="OpenSSH is not installed")
def test_keys_go_both_ways_with_openssh(ws, tmp_path, quick_passphrases):
    def keygen(*arguments):
        return subprocess.run(["ssh-keygen", *arguments], check=True, capture_output=True, text=True).stdout

    theirs = tmp_path / "keys" / "id_ed25519"
    keygen("-q", "-t", "ed25519", "-a", "1", "-N", "sésame", "-f", theirs)
    ws.people.use_passphrase("sésame")
    assert ws.people.rotate_key(f"{theirs}.pub").key_id == keygen("-l", "-f", theirs).split()[1]
    ours = Keyring().create("nina", "sésame")
    assert keygen("-y", "-P", "sésame", "-f", ours.path).split()[:2] == ours.public_key.split()


def test_a_passphrase_comes_from_a_callback_a_variable_or_the_terminal(ws, monkeypatch, quick_passphrases):
    ws.people.change_passphrase("sesame")
    asked = []
    with Workspace() as opened:
        assert opened.people.needs_passphrase() and opened.scenarios.inbox() == []
        with pytest.raises(Refused, match="SHOCKBOOK_PASSPHRASE"):
            opened.people.unlock()
        monkeypatch.setenv("SHOCKBOOK_PASSPHRASE", "wrong")
        with pytest.raises(Refused, match="not the passphrase"):
            opened.people.unlock()
        opened.people.use_passphrase(lambda name: asked.append(name) or "sesame")
        opened.people.add("one", "quant")
        opened.acting_as("alice").people.add("two", "quant")
        assert (asked, opened.people.needs_passphrase()) == (["alice"], False)
    monkeypatch.setenv("SHOCKBOOK_PASSPHRASE", "sesame")
    with Workspace() as opened:
        assert opened.people.unlock() == "alice"
    monkeypatch.delenv("SHOCKBOOK_PASSPHRASE")
    monkeypatch.setattr("sys.stdin.isatty", lambda: True)
    monkeypatch.setattr("getpass.getpass", lambda prompt: "sesame")
    with Workspace() as opened:
        assert not opened.people.change_passphrase(None).protected


def test_rotating_never_drops_a_passphrase_in_silence(ws, quick_passphrases):
    ws.people.change_passphrase("sesame")
    with pytest.raises(BadInput, match="old key has a passphrase"):
        ws.people.rotate_key()
    ws.people.rotate_key(passphrase="barley")
    assert ws.people.key_file().protected


def test_an_open_workspace_follows_a_rotation_made_elsewhere(ws):
    ws.people.add("one", "quant")
    with Workspace() as elsewhere:
        new = elsewhere.people.rotate_key().key_id
    ws.people.add("two", "quant")
    assert ws.audit.event(ws.position).key_id == new
    assert [key.status for key in ws.people.key_history() if key.name == "alice"] == ["rotated", "in use"]
    assert ws.audit.verify().ok


def test_nobody_rotates_to_a_key_that_they_do_not_hold(ws, tmp_path):
    other = Keyring(tmp_path / "laptop").create("nina")
    with pytest.raises(Refused, match="private half"):
        ws.people.rotate_key(other.public_path)
    unproved = {"public_key": other.public_key, "key_origin": "given", "proof": "00" * 64, "note": ""}
    for name, why in (("alice", "did not sign"), ("quinn", "Only quinn")):
        with pytest.raises(Refused, match=why):
            ws._session.record(KeyRotated(name=name, **unproved))


def test_a_revoked_key_signs_nothing_more_and_never_comes_back(ws):
    ws.scenarios.save(scenario())
    approve(ws, "sell-off")
    rick = ws.acting_as("rick")
    old = rick.people.key_file().public_path
    rick.people.unlock()
    with pytest.raises(Refused, match="Only rick or an admin"):
        ws.acting_as("bea").people.revoke_key("rick", "Spite")
    with pytest.raises(BadInput, match="reason"):
        ws.people.revoke_key("rick", " ")
    ws.people.revoke_key("rick", "Laptop stolen")
    with pytest.raises(Refused, match="revoked"):
        rick.scenarios.retire("sell-off")
    with pytest.raises(Refused, match="was revoked"):
        ws.people.replace_key("rick", old, "Found it")
    ws.people.replace_key("rick", None, "New laptop")
    assert rick.scenarios.retire("sell-off").status == "retired"
    assert ws.audit.verify().ok


@pytest.mark.parametrize(
    "lock_out",
    [
        lambda people: people.set_roles("alice", drop="admin"),
        lambda people: people.remove("alice"),
        lambda people: people.revoke_key("alice", "Lost"),
    ],
)
def test_the_last_admin_with_a_key_cannot_be_locked_out(ws, lock_out):
    ws.people.set_roles("bea", grant="admin")
    ws.people.revoke_key("bea", "Lost")
    with pytest.raises(Refused, match="no admin with a key"):
        lock_out(ws.people)
    ws.people.set_roles("rick", grant="admin")
    lock_out(ws.people)
    assert ws.people.team().holding("admin") == ["rick"]


def test_only_an_admin_changes_people_and_a_refusal_leaves_no_key(ws, tmp_path):
    people, files = ws.acting_as("rick").people, set((tmp_path / "keys").iterdir())
    for change in (
        lambda: people.add("nina", "quant"),
        lambda: people.set_roles("rick", grant="admin"),
        lambda: people.remove("bea"),
        lambda: people.replace_key("bea", None, "Mine now"),
        lambda: people.set_stages([("only", "risk")]),
    ):
        with pytest.raises(Refused, match="needs the role admin"):
            change()
    assert set((tmp_path / "keys").iterdir()) == files


@pytest.mark.parametrize("name", ["bea", "BEA", "ｂｅａ"])
def test_a_name_is_never_reused(ws, name):
    ws.people.remove("bea", "Left")
    with pytest.raises(Refused, match="is or was a member"):
        ws.people.add(name, "quant")


def test_a_change_that_changes_nothing_records_nothing(ws):
    position, people = ws.position, ws.people
    people.set_roles("alice", ["analyst", "admin"])
    people.set_policy({"shock_drift": 0.1})
    people.set_stages([(stage.status, stage.role) for stage in people.team().stages])
    assert ws.position == position


@pytest.mark.parametrize(
    "stages",
    [[], [("approved", "risk")], [("a", "risk"), ("a", "quant")], [("a", "boss")], [("A b", "risk")]],
)
def test_stages_that_could_not_work_are_refused(ws, stages):
    with pytest.raises(BadInput, match="stages"):
        ws.people.set_stages(stages)


def test_stages_that_too_few_people_could_sign_are_pointed_out(ws):
    ws.people.set_roles("quinn", grant="risk")
    ws.people.set_stages([("first", "risk"), ("second", "quant"), ("third", "risk")])
    assert [stage.status for stage in ws.people.unstaffed_stages()] == ["third"]
