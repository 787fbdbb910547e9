import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from shockbook import BadInput, PluginError, Workspace
from shockbook.extension.context import Context
from shockbook.extension.propagator import Formula, Links, Propagator
from shockbook.market import Market, Portfolio
from tests.support import levels, registry, scenario

DRIVERS = """\
id,asset_class,unit,method,factor,beta,stress_beta,level,quoted,liquidity,rating
BOND,credit,bp,basis,CDS,,,,,1.1,BB
CDS,credit,bp,beta,HY,1.15,1.5,,,,BB
JUNK,credit,bp,ratio,HY,,,520,bp,,CCC
MINER,equity,%,beta,EQ,1.2,1.6,,,,
MINER,equity,%,beta,OIL,0.5,0.5,,,,
FUEL,commodity,%,direct,OIL,,,,,,
"""
HEAD = "id,asset_class,unit,method,factor,beta,liquidity,quoted\n"


@pytest.fixture
def linked(ws, write):
    ws.market.import_drivers(write("drivers.csv", DRIVERS))
    return ws


def override(target, shock):
    return {"target": target, "shock": shock, "rationale": "Because"}


def test_an_override_of_a_driver_reaches_the_drivers_that_follow_it(linked):
    version = linked.scenarios.save(scenario(overrides=[override("CDS", "+300bp")]))
    assert version.shocks.row()["BOND"] == pytest.approx(330)
    assert version.overrides[0].computed == pytest.approx(115)
    unreached = linked.scenarios.preview(scenario(shocks={"EQ": "-1%"}, overrides=[override("CDS", "+10bp")]))
    assert (unreached.shocks.row()["BOND"], unreached.overrides[0].computed) == (pytest.approx(11), None)


def test_drivers_with_no_shock_or_part_of_one_are_reported(linked):
    version = linked.scenarios.preview(scenario())
    assert "add nothing: MINER." in version.notes[0]
    assert version.notes[1].endswith(": FUEL.")
    states = {row["id"]: row["state"] for row in linked.drivers.table(version).page()}
    assert (states["CDS"], states["MINER"], states["FUEL"]) == ("shocked", "partial", "unshocked")


def test_a_price_that_falls_by_more_than_all_of_it_is_pointed_out(linked):
    version = linked.scenarios.preview(scenario(shocks={"EQ": "-70%", "OIL": "-50%"}))
    assert any("more than 100%" in note and "MINER" in note for note in version.notes)


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("A,credit,bp,direct,B,,,\nB,credit,bp,direct,A,,,", "A -> B -> A"),
        ("CDS,credit,bp,direct,BOND,,,", "BOND -> CDS -> BOND"),
        ("A,credit,bp,direct,EQ,,,", "driver A moves in bp and EQ in %"),
        ("A,credit,bp,beta,HYY,1,,", "row 2, column factor: driver A: 'HYY' .* Did you mean HY"),
        ("A,credit,bp,beta,HY,1,0,", "driver A: '0' multiplies"),
        ("A,credit,bp,beta,HY,1,2,\nA,credit,bp,beta,R2,1,3,", "row 3, column liquidity: driver A"),
        ("A,credit,bp,direct,HY,,,\nA,credit,bp,direct,HY,,,", "driver A: an earlier row"),
    ],
)
def test_an_import_that_cannot_work_names_the_driver_and_records_nothing(linked, write, rows, message):
    before = linked.position
    with pytest.raises(BadInput, match=message):
        linked.market.import_drivers(write("bad.csv", HEAD + rows))
    assert linked.position == before


def test_an_import_says_what_is_still_to_be_imported(ws, write):
    report = ws.market.import_drivers(
        write("d.csv", HEAD + "A,credit,bp,ratio,HY,,,bp\nB,equity,%,beta,EQ,,,")
    )
    notes = " ".join(report.notes)
    assert "import its history): A." in notes
    assert "drivers calibrate`): B." in notes
    ws.market.import_history(write("h.csv", "date,A\n2019-12-31,1000\n"))
    index = ws.market.snapshot().history.series("HY").values[-1]
    assert ws.scenarios.preview(scenario()).shocks.row()["A"] == pytest.approx(100 * 1000 / index)


