import numpy as np
import pandas as pd
import pytest
from scipy.interpolate import RegularGridInterpolator

from shockbook import BadInput
from shockbook.components.network.rules import Propagation
from shockbook.extension.context import Context
from shockbook.market import Market
from shockbook_plugins.propagators.matrix import RatingMatrix

TENORS = {"6M": 0.5, "2Y": 2, "5Y": 5, "10Y": 10}
EXPIRIES, STRIKES = {"1M": 1 / 12, "6M": 0.5, "1Y": 1}, (80, 100, 120)
FACTORS = pd.DataFrame(
    [
        {"id": "HY", "asset_class": "credit", "unit": "bp", "quoted": "percent", "role": "hy_spread"},
        {"id": "IG", "asset_class": "credit", "unit": "bp", "quoted": "bp", "role": "ig_spread"},
        {"id": "BASIS", "asset_class": "credit", "unit": "bp", "quoted": "bp"},
        {"id": "EQ", "asset_class": "equity", "unit": "%"},
        {"id": "WTI", "asset_class": "commodity", "unit": "%"},
        *(
            {"id": f"{ccy}{tenor}", "asset_class": "rates", "unit": "bp", "currency": ccy, "tenor": tenor}
            for ccy in ("USD", "EUR")
            for tenor in TENORS
        ),
        *(
            {"id": f"V{tenor}{k}", "asset_class": "vol", "unit": "pt", "tenor": tenor, "moneyness": f"{k}%"}
            for tenor in EXPIRIES
            for k in STRIKES
        ),
    ]
)
HISTORY = pd.DataFrame(
    {"HY": [5.0, 4.0], "WTI": [50.0, 60.0], "PAST": [0.06, 0.052]},
    pd.to_datetime(["2020-01-02", "2020-06-30"]),
)
CURVE = {"USD6M": -100, "USD2Y": -85, "USD5Y": -60, "USD10Y": -45}


def driver(method, factor="", id="X", unit="bp", asset_class="credit", **columns):
    return {"id": id, "asset_class": asset_class, "unit": unit, "method": method, "factor": factor, **columns}


def point(tenor, factor="USD2Y", **columns):
    return driver("curve", factor, asset_class="rates", tenor=tenor, **columns)


def run(rows, shocks, settings=(), as_of=None, **rules):
    market = Market.of(FACTORS, HISTORY, pd.DataFrame(rows), settings=settings)
    context = Context(market, as_of=as_of, propagation=Propagation(**rules))
    result = context.network().apply(market.shocks(shocks, list(shocks.values()), "anchor"))
    return result.row(), " ".join(context.notes)


def shock(rows, shocks, **options):
    return run(rows, shocks, **options)[0]["X"]


def test_the_methodologys_beta_example_is_207bp():
    assert shock([driver("beta", "HY", beta=1.15)], {"HY": 180}) == pytest.approx(207)


@pytest.mark.parametrize(("level", "quoted"), [(520, "bp"), (5.2, "percent"), (0.052, "decimal")])
def test_the_methodologys_ratio_example_is_234bp_however_the_levels_are_quoted(level, quoted):
    assert shock([driver("ratio", "HY", level=level, quoted=quoted)], {"HY": 180}) == pytest.approx(234)


def test_the_methodologys_matrix():
    printed = {
        "Financials": [0.8, 1.0, 1.2, 1.5, 2.0, 3.0],
        "Industrials": [0.7, 0.9, 1.1, 1.4, 1.8, 2.8],
        "Energy": [0.9, 1.1, 1.4, 1.8, 2.5, 4.0],
        "Tech": [0.6, 0.8, 1.0, 1.3, 1.7, 2.5],
    }
    ratings = ["IG-AAA", "IG-A", "IG-BBB", "HY-BB", "HY-B", "HY-CCC"]
    rows = [driver("matrix", "IG", s + r, sector=s, rating=r) for s in printed for r in ratings]
    got, _ = run(rows, {"IG": 1})
    assert {s: [got[s + r] for r in ratings] for s in printed} == printed


@pytest.mark.parametrize(("sector", "rating"), [("TECH", "BB+"), ("Information Technology", "Ba2")])
def test_ratings_and_sectors_are_read_as_vendors_write_them(sector, rating):
    assert shock([driver("matrix", "IG", sector=sector, rating=rating)], {"IG": 100}) == pytest.approx(130)


