from pathlib import Path

import pandas as pd
import pytest
from lxml import html

from shockbook import BadInput
from shockbook_plugins.evidence.charts import line, span
from tests.support import FACTORS, PORTFOLIO, approve, scenario

MARKUP = '<script>alert(1)</script><img src="x">{{ 7*7 }}</style>'


def page_of(ws, id="sell-off", version=None, **params):
    ws.scenarios.export(id, "page.html", version=version, params=params)
    return html.fromstring(Path("page.html").read_text(encoding="utf-8"))


def text_of(element):
    return " ".join(" ".join(element.itertext()).split())


def section(page, title):
    return text_of(page.xpath("//section[.//h2[contains(., $title)]]", title=title)[0])


def test_the_page_holds_all_the_required_documentation(ws, write):
    ws.market.import_drivers(
        write("d.csv", "id,asset_class,unit,method,factor,beta\nBANK,equity,%,beta,EQ,1.4\n")
    )
    saved = ws.scenarios.save(
        scenario(
            narrative={"description": "Risky assets fall.", "sources": "Desk survey", "analog": "Late 2018"},
            themes={"rates": "A bull flattener"},
            overrides=[{"target": "HY", "shock": "+120bp", "rationale": "Thin market"}],
            next_review="2099-06-30",
        )
    )
    approve(ws, "sell-off")
    ws.pnl.run("sell-off", "main")
    ws.acting_as("bea").library.comment("sell-off", "Seen it.")
    before, page = ws.position, page_of(ws)
    assert ws.position == before
    # 2 x -10 + 0.02 x 100 for equities, +3 +8 for rates, and -6 for credit.
    expected = {
        "Narrative": ["Risky assets fall.", "rates A bull flattener"],
        "Factor shocks": ["EQ Equity index −10%", "HY High-yield spread +120bp", "VOL, OIL"],
        "Propagation": ["BANK equity beta EQ −14%"],
        "Overrides": ["HY +100bp +120bp alice Thin market"],
        "Method": ["hypothetical", "Desk survey", "Late 2018"],
        "Checks": ["Found at submission", "Scenario Z is"],
        "P&L": ["main: −13.00", "equity −18.00", "rates +11.00", "It agrees with the run recorded by alice"],
        "Approval": ["Technical review: approved quinn", "Risk review: approved rick", "Seen it."],
        "Recipe": [saved.digest, *saved.recipe.inputs.values()],
    }
    assert [
        (key, one) for key, texts in expected.items() for one in texts if one not in section(page, key)
    ] == []
    assert "Next review 2099-06-30" in text_of(page)
    assert page.xpath("//*[@class='caution']") == []


def test_stressed_levels_follow_each_factors_unit(ws, write):
    ws.market.import_history(write("h.csv", "date,EQ,R2,HY\n2020-01-02,3000,1.5,400\n"))
    ws.scenarios.save(scenario())
    shocks = section(page_of(ws), "Factor shocks")
    assert all(text in shocks for text in ("3,000.00 2,700.00", "1.50% 1.20%", "400bp 500bp"))


def test_users_text_stays_text_and_nothing_is_fetched(ws, write):
    factors = pd.read_csv(write("f.csv", FACTORS)).assign(name=MARKUP)
    ws.market.import_factors(write("f.csv", factors.to_csv(index=False)))
    ws.market.import_portfolio(write("p.csv", PORTFOLIO.replace("equity", "<b>desk</b>")), "main")
    steps = [{"time": f"<i>{days}", "days": days, "shocks": {"EQ": f"-{days}%"}} for days in (5, 21)]
    ws.scenarios.save(
        scenario(name=MARKUP, narrative=f"{MARKUP}\u202e", themes={MARKUP: MARKUP}, params={"path": steps}),
        MARKUP,
    )
    ws.library.comment("sell-off", MARKUP)
    page = page_of(ws)
    assert page.xpath("//script | //img | //i | //link | //*[@src or @href]") == []
    assert not any(word in page.xpath("//style")[0].text for word in ("url(", "@import"))
    assert page.xpath("//h1")[0].text == MARKUP
    assert "<i>21" in page.xpath("//svg//text/text()")
    assert "<b>desk</b>" in section(page, "P&L")
    assert "\u202e" not in text_of(page)


