import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy.spatial.distance import mahalanobis

from shockbook.errors import BadInput
from shockbook.files.documents import read_document
from shockbook.risk.conditioning import implied
from shockbook.risk.plausibility import past_scores, score
from tests import support
from tests.markets import context_of, draws, estimated, levels_of

ANCHORS = {"EQ": "-10%", "R10": "+20bp"}


def conditional(**changes):
    return support.scenario(generator="conditional", params={"anchors": ANCHORS}, **changes)


@given(st.lists(st.integers(-50, 50), min_size=2, max_size=4), st.integers(0, 99))
def test_z_is_its_two_parts_and_each_delta_is_what_the_text_defines(shocks, seed):
    anchors = dict(zip("ABCD", shocks, strict=False))
    covariance = estimated(context_of(draws(seed=seed)), anchors)
    got, inverse = score(covariance, anchors), np.linalg.inv(covariance.matrix(anchors))
    assert got.z == pytest.approx(mahalanobis(shocks, np.zeros(len(shocks)), inverse) / np.sqrt(len(shocks)))
    assert got.volatility_z * got.correlation_z == pytest.approx(got.z)
    assert got.volatility_z**2 == pytest.approx(
        np.mean(np.square(shocks) / np.diag(covariance.matrix(anchors)))
    )
    first, *_ = got.anchors
    expected = implied(covariance, {id: anchors[id] for id in list(anchors)[1:]}).shocks[0]
    assert first.expected == pytest.approx(expected, abs=1e-9)
    assert first.z_delta == pytest.approx(got.z - score(covariance, {**anchors, "A": expected}).z, abs=1e-6)


@pytest.mark.parametrize("spec", [{"step": 3}, {"estimator": "standard"}])
def test_each_past_period_is_scored_on_the_covariance_of_its_first_day(spec):
    levels = levels_of(draws(700, 2))
    context, spec = context_of(levels, "10d"), {**spec, "window": 100}
    past = past_scores(estimated(context, "AB", **spec), "AB", context)
    assert past.ends[-1] == levels.index[-1]
    for at in (0, 127, 128, 300, -1):
        then = estimated(context, "AB", as_of=past.starts[at].item(), **spec)
        move = levels.loc[str(past.ends[at])] - levels.loc[str(past.starts[at])]
        assert past.z[at] == pytest.approx(score(then, move.to_dict()).z)


@pytest.mark.realdata
@pytest.mark.parametrize(("rates", "z", "exceedance"), [("+30bp", 3.02, 0.003), ("-30bp", 2.12, 0.028)])
def test_golubs_exhibit_4_on_public_data(real, cli, rates, z, exceedance):
    scenario = read_document(support.SHARED / "examples" / "taper.yaml").data
    scenario["params"]["anchors"]["UST_10Y"] = rates
    real.scenarios.save(scenario)
    got = cli("scenario", "check", "taper", "--json").json["plausibility"]
    assert got["z"] == pytest.approx(z, abs=0.005)
    assert got["exceedance"] == pytest.approx(exceedance, abs=0.0005)


def test_plausibility_is_of_the_shocks_after_overrides_under_the_scenarios_covariance(ws):
    override = {"target": "EQ", "shock": "-20%", "rationale": "Worse."}
    spec = {"estimator": "sample", "window": 500}
    version = ws.scenarios.preview(
        support.scenario(shocks={"EQ": "-10%"}, overrides=[override], covariance=spec)
    )
    sd = np.sqrt(21 * np.mean((100 * support.levels().EQ.pct_change().tail(500)) ** 2))
    assert ws.scenarios.check(version).plausibility["z"] == pytest.approx(20 / sd)


@pytest.mark.parametrize(
    ("changes", "why"),
    [
        ({"generator": "historical", "params": {"start": "2015-01-05", "end": "2015-02-05"}}, "no anchors"),
        ({"covariance": {"as_of": "2001-01-01"}}, "no history of EQ"),
        ({"shocks": {"R2": "+1e200bp"}}, "too large"),
        ({"covariance": {"estimator": "sample", "window": 2}}, "more than 2 changes"),
    ],
)
def test_what_cannot_be_measured_is_null_with_a_reason_and_blocks_nothing(ws, changes, why):
    check = ws.scenarios.check(ws.scenarios.preview(support.scenario(**changes)))
    assert check.ok
    assert check.plausibility is None
    assert [why in one.message for one in check.findings if one.rule == "plausibility"] == [True]


def test_a_short_history_has_a_z_but_no_exceedance(ws):
    check = ws.scenarios.check(ws.scenarios.preview(conditional(as_of="2012-12-31")))
    assert check.plausibility["z"] > 0
    assert check.plausibility["exceedance"] is None
    assert any("Exceedance is not measured" in one.message for one in check.findings)


def test_the_timeline_ends_at_todays_figures_and_the_best_date_has_the_z_it_claims(ws):
    version = ws.scenarios.preview(conditional())
    now, timeline = ws.analysis.plausibility(version), ws.analysis.timeline(version)
    assert (timeline.scenario.z[-1], timeline.exceedance[-1]) == pytest.approx((now.score.z, now.exceedance))
    best = ws.analysis.best_dates(version, by="z", since="2018-01-01").best[0]
    then = ws.scenarios.preview(conditional(covariance={"as_of": best["date"]}))
    assert ws.analysis.plausibility(then).score.z == pytest.approx(best["z"])
    assert best["z"] == pytest.approx(
        timeline.scenario.z[timeline.scenario.dates >= np.datetime64("2018")].min()
    )


def test_the_ruler_measures_each_crisis_on_three_covariances(ws):
    ruler, levels = (
        ws.analysis.ruler(ws.scenarios.preview(conditional()), factors=["R10"]),
        support.levels().R10,
    )
    mark = next(one for one in ruler.crises if one.name == "volatility-2018")
    move = abs(levels["2018-02-08"] - levels["2018-01-26"])
    expected = [
        move / np.sqrt(np.mean(levels[:end].iloc[::-5].diff()[1 : weeks + 1] ** 2) * 9 / 5)
        for end, weeks in (("2018-01-26", 260), ("2018-01-26", 52), (None, 260))
    ]
    assert_allclose([mark.slow, mark.fast, mark.recent], expected)
    assert ruler.left_out["lehman"] == "no history of R10"


def test_a_factor_with_no_shock_cannot_be_measured(ws):
    with pytest.raises(BadInput, match="no shock for OIL"):
        ws.analysis.plausibility(ws.scenarios.preview(support.scenario()), factors=["OIL"])


@pytest.mark.parametrize(
    ("command", "text", "key"),
    [
        ("check", "Scenario Z", "plausibility"),
        ("plausibility", "Z delta", "anchors"),
        ("exceedance", "least likely", "realised"),
        ("ruler", "> This scenario", "crises"),
        ("best-date", "Log-likelihood", "best"),
    ],
)
def test_each_command_reports_as_text_and_as_json(ws, cli, command, text, key):
    ws.scenarios.save(conditional())
    assert text in cli("scenario", command, "sell-off").out
    assert cli("scenario", command, "sell-off", "--json").json[key]
