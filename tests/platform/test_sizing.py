import numpy as np
import pytest

from shockbook.errors import BadInput
from shockbook.scenarios.experts import ExpertEstimate, pool
from tests.support import FACTORS, levels, scenario

LEVELS = levels()
DAILY = {"estimator": "sample", "window": 250, "step": 1}
SHOCKS = {"EQ": "-10%", "HY": "+100bp"}
PATH = [{"time": "1M", "shocks": {"EQ": "-4%"}}, {"time": "2M", "shocks": {"EQ": "-10%"}}]


def sized(sizing, **changes):
    return scenario(shocks=SHOCKS, sizing=sizing, **changes)


def moves(days):
    return LEVELS[["EQ", "HY"]].diff(days).assign(EQ=100 * LEVELS["EQ"].pct_change(days)).dropna()


def z_of(shocks, daily, days=21):
    return np.sqrt(shocks @ np.linalg.solve(daily.T @ daily * days / len(daily), shocks) / 2)


def view(expert, shock, low, high, factor="EQ", unit="%", **more):
    sizes = {"shock": f"{shock}{unit}", "low": f"{low}{unit}", "high": f"{high}{unit}"}
    return {"expert": expert, "factor": factor, "reason": "Past recessions", **sizes, **more}


@pytest.mark.parametrize(
    ("sizing", "multiple"),
    [
        ({"multiple": 1.25}, 1.25),
        ({"severity": "moderate"}, 0.6),
        ({"severity": "Extreme", "from_severity": "moderate"}, 2.5),
        ({"from_horizon": "1Y"}, (1 / 12) ** 0.5),
        ({"from_horizon": "3M", "exponent": 1, "severity": "extreme", "multiple": 3}, 1.5),
    ],
)
def test_sizing_scales_every_shock_and_is_recorded_as_a_calibration(ws, sizing, multiple):
    before = ws.position
    version = ws.scenarios.save(sized(sizing))
    assert version.shocks.row() == pytest.approx({"EQ": -10 * multiple, "HY": 100 * multiple})
    assert version.calibrations["sizing"]["multiple"] == pytest.approx(multiple)
    assert ws.position == before + 2
    assert ws.audit.replay().ok


def test_a_severity_label_alone_never_scales(ws):
    version = ws.scenarios.preview(scenario(shocks=SHOCKS, severity="extreme"))
    assert (version.shocks.row(), version.calibrations) == ({"EQ": -10, "HY": 100}, {})


def test_sizing_comes_before_overrides_and_propagation(ws, write):
    ws.market.import_drivers(
        write("d.csv", "id,asset_class,unit,method,factor,beta\nACME,equity,%,beta,EQ,1.5\n")
    )
    override = {"target": "HY", "shock": "+70bp", "rationale": "A backstop"}
    version = ws.scenarios.preview(sized({"multiple": 2}, overrides=[override]))
    assert version.shocks.row() == {"EQ": -20, "HY": 70, "ACME": -30}
    assert version.overrides[0].computed == 200


def test_a_factor_modelled_in_logs_is_scaled_in_logs(ws, write):
    ws.market.import_factors(
        write("f.csv", FACTORS.splitlines()[0] + ",returns\nEQ,,equity,%,,equity,USD,,log\n")
    )
    assert ws.scenarios.preview(sized({"multiple": 2})).shocks.row() == pytest.approx({"EQ": -19, "HY": 200})
    equity, spread = ws.scenarios.preview(sized({"z": 4}, covariance=DAILY)).shocks.values[0]
    daily = moves(1).assign(EQ=100 * np.log(LEVELS["EQ"]).diff()).to_numpy()[-250:]
    assert z_of(np.array([100 * np.log1p(equity / 100), spread]), daily) == pytest.approx(4)


def test_every_step_of_a_path_is_scaled_alike(ws):
    version = ws.scenarios.preview(sized({"multiple": 1.5}, horizon="2M", params={"path": PATH}))
    assert version.shocks["EQ"].tolist() == [-6, -15]


def test_a_target_z_is_met(ws):
    version = ws.scenarios.save(sized({"z": 3}, covariance=DAILY))
    assert z_of(version.shocks.values[0], moves(1).to_numpy()[-250:]) == pytest.approx(3)
    assert version.shocks["HY"] == pytest.approx(-10 * version.shocks["EQ"])
    assert ws.audit.replay().ok


def test_a_replay_is_sized_on_the_factors_that_it_is_measured_on(ws):
    replay = sized({"z": 3}, covariance=DAILY, generator="historical", params={"crisis": "china-2015"})
    with pytest.raises(BadInput, match="measured_on"):
        ws.scenarios.preview(replay)
    shocks = ws.scenarios.preview({**replay, "measured_on": ["EQ", "HY"]}).shocks.row()
    assert z_of(np.array([shocks["EQ"], shocks["HY"]]), moves(1).to_numpy()[-250:]) == pytest.approx(3)


