import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from shockbook.errors import BadInput
from tests import support
from tests.markets import context_of, draws, generate, with_covariance


def pca(context, components, factors="*", **params):
    return generate(context, "pca", factors=factors, components=components, **params)


def test_two_factors_have_the_closed_form_components():
    got = pca(context_of(with_covariance([[1, 0.6], [0.6, 1]])), {1: "+3sd", 2: "-1sd"})
    assert_allclose(got.shocks.values[0], 3 * np.sqrt(0.8) - np.sqrt(0.2) * np.array([1, -1]))
    assert [row["variance_explained"] for row in got.details["components"]] == pytest.approx([0.8, 0.2])


def test_unlike_units_are_decomposed_on_correlation():
    changes = with_covariance([[1, 60], [60, 10_000]])
    got = pca(context_of(changes, unit=["pt", "bp"], quoted=["", "bp"]), {1: "+1sd"})
    assert got.details["basis"] == "correlation"
    assert_allclose(got.shocks.values[0], np.sqrt(0.8) * np.array([1, 100]))


def test_other_factors_are_regressed_on_the_component_only_if_asked():
    changes = draws()
    axis = np.linalg.svd(changes[:, :3])[2][0]
    scores = changes[:, :3] @ axis * np.sign(axis.sum())
    got = pca(context_of(changes), {1: "+2sd"}, list("ABC"), imply=True)
    assert_allclose(got.shocks.values[0], 2 * scores @ changes / np.sqrt(300 * scores @ scores))
    assert "D" not in pca(context_of(changes), {1: "+2sd"}, list("ABC")).shocks


def test_more_factors_than_days_have_only_as_many_components_as_days():
    changes, short = draws(20, 50), {"estimator": "sample", "window": 20}
    values, vectors = np.linalg.eigh(changes.T @ changes / 20)
    got = pca(context_of(changes), {1: "+1sd"}, covariance=short).shocks.values[0]
    assert_allclose(got, np.sqrt(values[-1]) * vectors[:, -1] * np.sign(vectors[:, -1].sum()))
    with pytest.raises(BadInput, match="no component 21"):
        pca(context_of(changes), {21: "+1sd"}, covariance=short)


@pytest.mark.parametrize(("shock", "message"), [("+3%", "standard deviations"), ("+3sd", "same variance")])
def test_a_move_that_means_nothing_is_refused(shock, message):
    with pytest.raises(BadInput, match=message):
        pca(context_of(with_covariance(np.eye(2))), {1: shock})


@pytest.mark.realdata
def test_the_curve_example_is_three_deviations_of_the_first_component(real):
    version = real.scenarios.save(support.SHARED / "examples" / "curve-level.yaml")
    history = pd.read_csv(support.SHARED / "data" / "history.csv", index_col=0)
    changes = 100 * history.loc[:"2019-12-31", list(version.anchors)].dropna().diff().tail(1250)
    values, vectors = np.linalg.eigh(changes.T @ changes * 21 / 1250)
    assert_allclose(version.shocks.values[0], 3 * np.sqrt(values[-1]) * np.abs(vectors[:, -1]))
    assert real.scenarios.check(version).plausibility["distance"] == pytest.approx(3)
    assert real.audit.replay().ok
