"""The conventions of the engine `full`, against closed forms."""

import math
import sys
import tracemalloc
from datetime import date

import numpy as np
import pandas as pd
import pytest
from scipy.stats import norm

from shockbook.errors import BadInput, MissingComponent
from shockbook.extension.context import Context
from shockbook_plugins.revaluation import revaluer
from tests.plugins import positions_support as support
from tests.plugins.positions_support import context_for, price, random_positions, random_scenarios


def position(instrument, **terms):
    return {"position": instrument, "instrument": instrument, "currency": "USD"} | terms


STOCK = position("equity", quantity=10, underlying="EQ")
# TODAY is 2021-08-31, so this is 365 days away.
ZERO = position("bond", notional=1000, coupon="0%", maturity="1Y")
PUT = position("option", quantity=1, underlying="EQ", option_type="put", strike=4400, maturity="1Y")
PUT |= {"volatility_factor": "VOL"}
CDS = position("cds", notional=1e6, side="buy_protection", coupon="100bp", maturity="5Y", spread_factor="IG")


def noted(context, text):
    return any(text in note for note in context.notes)


def test_a_rise_in_dollars_per_euro_gains_and_a_rise_in_yen_per_dollar_loses(tmp_path):
    rows = [STOCK | {"position": code, "currency": code, "price": 100} for code in ("EUR", "JPY")]
    context = context_for(rows, tmp_path)
    pnl = price(context, [{"EURUSD": 25.0, "USDJPY": 25.0}]).pnl
    assert pnl[0] == pytest.approx([1180 * 0.25, 1000 / 110 * -0.2])
    assert noted(context, "USDJPY (JPY per USD)")


def test_the_pair_column_says_how_a_rate_is_quoted_and_nothing_else_is_guessed(tmp_path):
    rows = [STOCK | {"currency": "JPY", "price": 100}]
    defined = support.factors().replace({"id": {"USDJPY": "YEN"}})
    with pytest.raises(BadInput, match=r"Position equity: no exchange rate .* from JPY to USD"):
        price(context_for(rows, tmp_path, defined, levels={"YEN": 0.01}), [{"YEN": 10.0}])
    defined["pair"] = np.where(defined["id"] == "YEN", "JPY/USD", "")
    context = context_for(rows, tmp_path, defined, levels={"YEN": 0.01})
    assert price(context, [{"YEN": 10.0}]).pnl[0, 0] == pytest.approx(1.0)


def test_a_foreign_future_has_currency_risk_only_on_its_gain(tmp_path):
    future = position("future", quantity=2, multiplier=1000, underlying="OIL", currency="EUR")
    pnl = price(context_for([future], tmp_path), [{"EURUSD": 10.0}, {"EURUSD": 10.0, "OIL": -150.0}]).pnl
    assert pnl[:, 0] == pytest.approx([0, 2000 * -105 * 1.18 * 1.1])


def test_an_exchange_rate_shocked_to_zero_is_refused(tmp_path):
    with pytest.raises(BadInput, match="exchange rate USDJPY to zero or less"):
        price(context_for([STOCK | {"currency": "JPY"}], tmp_path), [{"USDJPY": -100.0}])


def test_prices_stop_at_zero_where_a_put_is_worth_its_discounted_strike(tmp_path):
    context = context_for([STOCK, PUT], tmp_path)
    pnl = price(context, [{"EQ": -130.0}]).pnl[0]
    assert pnl == pytest.approx([-45_000, 4400 * math.exp(-0.011) - put_value(4500, 0.22)])
    assert noted(context, "Prices are held at zero where shocks to these would take them lower: EQ.")


def put_value(spot, volatility, rate=0.011):
    d = (math.log(spot / 4400) + rate) / volatility + volatility / 2
    return 4400 * math.exp(-rate) * norm.cdf(volatility - d) - spot * norm.cdf(-d)


def test_volatility_stops_at_the_floor_and_says_so(tmp_path):
    context = context_for([PUT], tmp_path)
    price(context, [{"VOL": -5.0}])
    assert not noted(context, "held at")
    pnl = price(context, [{"VOL": -40.0}], volatility_floor=8).pnl
    assert pnl[0, 0] == pytest.approx(put_value(4500, 0.08) - put_value(4500, 0.22))
    assert noted(context, "Volatilities are held at the floor")


def test_a_floor_never_lifts_a_volatility_that_starts_under_it(tmp_path):
    context = context_for([PUT | {"volatility": "5%"}], tmp_path)
    pnl = price(context, [{"VOL": 1.0}, {"VOL": -1.0}], volatility_floor=10).pnl
    assert pnl[:, 0] == pytest.approx([put_value(4500, 0.06) - put_value(4500, 0.05), 0])


