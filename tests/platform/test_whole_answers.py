"""An incomplete number says so in every result that holds one."""

import pandas as pd
import pytest

from shockbook import BadInput
from shockbook.analysis.decisions import records
from tests.support import approve, levels, scenario

BOOK = pd.DataFrame({"position": ["a", "b"], "factor": ["R10", "R2"], "delta": [-0.2, -0.6]})


@pytest.fixture
def holed(ws):
    """`up` moves only R10, a quarter of the book, and gains 10. By its proxy, R2 would lose 60."""
    ws.market.import_portfolio(BOOK, "book", currency="USD", nav=1000, scale=1e6)
    ws.settings.set_proxy("R2", "R10", -2)
    ws.scenarios.save(
        scenario("up", {"R10": "-50bp"}, group={"event": "vote", "outcome": "upside", "probability": "50%"})
    )
    return ws


def test_a_review_a_group_a_receipt_and_the_page_say_incomplete_in_money(holed):
    group = {"event": "vote", "outcome": "downside", "probability": "50%"}
    holed.scenarios.save(scenario("down", {"R10": "+50bp", "R2": "+50bp"}, group=group))
    said = "+$10.0m (+1.0%) INCOMPLETE, 25"
    compared = holed.design.group("vote", "book")
    assert "-$15.0m (-1.5%) INCOMPLETE, 25" in compared.headline()
    assert [one["complete"] for one in compared.to_json()["members"]] == [False, True]
    evidence = holed.review.briefing("up")
    effects = evidence.tables()["effects"]
    assert effects.columns[2].tone_of(effects.rows[0]) == "warning"
    assert "INCOMPLETE" in str(evidence) and "--fill" not in str(evidence)
    blank = holed.external.export("up", "book", "shocks.csv").template
    assert said in holed.external.import_pnl("up", "book", pd.read_csv(blank).assign(pnl=5)).headline()
    page = holed.scenarios.export("up", "page.html").path.read_text(encoding="utf-8")
    assert "Total, INCOMPLETE" in page and "+$10.0m (+1.0%)" in page and "--fill" not in page


def test_a_hedge_and_a_reconciliation_do_not_pass_on_an_incomplete_loss(holed):
    approve(holed, "up")
    problem = {"portfolio": "book", "limit": 20, "instruments": ["R2"]}
    blind, whole = (holed.decisions.hedge({**problem, "fill": fill}, record=True) for fill in (False, True))
    assert blind.headline().startswith("INCOMPLETE") and not blind.to_json()["complete"]
    assert whole.complete and whole.scenarios[0].before == pytest.approx(-50)
    assert (whole.trades[0].units, whole.scenarios[0].filled) == pytest.approx((0.3, -30))
    found = holed.decisions.reconcile("book")
    assert (found.ok, found.fits[0].verdict, found.to_json()["incomplete"]) == (False, "unknown", ["up"])
    assert holed.audit.replay().ok


def test_a_hedge_recorded_before_coverage_still_replays(holed, monkeypatch):
    approve(holed, "up")
    event, old = records.DecisionRecorded, ("id", "version", "before", "after", "limit", "binding")

    def as_it_was(result, **rest):
        rows = [{key: row[key] for key in old} for row in result["scenarios"]]
        return event(result={**result, "scenarios": rows}, **rest)

    monkeypatch.setattr(records, "DecisionRecorded", as_it_was)
    holed.decisions.hedge({"portfolio": "book", "limit": 20}, record=True)
    assert holed.decisions.get("hedge").scenarios[0].coverage is None and holed.audit.replay().ok


def test_an_event_safe_portfolio_is_refused_on_a_hole_unless_it_is_filled(holed):
    def solve(fill):
        outlook = {"library": "up", "version": "newest", "fill": fill}
        assets = [{"name": "notes", "delta": {"R2": -0.02}}]
        return holed.decisions.event_safe({"assets": assets, "scenarios": {"up": outlook}})

    with pytest.raises(BadInput, match="fill: true"):
        solve(False)
    assert solve(True).returns["up"]["notes"] == pytest.approx(-2)


def test_a_ladder_leaves_the_rest_still_by_design_and_a_set_does_not(holed):
    rung = holed.design.ladder("R10", "book", rungs=["+50bp", "-50bp"]).rungs[0]
    assert (rung.complete, abs(rung.percent)) == (True, pytest.approx(1))
    blocks = [{"name": "stocks", "select": "EQ", "model": "percentage_change"}]
    holed.sets.simulate(
        {
            "id": "few",
            "blocks": blocks,
            "codependence": {"kind": "historical", "window": "2Y"},
            "draws": 200,
            "times": ["1d"],
            "seed": 1,
        }
    )
    risk = holed.sets.risk("few", "main")
    assert {one.id for one in risk.coverage_detail.holes} == {"R2", "R10", "HY"}
    assert "INCOMPLETE" in risk.headline() and risk.to_json()["complete"] is False
    assert holed.audit.replay().ok


def test_a_nagpal_scenario_is_incomplete_or_filled_where_a_period_has_no_history(ws):
    ws.market.import_factors(pd.DataFrame({"id": ["FUND"], "asset_class": "equity", "unit": "%"}))
    ws.market.import_history(levels().loc["2017":, ["EQ"]].rename(columns={"EQ": "FUND"}).reset_index())
    ws.market.import_portfolio(pd.DataFrame({"position": ["a"], "factor": "FUND", "delta": 1}), "fund")
    version = ws.scenarios.preview(scenario(generator="nagpal", params={"portfolio": "main", "years": 10}))
    bare, whole = (ws.pnl.preview(version, "fund", fill=fill) for fill in (False, True))
    assert (bare.total, bare.complete, whole.complete) == (0, False, True)
    assert whole.total == pytest.approx(version.shocks["EQ"][0], rel=0.05)


def test_the_review_and_the_price_of_a_reverse_scenario_say_that_its_book_has_changed(ws):
    ws.scenarios.save(scenario("lose", generator="reverse", params={"portfolio": "main", "loss": 20}))
    assert "has changed" not in str(ws.pnl.preview("lose", "main")) + str(ws.review.briefing("lose"))
    ws.market.import_portfolio(BOOK, "main")
    assert "main has changed since lose version 1" in str(ws.pnl.preview("lose", "main"))
    assert any("main has changed" in one.message for one in ws.review.briefing("lose").findings)


def test_an_imported_table_is_filled_only_when_asked(holed, write, cli):
    table = write("table.csv", "factor,shock\nR10,-50bp\n")
    cli("scenario", "import", table, "--id", "bare")
    cli("scenario", "import", table, "--id", "whole", "--fill")
    assert [holed.pnl.preview(id, "book").total for id in ("bare", "whole")] == pytest.approx([10, -50])