def test_a_drivers_own_columns_may_stand_on_any_one_of_its_rows(ws, write):
    ws.market.import_drivers(write("d.csv", HEAD + "A,credit,bp,beta,HY,1,,\nA,credit,bp,beta,R2,1,2,"))
    assert ws.scenarios.preview(scenario()).shocks.row()["A"] == 2 * (100 - 30)


def test_replay_keeps_apart_one_propagators_several_parameters(linked):
    rules = {"methods": {"equity": {"name": "beta", "params": {"regime": "stress"}}}}
    shocks = linked.scenarios.save(scenario(propagation=rules)).shocks.row()
    assert (shocks["CDS"], shocks["MINER"]) == pytest.approx((115, -16))
    assert linked.audit.replay().problems == ()
    assert linked.drivers.explain("sell-off", "MINER").chain[-1].terms[0].weight == 1.6


def test_explain_gives_the_chain_from_the_versions_own_inputs(linked, write, cli):
    linked.scenarios.save(scenario(propagation={"add_on": "20%"}, overrides=[override("HY", "+180bp")]))
    linked.market.import_drivers(
        write("new.csv", HEAD + "CDS,credit,bp,beta,HY,9,,\nNEW,credit,bp,direct,HY,,,")
    )
    found = linked.drivers.explain("sell-off", "BOND")
    index, cds, bond = found.chain
    assert (index.id, index.computed, index.shock, index.override.by) == ("HY", 100, 180, "alice")
    assert (cds.terms[0].weight, cds.systematic, cds.add_on, cds.shock) == pytest.approx(
        (1.15, 207, 0.2, 248.4)
    )
    assert (bond.liquidity, bond.add_on, bond.shock, found.notes) == (1.1, 0, pytest.approx(273.24), ())
    assert "1.15 x HY +180bp" in cli("explain", "sell-off", "BOND").out
    assert cli("explain", "sell-off", "FUEL", "--json").json["value"] is None
    assert "defined after" in cli("explain", "sell-off", "NEW", status=2).err


def test_explain_shows_what_each_anchor_gives_to_an_implied_factor(linked, cli):
    params = {
        "anchors": {"EQ": "-10%", "R10": "-40bp"},
        "covariance": {"estimator": "sample", "window": 250, "step": 1},
    }
    linked.scenarios.save(scenario(generator="conditional", params=params))
    equity, rate, index, _ = linked.drivers.explain("sell-off", "CDS").chain
    past = levels().iloc[-251:]
    anchors = 100 * np.column_stack([past["EQ"].pct_change(), past["R10"].diff()])[1:]
    slopes = np.linalg.lstsq(anchors, past["HY"].diff()[1:])[0]
    assert (equity.anchor, rate.anchor, index.id, index.remark) == (True, True, "HY", "")
    assert [term.contribution for term in index.terms] == pytest.approx(slopes * [-10, -40])
    assert "HY, from the anchors" in cli("explain", "sell-off", "CDS").out


def test_the_driver_table_filters_sorts_and_pages(linked, cli):
    linked.scenarios.save(scenario())
    table = linked.drivers.table("sell-off")
    assert [row["id"] for row in table.filter({"rating": "bb"}).sort("shock").page()] == ["CDS", "BOND"]
    assert [row["id"] for row in table.sort("size", descending=True).page(3, 5)] == ["MINER", "FUEL"]
    assert [row["factor"] for row in table.filter(search="oil equity").page()] == ["EQ, OIL"]
    assert len(table.filter({"state": "overridden"})) == 0
    assert table.counts("asset_class") == {"credit": 3, "equity": 1, "commodity": 1}
    assert "\n1 driver\n" in cli("drivers", "list", "--scenario", "sell-off", "--where", "state=partial").out
    assert cli("drivers", "list", "--json").json["count"] == 5


def floored(_, rows, context):
    """A third party's rule: the factor's rise, and none of its fall."""

    def shocks(given):
        return np.maximum(given.values[:, given.ids.get_indexer(rows["factor"])], 0)

    return Formula(rows["id"], rows["factor"], shocks)