def test_delta_and_gamma_are_the_taylor_terms_and_the_parts_add_up(tmp_path):
    priced = price(context_for([PUT, ZERO], tmp_path), [{"EQ": -30.0}, {"USD_1Y": 500.0}])
    d, move, bond = (math.log(4500 / 4400) + 0.011) / 0.22 + 0.11, -1350, 1000 * math.exp(-0.011)
    delta, gamma = priced.parts["delta"], priced.parts["gamma"]
    assert delta[0, 0] == pytest.approx(-norm.cdf(-d) * move, rel=1e-5)
    assert gamma[0, 0] == pytest.approx(norm.pdf(d) / (4500 * 0.22) * move**2 / 2, rel=1e-5)
    assert (delta[1, 1], gamma[1, 1]) == pytest.approx((-0.05 * bond, 0.05**2 / 2 * bond), rel=1e-5)
    np.testing.assert_allclose(sum(priced.parts.values()), priced.pnl, atol=1e-9)


def test_zero_rates_are_linear_between_nodes_and_flat_outside_them(tmp_path):
    rows = [ZERO | {"position": tenor, "maturity": tenor} for tenor in ("10D", "547D", "14600D")]
    pnl = price(context_for(rows, tmp_path), [{"USD_3M": 100.0, "USD_2Y": 100.0, "USD_30Y": 100.0}]).pnl
    years, share = np.array([10, 547, 14600]) / 365, 182 / 365
    rates, moves = np.array([0.005, 0.011 + 0.008 * share, 0.038]), np.array([1, share, 1]) / 100
    assert pnl[0] == pytest.approx(1000 * (np.exp(-(rates + moves) * years) - np.exp(-rates * years)))


def test_a_par_bond_on_a_par_curve_moves_only_with_its_own_yield(tmp_path):
    bond = position("bond", notional=1e6, coupon="3.1%", maturity="5Y", day_count="act/act")
    exposures = context_for([bond], tmp_path, support.factors("par")).pricer("book").exposures
    assert exposures.pop("USD_5Y") == pytest.approx(-470, abs=10)
    assert exposures == pytest.approx(dict.fromkeys(["USD_3M", "USD_1Y", "USD_2Y"], 0), abs=1e-6)


def test_par_yields_that_no_curve_can_have_are_refused(tmp_path):
    context = context_for([ZERO | {"maturity": "30Y"}], tmp_path, support.factors("par"))
    with pytest.raises(BadInput, match="No discount curve has the par yields"):
        price(context, [{"USD_30Y": 1500.0}])


def test_only_the_nodes_that_a_position_reads_are_exposures(tmp_path):
    assert list(context_for([ZERO | {"maturity": "3Y"}], tmp_path).pricer("book").exposures) == [
        "USD_2Y",
        "USD_5Y",
    ]


def test_a_long_and_a_short_net_in_exposure_and_not_in_size(tmp_path):
    pricer = context_for([STOCK, STOCK | {"position": "short", "quantity": -10}], tmp_path).pricer("book")
    assert (pricer.exposures["EQ"], pricer.sizes["EQ"]) == pytest.approx((0, 900))


def test_a_cds_at_its_own_spread_gains_about_its_annuity_and_at_most_the_loss_on_default(tmp_path):
    context = context_for([CDS | {"spread": "100bp"}], tmp_path)
    pnl = price(context, [{"IG": 1.0}, {"IG": 1e6}, {"IG": -500.0}]).pnl[:, 0]
    assert 440 < pnl[0] < 480
    assert pnl[1] == pytest.approx(600_000, rel=0.005)
    assert -50_000 < pnl[2] < -45_000
    assert noted(context, "CDS spreads are held at zero")


@pytest.mark.parametrize("maturity", ["2021-08-31", "2019-01-01"])
def test_matured_positions_have_no_pnl_and_are_named(maturity, tmp_path):
    context = context_for([one | {"maturity": maturity} for one in (ZERO, PUT, CDS)], tmp_path)
    assert not price(context, random_scenarios(2)).pnl.any()
    assert context.pricer("book").exposures == {}
    assert noted(context, "Matured by 2021-08-31, and so with no P&L: bond, option, cds.")


def test_every_default_and_assumption_is_noted(tmp_path):
    swap = position("swap", notional=1e6, side="pay_fixed", coupon="2%", maturity="2Y")
    fixed = PUT | {"volatility_factor": "", "volatility": "20%", "curve": "2%"}
    rows = [ZERO | {"spread": "80bp"}, swap, fixed, CDS]
    context = context_for(rows, tmp_path, support.factors(""), levels={"USD_10Y": np.nan})
    price(context, [{"EQ": 1.0}])
    for text in (
        "day_count 30/360 (2)",
        "dividend_yield 0% (1)",
        "recovery 40% (1)",
        "zero rates (assumed",
        "leaves out USD_10Y",
        "the floating leg starts at par: swap",
        "No scenario moves the volatility of option",
        "No scenario moves the spread of bond",
        "The curve 2% is flat",
    ):
        assert noted(context, text), text


