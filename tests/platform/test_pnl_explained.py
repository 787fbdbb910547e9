from itertools import permutations

import pytest

from shockbook import BadInput, Workspace
from shockbook.extension.generator import Generated, Generator
from shockbook.market import Step
from tests.support import approve, registry, scenario

DRIVERS = """\
id,asset_class,unit,method,factor,beta,sector
CDS,credit,bp,beta,HY,1.5,Energy
BANK,equity,%,beta,EQ,2,Financials
BANK,equity,%,beta,R10,0.1,Financials
MINER,equity,%,beta,EQ,1,
MINER,equity,%,beta,OIL,1,
"""
BOOK = """\
position,desk,book,factor,factor_2,delta,gamma
index,equity,macro,EQ,,2,0.1
bank,equity,single,BANK,,1,0.01
miner,equity,single,MINER,,0.5,0
cds,credit,,CDS,,-0.2,0
hybrid,credit,exotic,EQ,HY,,0.001
long,oil,macro,OIL,,5,0
short,oil,single,OIL,,-5,0
straddle,oil,exotic,VOL,,0,-4
"""
# EQ -10, R10 -40, HY +100, so BANK -24, MINER -10 and CDS +150.
TOTAL = (-20 + 5) + (-24 + 2.88) - 5 - 30 - 1


def story(_, context):
    ids, steps = ["EQ", "R10", "HY"], [Step("1M", 21), Step("2M", 42), Step("3M", 63)]
    values = [[-5, 0, 200], [-10, -40, 100], [-2, 0, 0]]
    return Generated(context.market.shocks(ids, values, ["anchor", "implied", "implied"], steps), ("EQ",))


@pytest.fixture
def desk(ws, write):
    ws.market.import_drivers(write("drivers.csv", DRIVERS))
    ws.market.import_portfolio(write("book.csv", BOOK), "book")
    with Workspace(ws.location, plugins=registry(Generator(name="story", version="1", run=story))) as own:
        own.scenarios.save(scenario())
        yield own


def path(desk, **changes):
    return desk.scenarios.save(scenario("path", generator="story", params={}, **changes))


@pytest.mark.parametrize("params", [{}, {"mean_reversion": 0.3, "leverage": 2}])
def test_every_breakdown_adds_up_to_the_total(desk, params):
    result = desk.pnl.run("sell-off", "book", params=params)
    for column in result.columns:
        assert sum(result.by(column).values()) == pytest.approx(result.total), column
    for columns in (["desk", "book", "position"], ["asset_class", "root"], ["desk", "part"]):
        assert sum(result.drill(columns).values()) == pytest.approx(result.total), columns
    assert desk.audit.replay().problems == ()


def test_pnl_by_a_column_an_attribute_and_a_part(desk):
    result = desk.pnl.run("sell-off", "book")
    assert result.total == pytest.approx(TOTAL)
    assert result.by("asset_class") == pytest.approx(
        {"equity": -42.12, "credit": -30, "commodity": 0, "volatility": 0}
    )
    assert result.parts == pytest.approx({"delta": -79, "gamma": 7.88, "cross_gamma": -1})
    assert list(result.drill(["desk", "book"]))[:4] == [
        ("equity", "single"),
        ("equity", "macro"),
        ("credit", "(none)"),
        ("credit", "exotic"),
    ]
    assert result.within({"desk": "equity", "book": "single"}).by() == pytest.approx(
        {"bank": -21.12, "miner": -5}
    )


def test_pnl_by_root_is_each_factors_shapley_value_through_the_versions_own_betas(desk, write):
    moves = {"EQ": -10, "R10": -40, "HY": 100}

    def pnl(ids):
        eq, rate, hy = (moves[id] if id in ids else 0 for id in moves)
        bank = 2 * eq + 0.1 * rate
        return 2.5 * eq + 0.05 * eq**2 + bank + 0.005 * bank**2 - 0.3 * hy + 0.001 * eq * hy

    def gain(id, order):
        return pnl(order[: order.index(id) + 1]) - pnl(order[: order.index(id)])

    desk.market.import_drivers(write("new.csv", DRIVERS.replace("1.5", "9")))
    shapley = {id: sum(gain(id, order) for order in permutations(moves)) / 6 for id in moves}
    assert desk.pnl.run("sell-off", "book").by("root") == pytest.approx(shapley)
    alone = desk.pnl.run("sell-off", "book", params={"leverage": 2}).by("root")
    assert (alone["EQ"], alone["(interaction)"]) == pytest.approx((2 * pnl(["EQ"]), 2 * (0.8 - 1)))


def test_anchors_implied_factors_and_overrides_are_told_apart(desk):
    version = path(
        desk, overrides=[{"target": "CDS", "shock": "+400bp", "rationale": "Default", "time": "all"}]
    )
    result = desk.pnl.preview(version, "book", "linear").at("2M")
    assert result.by("origin") == pytest.approx({"anchor": -45, "implied": -4, "override": -80})