def test_a_plugins_rule_need_not_be_linear(ws, write):
    rows = "UP,credit,bp,floor,HY,,2,\nNEXT,credit,bp,beta,UP,-1,,\n"
    rows += "LAST,credit,bp,floor,NEXT,,,\nANY,credit,bp,direct,HY,,,"
    with Workspace(ws.location, plugins=registry(Propagator(name="floor", version="1", run=floored))) as own:
        own.market.import_drivers(write("d.csv", HEAD + rows))
        own.market.import_portfolio(
            write("p.csv", "position,factor,delta,gamma\na,NEXT,1,0.01\nb,LAST,7,0\n"), "bent"
        )
        own.market.import_portfolio(write("q.csv", "position,factor,delta\na,ANY,1\n"), "straight")
        assert own.scenarios.save(scenario()).shocks.row()["NEXT"] == -200
        context = Context(own.market.snapshot(), own.plugins)
        assert context.pricer("straight").quadratic is not None
        bent = context.pricer("bent")
        assert (bent.quadratic, bent.factors) == (None, ("HY",))
        assert bent.totals(np.array([[10.0], [-10.0]])) == pytest.approx([-18, 0])
        assert own.pnl.run("sell-off", "bent").by("root") == pytest.approx({"UP": 0, "LAST": 0})
        assert own.drivers.explain("sell-off", "UP").chain[-1].systematic == 100
        assert own.audit.replay().problems == ()


@pytest.mark.parametrize(
    "rule",
    [
        None,
        Links(["A"], ["HY"], [np.nan]),
        Links(["EQ"], ["HY"], [1.0]),
        Links(["A"], ["HY", "R2"], [1.0]),
        Formula(["A"], ["HY"], lambda given: given.values * np.nan),
        Formula(["A"], ["HY"], lambda given: 1 / 0),
    ],
)
def test_a_propagator_that_returns_nonsense_is_named(ws, write, rule):
    plugins = registry(Propagator(name="odd", version="1", run=lambda *_: rule))
    with (
        Workspace(ws.location, plugins=plugins) as own,
        pytest.raises(PluginError, match="odd of plugin test"),
    ):
        own.market.import_drivers(write("d.csv", HEAD + "A,credit,bp,odd,HY,,,"))
        own.scenarios.preview(scenario())


@settings(max_examples=20)
@given(st.integers(0, 10_000))
def test_any_web_of_drivers_agrees_with_working_through_it_one_by_one(seed):
    random, ids, rows = np.random.default_rng(seed), ["F0", "F1", "F2"], []
    values = dict(zip(ids, random.normal(size=3), strict=True))
    for index in range(12):
        sources, liquidity = random.choice(ids, random.integers(1, 4)), random.uniform(1, 2)
        links = [(f"D{index}", str(source), random.normal(), liquidity) for source in sources]
        values[f"D{index}"] = liquidity * sum(beta * values[source] for _, source, beta, _ in links)
        rows += links
        ids.append(f"D{index}")
    common = {"asset_class": "any", "unit": "pt"}
    drivers = pd.DataFrame(rows, columns=["id", "factor", "beta", "liquidity"]).sample(
        frac=1, random_state=seed
    )
    book = pd.DataFrame(
        {"position": ids, "factor": ids, "factor_2": [*ids[5:], *[""] * 5], "delta": 1.0, "gamma": 0.3}
    )
    market = Market.of(
        pd.DataFrame({"id": ids[:3], **common}),
        None,
        drivers.assign(method="beta", **common),
        [Portfolio("book", book)],
    )
    context, moves = Context(market), [values[id] for id in ids[:3]]
    assert context.network().apply(market.shocks(ids[:3], moves, "anchor")).row() == pytest.approx(values)
    pnl = sum(
        values[x] * (1 + 0.3 * (values[y] if y else values[x] / 2))
        for x, y in zip(ids, book["factor_2"], strict=True)
    )
    assert context.pricer("book").totals(np.array(moves)) == pytest.approx([pnl])
