"""What someone who can write to the database may try, and that verification catches it, on both databases."""

import hashlib
import json

import pyarrow as pa
import pytest
from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey

from shockbook import Refused, StorageError, Workspace
from shockbook.governance import rules
from shockbook.governance.copies import restore
from shockbook_store.blobs import pack
from shockbook_store.signing import Signer
from tests.store.direct import drop_triggers, put_rows, rechained, rows, sql
from tests.support import REVIEWERS, approve, scenario


@pytest.fixture(scope="module")
def exported(tmp_path_factory):
    folder = tmp_path_factory.mktemp("honest")
    (folder / "factors.csv").write_text("id,asset_class,unit\nEQ,equity,%\n")
    with Workspace.create(folder / "a.db", user="alice", keys=folder / "keys") as workspace:
        for name, role in REVIEWERS.items():
            workspace.people.add(name, role)
        workspace.market.import_factors(folder / "factors.csv")
        workspace.scenarios.save(scenario(shocks={"EQ": "-10%"}))
        approve(workspace, "sell-off")
        workspace.audit.export(folder / "log.zip")
    return folder


class Victim:
    """Ten events: the team (1-4), factors (5), a draft (6), its submission (7) and three approvals."""

    def __init__(self, location, workspace):
        self.location, self.ws = location, workspace
        self.events, self.log_id = rows(location), workspace.people.team().log_id
        self.signers = {name: workspace.acting_as(name)._session.signer() for name in ("alice", *REVIEWERS)}
        drop_triggers(location)

    def rewrite(self, events, signers=None):
        """With a chain that fits and a read table that agrees, as a careful forger would leave them."""
        put_rows(self.location, rechained(self.log_id, events, signers))
        self.ws.admin.rebuild()

    def problems(self, **options):
        with Workspace(self.location) as auditor:
            return [(one.position, one.message) for one in auditor.audit.verify(**options).problems]

    def caught(self, position, words, **options):
        return any(at == position and words in message for at, message in self.problems(**options))


@pytest.fixture
def victim(exported, location):
    restore(exported / "log.zip", location)
    with Workspace(location, user="alice", keys=exported / "keys") as workspace:
        yield Victim(location, workspace)


def edited(event, **changes):
    return event._replace(payload=json.dumps({**json.loads(event.payload), **changes}))


def test_an_edited_event_is_caught_and_never_used(victim):
    assert victim.problems() == []
    sql(victim.location, "UPDATE events SET payload = replace(payload, '-10', '-1') WHERE position = 6")
    assert victim.caught(6, "do not match its hash")
    with pytest.raises(StorageError, match="does not match its hash"):
        victim.ws.scenarios.get("sell-off")
    assert victim.ws.audit.event(6).summary.startswith("DAMAGED")


def test_a_removed_event_is_caught_and_its_stream_is_never_used(victim):
    sql(victim.location, "DELETE FROM events WHERE position = 9")
    assert victim.caught(10, "missing")
    with pytest.raises(StorageError, match="out of place"):
        victim.ws.scenarios.versions("sell-off")


def test_reordered_events_are_caught(victim):
    first, second, third, *rest = victim.events
    put_rows(victim.location, [first, third._replace(position=2), second._replace(position=3), *rest])
    assert victim.caught(2, "previous hash")


def test_a_chain_rebuilt_without_the_keys_is_caught(victim):
    victim.rewrite([edited(one, note="Fine") if one.position == 8 else one for one in victim.events])
    assert [position for position, _ in victim.problems()] == [8, 9, 10]
    assert victim.caught(8, "not signed by the key that quinn had")


def test_a_chain_rebuilt_with_every_key_is_caught_only_by_a_checkpoint(victim):
    victim.ws.audit.checkpoint("kept.json")
    victim.rewrite(
        [edited(one, note="Fine") if one.position == 8 else one for one in victim.events], victim.signers
    )
    assert victim.problems() == []
    assert victim.caught(10, "rewritten", checkpoint="kept.json")


def test_a_whole_new_log_is_caught_by_a_checkpoint(victim):
    with Workspace.create("other.db", user="alice") as other:
        other.audit.checkpoint("kept.json")
    assert victim.caught(1, "rebuilt", checkpoint="kept.json")


def test_an_approval_signed_by_another_key_is_caught(victim):
    stranger = Signer("rick", Ed25519PrivateKey.generate())
    for signer in (stranger, victim.signers["alice"]):
        for key_id in (signer.key_id, victim.events[-1].key_id):
            forged = [*victim.events[:-1], victim.events[-1]._replace(key_id=key_id)]
            victim.rewrite(forged, {"rick": signer})
            assert victim.caught(10, "not signed by the key that rick had")


@pytest.mark.parametrize(
    ("name", "why"),
    [("alice", "alice edited"), ("quinn", "already signed"), (None, "now in business review")],
)
def test_a_correctly_signed_approval_that_broke_the_rules_is_caught(victim, name, why):
    *before, business, risk = victim.events
    if name:
        before, risk = [*before, business], risk._replace(actor=name, key_id=victim.signers[name].key_id)
    victim.rewrite([*before, risk], victim.signers)
    assert victim.caught(len(before) + 1, why)