@pytest.mark.parametrize(
    ("row", "levels", "message"),
    [
        (PUT | {"exercise": "american"}, {}, "Position option: the engine full does not price American"),
        (position("other"), {}, "Position other: Shockbook has no model"),
        (STOCK, {"EQ": np.nan}, "Position equity: there is no level of EQ on 2021-08-31. Give the price"),
        (position("future", quantity=1, underlying="OIL"), {"OIL": -37.63}, "zero or less"),
        (PUT, {"VOL": 0.22}, "levels are read as points"),
        (ZERO | {"curve": "US"}, {}, "Position bond: there is no curve US. Did you mean USD"),
        (ZERO | {"curve": "EUR"}, {}, "factors that are not in USD"),
        (ZERO | {"start": "2Y"}, {}, "the start is not before the maturity"),
        (CDS, {"IG": -5}, "the spread is negative"),
    ],
)
def test_what_cannot_be_priced_is_refused_by_name(row, levels, message, tmp_path):
    with pytest.raises(BadInput, match=message):
        price(context_for([row], tmp_path, levels=levels), [{"EQ": 1.0}])


def test_two_curves_in_one_currency_must_be_told_apart(tmp_path):
    defined = support.factors().replace({"currency": {"EUR": "USD"}})
    with pytest.raises(BadInput, match="several factors for one tenor"):
        price(context_for([ZERO], tmp_path, defined), [{"EQ": 1.0}])
    defined["curve"] = np.where(defined["id"].str.startswith("EUR_"), "SWAPS", "")
    context = context_for([ZERO, ZERO | {"position": "on swaps", "curve": "SWAPS"}], tmp_path, defined)
    pnl = price(context, [{"EUR_1Y": 100.0}]).pnl
    assert pnl[0] == pytest.approx([0, 1000 * (math.exp(-0.003) - math.exp(0.007))])


def test_underlyings_volatilities_and_spreads_may_be_drivers(tmp_path):
    drivers = pd.DataFrame(
        [
            ("ACME", "equity", "%", "", "beta", "EQ", 1.5, 4500.0),
            ("ACME_VOL", "volatility", "pt", "", "beta", "VOL", 2.0, 30.0),
            ("ACME_OAS", "credit", "bp", "percent", "beta", "HY", 0.5, 2.0),
        ],
        columns=["id", "asset_class", "unit", "quoted", "method", "factor", "beta", "level"],
    )
    rows = [
        PUT | {"underlying": "ACME", "volatility_factor": "ACME_VOL"},
        ZERO | {"spread_factor": "ACME_OAS"},
    ]
    pricer = context_for(rows, tmp_path, drivers=drivers).pricer("book")
    moves = {"EQ": -20.0, "VOL": 5.0, "HY": 200.0}
    expected = put_value(3150, 0.4) - put_value(4500, 0.3) + 1000 * (math.exp(-0.041) - math.exp(-0.031))
    assert set(pricer.factors) == {*moves, "USD_1Y"}
    assert pricer.totals(np.array([moves.get(id, 0.0) for id in pricer.factors])) == pytest.approx([expected])


def test_blocks_of_scenarios_bound_the_memory_and_change_nothing(tmp_path, monkeypatch):
    rows = [row for kind in ("bond", "cds", "option") for row in random_positions(kind, 15)]
    pricer = context_for(rows, tmp_path).pricer("book")
    moves = pd.DataFrame(random_scenarios(1500))[list(pricer.factors)].to_numpy()
    whole = pricer.totals(moves)
    monkeypatch.setattr(revaluer, "_CELLS", 50_000)
    tracemalloc.start()
    in_blocks = pricer.totals(moves)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    np.testing.assert_allclose(in_blocks, whole, rtol=0, atol=1e-5)
    assert peak < 3e6


def test_without_quantlib_the_engine_says_how_to_install_it(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "QuantLib", None)
    with pytest.raises(MissingComponent, match=r"pip install 'shockbook\[quantlib\]'"):
        price(context_for([PUT], tmp_path), [{"EQ": 1.0}], "quantlib")


def test_a_search_that_reaches_a_floor_says_so_once(tmp_path):
    context = context_for([STOCK], tmp_path)
    pricer = context.pricer("book")
    assert pricer.totals(np.array([[-150.0], [-50.0]])) == pytest.approx([-45_000, -22_500])
    assert [note for note in context.notes if "floor" in note or "held" in note] == [
        "Some of the shocks tried take a price, a volatility or a CDS spread to its floor."
    ]


def test_no_level_from_after_the_scenarios_date_is_read(tmp_path):
    context = context_for([STOCK], tmp_path)
    with pytest.raises(BadInput, match="no level of EQ on 2021-08-30"):
        price(Context(context.market, as_of=date(2021, 8, 30)), [{"EQ": 1.0}])
