"""The log over the years: other releases, long streams and wrong clocks."""

import re
from datetime import timedelta

import pytest

from shockbook import BadInput, Refused, StorageError, Workspace
from shockbook.governance.log import clock, view
from shockbook.governance.log.catalog import event_types
from shockbook.governance.log.summaries import shape_of
from shockbook.governance.team_events import MemberRemoved, RolesChanged
from shockbook.governance.versions import Listing
from shockbook.inputs.events import SettingsChanged, SettingsState
from shockbook.model import Record
from tests.support import ROOT, scenario, tamper


def test_the_manual_lists_every_event_type_and_no_other():
    page = (ROOT / "docs" / "log-format.md").read_text(encoding="utf-8")
    listed = set(re.findall(r"^\| `([a-z_]+\.[a-z_]+)` \|", page, re.MULTILINE))
    assert not listed ^ set(event_types()), "Mend the table at the end of docs/log-format.md."


def test_the_manual_gives_every_field_of_the_people_events():
    page = (ROOT / "docs" / "log-format.md").read_text(encoding="utf-8")
    for name, kind in event_types().items():
        if kind.__module__.endswith("team_events"):
            listed = re.search(rf"^\| `{name}` \|[^|]*\|([^|]*)", page, re.MULTILINE)[1]
            assert set(re.findall(r"`(\w+)`", listed)) == set(kind.model_fields), name


def from_another_release(ws, stream, type, schema_version=1, payload="{}"):
    with ws._session.ledger.store.write() as writer:
        version, head = len(writer.stream(stream, up_to=10**9)), writer.head()
        writer.append(stream, version, type, schema_version, payload, head.time, ws._session.signer())
        writer.put_summary(stream.partition("/")[0], stream, "another shape", "{}")


@pytest.mark.parametrize(("type", "schema"), [("scenario.frozen", 1), ("version.retired", 99)])
def test_an_event_from_a_later_release_stops_only_what_needs_it(ws, type, schema):
    ws.scenarios.save(scenario())
    from_another_release(ws, "scenario/sell-off", type, schema)
    with pytest.raises(StorageError, match="Upgrade Shockbook"):
        ws.scenarios.submit("sell-off")
    assert ws.scenarios.save(scenario("other")).number == 1
    [problem] = ws.audit.verify().problems
    assert "Upgrade Shockbook" in problem.message
    assert ws.audit.event(problem.position).summary.startswith("UNKNOWN")
    tamper(ws.location, "UPDATE events SET signature = '' WHERE position = ?", [problem.position])
    assert "not signed" in ws.audit.verify().problems[0].message


def test_an_unknown_event_about_the_team_stops_every_write(ws):
    from_another_release(ws, "team", "workspace.frozen")
    with pytest.raises(StorageError, match="Upgrade Shockbook"):
        ws.scenarios.save(scenario())


def test_an_old_payload_is_upcast_after_its_hash_is_checked(ws, monkeypatch):
    from_another_release(ws, "team", "member.roles_changed", 1, '{"name":"bea","role":"risk"}')

    def upcast(payload, schema_version):
        assert schema_version == 1
        return {"name": payload["name"], "granted": [payload["role"]], "note": ""}

    monkeypatch.setattr(RolesChanged, "schema_version", 2)
    monkeypatch.setattr(RolesChanged, "upcast", upcast)
    assert ws.people.team().members["bea"].roles == ("risk",)
    assert ws.people.set_roles("bea", grant="quant").roles == ("risk", "quant")
    assert tamper(ws.location, "SELECT schema_version FROM events WHERE position > 7") == [(1,), (2,)]
    assert ws.audit.verify().ok


def test_another_releases_read_table_lists_rightly_and_verifies(ws):
    ws.scenarios.save(scenario())
    listed = ws.scenarios.list()
    tamper(ws.location, """UPDATE summaries SET shape = 'older', body = '{"title": "Wrong"}'""")
    assert ws.scenarios.list() == listed
    result = ws.audit.verify()
    assert result.ok and "another release's" in result.notes[0]
    assert ws.admin.rebuild() == 5
    assert "another release's" not in str(ws.audit.verify().notes)


