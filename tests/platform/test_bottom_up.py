import itertools

import numpy as np
import pytest

from shockbook import BadInput
from shockbook.risk.materiality import standard_moves
from tests import support

DRIVERS = """\
id,asset_class,unit,method,factor,beta,sector,rating
DRILL,credit,bp,beta,HY,2,Energy,BBB
PIPE,credit,bp,beta,HY,1,Energy,BBB
BANK,credit,bp,beta,HY,0.5,Financials,A
"""
BOOK = """\
position,factor,delta,gamma,factor_2
puts,EQ,1,-0.1,
quanto,EQ,0,0.02,OIL
twos,R2,0.1,0,
tens,R10,-0.4,0,
drill,DRILL,-0.1,0,
pipe,PIPE,-0.1,0,
bank,BANK,0.1,0,
"""


@pytest.fixture
def desk(ws, write):
    ws.market.import_drivers(write("drivers.csv", DRIVERS))
    ws.market.import_portfolio(write("book.csv", BOOK), "book")
    return ws


def moves(ws):
    ids = ["EQ", "OIL", "R2", "R10", "HY"]
    return standard_moves(ids, ws.market._context())


def test_each_kind_of_concentration_loses_what_its_definition_says(desk):
    eq, oil, r2, r10, hy = moves(desk)
    result = desk.decisions.concentrations("book", top=None)
    losses = {one.key: one.loss for one in result.rows}
    assert losses == pytest.approx(
        {
            "factor:EQ": eq + 0.05 * eq**2,
            "factor:HY": 0.25 * hy,
            "rates:R2": 0.1 * r2,
            "rates:R10": 0.4 * r10,
            "rates:USD-curve": 0.3 * (r2 + r10) / 2,
            "name:DRILL": 0.2 * hy,
            "name:PIPE": 0.1 * hy,
            "name:BANK": 0.05 * hy,
            "sector:credit/Energy/BBB": 0.3 * hy,
            "basis:rates/USD": 2 * 0.25 * 0.1 * r2,
            "basis:credit": 2 * 0.25 * 0.05 * hy,
            "gamma:EQ": 0.05 * eq**2,
            "gamma:EQ+OIL": 0.02 * eq * oil,
        }
    )
    assert list(losses.values()) == sorted(losses.values(), reverse=True)
    assert [-one.form(one.moves) for one in result.rows] == pytest.approx(list(losses.values()))
    assert [one.key for one in desk.decisions.concentrations("book", kind="name", top=1).rows] == [
        "name:DRILL"
    ]


@pytest.mark.parametrize(
    "key", ["rates:USD-curve", "name:DRILL", "sector:credit/Energy/BBB", "basis:credit", "gamma:EQ+OIL"]
)
def test_a_proposed_draft_stresses_its_target_and_once_approved_covers_it(desk, tmp_path, key):
    proposal = desk.decisions.propose("book", key, id="aimed")
    power = 2 if key.startswith("gamma") else 1
    assert proposal.target_loss == pytest.approx(proposal.concentration.loss * (4 / 3) ** power, rel=0.02)
    assert key in desk.decisions.reconcile("book").to_json()["unstressed"]
    proposal.write(tmp_path / "draft.yaml")
    desk.scenarios.save(tmp_path / "draft.yaml")
    assert desk.pnl.run("aimed", "book").total == pytest.approx(proposal.total)
    support.approve(desk, "aimed")
    assert key not in desk.decisions.reconcile("book").to_json()["unstressed"]


def test_a_draft_with_no_history_to_imply_from_shocks_only_its_target_and_says_so(empty, write):
    empty.market.import_factors(write("factors.csv", support.FACTORS))
    empty.market.import_portfolio(write("book.csv", support.PORTFOLIO), "main")
    proposal = empty.decisions.propose("main", "rates:R10", severity="moderate")
    assert proposal.version.shocks.row() == {"R10": 75 * 4 / 3 * 0.6}
    assert all(text in " ".join(proposal.notes) for text in ("default move", "could not be implied"))


def test_a_scenario_resembles_its_own_multiple_and_the_period_that_it_replays(ws):
    window = {"start": "2016-03-01", "end": "2016-03-30"}
    replay = ws.scenarios.preview(support.scenario("replay", generator="historical", params=window))
    for id, multiple in (("half", 0.5), ("opposite", -1)):
        table = replay.table()
        shocks = {row.id: f"{row.value * multiple}{row.unit}" for row in table.itertuples()}
        ws.scenarios.save(support.scenario(id, shocks))
    result = ws.decisions.resembles(replay)
    [half], period = result.scenarios, result.periods[0]
    assert (half.id, half.similarity, half.scale, half.gap) == ("half", *map(pytest.approx, (1, 2, 0.5)))
    assert (str(period.start), str(period.end), period.gap) == (*window.values(), pytest.approx(0))
    spans = sorted((one.start, one.end) for one in result.periods)
    assert all(earlier[1] <= later[0] for earlier, later in itertools.pairwise(spans))


def test_a_loss_is_set_against_the_portfolios_own_past_losses(ws, write):
    ws.market.import_portfolio(write("book.csv", "position,factor,delta\nstocks,EQ,1\n"), "book")
    falls = np.sort(-100 * support.levels()["EQ"].pct_change(21).dropna().to_numpy())
    fall = falls[int(0.97 * len(falls))]
    cases = {
        "right": ("moderate", fall, []),
        "timid": ("extreme", fall / 2, []),
        "wild": ("mild", 3 * fall, []),
        "other": ("extreme", 0.1, ["other"]),
    }
    ws.market.import_portfolio("book.csv", "other")
    for id, (severity, size, portfolios) in cases.items():
        ws.scenarios.save(support.scenario(id, {"EQ": f"{-size}%"}, severity=severity, portfolios=portfolios))
        support.approve(ws, id)
    result = ws.decisions.reconcile("book")
    fits = {fit.id: fit for fit in result.fits}
    assert [fits[id].verdict for id in cases] == ["fits", "too light", "too heavy", "too light"]
    assert (fits["right"].percentile, fits["wild"].suggests) == (pytest.approx(97, abs=0.1), "extreme")
    assert fits["right"].low == pytest.approx(falls[int(np.ceil(0.95 * len(falls))) - 1])
    assert ([fit.id for fit in result.misfits], result.unstressed, result.ok) == (
        ["timid", "wild"],
        (),
        False,
    )


def test_a_scenario_that_moves_a_risk_the_helpful_way_does_not_stress_it(ws):
    ws.scenarios.save(support.scenario())
    support.approve(ws, "sell-off")
    risks = {risk.concentration.key: risk for risk in ws.decisions.reconcile("main").risks}
    assert (risks["rates:R10"].losses, risks["rates:R10"].stressed) == ({"sell-off": -8}, False)
    assert (risks["factor:EQ"].worst, risks["factor:EQ"].stressed) == ("sell-off", True)


def test_a_wrong_key_or_kind_gets_a_suggestion(ws):
    with pytest.raises(BadInput, match="Did you mean rates:R10"):
        ws.decisions.propose("main", "rate:R10")
    with pytest.raises(BadInput, match="Did you mean gamma"):
        ws.decisions.concentrations("main", kind="gama")
