import dataclasses

import numpy as np
import pytest

from shockbook import Refused, Workspace
from shockbook.extension.propagator import Formula, Propagator
from shockbook.risk.materiality import profile_of, standard_moves
from shockbook_plugins.engines.delta_gamma import DELTA_GAMMA
from tests import support

HEADER = "position,factor,delta,gamma,factor_2\n"


def findings(ws, **changes):
    version = ws.scenarios.preview(support.scenario(**{"portfolios": ["book"], **changes}))
    return [
        (one.level, one.message) for one in ws.scenarios.check(version).findings if one.rule == "coverage"
    ]


@pytest.fixture
def hold(ws, write):
    def hold(rows, **options):
        ws.market.import_portfolio(write("book.csv", HEADER + "stocks,EQ,2,0,\n" + rows), "book", **options)

    return hold


def test_a_standard_move_is_three_monthly_deviations_of_weekly_changes(ws):
    weekly = support.levels().iloc[-1261::5]
    changes = np.column_stack([100 * weekly["EQ"].pct_change(), 100 * weekly["R2"].diff()])[1:]
    expected = 3 * np.sqrt((changes**2).mean(axis=0) * 21 / 5)
    assert standard_moves(["EQ", "R2"], ws.market._context()) == pytest.approx(expected)


def test_a_material_exposure_with_no_shock_blocks_submission_until_it_is_waived(ws, hold):
    hold("crude,OIL,1,0,\n")
    ws.scenarios.save(support.scenario(portfolios=["book"]))
    with pytest.raises(Refused, match="Material in book, with no shock: OIL"):
        ws.scenarios.submit("sell-off")
    waivers = [{"target": "OIL", "reason": "Sold next week."}]
    ws.scenarios.save(support.scenario(portfolios=["book"], waivers=waivers))
    assert ws.scenarios.submit("sell-off").status == "technical_review"
    [(level, message)] = findings(ws, waivers=waivers)
    assert (level, message.endswith("Sold next week.")) == ("warning", True)
    assert ws.audit.replay().ok


def test_only_targeted_portfolios_count_and_a_zero_is_a_shock(ws, hold):
    hold("crude,OIL,1,0,\n")
    assert findings(ws, portfolios=[]) == []
    assert findings(ws, shocks={"EQ": "-10%", "OIL": "0%"}) == []


@pytest.mark.parametrize(
    ("row", "level"),
    [
        ("a,HY,0.012,0,", "error"),
        ("a,VOL,0.012,0,", "info"),
        ("a,OIL,0,-0.05,", "error"),
        ("a,EQ,0,0.05,OIL", "error"),
        ("a,OIL,5,0,\nb,OIL,-5,0,", None),
    ],
)
def test_exposures_are_compared_in_money_and_gamma_counts(ws, hold, row, level):
    hold(row + "\n")
    assert [found for found, _ in findings(ws, shocks={"EQ": "-10%"})] == ([level] if level else [])


def test_many_small_exposures_are_material_together_and_their_factor_waives_them(ws, hold, write):
    rows = "".join(f"D{n},commodity,%,beta,OIL,1\n" for n in range(200))
    ws.market.import_drivers(write("drivers.csv", "id,asset_class,unit,method,factor,beta\n" + rows))
    hold("".join(f"p{n},D{n},0.002,0,\n" for n in range(200)))
    [(level, message)] = findings(ws)
    assert (level, message.startswith("200 small exposures")) == ("error", True)
    assert [level for level, _ in findings(ws, waivers=[{"target": "OIL", "reason": "Apart."}])] == [
        "warning"
    ]


def test_an_undefined_id_cannot_be_sized_and_so_is_material(ws, hold):
    hold("mystery,NOPE,0.0001,0,\n", keep_unknown=True)
    [(level, message)] = findings(ws)
    assert (level, "NOPE (not defined" in message) == ("error", True)


def test_the_portfolio_that_the_generator_names_is_targeted(ws, hold):
    hold("mystery,NOPE,1,0,\n", keep_unknown=True)
    found = findings(ws, portfolios=[], generator="reverse", params={"portfolio": "book", "loss": 10})
    assert [level for level, _ in found] == ["error"]


def test_positions_that_only_another_engine_can_price_are_still_sized(ws, write):
    header = "position,instrument,currency,quantity,underlying,option_type,strike,maturity,volatility_factor"
    strike = round(support.levels()["EQ"].iloc[-1])
    rows = f"{header},exercise\nput,option,USD,1,EQ,put,{strike},6M,VOL,american\n"
    ws.market.import_portfolio(write("book.csv", rows), "book")
    level, message = findings(ws)[0]
    assert (level, message.startswith("Material in book, with no shock: VOL (")) == ("error", True)


def test_a_waiver_that_nothing_needs_is_pointed_out(ws, hold):
    hold("")
    [(level, message)] = findings(ws, waivers=[{"target": "OIL", "reason": "Old."}])
    assert (level, "OIL" in message) == ("info", True)


def test_an_engine_with_no_closed_form_gives_the_same_sizes(ws):
    opaque = dataclasses.replace(DELTA_GAMMA, name="opaque", quadratic=None)
    with Workspace(ws.location, plugins=support.registry(opaque)) as other:
        context = other.market._context()
        exact, fitted = (profile_of(context.pricer("main", one), context) for one in (None, "opaque"))
    assert fitted.sizes == pytest.approx(exact.sizes)


def test_a_driver_with_only_some_of_its_factors_shocked_is_a_warning(ws, hold, write):
    rows = "id,asset_class,unit,method,factor,beta\nMAJOR,equity,%,beta,EQ,1\nMAJOR,equity,%,beta,OIL,0.3\n"
    ws.market.import_drivers(write("drivers.csv", rows))
    hold("major,MAJOR,1,0,\n")
    assert findings(ws) == [("warning", "Material in book, and only partly shocked: MAJOR. Add OIL.")]


def test_the_firm_sets_what_is_material(ws, hold):
    hold("crude,OIL,0.005,0,\n")
    assert [level for level, _ in findings(ws)] == ["info"]
    ws.settings.change("materiality", {"amount": 0.05})
    assert [level for level, _ in findings(ws)] == ["error"]


def test_a_driver_that_is_not_linear_is_sized_ranked_and_reversed(ws, write):
    def downside(_, rows, context):
        return Formula(rows["id"], rows["factor"], lambda shocks: 2 * np.minimum(shocks.values, 0))

    plugins = support.registry(Propagator(name="downside", version="1", run=downside))
    with Workspace(ws.location, plugins=plugins) as other:
        other.market.import_drivers(
            write("d.csv", "id,asset_class,unit,method,factor\nX,equity,%,downside,OIL\n")
        )
        other.market.import_portfolio(write("book.csv", HEADER + "x,X,1,0,\n"), "book")
        oil, driver = standard_moves(["OIL", "X"], other.market._context())
        assert driver == pytest.approx(2 * oil)
        assert [level for level, _ in findings(other)] == ["error"]
        assert other.decisions.concentrations("book", kind="factor").rows[0].loss == pytest.approx(2 * oil)
        version = other.scenarios.preview(
            support.scenario(generator="reverse", params={"portfolio": "book", "loss": 10})
        )
        assert (version.shocks["OIL"][0], version.details["optimum"]) == (pytest.approx(-5), "local")
