import subprocess
import sys
from datetime import date, timedelta

import pytest

from shockbook import BadInput, Refused
from shockbook.governance.review_events import Submitted
from shockbook.market.roles import ROLES
from shockbook.scenarios.library.events import CommentAdded, Origin, ScenarioDerived
from shockbook.scenarios.library.names import library_name
from shockbook.scenarios.library.schedule import months_after, today
from shockbook.scenarios.library.templates import all_templates
from tests.support import FACTORS, approve, scenario


def ids(rows):
    return [row.id for row in rows]


def shocks_of(version):
    return dict(zip(version.shocks.ids, version.shocks.values[0].tolist(), strict=True))


@pytest.fixture
def stocked(ws):
    ws.scenarios.save(scenario("a", name="Öl Schock", category="market", tags=["Oil", "core"]))
    ws.scenarios.save(scenario("b", category="macro", tags=["core"], narrative="Growth stalls."))
    ws.scenarios.save(scenario("c"))
    approve(ws, "a")
    ws.scenarios.submit("b")
    return ws


@pytest.mark.parametrize(
    ("filters", "expected"),
    [
        ({}, ["a", "b", "c"]),
        ({"text": "öl CORE"}, ["a"]),
        ({"text": "stalls"}, ["b"]),
        ({"text": "MKT-A-MOD"}, ["a"]),
        ({"text": "%"}, []),
        ({"category": "Macro"}, ["b"]),
        ({"tags": "core"}, ["a", "b"]),
        ({"tags": ["core", "oil"]}, ["a"]),
        ({"status": "in review"}, ["b"]),
        ({"status": "technical_review"}, ["b"]),
        ({"status": "risk_review"}, []),
        ({"status": "in_force", "category": "macro"}, []),
    ],
)
def test_a_search_meets_every_condition(stocked, filters, expected):
    assert ids(stocked.library.search(**filters)) == expected


def test_a_slip_in_a_filter_is_an_error_and_not_an_empty_list(stocked):
    with pytest.raises(BadInput, match="Did you mean approved"):
        stocked.library.search(status="aproved")
    with pytest.raises(BadInput, match="Did you mean macro"):
        stocked.library.search(category="marco")
    assert stocked.library.tags() == {"core": 2, "oil": 1}


def test_the_first_screen_loads_no_numerical_library(stocked):
    stocked.scenarios.save(scenario("a"))
    program = (
        "import sys, shockbook; ws = shockbook.Workspace(); ws.library.search('a'); ws.recalibration.due();"
        "print(*sys.modules)"
    )
    loaded = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True, check=True)
    assert not {"numpy", "pandas", "pyarrow"} & set(loaded.stdout.split())


def test_the_library_name_has_five_parts():
    labels = {"category": "market", "theme": "rates flattener", "severity": "severe", "horizon": "10d"}
    assert library_name("x", labels, 2) == "MKT-RATES-FLATTENER-SEV-10D-v2"
    assert library_name("my_own.one", {}, 1) == "NA-MY-OWN-ONE-NA-NA-v1"


@pytest.mark.parametrize(
    ("day", "months", "expected"),
    [("2019-11-30", 3, "2020-02-29"), ("2019-09-30", 3, "2019-12-31"), ("2019-01-30", 1, "2019-02-28")],
)
def test_months_keep_to_the_calendar(day, months, expected):
    assert months_after(date.fromisoformat(day), months).isoformat() == expected


def test_an_approved_version_says_when_it_is_not_yet_effective(ws, cli):
    start = today() + timedelta(days=40)
    ws.scenarios.save(scenario(effective_date=start))
    assert ws.library.schedule("sell-off") is None
    approve(ws, "sell-off")
    # A newer draft's dates must not stand in for those of the version in force.
    ws.scenarios.save(scenario(effective_date="2001-01-01"))
    dates = ws.library.schedule("sell-off", "approved")
    assert dates == ws.library.search()[0].schedule
    assert (dates.is_effective, dates.next_review, dates.review_derived) == (
        False,
        months_after(start, 12),
        True,
    )
    assert ws.library.search(on=start)[0].schedule.is_effective
    warning = f"not effective until {start}"
    assert warning in cli("scenario", "list").out
    assert warning in cli("scenario", "show", "sell-off", "--version", "approved").out
    assert warning in cli("scenario", "export", "sell-off", "--version", "approved", "-o", "a.csv").out


def test_a_review_date_holds_until_people_approve_on_or_after_it(ws):
    soon = today() + timedelta(days=10)
    ws.settings.change("review_cycle", {"months": 6})
    for id, day in (("ahead", soon), ("past", date(2020, 1, 1))):
        ws.scenarios.save(scenario(id, next_review=day))
        approve(ws, id)
    ahead, past = (row.schedule for row in ws.library.search(on=soon))
    assert (ahead.next_review, ahead.review_due) == (soon, True)
    assert (past.next_review, past.review_due) == (months_after(past.approved, 6), False)


