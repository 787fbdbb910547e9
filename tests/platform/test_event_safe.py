import copy
import itertools

import numpy as np
import pytest
from scipy import stats

from shockbook import BadInput
from shockbook.analysis.decisions.constraints import Infeasible
from shockbook.analysis.decisions.events import DecisionRecorded
from tests import support

ASSETS = ["Greece", "Germany", "US", "UK", "Japan"]


def outlook(returns, volatilities, upper):
    correlations = np.eye(5)
    correlations[np.triu_indices(5, 1)] = upper
    return {
        "returns": {name: f"{value}%" for name, value in zip(ASSETS, returns, strict=True)},
        "volatilities": {name: f"{value}%" for name, value in zip(ASSETS, volatilities, strict=True)},
        "correlations": np.maximum(correlations, correlations.T).tolist(),
    }


BENIGN = outlook([6, 3, 4, 4, 1], [6, 6, 8, 7, 5], [0.8, 0.67, 0.75, 0.18, 0.82, 0.91, 0.22, 0.77, 0.2, 0.27])
ADVERSE = outlook(
    [0, 3, 1, 0, -2], [9, 6, 8, 8, 8], [0.07, 0.08, 0.69, 0.6, 0.72, 0.4, 0.59, 0.5, 0.49, 0.56]
)
GRID = np.array([[*w, 20 - sum(w)] for w in itertools.product(range(21), repeat=4) if sum(w) <= 20]) / 20


def problem(benign=(), adverse=None, **changes):
    """Ruban's Table 2."""
    limits = {"min_return": "1%", "max_risk": "5.5%"} if adverse is None else adverse
    scenarios = {"benign": {**BENIGN, **dict(benign)}, "adverse": {**ADVERSE, **limits}}
    return {"id": "bonds", "assets": ASSETS, "max_risk": "5.5%", "scenarios": scenarios, **changes}


def moments(given):
    returns, sizes = (
        np.array([float(x[:-1]) for x in given[key].values()]) for key in ("returns", "volatilities")
    )
    return returns, np.array(given["correlations"]) * np.outer(sizes, sizes)


def weights(allocation):
    return np.array(list(allocation.weights.values()))


def test_rubans_event_safe_portfolio_and_its_insurance_premium(empty):
    result = empty.decisions.event_safe(problem())
    assert weights(result.portfolio) == pytest.approx([0.440, 0.475, 0.037, 0, 0.048], abs=5e-4)
    assert result.portfolio.overall.expected_return == pytest.approx(4.26, abs=0.005)
    assert result.unprotected.overall.expected_return == pytest.approx(5.49, abs=0.005)
    assert result.premium == pytest.approx(5.49 - 4.26, abs=0.01)
    assert {one.name for one in result.limits if one.binding} == {"every weight", "risk", "adverse: risk"}


def test_a_shortfall_limit_is_kept_and_no_portfolio_on_a_grid_does_better(empty):
    result = empty.decisions.event_safe(problem(adverse={"max_shortfall": "11%"}, max_risk=None))
    returns, covariance = moments(ADVERSE)
    tail = stats.norm.expect(lambda x: x, lb=stats.norm.ppf(0.95), conditional=True)

    def shortfall(w):
        return tail * np.sqrt((w @ covariance * w).sum(axis=-1)) - w @ returns

    assert shortfall(weights(result.portfolio)) == pytest.approx(11)
    best = (GRID[shortfall(GRID) <= 11] @ moments(BENIGN)[0]).max()
    assert best <= result.objective <= best + 0.15


def test_the_probability_weighted_form_matches_the_closed_form_on_the_mixture(empty):
    given = problem(
        {"probability": "70%"}, {"probability": "30%"}, max_risk=None, min_weight=None, risk_aversion=4
    )
    (a, first), (b, second) = moments(BENIGN), moments(ADVERSE)
    mean = 0.7 * a + 0.3 * b
    covariance = 0.7 * (first + np.outer(a, a)) + 0.3 * (second + np.outer(b, b)) - np.outer(mean, mean)
    lagrange = np.block([[2 * 4 * covariance / 1e4, np.ones((5, 1))], [np.ones(5), 0]])
    expected = np.linalg.solve(lagrange, [*mean / 100, 1])[:5]
    result = empty.decisions.event_safe(given)
    assert weights(result.portfolio) == pytest.approx(expected, abs=1e-4)
    assert (result.base, result.premium) == (None, 0)


def test_the_frontier_runs_from_the_calmest_portfolio_to_the_best_asset(empty):
    seen = []
    points = empty.decisions.frontier(problem(), points=6, progress=lambda done, _: seen.append(done)).points
    gains = [point.unprotected.overall.expected_return for point in points]
    assert (seen[-1], points[0].event_safe, gains[-1]) == (6, None, pytest.approx(6))
    assert gains == sorted(gains)
    returns, covariance = moments(BENIGN)
    risks = np.sqrt((GRID @ covariance * GRID).sum(axis=1))
    assert points[0].risk == pytest.approx(risks.min(), abs=0.01)
    for point in points[1:]:
        assert (GRID[risks <= point.risk] @ returns).max() <= point.unprotected.overall.expected_return + 1e-6
    for point in (point for point in points if point.event_safe):
        assert point.event_safe.scenarios["adverse"].risk <= 5.5 + 1e-5
        assert point.premium > 1