def test_an_override_at_one_step_leaves_the_others_to_the_rule(desk):
    version = path(desk, overrides=[{"target": "CDS", "shock": "+400bp", "rationale": "Gap", "time": "2M"}])
    assert (version.shocks["CDS"].tolist(), version.overrides[0].computed) == ([300, 400, 0], 150)
    assert [bool(desk.drivers.explain(version, "CDS", time=t).chain[-1].override) for t in ("1M", "2M")] == [
        False,
        True,
    ]
    assert desk.pnl.preview(version, "book", "linear").at("1M").by("root") == pytest.approx(
        {"HY": -60, "EQ": -22.5, "R10": 0}
    )


def test_a_path_is_priced_step_by_step_and_a_part_of_it_stays_at_the_worst_step(desk):
    result = desk.pnl.preview(path(desk), "book", "linear")
    assert [(step["total"], step["change"]) for step in result.path()] == [
        (-82.5, -82.5),
        (-79, 3.5),
        (-9, 70),
    ]
    assert (result.time, result.within({"desk": "equity"}).total) == ("1M", -22.5)


def test_an_unshocked_size_neither_nets_nor_hides_gamma(desk):
    result = desk.pnl.run("sell-off", "book")
    assert (result.unshocked, result.partial) == ({"OIL": 10, "VOL": 2}, {"MINER": 0.5})
    assert result.within({"book": "macro"}).unshocked == {"OIL": 5}


def test_a_waterfall_runs_from_zero_to_the_total(desk):
    bars = desk.pnl.run("sell-off", "book").waterfall(most=2)
    assert [bar.key for bar in bars] == ["cds", "bank", "6 others", "Total"]
    assert [bar.start for bar in bars] == [0, bars[0].end, bars[1].end, 0]
    assert (bars[2].end, bars[3].end) == pytest.approx((TOTAL, TOTAL))


@pytest.mark.parametrize(
    "wrong",
    [
        {"by": "dsk"},
        {"by": ["root", "desk"]},
        {"where": {"desk": "fx"}},
        {"time": "1M"},
        {"params": {"x": 1}},
    ],
)
def test_a_run_that_is_asked_for_wrongly_records_nothing(desk, wrong):
    with pytest.raises(BadInput):
        desk.pnl.run("sell-off", "book", **wrong)
    assert desk.pnl.runs() == []


LIMITS = [
    {"portfolio": "book", "loss": 80},
    {"portfolio": "bok", "loss": 80},
    {"portfolio": "book", "loss": 45, "where": {"desk": "equity"}},
    {"portfolio": "book", "loss": 1, "severities": "extreme"},
    {"portfolio": "book", "loss": 1, "where": {"desk": "gone"}},
]


def test_limits_are_checked_each_at_its_own_worst_step_and_replay_keeps_the_days(desk, cli):
    desk.settings.change("loss_limits", {"limits": LIMITS})
    path(desk)
    result = desk.pnl.run("path", "book", "linear")
    assert [(use.loss, use.status) for use in result.limits] == [
        (82.5, "breached"),
        (49, "breached"),
        (None, "unchecked"),
        (None, "unchecked"),
    ]
    assert any("the portfolio bok" in use.remark for use in result.limits)
    assert desk.pnl.runs()[0].breaches == ("book", "book, desk equity")
    assert "near" in cli("pnl", "sell-off", "--portfolio", "book").out
    assert "BREACH" in cli("matrix", "--fail-on-breach", status=1).out
    desk.settings.change("loss_limits", {"limits": []})
    assert desk.audit.replay().problems == ()


def test_the_matrix_prices_every_scenario_on_every_portfolio(ws, write):
    ws.market.import_portfolio(write("oil.csv", "position,factor,delta\nlong,OIL,2\n"), "oil")
    ws.scenarios.save(scenario("slump", {"OIL": "-30%"}))
    ws.scenarios.save(scenario())
    matrix = ws.pnl.matrix()
    assert [[cell.total for cell in row] for row in matrix.cells] == [[pytest.approx(-12), 0], [0, -60]]
    assert (matrix.to_json()["worst"], matrix.cells[0][1].unshocked) == (
        {"main": "sell-off", "oil": "slump"},
        {"OIL": 2},
    )
    approve(ws, "sell-off")
    ws.scenarios.save(scenario(shocks={"EQ": "-1%"}))
    in_force = ws.pnl.matrix(approved=True)
    assert ([one["version"] for one in in_force.scenarios], "slump" in in_force.notes[0]) == ([1], True)
    assert "has been imported" in ws.pnl.matrix(engine="external").cells[0][0].problem
    assert "no column carry" in ws.pnl.matrix(params={"carry": True}).cells[0][0].problem


def test_the_command_passes_parameters_and_drills(desk, cli):
    asked = ["pnl", "sell-off", "--portfolio", "book", "--set", "leverage=2", "--by", "Desk,book"]
    data = cli(*asked, "--where", "desk=credit", "--json").json
    assert (data["total"], data["rows"][0]) == (
        -62,
        {"key": "credit / (none)", "keys": ["credit", "(none)"], "pnl": -60},
    )
    assert "5 others" in cli(*asked, "--top", "2").out
    assert "Did you mean leverage" in cli(*asked, "--set", "levrage=1", status=2).err
    assert "twice" in cli(*asked, "--set", "leverage=1", status=2).err
    assert desk.audit.replay().problems == ()
