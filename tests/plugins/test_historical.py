import numpy as np
import pandas as pd
import pytest

from shockbook.errors import BadInput
from shockbook.extension.context import Context
from shockbook.market import Market
from shockbook.model import parse
from shockbook_plugins.generators.historical import HISTORICAL
from tests.support import levels, scenario

LEVELS = levels()


def moves(days=21):
    """Every period's moves, indexed by its end."""
    changes = LEVELS.diff(days).assign(**(100 * LEVELS[["EQ", "OIL"]].pct_change(days)))
    changes[["R2", "R10"]] *= 100
    return changes.dropna()


def historical(**params):
    return scenario(generator="historical", params=params)


def test_a_named_crisis_is_the_replay_of_its_dates_with_its_reference_values_beside_it(ws):
    named = ws.scenarios.save(historical(crisis="china-2015"))
    dated = ws.scenarios.preview(historical(start="2015-08-10", end="2015-09-28"))
    assert named.shocks.row() == dated.shocks.row()
    assert {"role": "equity", "quoted_for": "S&P 500", "rounded_move": "-12%"} in named.details[
        "reference_values"
    ]
    assert "The window is 35 weekdays long, but the horizon is 1M." in named.notes
    assert ws.audit.replay().ok


def test_reference_values_are_used_only_when_asked_for_and_are_labelled(ws):
    with pytest.raises(BadInput, match=r"No history covers gfc.*fill: true"):
        ws.scenarios.preview(historical(crisis="gfc"))
    version = ws.scenarios.preview(historical(crisis="gfc", figures="reference"))
    assert version.shocks.row() == {"EQ": -40, "R2": -100, "R10": -100, "HY": 800, "VOL": 50, "OIL": -55}
    assert set(version.shocks.sources) == {"reference value"}
    assert any("No factor has the role major_fx" in note for note in version.notes)


def test_each_factor_takes_its_own_percentile_in_its_own_direction(ws):
    percentile = {"level": 99, "lookback": 500, "down": "EQ", "up": {"role": ["hy_spread", "equity_vol"]}}
    version = ws.scenarios.save(historical(percentile=percentile))
    past = moves()[-500:]
    expected = {id: np.percentile(past[id], 99, method="inverted_cdf") for id in ("HY", "VOL")}
    assert version.shocks.row() == pytest.approx({"EQ": past["EQ"].nsmallest(6).iloc[-1], **expected})
    assert version.calibrations["percentile"]["percentile"] == 99
    assert ws.audit.replay().ok


def test_a_lead_factor_picks_one_real_period_and_reads_nothing_after_its_date(ws):
    percentile = {
        "level": "99.5%",
        "lookback": 1000,
        "lead": "EQ",
        "direction": "down",
        "as_of": "2017-06-30",
    }
    version = ws.scenarios.preview(historical(percentile=percentile))
    past = moves()[:"2017-06-30"][-1000:]
    end = past["EQ"].nsmallest(6).index[-1]
    assert version.details["end"] == str(end.date())
    assert version.shocks.row() == pytest.approx(past.loc[end].to_dict())
    assert version.anchors == ("EQ",)


def test_a_portfolio_picks_the_period_of_its_percentile_loss(ws):
    version = ws.scenarios.save(historical(percentile={"level": 99, "portfolio": "main"}))
    x = moves()[-1250:]
    losses = -(2 * x.EQ + 0.02 * x.EQ**2 - 0.1 * x.R2 - 0.2 * x.R10 - 0.05 * x.HY)
    loss = np.percentile(losses, 99, method="inverted_cdf")
    assert version.details["loss"] == pytest.approx(loss)
    assert ws.pnl.preview(version, "main").total == pytest.approx(-loss)
    assert ws.audit.replay().ok


def test_a_percentile_beyond_the_sample_is_said_to_be_its_largest_move(ws):
    version = ws.scenarios.preview(historical(percentile={"level": 99.9, "lookback": 250, "up": "R2"}))
    assert version.shocks["R2"] == pytest.approx(moves()["R2"][-250:].max())
    assert any("too few to tell percentile 99.9" in note for note in version.notes)


def test_percentiles_honour_inverse_quotes_and_own_up_to_bad_history():
    roles = {"EQ": "-em_fx", "OIL": "em_fx", "NEW": "em_fx"}
    factors = pd.DataFrame(
        {"id": list(roles), "role": list(roles.values()), "asset_class": "fx", "unit": "%"}
    )
    history = LEVELS[["EQ", "OIL"]].assign(NEW=LEVELS["EQ"][-10:])
    history.loc["2019-06-03", "OIL"] = -5
    context = Context(Market.of(factors, history), horizon="1d")
    given = {"percentile": {"level": 100, "lookback": 250, "down": {"role": "em_fx"}}}
    result = HISTORICAL.run(parse(HISTORICAL.params, given), context)
    past = moves(1)[-250:]
    oil = past["OIL"].drop(pd.to_datetime(["2019-06-03", "2019-06-04"]))
    assert result.shocks.row() == pytest.approx({"EQ": past["EQ"].max(), "OIL": oil.min()})
    assert "too little history" in result.unshocked["NEW"]
    with pytest.raises(BadInput, match="The history of NEW gives 9 periods"):
        HISTORICAL.run(parse(HISTORICAL.params, {"percentile": {"level": 99, "up": ["EQ", "NEW"]}}), context)
    assert any(note.startswith("2 periods are left out") and "OIL" in note for note in context.notes)


@pytest.mark.parametrize(
    ("params", "message"),
    [
        ({}, "Give one of"),
        ({"start": "2015-01-05"}, "`end` is required"),
        ({"crisis": "lehmann"}, "Did you mean lehman"),
        ({"crisis": "brexit", "figures": "reference"}, "no reference values"),
        ({"percentile": {"level": 0.99, "down": "EQ"}}, "Write 99"),
        ({"percentile": {"level": 99, "lead": "EQ"}}, "go together"),
        ({"percentile": {"level": 99, "down": "EQ", "up": {}}}, "EQ is under both"),
    ],
)
def test_an_unclear_request_is_refused(ws, params, message):
    with pytest.raises(BadInput, match=message):
        ws.scenarios.preview(historical(**params))


@pytest.mark.realdata
@pytest.mark.parametrize("crisis", ["gfc", "euro-2011", "china-2015", "covid", "svb"])
def test_the_built_in_windows_give_the_equity_falls_that_are_quoted_for_them(real, crisis):
    measured, quoted = (
        real.scenarios.preview(historical(crisis=crisis, figures=figures)).shocks["SPX"]
        for figures in ("measured", "reference")
    )
    assert measured == pytest.approx(quoted, abs=2.6)