def test_a_firms_own_notch_comes_before_the_letter_grade():
    own = RatingMatrix(multipliers={"Banks": {"BBB-": 1.9, "BBB": 1.2}})
    rows = [driver("matrix", "IG", rating, sector="banks", rating=rating) for rating in ("BBB-", "BBB+")]
    assert run(rows, {"IG": 10}, [own])[0] == pytest.approx({"IG": 10, "BBB-": 19, "BBB+": 12})


def test_reference_betas_are_those_of_appendix_b():
    assert shock([driver("rating_beta", "HY", rating="BB")], {"HY": 100}) == pytest.approx(90)
    assert shock([driver("rating_beta", "IG", rating="AA")], {"IG": 100}) == pytest.approx(70)
    bank = [driver("sector_beta", "EQ", unit="%", sector="Financials")]
    assert shock(bank, {"EQ": -10}) == pytest.approx(-11)
    assert shock(bank, {"EQ": -10}, params={"sector_beta": {"regime": "stress"}}) == pytest.approx(-14)


def test_stress_betas_are_used_when_asked_and_a_missing_one_is_noted():
    rows = [driver("beta", "HY", beta=1.0, stress_beta=1.5), driver("beta", "HY", "Y", beta=2.0)]
    assert shock(rows, {"HY": 100}) == 100
    got, notes = run(rows, {"HY": 100}, params={"beta": {"regime": "stress"}})
    assert (got["X"], got["Y"]) == (150, 200)
    assert "normal one is used: Y" in notes


def test_a_driver_with_one_beta_missing_gets_no_shock_at_all():
    got, notes = run([driver("beta", "HY", beta=1.0), driver("beta", "IG")], {"HY": 100, "IG": 10})
    assert "X" not in got
    assert "drivers calibrate" in notes


def test_ratio_reads_levels_at_the_scenarios_date():
    rows = [driver("ratio", "HY", "PAST", quoted="decimal")]
    assert run(rows, {"HY": 180})[0]["PAST"] == pytest.approx(234)
    assert run(rows, {"HY": 180}, as_of=pd.Timestamp("2020-01-03").date())[0]["PAST"] == pytest.approx(216)


def test_direct_rows_add_up():
    assert shock([driver("direct", "USD5Y"), driver("direct", "BASIS")], {"USD5Y": -60, "BASIS": 8}) == -52


def test_basis_keeps_the_gap_between_two_prices():
    move = shock([driver("basis", "WTI", unit="%", level=64.0)], {"WTI": -25})
    assert 64 * (1 + move / 100) - 60 * 0.75 == pytest.approx(4)


def test_a_basis_moves_only_in_a_scenario_that_targets_it():
    rows = [driver("basis", "HY"), driver("basis", "BASIS")]
    assert run(rows, {"HY": 180}) == ({"HY": 180, "X": 180}, "")
    assert shock(rows, {"HY": 180, "BASIS": 25}) == 205


@pytest.mark.parametrize(
    ("tenor", "years"), [("1M", 1 / 12), ("18M", 1.5), ("5Y", 5), ("7Y", 7), ("30Y", 30)]
)
@pytest.mark.parametrize("named", [{"factor": "USD10Y"}, {"factor": "", "currency": "usd"}])
def test_a_curve_is_linear_between_nodes_and_flat_beyond(tenor, years, named):
    expected = np.interp(years, list(TENORS.values()), list(CURVE.values()))
    assert shock([point(tenor, **named)], {**CURVE, "EUR5Y": 500}) == pytest.approx(expected)


def test_a_curve_may_be_given_node_by_node():
    assert shock([point("6Y", "USD2Y"), point("6Y", "USD10Y")], CURVE) == pytest.approx(-65)


def test_a_curve_bridges_a_node_with_no_shock_and_does_not_take_it_as_zero():
    shocks = {"USD2Y": -85, "USD10Y": -45}
    got, notes = run([point("7Y")], shocks)
    assert got["X"] == pytest.approx(-60)
    assert "USD5Y has no shock" in notes
    assert shock([point("7Y")], shocks, params={"curve": {"bridge": False}}) == pytest.approx(-18)
    assert "X" not in run([point("7Y")], {"EUR5Y": 10})[0]