@pytest.mark.parametrize("change", ["role", "revoked", "rotated"])
def test_each_event_is_judged_by_the_keys_and_roles_at_its_position(victim, monkeypatch, change):
    ws = victim.ws
    {
        "role": lambda: ws.people.set_roles("rick", "quant"),
        "revoked": lambda: ws.people.revoke_key("rick", "Stolen"),
        "rotated": lambda: ws.acting_as("rick").people.rotate_key(),
    }[change]()
    assert victim.problems() == []
    with monkeypatch.context() as patch:
        patch.setattr(rules, "admit", lambda *_: None)
        rogue = ws.acting_as("rick")
        rogue._session._signer = victim.signers["rick"]
        rogue.scenarios.retire("sell-off")
    assert victim.caught(12, "broke a rule")


def test_an_edited_blob_is_caught_even_with_a_fitting_checksum(victim):
    [digest], data = json.loads(victim.events[5].payload)["blobs"], pack(pa.table({"x": [1.0]})).data
    statement = "UPDATE blobs SET data = ?, checksum = ? WHERE digest = ?"
    sql(victim.location, statement, [data, hashlib.sha256(data).hexdigest(), digest])
    assert victim.caught(6, "no longer holds the recorded values")
    with pytest.raises(StorageError, match="no longer holds"):
        victim.ws.scenarios.get("sell-off")


@pytest.mark.parametrize(
    ("payload", "why"),
    [
        (lambda event: edited(event, blobs=[]).payload, "list of blobs"),
        (lambda event: '{"note":"What a first-wins parser reads",' + event.payload[1:], "a key twice"),
    ],
)
def test_a_signed_payload_that_would_mislead_another_verifier_is_caught(victim, payload, why):
    saved = victim.events[5]
    victim.rewrite([*victim.events[:5], saved._replace(payload=payload(saved))], victim.signers)
    assert victim.caught(6, why)


def test_an_edited_log_id_is_one_clear_problem(victim):
    sql(victim.location, "UPDATE meta SET value = 'other' WHERE key = 'log_id'")
    [(position, message)] = victim.problems()
    assert (position, "calls itself log other" in message) == (1, True)


@pytest.mark.parametrize(
    "statement",
    [
        "UPDATE summaries SET body = replace(body, 'approved', 'retired')",
        "UPDATE summaries SET body = 'not json' WHERE kind = 'scenario'",
        "DELETE FROM summaries WHERE kind = 'scenario'",
        "INSERT INTO summaries SELECT kind, 'ghost', shape, body FROM summaries WHERE kind = 'scenario'",
    ],
)
def test_an_edited_read_table_is_caught_and_can_be_rebuilt(victim, statement):
    sql(victim.location, statement)
    [(_, message)] = victim.problems()
    assert "read table" in message
    assert (victim.ws.admin.rebuild(), victim.problems(), victim.ws.admin.rebuild()) == (1, [], 0)


def test_a_cut_tail_is_caught_only_by_a_checkpoint(victim):
    victim.ws.audit.checkpoint("kept.json")
    victim.ws.scenarios.versions("sell-off")
    victim.rewrite(victim.events[:-1])
    assert victim.problems() == []
    assert victim.caught(10, "now has fewer", checkpoint="kept.json")
    with pytest.raises(Refused, match="left as it is"):
        victim.ws.audit.checkpoint("kept.json")
    # A program that was open throughout sees the log as it now is.
    assert victim.ws.acting_as("rick").scenarios.reject("sell-off", "No").status == "rejected"
    assert victim.caught(10, "cut and then continued", checkpoint="kept.json")


def test_a_restored_backup_is_caught_by_a_later_checkpoint(victim):
    victim.ws.audit.checkpoint("before.json")
    victim.ws.admin.backup("backup.db")
    victim.ws.scenarios.retire("sell-off")
    victim.ws.audit.checkpoint("after.json")
    assert victim.problems(checkpoint=["before.json", "after.json"]) == []
    with Workspace("backup.db") as restored:
        [problem] = restored.audit.verify(checkpoint=["before.json", "after.json"]).problems
    assert "after.json" in problem.message


def test_a_checkpoint_edited_to_fit_a_cut_log_is_caught(victim, tmp_path):
    kept = victim.ws.audit.checkpoint("kept.json").to_json()
    victim.rewrite(victim.events[:-1])
    (tmp_path / "kept.json").write_text(json.dumps({**kept, "events": 9, "head": victim.events[8].hash}))
    assert victim.caught(9, "not signed by", checkpoint="kept.json")


def test_damage_is_backed_up_as_it_is_but_never_moved(victim, tmp_path):
    sql(victim.location, "DELETE FROM events WHERE position = 9")
    assert not victim.ws.admin.backup("evidence.db").ok
    assert rows("evidence.db") == rows(victim.location)
    with pytest.raises(Refused, match="Nothing was moved"):
        victim.ws.admin.move("moved.db")
    with pytest.raises(StorageError, match="chain breaks at event 10"):
        victim.ws.admin.rebuild()
    assert not (tmp_path / "moved.db").exists()
    assert victim.ws.people.add("bob", "quant")
