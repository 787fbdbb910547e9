"""Preprocessors and transformations."""

import numpy as np
import pytest

from shockbook import BadInput
from shockbook.extension.context import Context
from shockbook.extension.simulation import Preprocessor, Sample, Transformation
from tests.set_support import drawn, market_of, one_block, planned

NAN = np.nan
YEARS = np.array([1, 2, 5, 10, 20, 30])
TENORS = [f"{years}Y" for years in YEARS]


def run(kind, name, market, members=None, **params):
    import pandas as pd

    ids, history = market.factors.index, market.history
    table = pd.DataFrame({id: pd.Series(*history.series(id)[::-1]) for id in ids})
    table = table.reindex(pd.bdate_range(table.index[0], "2019-12-31"))
    context = Context(market)
    return context.use(kind, name, params)(Sample(table, (1,), groups={"all": members or ids}), context)


def cleaned(name, levels, unit="pt", tenor="", **params):
    return run(Preprocessor, name, market_of(levels, unit, tenor=tenor), **params).to_numpy().T


@pytest.mark.parametrize(
    ("params", "expected"),
    [
        ({}, [NAN, 2, 4, 6, 8, 9, NAN]),
        ({"extrapolate": "flat"}, [2, 2, 4, 6, 8, 9, 9]),
        ({"extrapolate": "linear"}, [0, 2, 4, 6, 8, 9, 10]),
        ({"extrapolate": "flat", "max_gap": 1}, [2, 2, NAN, NAN, 8, 9, 9]),
    ],
)
def test_interpolation_through_time(params, expected):
    found = cleaned("interpolate", {"A": [NAN, 2, NAN, NAN, 8, 9, NAN], "B": np.ones(7)}, **params)
    np.testing.assert_allclose(found[0], expected)


def test_interpolation_along_a_curve_goes_by_tenor():
    curve = {"L": [4.0], "S": [1.0], "M": [NAN], "X": [NAN]}
    found = cleaned(
        "interpolate", curve, tenor=["10Y", "1Y", "4Y", "30Y"], across="tenor", extrapolate="flat"
    )
    assert found.ravel().tolist() == [4, 1, 2, 4]
    with pytest.raises(BadInput, match="split_by"):
        cleaned("interpolate", curve, tenor=["10Y", "1Y", "12M", "30Y"], across="tenor")


def test_a_bad_tick_is_an_outlier_but_a_crash_or_a_turbulent_month_is_not():
    moves = np.random.default_rng(0).normal(0, 0.01, 500)
    moves[100], moves[300:330] = -0.3, 0.12 * (-1) ** np.arange(30)
    levels = 100 * np.exp(moves.cumsum())
    levels[200] *= 1.5
    assert np.flatnonzero(np.isnan(cleaned("outliers", {"A": levels}, "%"))).tolist() == [200]


def test_negative_values_are_removed_or_floored():
    levels = {"A": [1, -2, 0, 3]}
    np.testing.assert_array_equal(cleaned("negative_values", levels, "%")[0], [1, NAN, NAN, 3])
    np.testing.assert_array_equal(cleaned("negative_values", levels, "bp")[0], [1, NAN, 0, 3])
    assert cleaned("negative_values", levels, action="floor", floor=0.5)[0].tolist() == [1, 0.5, 0.5, 3]


def test_a_negative_forward_rate_is_removed_or_raised_to_the_floor():
    curve, tenor = {"A": [4.0], "B": [1.0], "C": [3.0]}, ["1Y", "2Y", "5Y"]
    np.testing.assert_array_equal(cleaned("negative_forwards", curve, "bp", tenor).ravel(), [4, NAN, 3])
    raised = cleaned("negative_forwards", curve, "bp", tenor, action="floor", floor=0.5).ravel()
    assert raised == pytest.approx([4, (4 + 0.5) / 2, 3])


def test_splits_and_distributions_leave_no_false_loss():
    actions = [
        {"factor": "A", "date": "2019-12-27", "split": 2},
        {"factor": "A", "date": "2019-12-31", "distribution": 5},
    ]
    assert cleaned("corporate_actions", {"A": [100, 50, 50, 45]}, "%", actions=actions)[0] == pytest.approx(
        [45] * 4
    )