def test_only_the_limits_that_conflict_are_named_each_with_the_best_it_could_be(empty):
    assets = [{"name": name, "max_weight": "50%"} if name == "Germany" else name for name in ASSETS]
    given = problem(adverse={"min_return": "2.5%", "max_risk": "20%"}, assets=assets, max_risk="20%")
    with pytest.raises(Infeasible) as refused:
        empty.decisions.event_safe(given)
    # Half in Germany at 3% and half in the US at 1% is the best; 2.5% needs three quarters in Germany.
    best = {clash.name: clash.attainable for clash in refused.value.conflict}
    assert best.pop("every weight") < 0
    assert best == pytest.approx({"weight of Germany": 75, "adverse: return": 2})


def from_library(**changes):
    return {
        "assets": [
            "EQ",
            {"name": "bond", "delta": {"R10": -0.08}, "carry": "1%"},
            {"name": "fund", "portfolio": "main", "value": 200, "max_weight": "0%"},
        ],
        "scenarios": {
            "calm": {"returns": {"EQ": "8%", "bond": "2%", "fund": "5%"}},
            "crash": {"library": "sell-off", "min_return": "-2%"},
        },
        **changes,
    }


def test_returns_come_from_an_approved_scenario_and_the_record_replays_after_it_changes(ws):
    ws.scenarios.save(support.scenario())
    with pytest.raises(BadInput, match="No version of sell-off is in force"):
        ws.decisions.event_safe(from_library())
    support.approve(ws, "sell-off")
    result = ws.decisions.event_safe(from_library(), record=True, note="For the committee")
    assert result.returns["crash"] == pytest.approx({"EQ": -10, "bond": 4.2, "fund": (-18 + 3 + 8 - 5) / 2})
    assert result.portfolio.weights["EQ"] == pytest.approx(6.2 / 14.2)
    assert result.premium == pytest.approx(6 * 8 / 14.2)
    ws.scenarios.save(support.scenario(shocks={"EQ": "-30%"}))
    support.approve(ws, "sell-off")
    assert ws.decisions.get("event-safe") == result
    assert ws.audit.replay().ok
    with pytest.raises(BadInput, match="no shock for R10, which bond depends on"):
        ws.decisions.event_safe(from_library())


def test_risk_can_be_estimated_from_history(ws):
    covariance = {"estimator": "sample", "window": 500, "step": 1}
    scenarios = {"calm": {"returns": {"bond": "2%"}, "covariance": covariance}}
    given = {"assets": [{"name": "bond", "delta": {"R10": -0.08}}], "scenarios": scenarios, "horizon": "1Y"}
    daily = 8 * support.levels()["R10"].diff().to_numpy()[-500:]
    risk = ws.decisions.event_safe(given, record=True).portfolio.overall.risk
    assert risk == pytest.approx(np.sqrt(252 * (daily**2).mean()))
    assert ws.audit.replay().ok


def test_replay_catches_a_recorded_answer_that_is_not_the_best(empty):
    good = empty.decisions.event_safe(problem(), record=True)
    assert empty.audit.replay().ok
    worse = empty.decisions.event_safe(problem(max_risk="5.2%"))
    event = empty._session.view().event(DecisionRecorded, good.position)
    result = event.result | worse.model_dump(mode="json", include={"portfolio", "objective"})
    empty._session.record(event.model_copy(update={"result": result}))
    assert any("and the best is 4.2" in found.message for found in empty.audit.replay().problems)


def test_correlations_that_cannot_all_hold_are_repaired_and_said_to_be(empty):
    correlations = copy.deepcopy(BENIGN["correlations"])
    correlations[0][1] = correlations[1][0] = -0.9
    assert (
        "nearest valid matrix" in empty.decisions.event_safe(problem({"correlations": correlations})).notes[0]
    )


@pytest.mark.parametrize(
    ("given", "message"),
    [
        (problem(max_risk=0.055), "needs a % sign"),
        (problem(max_risk="-1%"), "greater than or equal to 0"),
        (problem({"returns": {"Greece": "1%"}}), "no figure for Germany"),
        (problem({"returns": {"Grece": "1%"}}), "Did you mean Greece"),
        (problem({"correlations": [[1, 0], [0, 1]]}), "5 rows of 5"),
        (problem({"correlations": np.triu(np.ones((5, 5))).tolist()}), "Greece with Germany"),
        (problem({"probability": "60%"}, {"probability": "30%"}), "add up to 90%"),
        (problem({"probability": "100%"}), "every scenario a `probability`"),
        (problem(assets=["US", "US"]), "listed twice"),
        (problem(base="bening"), "Did you mean benign"),
        (problem(adverse={}, max_risk=None, min_weight=None), "no ceiling"),
        (problem({"volatilities": {}, "correlations": []}), "Risk is asked for"),
    ],
)
def test_a_faulty_problem_says_what_is_wrong(empty, given, message):
    with pytest.raises(BadInput, match=message):
        empty.decisions.event_safe(given)
