import numpy as np
import pytest

from shockbook import BadInput
from shockbook.extension.context import Context
from shockbook.risk.covariance import estimate
from shockbook.testing import check, sample_market, sample_workspace
from shockbook_ellipsoid import ELLIPSOID, directions

DELTAS = {"SPX": 2, "UST_10Y": -0.2, "HY_OAS": -0.05}
"""Those of the sample portfolio `linear`."""


def test_a_linear_portfolio_loses_the_radius_times_its_volatility():
    version = check(ELLIPSOID, {"portfolio": "linear", "radius": 2.5})
    matrix = estimate(None, DELTAS, Context(sample_market(), horizon="1M")).matrix(DELTAS)
    deltas, shocks = np.array(list(DELTAS.values())), np.array([version.shocks[id][0] for id in DELTAS])
    exact = 2.5 * np.sqrt(deltas @ matrix @ deltas)
    assert 0.998 * exact < version.details["loss"] <= exact
    assert -deltas @ shocks == pytest.approx(version.details["loss"])
    assert shocks @ np.linalg.solve(matrix, shocks) == pytest.approx(2.5**2)
    # On a sphere in three dimensions, the height of an even spread is uniform (Archimedes).
    assert version.details["loss_percentiles"]["75"] == pytest.approx(exact / 2, rel=0.02)
    assert version.details["share_losing"] == 0.5


def test_no_direction_is_favoured():
    points = directions(4096, 6, seed=1)
    assert points.T @ points / len(points) == pytest.approx(np.eye(6) / 6, abs=0.005)


def test_a_saved_scenario_loses_what_it_said_and_replays(tmp_path):
    scenario = {"id": "worst", "name": "Worst", "horizon": "1M", "generator": "ellipsoid"}
    with sample_workspace(tmp_path, ELLIPSOID) as workspace:
        version = workspace.scenarios.save({**scenario, "params": {"portfolio": "main"}})
        assert workspace.pnl.run("worst", "main").total == pytest.approx(-version.details["loss"])
        assert workspace.audit.replay().ok
        with pytest.raises(BadInput, match="smaller radius"):
            workspace.scenarios.preview({**scenario, "params": {"portfolio": "main", "radius": 50}})
