"""The change between two runs."""

import numpy as np
import pandas as pd
import pytest

from shockbook import BadInput
from shockbook.monitoring.change_report import PARTS
from tests import support
from tests.platform.test_daily_run import MON, TUE, WED, approved, book

OPTION = {"instrument": "option", "currency": "USD", "option_type": "put", "maturity": "2020-06-19"}


def options(ws, day, quantities, underlying="EQ"):
    strike = float(support.levels()["EQ"][MON])
    rows = [
        {"position": name, **OPTION, "underlying": underlying, "strike": strike, "volatility_factor": "VOL"}
        | {"quantity": size}
        for name, size in quantities.items()
    ]
    ws.market.import_portfolio(pd.DataFrame(rows), "main", date=day)


def test_the_parts_add_up_and_an_input_moves_only_its_own(ws, write):
    """A seeded walk through each of the four inputs alone, and then together."""
    random, days = np.random.default_rng(3), iter(pd.bdate_range("2019-12-02", "2019-12-31").strftime("%F"))
    # The scenario shocks a twin of VOL, so that VOL is a hole which the proxy fills.
    ws.market.import_factors(write("f.csv", "id,asset_class,unit\nV2,volatility,pt\n"))
    day = next(days)
    change = {
        "positions": lambda: options(
            ws, day, {name: random.normal() for name in random.choice(list("abcd"), 3, False)}
        ),
        "shocks": lambda: approved(ws, shocks={"EQ": f"-{random.uniform(5, 20):.2f}%", "V2": "+5pt"}),
        "rules": lambda: ws.settings.set_proxy("VOL", "V2", random.uniform(0.5, 2)),
    }
    for one in change.values():
        one()
    ws.runs.run(day)
    for chosen in (*({part} for part in PARTS), {"market", "rules"}, set(PARTS)):
        start = day
        day = next(days) if "market" in chosen else day
        for part in sorted(chosen - {"market"}):
            change[part]()
        after = ws.runs.run(day, "Changed").results[0].total
        (found,) = ws.runs.changes(start, day, top=2).changes
        parts = {part: getattr(found, part) for part in PARTS}
        assert {part for part in PARTS if parts[part]} == chosen
        assert found.after == after and sum(parts.values()) == pytest.approx(after - found.before, abs=1e-9)
        assert found.opened + found.closed + found.resized == pytest.approx(found.positions, abs=1e-9)
        assert {part: sum(getattr(row, part) for row in found.top) for part in PARTS} == pytest.approx(
            parts, abs=1e-9
        )


def test_the_order_is_positions_shocks_rules_and_a_new_driver_comes_with_its_position(ws, write, cli):
    head, drivers = "position,factor,delta\n", "id,asset_class,unit,method,factor,beta\n"
    approved(ws, shocks={"EQ": "-10%", "R2": "+100bp"})
    approved(ws, "gone")
    ws.settings.set_proxy("R10", "R2", 0.5)
    ws.market.import_portfolio(write("a.csv", head + "a,EQ,1\nb,EQ,2\nc,R10,-1\n"), "main", date=MON)
    ws.runs.run(MON)
    with pytest.raises(BadInput, match="needs two runs"):
        ws.runs.changes()
    ws.market.import_drivers(write("d.csv", drivers + "ACME,equity,%,beta,EQ,2\n"))
    ws.market.import_portfolio(write("b.csv", head + "a,EQ,4\nd,ACME,1\nc,R10,-1\n"), "main", date=TUE)
    ws.settings.set_proxy("R10", "R2", 0.75)
    approved(ws, shocks={"EQ": "-20%", "R2": "+200bp"})
    approved(ws, "new")
    ws.acting_as("rick").scenarios.retire("gone")
    ws.runs.run(TUE)
    data = cli("run", "changes", "--json").json
    found = {one["scenario"]: one for one in data["changes"]}
    keys = ("before", *PARTS, "after", "opened", "closed", "resized")
    assert [found["sell-off"][key] for key in keys] == pytest.approx(
        [-80, -30, 0, -110, -50, -270, -20, 20, -30]
    )
    kinds = {row["position"]: row["kind"] for row in found["sell-off"]["top"]}
    assert kinds == {"a": "resized", "b": "closed", "c": "held", "d": "opened"}
    assert (data["from"], found["new"]["status"], found["new"]["before"], found["gone"]["after"]) == (
        MON,
        "new",
        None,
        None,
    )
    assert "only in the run of 2019-12-17" in cli("run", "changes").out
    assert "Did you mean main" in cli("run", "changes", "--portfolio", "mian", status=2).err


def test_a_position_with_no_price_on_the_earlier_day_is_split_in_another_order(ws, write):
    ws.market.import_factors(write("f.csv", "id,asset_class,unit\nIPO,equity,%\n"))
    ws.market.import_history(write("h.csv", f"date,IPO\n{TUE},2000\n{WED},2010\n"))
    approved(ws, shocks={"EQ": "-10%", "IPO": "-20%", "VOL": "+5pt"})
    options(ws, MON, {"old": -1})
    options(ws, TUE, {"new": -1}, "IPO")
    ws.runs.run_range(MON, TUE)
    (found,) = ws.runs.changes().changes
    assert "in the order market, positions" in found.remark
    assert found.positions + found.market == pytest.approx(found.change)


def test_amounts_in_two_currencies_are_not_subtracted(ws):
    approved(ws)
    book(ws, MON, 1, currency="USD")
    book(ws, TUE, 2, currency="EUR")
    ws.runs.run_range(MON, TUE)
    (found,) = ws.runs.changes().changes
    assert (found.status, found.change, found.positions) == ("not comparable", None, None)
