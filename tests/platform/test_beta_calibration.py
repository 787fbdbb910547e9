import numpy as np
import pandas as pd
import pytest
from scipy import stats

from shockbook import BadInput, Refused
from shockbook.scenarios.drivers.regression import regress
from tests import support
from tests.support import scenario

DRIVERS = """\
id,asset_class,unit,method,factor,beta,quoted
CDS,credit,bp,beta,HY,1.0,percent
STEADY,credit,bp,beta,HY,0.75,bp
MINER,equity,%,beta,EQ,,
MINER,equity,%,beta,R10,,
WEEKLY,credit,bp,beta,HY,1,bp
UNSEEN,credit,bp,beta,HY,2,bp
"""


@pytest.fixture
def levels(ws, write):
    """CDS has a beta of 1.5 to HY on its wildest days, and 1.2 on the others."""
    known, random = support.levels().iloc[-600:], np.random.default_rng(3)
    spread, noise = known["HY"].diff().fillna(0), random.normal(size=(3, len(known)))
    wild = spread.abs() > spread.abs().quantile(0.8)
    returns = (
        1.3 * known["EQ"].pct_change().fillna(0) + 0.05 * known["R10"].diff().fillna(0) + 1e-4 * noise[2]
    )
    own = pd.DataFrame(
        {
            "CDS": 6 + (np.where(wild, 1.5, 1.2) * spread + noise[0]).cumsum() / 100,
            "STEADY": 300 + (0.8 * spread + 0.1 * noise[1]).cumsum(),
            "MINER": 50 * (1 + returns).cumprod(),
            "WEEKLY": known["HY"].where(known.index.day_of_week == 4),
        }
    )
    ws.market.import_drivers(write("drivers.csv", DRIVERS))
    ws.market.import_history(write("own.csv", own.to_csv()))
    return known.join(own)


def fitted(fit, id):
    return fit.fits[fit.fits["id"] == id].reset_index()


@pytest.mark.parametrize("step", [1, 5])
def test_a_fit_agrees_with_scipy_and_reads_nothing_after_its_date(ws, levels, step):
    before = ws.position
    row = fitted(ws.drivers.fit({"as_of": "2019-06-28", "window": 60, "step": step}), "CDS").iloc[0]
    changes = levels[:"2019-06-28"].iloc[::-step].iloc[60::-1].diff().dropna(subset="HY")
    oracle = stats.linregress(changes["HY"], 100 * changes["CDS"])
    assert (row["new"], row["std_error"], row["r2"]) == pytest.approx(
        (oracle.slope, oracle.stderr, oracle.rvalue**2)
    )
    assert (row["old"], row["observations"], ws.position) == (1.0, 60, before)


def test_betas_on_several_factors_are_in_the_drivers_unit_per_unit_of_each(ws, levels):
    assert fitted(ws.drivers.fit(), "MINER")["new"].tolist() == pytest.approx([1.3, 0.05], abs=2e-3)


def test_a_stressed_change_counts_as_if_it_came_that_many_times(ws, levels):
    changes = levels.diff().iloc[-250:]
    by_size = changes["HY"].abs().rank(ascending=False) <= 50
    by_date = (changes.index > "2019-03-01") & (changes.index <= "2019-05-31")
    for stressed, periods in ((by_size, []), (by_date, [{"start": "2019-03-01", "end": "2019-05-31"}])):
        repeated = pd.concat([changes, changes[stressed], changes[stressed]])
        oracle = stats.linregress(repeated["HY"], 100 * repeated["CDS"])
        row = fitted(
            ws.drivers.fit({"window": 250, "stress_weight": 3, "stress_periods": periods}), "CDS"
        ).iloc[0]
        assert (row["new"], row["r2"]) == pytest.approx((oracle.slope, oracle.rvalue**2))


def test_the_weighted_standard_error_is_the_spread_of_the_estimates():
    random = np.random.default_rng(0)
    x = random.normal(size=(200, 1))
    fit = regress(x, 2 * x + random.normal(size=(200, 4000)), np.where(np.arange(200) < 20, 10.0, 1.0))
    assert fit.errors.mean() == pytest.approx(fit.betas.std(), rel=0.04)


def test_factors_that_cannot_be_told_apart_give_no_betas():
    x = np.random.default_rng(0).normal(size=(50, 1))
    assert regress(np.hstack([x, 2 * x]), x, np.ones(50)) is None
    assert regress(np.full((50, 1), 0.3), x, np.ones(50)) is None


def test_only_betas_that_move_past_the_threshold_change_and_no_saved_version_does(ws, levels):
    saved = ws.scenarios.save(scenario())
    fit = ws.drivers.calibrate(note="Quarterly")
    assert (fit.updated, sorted(fit.skipped)) == (["CDS", "MINER"], ["UNSEEN", "WEEKLY"])
    now = ws.scenarios.save(scenario()).shocks.row()
    assert (now["CDS"], now["STEADY"]) == pytest.approx((100 * fitted(fit, "CDS")["new"][0], 75))
    assert ws.scenarios.get("sell-off", 1).shocks.row() == saved.shocks.row()
    assert [ws.drivers.explain("sell-off", "CDS", version=n).chain[-1].terms[0].why[:16] for n in (1, 2)] == [
        "beta",
        "beta, calibrated",
    ]
    assert ws.drivers.calibrate().updated == []
    assert [(one.note, one.updated) for one in ws.drivers.calibrations()] == [("Quarterly", 2), ("", 0)]
    replayed = ws.audit.replay()
    assert (replayed.problems, replayed.recomputed) == ((), 4)


def test_stress_betas_are_calibrated_apart_from_the_normal_ones(ws, levels, cli):
    sets = ["--set", "target=stress_beta", "--set", "stress_weight=1000", "--set", "select=CDS"]
    position = cli("drivers", "calibrate", *sets, "--json").json["position"]
    stress = scenario(propagation={"params": {"beta": {"regime": "stress"}}})
    assert ws.scenarios.preview(stress).shocks.row()["CDS"] == pytest.approx(150, abs=4)
    assert ws.scenarios.preview(scenario()).shocks.row()["CDS"] == 100
    assert "stress beta of 1 of 1" in cli("drivers", "calibrations", position).out
    assert ws.audit.replay().problems == ()


def test_replay_finds_betas_that_do_not_follow_from_the_history(ws, levels, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(
            "shockbook.scenarios.drivers.calibration.regress", lambda x, y, w: regress(x, 1.01 * y, w)
        )
        ws.drivers.calibrate()
    assert "new of CDS" in ws.audit.replay().problems[0].message


def test_a_calibration_does_not_undo_an_import_made_meanwhile(ws, levels, write):
    other = write("other.csv", DRIVERS.replace("1.0,", "7,"))
    with pytest.raises(Refused, match="Someone else"):
        ws.drivers.calibrate(progress=lambda *_: ws.market.import_drivers(other))


def test_with_nothing_to_fit_nothing_is_recorded(ws, write, cli):
    assert ws.drivers.calibrate().position is None
    ws.market.import_drivers(write("drivers.csv", DRIVERS))
    assert "it has no history" in cli("drivers", "calibrate", status=2).err
    with pytest.raises(BadInput, match="Did you mean CDS"):
        ws.drivers.fit({"select": "CDSS"})


def test_a_date_before_the_history_fits_nothing(ws, levels):
    assert "fewer than 30" in ws.drivers.fit({"as_of": "2001-01-01"}).skipped["CDS"]
