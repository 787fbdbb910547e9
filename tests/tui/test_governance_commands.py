import re

from tests.support import scenario


def test_a_newcomer_joins_with_a_protected_key_of_their_own(cli, monkeypatch, tmp_path):
    monkeypatch.setattr("cryptography.hazmat.primitives.serialization.ssh._DEFAULT_ROUNDS", 1)
    cli("init", "--user", "alice")
    made = cli("key", "new", "nina", "--passphrase", "--json", input="sesame\nsesame\n").json
    assert made["protected"]
    cli("user", "add", "nina", "--role", "risk", "--key", made["public_path"])
    assert "passphrase" in cli("policy", "set", "automatic=false", "--as", "nina", status=1).err
    monkeypatch.setenv("SHOCKBOOK_PASSPHRASE", "sesame")
    assert cli("policy", "set", "automatic=false", "--as", "nina", "--json").json["automatic"] is False
    assert "SHOCKBOOK_NEW_PASSPHRASE" in cli("key", "rotate", "--as", "nina", status=2).err
    monkeypatch.setenv("SHOCKBOOK_NEW_PASSPHRASE", "sesame")
    cli("key", "rotate", "--as", "nina")
    cli("key", "passphrase", "--remove", "--as", "nina")
    monkeypatch.delenv("SHOCKBOOK_PASSPHRASE")
    cli("key", "revoke", "nina", "-m", "Stolen", "--as", "nina")
    cli("key", "replace", "nina", "-m", "New laptop")
    assert [key["status"] for key in cli("key", "list", "--json").json[1:]] == [
        "rotated",
        "revoked",
        "in use",
    ]
    assert cli("user", "roles", "nina", "--add", "quant", "--drop", "risk", "--as", "alice", "--json").json[
        "roles"
    ] == ["quant"]
    cli("user", "remove", "nina", "--as", "alice")
    assert "(removed)" in cli("user", "list").out
    assert cli("audit", "verify", "--json").json["ok"]


def test_a_review_names_its_stage(ws, cli):
    assert "one more member has the role risk" in cli("policy", "stages", "first=risk", "second=risk").out
    ws.scenarios.save(scenario())
    ws.scenarios.submit("sell-off")
    assert (
        "now in first"
        in cli("scenario", "approve", "sell-off", "--stage", "second", "--as", "rick", status=1).err
    )
    signed = cli("scenario", "approve", "sell-off", "--stage", "first", "--as", "rick", "--json").json
    assert (signed["stage"], signed["status"]) == ("first", "second")


def test_settings_are_listed_shown_set_and_reset(ws, cli):
    assert "materiality" in [group["key"] for group in cli("settings", "list", "--json").json]
    assert cli("settings", "set", "materiality", "share=0.025", "--json").json["changed"] == {"share": 0.025}
    assert re.search(r" 0.025 +0.01 ", cli("settings", "show", "materiality").out)
    assert "NAME=VALUE" in cli("settings", "set", "materiality", "share", status=2).err
    assert "share" in cli("settings", "set", "materiality", "share=lots", status=2).err
    assert cli("settings", "reset", "materiality", "--json").json["changed"] == {}


def test_evidence_goes_to_an_auditor_with_no_workspace_and_no_key(ws, cli, monkeypatch):
    assert "add --before 6" in cli("audit", "log", "--limit", 2).out
    assert [one["position"] for one in cli("audit", "log", "--type", "member", "--json").json] == [4, 3, 2]
    assert '"name": "quinn"' in cli("audit", "show", 2).out
    cli("backup", "-o", "earlier.db")
    assert "already exists" in cli("backup", "-o", "earlier.db", status=1).err
    ws.people.remove("bea")
    cli("audit", "checkpoint", "-o", "kept.json")
    cli("audit", "export", "-o", "log.zip")
    monkeypatch.setenv("SHOCKBOOK_WORKSPACE", "auditor.db")
    monkeypatch.setenv("SHOCKBOOK_KEYS", "none")
    assert "1 checkpoint" in cli("audit", "verify", "--export", "log.zip", "--checkpoint", "kept.json").out
    assert "not a checkpoint" in cli("audit", "restore", "log.zip", "--checkpoint", "log.zip", status=2).err
    cli("audit", "restore", "log.zip")
    assert cli("admin", "rebuild", "--json").json == {"changed": 0}
    assert "FAILED" in cli("audit", "verify", "-w", "earlier.db", "--checkpoint", "kept.json", status=1).out
