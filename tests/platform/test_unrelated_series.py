"""A series that nothing uses, with weekend rows and later dates, moves the default date and no result."""

import numpy as np
import pandas as pd
import pytest

from shockbook.errors import BadInput
from tests import support

DRIVERS = "id,asset_class,unit,method,factor,level,quoted\nNAME,credit,bp,ratio,HY,520,bp\n"
MATRIX = {
    "estimator": "matrix",
    "params": {"factors": ["EQ", "OIL"], "correlations": [[1], [0.5, 1]], "volatilities": {"EQ": "20%"}},
}
SET = {
    "id": "days",
    "blocks": [{"name": "equity", "select": "EQ", "model": "percentage_change"}],
    "codependence": {"kind": "historical", "window": "1Y"},
    "draws": 50,
    "times": ["10d"],
}


def import_unrelated(ws, write):
    days = pd.date_range("2011-01-01", "2021-06-30")
    levels = pd.DataFrame({"date": days, "COIN": 100 + np.sin(np.arange(len(days)))})
    ws.market.import_factors(write("coin.csv", "id,asset_class,unit\nCOIN,crypto,%\n"))
    ws.market.import_history(write("coin-history.csv", levels.to_csv(index=False)))


def shocks(ws, **changes):
    row = ws.scenarios.preview(support.scenario(**changes)).shocks.row(0)
    return {id: value for id, value in row.items() if id != "COIN"}


def exceedance(ws):
    version = ws.scenarios.preview(support.scenario(shocks={"EQ": "-6%"}))
    return ws.analysis.plausibility(version, years=4).exceedance


def blocking(ws):
    version = ws.scenarios.preview(support.scenario(shocks={"HY": "-5000bp"}))
    return sum(finding.level == "error" for finding in ws.scenarios.check(version).findings)


def curve(ws):
    return [point.after for point in ws.design.curves(ws.scenarios.preview(support.scenario()))[0].points]


RESULTS = {
    "ratio driver": lambda ws: shocks(ws)["NAME"],
    "exceedance": exceedance,
    "given matrix": lambda ws: shocks(
        ws, generator="conditional", params={"anchors": {"EQ": "-10%"}, "covariance": MATRIX}
    ),
    "impossible level": blocking,
    "curve": curve,
    "concentrations": lambda ws: [one.loss for one in ws.decisions.concentrations("main").rows],
    "set": lambda ws: ws.sets.preview(SET).table()["sd"].tolist(),
}


@pytest.mark.parametrize("result", RESULTS.values(), ids=RESULTS)
def test_an_unrelated_series_that_runs_on_longer_changes_no_result(ws, write, result):
    ws.market.import_drivers(write("drivers.csv", DRIVERS))
    before = result(ws)
    import_unrelated(ws, write)
    assert before and result(ws) == pytest.approx(before)


def test_levels_from_before_the_default_date_are_noted_and_replayed(ws, write):
    ws.market.import_drivers(write("drivers.csv", DRIVERS))
    import_unrelated(ws, write)
    version = ws.scenarios.save(support.scenario())
    assert version.shocks["NAME"][0] == pytest.approx(100 * 520 / support.levels()["HY"].iloc[-1])
    assert any("HY stops on 2019-12-31" in note for note in version.notes)
    assert ws.audit.replay().ok


def test_a_date_that_was_asked_for_never_falls_back_past_a_gap(ws, write):
    import_unrelated(ws, write)
    with pytest.raises(BadInput, match="No factor of the set has a level on 2020-06-30"):
        ws.sets.preview({**SET, "as_of": "2020-06-30"})
