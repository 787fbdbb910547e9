"""What scenarios and sets must both do with a version that is no longer fit to use."""

import pandas as pd
import pytest

from shockbook import BadInput
from tests.support import approve, scenario

SET = {
    "id": "draws",
    "description": "Ten days of shares.",
    "blocks": [{"name": "all", "select": ["EQ"], "model": "percentage_change"}],
    "codependence": "gaussian_copula",
    "times": "10d",
    "draws": 2000,
}


@pytest.mark.parametrize(
    "use",
    [
        lambda ws: ws.pnl.run("sell-off", "main"),
        lambda ws: ws.decisions.hedge({"portfolio": "main", "limit": 1}),
        lambda ws: ws.sets.risk("draws", "main"),
    ],
    ids=["pnl", "hedge", "set risk"],
)
def test_a_version_is_refused_once_its_factor_has_another_unit(ws, use):
    ws.scenarios.save(scenario())
    approve(ws, "sell-off")
    ws.sets.simulate(SET)
    # A unit can change only while no portfolio holds the factor.
    book = ws.market.portfolio("main")
    ws.market.import_portfolio(book[book["factor"] != "EQ"], "main")
    ws.market.import_factors(pd.DataFrame({"id": ["EQ"], "asset_class": "equity", "unit": "pt"}))
    ws.market.import_portfolio(book, "main")
    with pytest.raises(BadInput, match="The unit of EQ has changed since"):
        use(ws)


@pytest.mark.parametrize("ending", ["rejected", "retired"])
@pytest.mark.parametrize("group", ["scenarios", "sets"])
def test_saving_an_ended_version_unchanged_makes_a_new_draft(ws, group, ending):
    def save():
        return ws.sets.simulate(SET) if group == "sets" else ws.scenarios.save(scenario())

    id = save().id
    assert save().number == 1
    if ending == "rejected":
        getattr(ws, group).submit(id)
        getattr(ws.acting_as("quinn"), group).reject(id, "No")
    else:
        approve(ws, id, group)
        getattr(ws, group).retire(id)
    again = save()
    assert (again.number, again.status) == (2, "draft")