def test_a_surface_agrees_with_scipys_bilinear_interpolation():
    grid = np.random.default_rng(0).normal(size=(3, 3))
    shocks = {f"V{t}{k}": grid[i, j] for i, t in enumerate(EXPIRIES) for j, k in enumerate(STRIKES)}
    points = [(months, k) for months in (1, 2, 9, 24) for k in (0.5, 0.87, 1.0, 1.15)]
    rows = [
        driver("curve", "", str(at), "pt", "vol", tenor=f"{at[0]}M", moneyness=str(at[1])) for at in points
    ]
    oracle = RegularGridInterpolator((list(EXPIRIES.values()), np.array(STRIKES) / 100), grid)
    got, _ = run(rows, shocks)
    expected = oracle([(min(months / 12, 1), max(k, 0.8)) for months, k in points])
    np.testing.assert_allclose([got[str(at)] for at in points], expected)


def test_liquidity_and_the_add_on_multiply_the_systematic_shock():
    rows = [
        driver("beta", "HY", beta=1.15, liquidity=1.5, rating="B"),
        driver("direct", "HY", "Y", rating="A"),
    ]
    assert shock(rows, {"HY": 180}) == pytest.approx(310.5)
    assert shock(rows, {"HY": 180}, liquidity=False, add_on="20%") == pytest.approx(248.4)
    got, _ = run(rows, {"HY": 180}, add_on=["10%", {"size": "20%", "select": {"rating": "B"}}])
    assert (got["X"], got["Y"]) == pytest.approx((372.6, 198))


def test_an_add_on_is_taken_once_along_a_chain():
    got, notes = run([driver("basis", "Y"), driver("direct", "HY", "Y")], {"HY": 100}, add_on="20%")
    assert (got["X"], got["Y"]) == pytest.approx((120, 120))
    assert "not a second time: X" in notes


def test_a_scenario_replaces_the_method_of_one_asset_class():
    rows = [
        driver("beta", "HY", beta=1.15, level=520, quoted="bp"),
        driver("beta", "EQ", "Y", "%", "equity", beta=2.0),
    ]
    got, _ = run(rows, {"HY": 180, "EQ": -10}, methods={"Credit": "ratio"})
    assert (got["X"], got["Y"]) == pytest.approx((234, -20))


@pytest.mark.parametrize(
    ("rules", "message"),
    [
        ({"methods": {"credt": "ratio"}}, "Did you mean credit"),
        ({"methods": {"credit": "ratoi"}}, "Did you mean ratio"),
        ({"params": {"beta": {"regme": "stress"}}}, "Did you mean regime"),
        ({"add_on": {"size": "5%", "select": {"asset_class": "credt"}}}, "No driver has the asset_class"),
    ],
)
def test_a_slip_in_the_scenarios_rules_is_refused(rules, message):
    with pytest.raises(BadInput, match=message):
        run([driver("direct", "HY")], {"HY": 1}, **rules)


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        *(
            ([driver(method, "EQ")], "moves in bp and EQ in %")
            for method in ("direct", "ratio", "matrix", "basis")
        ),
        ([point("7Y", "EQ")], "moves in bp and EQ in %"),
        ([driver("beta", "NOPE", beta=1.0)], "NOPE"),
        ([driver("beta", beta=1.0)], "names no factor"),
        ([driver("ratio", "EQ", unit="%")], "in proportion already"),
        ([driver("ratio", "HY"), driver("ratio", "IG")], "several rows"),
        ([driver("matrix", "IG", sector="Energy", rating="AA")], "rating is AA"),
        ([driver("matrix", "IG", rating="A")], "sector is empty"),
        ([point("")], "no tenor"),
        ([point("7 years")], "cannot be read"),
        ([point("7Y", "")], "any of USD6M, EUR6M"),
        ([point("7Y", "", currency="JPY")], "no curve"),
        ([point("7Y", "USD2Y"), point("7Y", "EUR2Y")], "share a place"),
        ([driver("curve", "", unit="pt", asset_class="vol", tenor="3M")], "moneyness"),
        ([driver("direct", "X")], "X -> X"),
        ([driver("direct", "Y"), driver("direct", "Z", "Y"), driver("direct", "X", "Z")], "X -> Y -> Z -> X"),
        ([driver("guess", "HY")], "guess"),
    ],
)
def test_a_rule_that_cannot_work_is_refused_naming_the_driver(rows, message):
    with pytest.raises(BadInput, match=message) as refusal:
        run(rows, {"HY": 1})
    assert " X" in str(refusal.value)