def test_the_page_says_when_a_version_is_not_one_that_people_put_in_force(ws):
    def caution(version):
        return text_of(page_of(ws, version=version).xpath("//*[@class='caution']")[0])

    ws.scenarios.save(scenario(as_of="2019-06-28"))
    assert "not approved for use (draft). No version is in force." in caution(1)
    approve(ws, "sell-off")
    ws.recalibration.run("2019-09-30")
    assert "(superseded). Version 2 is in force." in caution(1)
    assert "People last reviewed version 1." in caution(2)
    assert "Risk review: approved rick" in section(page_of(ws), "Approval")


def test_a_changed_portfolio_shows_against_the_recorded_run_and_the_findings_at_submission(ws, write):
    ws.scenarios.save(scenario(portfolios=["main"]))
    approve(ws, "sell-off")
    ws.pnl.run("sell-off", "main")
    ws.market.import_portfolio(write("p.csv", "position,factor,delta\na,EQ,1\nb,OIL,9\n"), "main")
    page = page_of(ws)
    assert all(
        text in section(page, "P&L")
        for text in ("main: −10.00", "gave −12.00", "left alone by the scenario: OIL")
    )
    assert "Fail now" in text_of(page)
    with pytest.raises(BadInput, match="no portfolio other"):
        page_of(ws, portfolio="other")
    with pytest.raises(BadInput, match="Did you mean position"):
        page_of(ws, by="positon")


def test_many_drivers_leave_the_page_small_and_it_says_what_is_left_out(ws, write):
    rows = "".join(f"D{number},equity,%,beta,EQ,{1 + number / 5000}\n" for number in range(5000))
    ws.market.import_drivers(write("d.csv", f"id,asset_class,unit,method,factor,beta\n{rows}"))
    ws.scenarios.save(scenario(overrides=[{"target": "D7", "shock": "-1%", "rationale": "Hedged"}]))
    done = ws.scenarios.export("sell-off", "page.html")
    page = html.fromstring(done.path.read_text(encoding="utf-8"))
    assert done.path.stat().st_size < 60_000
    assert all("Drivers' shocks: 4,970 of 5,000" in text for text in (done.notes[0], section(page, "Recipe")))
    assert all(text in section(page, "Propagation") for text in ("D7 ", "D4999 ", "5,000 5,000"))


@pytest.mark.parametrize(
    ("generator", "params"),
    [
        ("historical", {"start": "2015-08-03", "end": "2015-09-01"}),
        ("conditional", {"anchors": {"EQ": "-10%"}}),
        ("analog", {"anchors": {"EQ": "-8%"}}),
        ("pca", {"factors": ["R2", "R10"], "components": {"1": "+3sd"}}),
        ("reverse", {"portfolio": "main", "loss": 15}),
        ("nagpal", {"portfolio": "main", "resamples": 0}),
        ("hypothetical", {"ladder": {"factor": "EQ", "low": "-20%", "high": "+20%", "step": "5%"}}),
        ("hypothetical", {"shocks": {"EQ": "0%"}}),
    ],
)
def test_every_kind_of_scenario_has_a_page(ws, generator, params):
    version = ws.scenarios.save(scenario(generator=generator, params=params))
    page = page_of(ws)
    assert len(page.xpath("//section")) == 9
    assert all(id in section(page, "Factor shocks") for id in version.shocks.ids)
    assert "nan" not in html.tostring(page).decode().lower().replace("financ", "")


def test_charts_are_drawn_to_scale():
    assert span(0, -5, -10, 10) == (25.5, 24.5, 50)
    chart = line("EQ", "%", [0, 1, 4], [0, -10, -20], ["0", "1M", "4M"], None)
    heights = {label: y for y, label in chart.levels}
    assert [y for _, y in chart.points] == [heights["0"], heights["-10"], heights["-20"]]
    first, second, last = (x for x, _ in chart.points)
    assert last - first == pytest.approx(4 * (second - first))
