from datetime import date

import numpy as np
import pandas as pd
import pytest

from shockbook import BadInput
from shockbook.market.standard import SERIES
from shockbook.risk.crises import Crises
from shockbook.risk.reference import crisis_moves, reference_covariance
from tests import support


def moves(name):
    window = Crises().named(name)
    return crisis_moves(window.start, window.end)


@pytest.mark.parametrize(
    ("crisis", "id", "move"),
    [
        ("black-monday", "SPX", 100 * (224.84 / 282.70 - 1)),
        ("bear-2008", "SPX", 100 * (676.53 / 1565.15 - 1)),
        ("dotcom", "SPX", 100 * (776.76 / 1520.77 - 1)),
        ("year-2022", "SPX", 100 * (3839.50 / 4766.18 - 1)),
        ("year-2022", "UST_10Y", 388 - 152),
        ("covid", "VIX", 61.59 - 15.56),
    ],
)
def test_a_move_is_that_of_the_well_known_closes(crisis, id, move):
    assert moves(crisis)[id] == pytest.approx(move, abs=0.01)


def test_there_is_no_figure_without_data_and_no_edition_but_those_shipped():
    assert all("SPX" in moves(name) for name in Crises().windows)
    assert "VIX" not in moves("black-monday") and "HYG" not in moves("dotcom")
    assert crisis_moves(date(2008, 9, 16), date(2008, 10, 15)) == {}
    with pytest.raises(BadInput, match="no edition 0"):
        reference_covariance("0")


def test_the_covariance_is_positive_definite_and_crosses_add_up():
    ids, covariance = reference_covariance()
    assert set(ids) <= set(SERIES)
    np.linalg.cholesky(covariance)
    cell = pd.DataFrame(covariance, ids, ids).loc
    assert 15 < np.sqrt(12 * cell["SPX", "SPX"]) < 20
    assert cell["SPX", "VIX"] / np.sqrt(cell["SPX", "SPX"] * cell["VIX", "VIX"]) < -0.7
    legs = ["EURUSD", "USDJPY"]
    assert cell[legs, legs].to_numpy().sum() == pytest.approx(cell["EURJPY", "EURJPY"], rel=0.01)


def test_a_series_that_missed_the_storm_is_not_taken_for_calm():
    from tests.reference_figures import covariance_with_gaps

    random = np.random.default_rng(1)
    common = random.normal(size=4000) * np.repeat([3.0, 1.0], 2000)
    whole = np.column_stack([common, common + 0.5 * random.normal(size=4000)])
    short = whole.copy()
    short[:2000, 1] = np.nan
    np.testing.assert_allclose(covariance_with_gaps(short, ridge=0, rounds=100), np.cov(whole.T), rtol=0.05)


@pytest.mark.realdata
def test_the_figures_are_those_of_the_data():
    from tests.reference_figures import CORRELATION_SCALE, figures

    fresh, (ids, covariance) = figures(), reference_covariance()
    assert list(fresh["crises"].values()) == [moves(name) for name in Crises().windows]
    volatilities = np.sqrt(np.diag(covariance))
    assert fresh["volatilities"] == pytest.approx(dict(zip(ids, volatilities, strict=True)), rel=1e-3)
    shipped = (covariance / np.outer(volatilities, volatilities))[np.tril_indices(len(ids), -1)]
    np.testing.assert_allclose(
        np.concatenate(list(fresh["correlations"].values())), CORRELATION_SCALE * shipped, atol=1.1
    )


@pytest.mark.realdata
@pytest.mark.parametrize("crisis", ["dotcom", "credit-2007", "covid"])
def test_the_historical_generator_measures_the_same(real, crisis):
    scenario = support.scenario(generator="historical", params={"crisis": crisis})
    measured = real.scenarios.preview(scenario).shocks.row()
    assert {id: moves(crisis)[id] for id in measured} == pytest.approx(measured, abs=0.006)
