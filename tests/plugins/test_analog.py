from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from scipy.spatial.distance import mahalanobis

from shockbook.errors import BadInput
from shockbook.extension.context import Context
from shockbook.market import Market
from shockbook.model import parse
from shockbook_plugins.generators.hybrid import HYBRID
from tests.support import levels, scenario

LEVELS = levels()
DAILY = {"estimator": "sample", "window": 500, "step": 1}
ANCHORS = {"EQ": "-12%", "R10": "-20bp"}
IDS, WANTED = list(ANCHORS), np.array([-12.0, -20.0])


def moves(days):
    changes = LEVELS.diff(days).assign(**(100 * LEVELS[["EQ", "OIL"]].pct_change(days)))
    changes[["R2", "R10"]] *= 100
    return changes.dropna()


COVARIANCE = moves(1)[-500:].T @ moves(1)[-500:] * 21 / 500
PRECISION = np.linalg.inv(COVARIANCE.loc[IDS, IDS])
BETAS = COVARIANCE[IDS] @ PRECISION


def nearest(past):
    distances = [mahalanobis(row, WANTED, PRECISION) for row in past[IDS].to_numpy()]
    row = past.iloc[np.argmin(distances)]
    x = row[IDS].to_numpy()
    return row, min(distances) / np.sqrt(2), WANTED @ PRECISION @ x / (x @ PRECISION @ x)


def given(generator="analog", **params):
    return scenario(generator=generator, params={"anchors": ANCHORS, "covariance": DAILY, **params})


def test_the_analog_is_the_nearest_period_times_the_scale_that_fits_best(ws):
    version = ws.scenarios.save(given())
    row, distance, scale = nearest(moves(21))
    assert version.details["end"] == str(row.name.date())
    assert version.details["distance"] == pytest.approx(distance)
    assert version.calibrations["analog"]["scale"] == pytest.approx(scale)
    assert version.shocks.row() == pytest.approx((scale * row).to_dict())
    assert ws.audit.replay().ok


def test_the_listed_periods_do_not_overlap_and_any_can_be_picked(ws):
    version = ws.scenarios.preview(given(count=8, pick=3, scale=2))
    listed = version.details["nearest"]
    assert [one["distance"] for one in listed] == sorted(one["distance"] for one in listed)
    assert all(a["end"] <= b["start"] or b["end"] <= a["start"] for a, b in combinations(listed, 2))
    assert version.shocks.row() == pytest.approx((2 * moves(21).loc[listed[2]["end"]]).to_dict())


def test_the_search_keeps_to_its_dates_and_its_length(ws):
    version = ws.scenarios.preview(given(since="2014-01-01", as_of="2015-12-31", length="3M"))
    row, _, _ = nearest(moves(63)["2014-01-01":"2015-12-31"][63:])
    assert version.details["end"] == str(row.name.date())


def test_anchors_that_really_happened_find_their_own_period(ws):
    row = moves(21).loc["2016-03-15"]
    version = ws.scenarios.preview(given(anchors={"EQ": f"{row.EQ}%", "R10": f"{row.R10}bp"}))
    assert (version.details["end"], version.details["scale"]) == ("2016-03-15", pytest.approx(1))


def test_a_named_period_that_went_the_other_way_is_not_turned_round(ws):
    end = moves(21)["EQ"].idxmax()
    with pytest.raises(BadInput, match="did not move the anchors' way"):
        ws.scenarios.preview(given(start=str((end - pd.offsets.BDay(21)).date()), end=str(end.date())))


@pytest.mark.parametrize("weight", [0, 0.5, 1])
def test_hybrid_keeps_its_anchors_and_adds_the_analogs_residual_to_the_implied_shocks(ws, weight):
    version = ws.scenarios.save(given("hybrid", analog_weight=weight))
    row, _, scale = nearest(moves(21))
    expected = BETAS @ WANTED + weight * scale * (row - BETAS @ row[IDS].to_numpy())
    assert version.shocks.row() == pytest.approx(expected.to_dict())
    assert [version.shocks.row()[id] for id in IDS] == [-12, -20]
    assert ws.audit.replay().ok


def test_hybrid_anchors_can_be_in_standard_deviations(ws):
    version = ws.scenarios.preview(given("hybrid", anchors={"EQ": "-3sd"}))
    assert version.shocks["EQ"] == pytest.approx(-3 * np.sqrt(COVARIANCE.loc["EQ", "EQ"]))


def test_hybrid_gives_each_factor_what_its_history_allows():
    oil = LEVELS["OIL"]
    history = LEVELS[["EQ", "OIL"]].assign(NEW=oil["2017":], OLD=oil[:"2016"])
    factors = pd.DataFrame({"id": [*history, "NONE"], "asset_class": "equity", "unit": "%"})
    params = {"anchors": {"EQ": "-12%"}, "covariance": DAILY, "as_of": "2016-12-30", "scale": 1}
    result = HYBRID.run(parse(HYBRID.params, params), Context(Market.of(factors, history), horizon="1M"))
    assert list(result.shocks.sources) == ["anchor", "analog + implied", "implied", "analog"]
    assert result.shocks["NEW"] == pytest.approx(
        -12 * COVARIANCE.loc["OIL", "EQ"] / COVARIANCE.loc["EQ", "EQ"]
    )
    assert result.shocks["OLD"] == pytest.approx(moves(21).loc[str(result.details["end"]), "OIL"])
    assert list(result.unshocked) == ["NONE"]


@pytest.mark.realdata
def test_the_analog_of_a_crash_with_falling_yields_is_in_a_known_crisis(real):
    params = {"anchors": {"SPX": "-33%", "UST_10Y": "-70bp"}}
    assert real.scenarios.preview(scenario(generator="analog", params=params)).details["nearest"][0][
        "crises"
    ] == ["covid"]