def test_a_clone_is_a_draft_with_the_same_shocks_that_names_its_origin(ws):
    original = ws.scenarios.save(scenario(next_review="2099-01-01"))
    approve(ws, "sell-off")
    ws.scenarios.save(scenario(shocks={"EQ": "-1%"}))
    before = ws.position
    assert ws.library.draft_clone("sell-off").scenario.id == "sell-off-copy"
    assert ws.position == before
    clone = ws.library.clone("sell-off", "twin", version="approved")
    assert (clone.status, clone.scenario.next_review, shocks_of(clone)) == (
        "draft",
        None,
        shocks_of(original),
    )
    assert ws.library.origin("twin") == Origin(
        kind="scenario", id="sell-off", version=1, digest=original.digest
    )
    assert ids(ws.at(before).library.search()) == ["sell-off"]
    with pytest.raises(BadInput, match="already a scenario twin"):
        ws.library.clone("sell-off", "twin")
    assert ws.audit.replay().ok


def test_an_origin_or_a_comment_cannot_be_pinned_on_the_wrong_version(ws):
    saved = ws.scenarios.save(scenario())
    with pytest.raises(Refused, match="only once, with its first version"):
        ws._session.record(ScenarioDerived(id=saved.id, origin=Origin(kind="template", id="x", digest="")))
    with pytest.raises(Refused, match="There is no sell-off version 1 with digest"):
        ws._session.record(CommentAdded(subject="scenario", id=saved.id, version=1, digest="0", text="Hm."))


def test_comments_stay_with_their_version_and_change_nothing_else(ws, cli):
    ws.scenarios.save(scenario())
    ws.scenarios.submit("sell-off")
    ws.acting_as("bea").library.comment("sell-off", "Too mild?\n[bold]Yes[/]")
    assert ws.scenarios.get("sell-off").status == "technical_review"
    ws.scenarios.save(scenario(shocks={"EQ": "-20%"}))
    cli("scenario", "comment", "sell-off", "-m", "Deepened.")
    found = cli("scenario", "comments", "sell-off", "--json").json
    assert [(one["version"], one["stamp"]["actor"]) for one in found] == [(1, "bea"), (2, "alice")]
    assert "commented  Too mild? [bold]Yes[/]" in cli("scenario", "show", "sell-off", "--version", "1").out
    assert ws.library.search()[0].comments == 2
    assert "Deepened." in cli("audit", "log", "--scenario", "sell-off").out
    assert "blank" in cli("scenario", "comment", "sell-off", "-m", " ", status=2).err
    assert "There is no set sell-off" in cli("set", "comment", "sell-off", "-m", "x", status=2).err
    assert ws.audit.verify().ok


def test_a_definition_written_out_saves_back_as_the_same_version(ws, cli):
    awkward = {"description": "Line one:\n  - two # not a comment\n", "trigger": "null", "scope": "007"}
    saved = ws.scenarios.save(
        scenario(name="true", narrative=awkward, tags=["1.10", "é😀"], as_of="2019-06-28")
    )
    cli("scenario", "definition", "sell-off", "-o", "out.yaml")
    assert ws.scenarios.save("out.yaml").digest == saved.digest
    assert len(ws.scenarios.versions("sell-off")) == 1


def test_templates_use_known_roles_each_in_one_unit():
    units = {(role, one.unit(role)) for one in all_templates().values() for role in one.moves}
    assert len(units) == len(dict(units))
    assert set(dict(units)) <= set(ROLES)
    assert all(set(one.leads) <= set(one.moves) for one in all_templates().values())


@pytest.mark.parametrize("fixture", ["demo", pytest.param("real", marks=pytest.mark.realdata)])
def test_every_template_can_be_submitted_and_fits_its_label_and_regime(fixture, request):
    workspace = request.getfixturevalue(fixture)
    for template in workspace.library.templates():
        version = workspace.library.use_template(template.id, f"my-{template.id}")
        assert (version.status, "illustrative" in version.scenario.tags) == ("draft", True)
        step = workspace.scenarios.submit(version.id).reviews[0].stamp
        findings = workspace._session.view().event(Submitted, step.position).findings
        doubts = [one for one in findings if one.level == "warning" and one.rule in ("signs", "severity")]
        # A fill follows the history, which may go against the regime. The template's own shocks may not.
        fills = [one["factor"] for one in version.details.get("fills", ())]
        assert [one for one in doubts if not any(id in one.message for id in fills)] == []


def test_a_template_fits_the_firms_factors_and_says_what_it_could_not(ws, write):
    extra = (
        "USDJPY,,fx,%,,-haven_fx,JPY,\nSWAP,,rates,bp,bp,safe_rate,USD,\nVOLPCT,,volatility,%,,equity_vol,,\n"
    )
    ws.market.import_factors(write("factors.csv", FACTORS + extra))
    draft = ws.library.draft_template("equity-crash")
    assert shocks_of(ws.scenarios.preview(draft.scenario)) == pytest.approx(
        {"EQ": -30, "VOL": 50, "R2": -90, "R10": -75, "SWAP": -75, "HY": 300, "OIL": -15}
        | {"USDJPY": 100 / 1.06 - 100}
    )
    assert {"gold", "ig_spread"} < set(draft.missing_roles) == set(ws.library.missing_roles()["equity-crash"])
    assert all(
        text in draft.scenario.narrative.sources for text in ("illustrative", "gold", "VOLPCT", "SWAP")
    )
    assert "Only side effects" in " ".join(ws.library.draft_template("gold-rally").notes)
    edited = draft.scenario.to_json() | {"id": "mine"}
    assert ws.library.origin(ws.library.save(draft, edited=edited).id).id == "equity-crash"


def test_a_template_with_nothing_to_shock_says_how_to_mend_it(empty):
    with pytest.raises(BadInput, match="`role` column"):
        empty.library.use_template("rates-up")