def test_a_mid_needs_no_history_of_its_own_and_its_quotes_are_not_simulated():
    bid = 1 + 0.01 * np.random.default_rng(0).normal(size=41).cumsum()
    market = market_of({"FX": np.full(41, NAN), "FX_BID": bid, "FX_ASK": bid + 0.2}, "%")
    windows = {"kind": "historical", "method": "rolling"}
    definition = one_block("percentage_change", windows, draws=None, times="1d", block={"preprocess": "mid"})
    assert drawn(market, definition).ravel() == pytest.approx(100 * np.diff(bid) / (bid[:-1] + 0.1))
    notes = planned(market, definition)[1].notes
    assert "No shocks for FX_BID, FX_ASK: an input of block all." in notes
    assert any("mid filled 41 of the levels of FX" in note for note in notes)


def curves(levels, unit="bp", **columns):
    return market_of({f"P{at}": column for at, column in enumerate(levels.T)}, unit, **columns)


def states(count, days=200):
    return 3 + 0.03 * np.random.default_rng(1).normal(size=(days, count)).cumsum(axis=0)


def test_pca_explains_what_the_covariances_eigenvalues_do():
    levels = states(6) + 2 * states(1)
    changes = np.diff(levels, axis=0)
    values = np.linalg.eigvalsh(changes.T @ changes)[::-1]
    found = run(Transformation, "pca", curves(levels), components=2)
    assert found.details["explained"] == pytest.approx(values[:2] / values.sum())
    assert found.invert(found.levels.to_numpy()[-1:])[0] == pytest.approx(levels[-1])
    assert np.corrcoef(np.diff(found.levels["pc1"]), changes.sum(axis=1))[0, 1] > 0.9


@pytest.mark.parametrize(("unit", "model"), [("bp", "absolute_change"), ("%", "percentage_change")])
def test_pca_with_every_component_gives_the_factors_back(unit, model):
    market, keys = curves(states(4), unit), {"draws": 20, "times": ["10d"]}
    whole = {"transform": {"kind": "pca", "components": 4}}
    through = drawn(market, one_block("absolute_change", "historical", block=whole, **keys))
    np.testing.assert_allclose(through, drawn(market, one_block(model, "historical", **keys)), atol=1e-9)


def test_nelson_siegel_recovers_its_parameters_and_its_decay():
    x, truth = YEARS / 2, states(3)
    slope = (1 - np.exp(-x)) / x
    market = curves(truth @ [np.ones(6), slope, slope - np.exp(-x)], tenor=TENORS)
    np.testing.assert_allclose(run(Transformation, "nelson_siegel", market, decay=2).levels, truth)
    assert run(Transformation, "nelson_siegel", market).details["decay"] == pytest.approx(2, rel=0.03)


def test_a_volatility_surface_recovers_its_parameters():
    strikes, truth = np.array([0.8, 1, 1.2, 0.8, 1, 1.2]), states(4)
    near, logs = np.exp(-YEARS), np.log(strikes)
    levels = truth @ [near, 1 - near, -logs, logs**2]
    found = run(Transformation, "volatility_surface", curves(levels, "pt", tenor=TENORS, moneyness=strikes))
    np.testing.assert_allclose(found.levels, truth)
    np.testing.assert_allclose(found.invert(truth), levels)
    with pytest.raises(BadInput, match="strike over forward"):
        run(Transformation, "volatility_surface", curves(levels, "pt", tenor=TENORS))


def test_a_block_is_transformed_curve_by_curve():
    market = curves(states(6), currency=["USD", "EUR"] * 3)
    block = {"split_by": "currency", "transform": {"kind": "pca", "components": 3}}
    keys = {"draws": 20, "times": ["5d"]}
    definition = one_block("absolute_change", "historical", block=block, **keys)
    assert list(planned(market, definition)[1].calibrations["block all"]["transformation"]) == [
        "all.USD",
        "all.EUR",
    ]
    plain = drawn(market, one_block("absolute_change", "historical", **keys))
    np.testing.assert_allclose(drawn(market, definition), plain, atol=1e-9)
