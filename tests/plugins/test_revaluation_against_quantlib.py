import numpy as np
import pytest

from tests.plugins import positions_support as support
from tests.plugins.positions_support import context_for, price, random_positions, random_scenarios

ql = pytest.importorskip("QuantLib")
from tests.plugins.quantlib_oracle import Oracle  # noqa: E402

INSTRUMENTS = ("equity", "future", "fx_forward", "bond", "swap", "cds", "option")
TOLERANCE = 1e-4
"""On positions of a million: 1e-10 of the notional."""


def oracle(today=support.TODAY, par=None):
    return Oracle(today, support.LEVELS, support.CURVES, par)


@pytest.mark.parametrize("engine", ["full", "quantlib"])
@pytest.mark.parametrize("instrument", INSTRUMENTS)
def test_pnl_agrees_on_sloped_and_negative_curves_under_large_shocks(instrument, engine, tmp_path):
    rows = random_positions(instrument, 60 if engine == "full" else 20)
    scenarios = [*random_scenarios(8), {"EQ": -100.0}]
    expected = np.array(oracle().pnl(rows, scenarios))
    assert abs(expected).max() > 1e5
    got = price(context_for(rows, tmp_path), scenarios, engine).pnl
    np.testing.assert_allclose(got, expected, rtol=0, atol=TOLERANCE)


@pytest.mark.parametrize("today", ["2020-02-28", "2024-02-29", "2021-03-30", "2021-12-15"])
def test_schedules_and_day_counts_agree_on_awkward_dates(today, tmp_path):
    rows = [row for kind in ("bond", "swap", "cds") for row in random_positions(kind, 50, 1, today)]
    scenarios = random_scenarios(2)
    got = price(context_for(rows, tmp_path, today=today), scenarios).pnl
    np.testing.assert_allclose(got, oracle(today).pnl(rows, scenarios), rtol=0, atol=TOLERANCE)


@pytest.mark.parametrize("engine", ["full", "quantlib"])
@pytest.mark.parametrize(("rate_type", "frequency"), [("par", ql.Semiannual), ("par_annual", ql.Annual)])
def test_par_yields_are_bootstrapped_as_quantlib_does(rate_type, frequency, engine, tmp_path):
    rows = [row for kind in INSTRUMENTS[2:] for row in random_positions(kind, 6)]
    scenarios = random_scenarios(4, twist=40)
    got = price(context_for(rows, tmp_path, support.factors(rate_type)), scenarios, engine).pnl
    np.testing.assert_allclose(got, oracle(par=frequency).pnl(rows, scenarios), rtol=0, atol=TOLERANCE)


@pytest.mark.parametrize("currency", ["EUR", "JPY"])
def test_any_currency_can_report_whichever_way_its_rate_is_quoted(currency, tmp_path):
    rows = [row for kind in INSTRUMENTS for row in random_positions(kind, 6)]
    scenarios = random_scenarios(3)
    got = price(context_for(rows, tmp_path), scenarios, currency=currency).pnl
    expected = oracle().pnl(rows, scenarios, currency)
    np.testing.assert_allclose(got, expected, rtol=0, atol=TOLERANCE * (200 if currency == "JPY" else 1))


@pytest.mark.parametrize("rate_type", ["zero", "par"])
def test_exposures_are_the_oracles_derivatives_and_miss_nothing(rate_type, tmp_path):
    rows = [row for kind in INSTRUMENTS for row in random_positions(kind, 3, seed=2)]
    exposures = context_for(rows, tmp_path, support.factors(rate_type)).pricer("book").exposures
    bumps = [{id: h} for id in support.LEVELS for h in (0.01, -0.01)]
    totals = np.sum(oracle(par=ql.Semiannual if rate_type == "par" else None).pnl(rows, bumps), axis=1)
    for id, (up, down) in zip(support.LEVELS, totals.reshape(-1, 2), strict=True):
        assert exposures.get(id, 0.0) == pytest.approx((up - down) / 0.02, abs=1e-3), id


def test_american_options_agree_with_another_of_quantlibs_methods(tmp_path):
    """The oracle solves for the exercise boundary, which takes a flat curve."""
    rows = [row | {"exercise": "american"} for row in random_positions("option", 8, 3, currencies=["USD"])]
    flat = dict.fromkeys(support.CURVES["USD"].values(), 500)
    scenarios = [{"EQ": -35.0, "VOL": 30.0}, {"EQ": 12.0, "VOL": -5.0} | dict.fromkeys(flat, 300.0)]
    context = context_for(rows, tmp_path, levels=dict.fromkeys(flat, 5.0))
    reference = Oracle(support.TODAY, support.LEVELS | flat, support.CURVES)
    expected = np.array(reference.pnl(rows, scenarios))
    european = np.array(reference.pnl([row | {"exercise": "european"} for row in rows], scenarios))
    assert abs(expected - european).max() > 10_000
    np.testing.assert_allclose(price(context, scenarios, "quantlib").pnl, expected, rtol=0, atol=200)


def test_the_engine_leaves_quantlibs_date_as_it_found_it(tmp_path):
    ql.Settings.instance().evaluationDate = ql.Date(3, 3, 2003)
    price(context_for(random_positions("swap", 2), tmp_path), random_scenarios(1), "quantlib")
    assert ql.Settings.instance().evaluationDate == ql.Date(3, 3, 2003)