def test_a_shape_changes_with_any_field_however_deep_or_with_its_revision():
    class Deeper(Record):
        position: int

    class Nested(Listing):
        updated: Deeper

    class Wider(Listing):
        owner: str = ""

    class Same(Listing):
        pass

    revised = type("Revised", (Listing,), {"__module__": __name__})
    revised.revision = 2
    assert len(set(map(shape_of, (Listing, Nested, Wider, revised)))) == 4
    assert shape_of(Same) == shape_of(Listing)


@pytest.fixture
def opened(monkeypatch):
    """The positions of the events that are read to fold a stream."""
    positions, open_event = [], view.open_event
    monkeypatch.setattr(
        view, "open_event", lambda id, one: positions.append(one.position) or open_event(id, one)
    )
    return positions


def test_an_open_workspace_folds_only_what_is_new(ws, opened):
    ws.people.team()
    with Workspace() as other:
        other.people.set_roles("bea", grant="risk")
    opened.clear()
    ws.people.set_roles("bea", grant="quant")
    assert opened == [8]
    assert [ws.at(n).people.team().members["bea"].roles[-1] for n in (9, 7, 8)] == [
        "quant",
        "business",
        "risk",
    ]


def test_a_stream_of_whole_states_folds_in_one_step(ws, opened, monkeypatch):
    monkeypatch.setattr(SettingsChanged, "stands_alone", True)
    ws._session.record(*(SettingsChanged(key="k", values={"n": n}, note="") for n in range(50)))
    opened.clear()
    with Workspace() as fresh:
        assert fresh._session.view().get(SettingsState, "settings/k").values == {"n": 49}
    assert opened == [57]


def test_a_refused_command_leaves_no_trace_in_memory(ws):
    with pytest.raises(Refused, match="already been removed"):
        ws._session.record(MemberRemoved(name="bea", note=""), MemberRemoved(name="bea", note=""))
    ws.people.set_roles("rick", grant="quant")
    assert ws.people.team().members["bea"].roles == ("business",)


def test_what_could_not_be_read_back_is_never_recorded(ws):
    with pytest.raises(ValueError, match="granted"):
        ws._session.record(RolesChanged.model_construct(name="bea", granted=(), note=""))
    with pytest.raises(BadInput, match="Unicode"):
        ws._session.record(SettingsChanged(key="k", values={"text": "\udcff"}, note=""))
    assert ws.position == 7


def with_clock_ahead(ws, monkeypatch, ahead):
    time = clock.now() + ahead
    with monkeypatch.context() as patch:
        patch.setattr(clock, "now", lambda: time)
        ws.people.add("early", "quant")
    return ws.audit.event(ws.position).time


def test_time_never_runs_back_for_a_clock_a_little_behind(ws, monkeypatch):
    time = with_clock_ahead(ws, monkeypatch, timedelta(minutes=5))
    ws.people.add("late", "quant")
    assert ws.audit.event(ws.position).time == time


def test_a_clock_far_ahead_does_not_date_every_later_event(ws, monkeypatch):
    with pytest.raises(Refused, match="nothing to correct"):
        ws.admin.correct_clock("No reason")
    wrong = with_clock_ahead(ws, monkeypatch, timedelta(days=3650))
    assert "ahead of this clock" in ws.audit.verify().notes[0]
    with pytest.raises(Refused, match="correct-clock"):
        ws.people.add("late", "quant")
    with pytest.raises(Refused, match="role admin"):
        ws.acting_as("rick").admin.correct_clock("Mine is right")
    ws.admin.correct_clock("The batch server was ten years ahead")
    ws.people.add("late", "quant")
    assert ws.audit.event(ws.position).time < wrong
    assert ws.at(clock.now()).position == ws.position
    result = ws.audit.verify()
    assert result.ok and result.notes[0] == "At event 9, alice set the log's clock back."
