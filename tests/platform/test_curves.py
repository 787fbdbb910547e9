import pytest

from tests.support import levels, scenario


def test_a_curve_moves_by_its_shocks_from_the_close_on_the_versions_date(ws, cli):
    ws.scenarios.save(scenario(shocks={"R2": "-30bp", "EQ": "-10%"}, as_of="2018-06-29"))
    close = levels().loc["2018-06-29"]
    (curve,) = ws.design.curves("sell-off")
    short, long = curve.points
    assert (curve.name, short.tenor, long.years) == ("USD safe rate", "2Y", 10)
    assert (short.before, short.after) == pytest.approx((close["R2"], close["R2"] - 0.3))
    assert (long.before, long.shock, long.after) == (close["R10"], None, None)
    assert cli("scenario", "curves", "sell-off", "--json").json["curves"] == [curve.to_json()]
    assert "-30bp" in cli("scenario", "curves", "sell-off").out


def test_curves_with_the_same_attributes_are_told_apart_and_relative_shocks_compound(empty, write):
    ids = {"WTI_1Y": 50, "WTI_1M": 60, "BRENT_1M": 70, "BRENT_1Y": 65}
    rows = "".join(f"{id},commodity,%,{id[-2:]}\n" for id in ids)
    empty.market.import_factors(write("factors.csv", f"id,asset_class,unit,tenor\n{rows}"))
    empty.market.import_history(write("levels.csv", f"date,{','.join(ids)}\n2020-01-02,50,60,70,65\n"))
    (curve,) = empty.design.curves(
        empty.scenarios.preview(scenario(shocks={"WTI_1M": "-20%", "WTI_1Y": "-10%"}))
    )
    assert curve.name == "commodity WTI"
    assert [point.after for point in curve.points] == pytest.approx([48, 45])
