import pytest

from shockbook import BadInput
from shockbook.analysis.decisions.constraints import Infeasible
from tests import support

HEADER = "position,desk,factor,delta,gamma\n"


@pytest.fixture
def desk(ws, write):
    """`book` loses 30 in crash and 20 in rout, which also moves rates. The draft is never held."""
    ws.market.import_portfolio(write("book.csv", HEADER + "a,one,EQ,2,0\nb,two,R10,-0.2,0\n"), "book")
    for id, equity, rates in (("crash", "-20%", "-50bp"), ("rout", "0%", "+100bp")):
        ws.scenarios.save(support.scenario(id, {"EQ": equity, "R10": rates}))
        support.approve(ws, id)
    ws.scenarios.save(support.scenario("draft", {"EQ": "-90%"}))
    return ws


def units(result):
    return {trade.instrument: trade.units for trade in result.trades}


def test_the_smallest_hedge_takes_each_loss_just_to_its_limit_and_replays(desk, write):
    result = desk.decisions.hedge({"portfolio": "book", "limit": 10}, record=True)
    assert units(result) == pytest.approx({"EQ": -1.25, "R10": 0.1})
    assert [(row.id, row.before, row.binding) for row in result.scenarios] == [
        ("crash", -30, True),
        ("rout", -20, True),
    ]
    rows = "".join(
        f"{id},one,{id},{delta + units(result)[id]},0\n" for id, delta in (("EQ", 2), ("R10", -0.2))
    )
    desk.market.import_portfolio(write("book.csv", HEADER + rows), "book")
    assert [desk.pnl.run(id, "book").total for id in ("crash", "rout")] == pytest.approx([-10, -10])
    assert desk.decisions.get("hedge") == result
    assert desk.audit.replay().ok


def test_a_portfolio_within_its_limit_needs_no_trade(desk):
    assert units(desk.decisions.hedge({"portfolio": "book", "limit": 30})) == {"EQ": 0, "R10": 0}


def test_the_sum_picks_the_cheaper_instrument_and_squares_spread_the_trade(desk):
    instruments = [{"name": name, "delta": {"EQ": 1}, "size": size} for name, size in (("a", 1), ("b", 2))]
    given = {"portfolio": "book", "limit": 10, "scenarios": ["crash"], "instruments": instruments}
    assert units(desk.decisions.hedge(given)) == pytest.approx({"a": -1, "b": 0})
    assert units(desk.decisions.hedge({**given, "measure": "squares"})) == pytest.approx(
        {"a": -0.8, "b": -0.2}, abs=1e-5
    )


def test_an_options_gamma_and_premium_count(desk):
    put = {"name": "put", "delta": {"EQ": -0.1}, "gamma": {"EQ": 0.02}, "premium": 1, "min": 0}
    result = desk.decisions.hedge(
        {"portfolio": "book", "limit": 20, "limits": {"rout": 25}, "instruments": [put]}
    )
    assert units(result) == pytest.approx({"put": 10 / (2 + 4 - 1)})
    assert result.scenarios[1].after == pytest.approx(-22)


@pytest.mark.parametrize("money", [1e-6, 1e9])
def test_the_currency_unit_only_scales_the_hedge(desk, write, money):
    desk.market.import_portfolio(
        write("big.csv", f"{HEADER}a,one,EQ,{2 * money},0\nb,two,R10,{-0.2 * money},0\n"), "big"
    )
    result = desk.decisions.hedge({"portfolio": "big", "limit": 10 * money})
    assert units(result) == pytest.approx({"EQ": -1.25 * money, "R10": 0.1 * money})


def test_two_scenarios_that_pull_one_instrument_both_ways_are_named(desk):
    with pytest.raises(Infeasible) as refused:
        desk.decisions.hedge({"portfolio": "book", "limit": 10, "instruments": [{"name": "R10", "max": 5}]})
    best = {clash.name: clash.attainable for clash in refused.value.conflict}
    assert best == pytest.approx({"crash: loss": 35, "rout: loss": 60})


def test_the_firms_loss_limits_are_the_default(desk):
    with pytest.raises(BadInput, match="No loss limit applies"):
        desk.decisions.hedge({"portfolio": "book"})
    limits = [
        {"portfolio": "book", "loss": 25},
        {"portfolio": "book", "loss": 10, "scenarios": ["crash"]},
        {"portfolio": "book", "loss": 1, "where": {"desk": "two"}},
    ]
    desk.settings.change("loss_limits", {"limits": limits})
    result = desk.decisions.hedge({"portfolio": "book"}, record=True)
    assert [row.limit for row in result.scenarios] == [10, 25]
    assert "desk two is not held" in result.notes[0]
    desk.settings.reset("loss_limits")
    assert desk.audit.replay().ok


def test_an_instrument_with_no_shock_is_pointed_out(desk):
    result = desk.decisions.hedge({"portfolio": "book", "limit": 25, "instruments": ["EQ", "OIL"]})
    assert "crash version 1 has no shock for OIL" in result.notes[0]


def test_every_step_of_a_path_is_held_and_not_only_its_peak(desk):
    steps = [("1M", "-30%", "0bp"), ("2M", "0%", "+150bp"), ("3M", "-1%", "0bp")]
    path = [{"time": time, "shocks": {"EQ": equity, "R10": rates}} for time, equity, rates in steps]
    desk.scenarios.save(support.scenario("slow", horizon="3M", params={"path": path}))
    support.approve(desk, "slow")
    result = desk.decisions.hedge({"portfolio": "book", "limit": 15, "scenarios": ["slow"]})
    assert units(result) == pytest.approx({"EQ": -1.5, "R10": 0.1})