def test_a_target_exceedance_is_met_on_covariances_known_at_the_time(ws):
    shocks = ws.scenarios.preview(sized({"exceedance": "5%"}, covariance=DAILY)).shocks.values[0]
    daily, monthly = moves(1).to_numpy(), moves(21).to_numpy()
    past = [z_of(monthly[row], daily[row - 250 : row]) for row in range(250, len(monthly))]
    assert np.mean(np.array(past) > z_of(shocks, daily[-250:])) == pytest.approx(0.05, abs=0.002)


def test_a_percentile_is_taken_in_the_direction_of_the_shock(ws):
    for id, sign in (("EQ", -1), ("HY", 1)):
        version = ws.scenarios.preview(sized({"percentile": 99, "factor": id, "lookback": 1000}))
        expected = sign * np.percentile(sign * moves(21)[id][-1000:], 99, method="inverted_cdf")
        assert version.shocks[id] == pytest.approx(expected)


def test_experts_are_pooled_by_weight_and_their_reasons_are_kept(ws):
    experts = [view("a", -12, -8, -16), view("b", -21, -25, -18, weight=2)]
    version = ws.scenarios.save(sized({"experts": experts}))
    record = version.calibrations["sizing"]
    assert version.shocks.row() == pytest.approx({"EQ": -18, "HY": 180})
    assert (record["pooled"][0]["low"], record["pooled"][0]["high"]) == pytest.approx((-22, -44 / 3))
    assert record["pooled"][0]["percentile"] == pytest.approx(100 * (moves(21)["EQ"] >= -18).mean())
    assert [one["reason"] for one in record["estimates"]] == ["Past recessions"] * 2
    assert any("within every expert's range" in note for note in version.notes)
    assert ws.audit.replay().ok


def test_estimates_of_several_factors_count_by_how_sure_they_are(ws):
    experts = [view("a", -20, -21, -19), view("a", 100, 70, 130, "HY", "bp")]
    version = ws.scenarios.preview(sized({"experts": experts}))
    fitted = np.linalg.lstsq(np.array([[-10 / 1], [100 / 30]]), np.array([-20 / 1, 100 / 30]))[0]
    assert version.calibrations["sizing"]["multiple"] == pytest.approx(fitted[0])
    assert any(note.startswith("HY is sized to +190bp, outside") for note in version.notes)


@pytest.mark.parametrize(("weights", "median"), [((1, 1, 1, 1), 25), ((1, 1, 1, 4), 90), ((2, 1, 1, 1), 20)])
def test_the_weighted_median_is_that_of_repeated_votes(weights, median):
    views = zip("abcd", (10, 20, 30, 90), weights, strict=True)
    estimates = [ExpertEstimate(**view(name, shock, 0, 100, weight=weight)) for name, shock, weight in views]
    assert pool(estimates, "median")[0].pooled == median == np.median(np.repeat([10, 20, 30, 90], weights))


@pytest.mark.parametrize(
    ("sizing", "changes", "message"),
    [
        ({}, {}, "Size by one of"),
        ({"z": 3, "multiple": 2}, {}, "fixes the size by itself"),
        ({"multiple": 2, "factor": "EQ"}, {}, "only with `percentile`"),
        ({"exceedance": 0.5}, {}, "like 2.5%"),
        ({"exceedance": "0.001%"}, {}, "cannot measure"),
        ({"percentile": 99}, {}, "Say whose"),
        ({"percentile": 99, "factor": "OIL"}, {}, "does not move OIL"),
        ({"from_horizon": "1W"}, {"horizon": None}, "needs the scenario's horizon"),
        ({"from_horizon": "1W"}, {"params": {"path": PATH}}, "own times"),
        ({"multiple": 2}, {"params": {"ladder": {"factor": "EQ", "rungs": ["1%", "2%"]}}}, "ladder"),
        ({"multiple": 1e308}, {}, "too large"),
        ({"z": 3}, {"params": {"shocks": {"EQ": "0%"}}}, "are zero"),
        ({"experts": [view("a", 5, 1, 9)]}, {}, "do not go the way"),
        ({"experts": [view("a", -5, -4, -1)]}, {}, "outside its own range"),
        ({"experts": [view("a", -5, -9, -1, unit="bp")]}, {}, "EQ moves in %"),
        ({"experts": [view("a", -5, -9, -1)] * 2}, {}, "two estimates"),
    ],
)
def test_a_size_that_cannot_be_found_says_why(ws, sizing, changes, message):
    with pytest.raises(BadInput, match=message) as raised:
        ws.scenarios.preview(sized(sizing, **changes))
    assert next(iter(raised.value.fields))[0] == "sizing"
