import dataclasses

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from shockbook import BadInput
from shockbook.extension.context import Context
from shockbook.extension.engine import Priced
from shockbook.extension.generator import Generator
from shockbook.market import Market, Portfolio
from shockbook.risk.covariance import estimate
from shockbook_plugins.engines.delta_gamma import DELTA_GAMMA
from tests import support


def _no_floor(params, portfolio, shocks, context):
    if (shocks.values < -6).any():
        raise BadInput("That takes a level under zero.")
    return DELTA_GAMMA.run(params, portfolio, shocks, context)


def _with_carry(params, portfolio, shocks, context):
    return Priced(DELTA_GAMMA.run(params, portfolio, shocks, context).pnl + 1.0)


REGISTRY = support.registry(
    dataclasses.replace(DELTA_GAMMA, name="opaque", quadratic=None),
    dataclasses.replace(DELTA_GAMMA, name="fussy", quadratic=None, run=_no_floor),
    dataclasses.replace(DELTA_GAMMA, name="carrying", quadratic=None, run=_with_carry),
)
RUBAN = np.array([[25.0, 3.0], [3.0, 9.0]])
"""Momentum (A) and value (B): volatilities of 5% and 3%, and a correlation of 0.2."""

STRANGLE = {
    "put": round(0.95 * support.levels()["EQ"].iloc[-1]),
    "call": round(1.05 * support.levels()["EQ"].iloc[-1]),
}


def changes_with(covariance, days=60):
    """Daily changes whose second moments are exactly `covariance`."""
    values, vectors = np.linalg.eigh(covariance)
    noise = np.linalg.qr(np.random.default_rng(1).normal(size=(days, len(values))))[0] * np.sqrt(days)
    return noise * np.sqrt(np.where(values > 1e-12, values, 0)) @ vectors.T


def book(delta, gamma=None):
    ids = "ABCDEFGHIJKL"
    gamma = np.zeros((len(delta),) * 2) if gamma is None else np.asarray(gamma, dtype=float)
    rows = [(ids[i], float(delta[i]), gamma[i, i], "") for i in range(len(delta))]
    return rows + [(ids[i], 0.0, gamma[i, j], ids[j]) for i in range(len(delta)) for j in range(i)]


def run(changes, rows, unit="pt", logs=(), drivers=None, **params):
    ids = list("ABCDEFGHIJKL"[: changes.shape[1]])
    steps = np.vstack([np.zeros(len(ids)), changes])
    growth = np.where(np.isin(ids, logs), np.exp(steps / 100), 1 + steps / 100)
    levels = 100 * growth.cumprod(axis=0) if unit == "%" else steps.cumsum(axis=0)
    factors = pd.DataFrame({"id": ids, "asset_class": "equity", "unit": unit})
    factors["returns"] = np.where(np.isin(ids, logs), "log", "")
    table = pd.DataFrame(rows, columns=["factor", "delta", "gamma", "factor_2"]).assign(position="p")
    history = pd.DataFrame(levels, pd.bdate_range("2020-01-01", periods=len(levels)), ids)
    context = Context(Market.of(factors, history, drivers, [Portfolio("main", table)]), REGISTRY, None, "1d")
    covariance = {"estimator": "sample", "window": len(changes), "step": 1}
    made = context.use(Generator, "reverse", {"portfolio": "main", "covariance": covariance, **params})(
        context
    )
    return made.shocks.values[0], made, " ".join(context.notes)


def ruban(**params):
    return run(changes_with(RUBAN), book([0.8, 0.5]), "%", **params)


def pnl(x, delta, gamma):
    return x @ delta + 0.5 * ((x @ gamma) * x).sum(axis=-1)


def test_rubans_expected_shocks_and_table_1():
    shocks, made, _ = ruban(loss=10)
    table = pd.DataFrame(made.details["factors"])
    assert shocks == pytest.approx([-10.41, -3.34], abs=0.005)
    assert made.details["portfolio_volatility"] == pytest.approx(4.54, abs=0.005)
    assert list(table["marginal_contribution"]) == pytest.approx([4.73, 1.52], abs=0.005)
    assert list(table["beta_to_portfolio"]) == pytest.approx([1.04, 0.33], abs=0.005)
    assert list(table["portfolio_beta"]) == pytest.approx([0.86, 0.77], abs=0.005)
    assert table["contribution"].sum() == pytest.approx(made.details["portfolio_volatility"])
    ranked = [(row["factor"], round(row["sd_needed"], 1)) for row in made.details["ranking"]]
    assert ranked == [("A", 2.3), ("B", 4.3)]


@pytest.mark.parametrize("engine", ["delta_gamma", "opaque"])
@pytest.mark.parametrize(
    ("driver", "expected", "betas"), [("A", [-11.63, -1.40], [1, 0.12]), ("B", [-4.35, -13.04], [1 / 3, 1])]
)
def test_rubans_single_factor_scenarios(driver, expected, betas, engine):
    shocks, made, _ = ruban(loss=10, driven_by=driver, engine=engine)
    assert shocks == pytest.approx(expected, abs=0.005)
    assert list(made.details["betas_to_driver"].values()) == pytest.approx(betas)
    assert made.anchors == (driver,)


def test_a_linear_books_maximum_loss_is_the_radius_times_its_volatility():
    assert ruban(radius=3)[1].details["pnl"] == pytest.approx(-3 * np.sqrt(20.65))


def test_factors_outside_the_portfolio_are_implied_ranked_and_may_drive():
    shocks, made, _ = run(changes_with(RUBAN), book([2]), loss=10)
    assert shocks == pytest.approx([-5, -5 * 3 / 25])
    assert made.details["ranking"][1]["shock"] == pytest.approx(-5 * 9 / 3)
    assert run(changes_with(RUBAN), book([2]), loss=10, driven_by="B")[0] == pytest.approx([-5, -15])


@pytest.mark.parametrize("question", [{"loss": 50}, {"radius": 2}])
def test_a_short_straddle_with_no_delta_falls_and_says_that_a_rise_is_as_likely(question):
    shocks, made, notes = run(changes_with(RUBAN), book([0], [[-1]]), **question)
    assert shocks == pytest.approx([-10, -1.2])
    assert made.details["optimum"] == "global"
    assert "opposite direction" in notes


@pytest.mark.parametrize("stray", [0, 1e-14, 1e-9, 1e-7])
def test_the_hard_case_and_its_neighbours_match_the_closed_form(stray):
    # P&L = b - a^2 / 2. Lagrange's conditions give b = -1, and the rest of the loss comes from a.
    shocks, _, _ = run(changes_with(np.eye(2)), book([stray, 1], [[-1, 0], [0, 0]]), loss=9)
    assert shocks == pytest.approx([-4, -1], abs=1e-6)


@pytest.mark.parametrize("engine", ["delta_gamma", "opaque"])
def test_cross_gamma_alone_can_give_the_loss(engine):
    shocks, _, _ = run(changes_with(np.eye(2)), book([0, 0], [[0, 1], [1, 0]]), loss=9, engine=engine)
    assert shocks == pytest.approx([-3, 3])


def test_a_loss_beyond_a_long_gamma_books_worst_is_refused_with_that_worst():
    rows = book([2], [[0.1]])
    assert run(changes_with(RUBAN), rows, loss=20)[0][0] == pytest.approx(-20, rel=1e-4)
    with pytest.raises(BadInput, match=r"cannot be reached.*most that it can lose is 20\.00"):
        run(changes_with(RUBAN), rows, loss=21)
    with pytest.raises(BadInput, match="probably cannot be reached"):
        run(changes_with(RUBAN), rows, loss=21, engine="opaque")
    with pytest.raises(BadInput, match="cannot be reached by a move in A"):
        run(changes_with(RUBAN), rows, loss=21, driven_by="A")


def test_no_price_falls_to_zero():
    shocks, _, notes = ruban(loss=120)
    assert shocks == pytest.approx([-99.9, -(120 - 0.8 * 99.9) / 0.5])
    assert "A is stopped at -99.9%" in notes
    with pytest.raises(BadInput, match=r"most that it can lose is 129\.87"):
        ruban(loss=140)


def test_factors_that_move_as_one_stay_together():
    twins = np.array([[4.0, 4, 0], [4, 4, 0], [0, 0, 0]])
    shocks, made, notes = run(changes_with(twins), book([3, -1, 5]), loss=10)
    assert shocks == pytest.approx([-5, -5, 0])
    assert (made.anchors, made.details["distance"]) == (("A",), pytest.approx(2.5))
    assert "C never moves" in notes
    assert "only 1 independent" in notes
    with pytest.raises(BadInput, match=r"most that it can lose is 0\.00"):
        run(changes_with(twins), book([1, -1]), loss=1)
    with pytest.raises(BadInput, match="No move meets all of these bounds"):
        run(changes_with(twins), book([1, 1]), loss=1, bounds={"A": {"max": "-1pt"}, "B": {"min": "0pt"}})


def test_more_factors_than_days_follow_equation_1():
    random = np.random.default_rng(3)
    changes, delta = random.normal(size=(10, 12)), random.normal(size=12)
    covariance = changes.T @ changes / 10
    shocks, made, _ = run(changes, book(delta), loss=5)
    assert shocks == pytest.approx(-5 * covariance @ delta / (delta @ covariance @ delta))
    assert len(made.anchors) == 10


@pytest.mark.parametrize(
    ("bounds", "expected"),
    [
        ({"A": {"min": "-8%"}}, [-8, -7.2]),
        ({"A": {"min": "-1sd"}}, [-5, -12]),
        ({"A": {"min": "-50%", "max": "0%"}}, [-21.5 / 2.065, -6.9 / 2.065]),
        ({"A": {"max": "-20%"}}, [-20, 12]),
        ({"B": {"min": "0%", "max": "0%"}}, [-12.5, 0]),
    ],
)
def test_bounds_on_a_linear_book_give_the_exact_corner(bounds, expected):
    shocks, made, _ = ruban(loss=10, bounds=bounds)
    assert shocks == pytest.approx(expected, abs=1e-9)
    assert made.details["optimum"] == "global"


def test_a_bound_against_falling_turns_a_straddle_round_and_keeps_it_global():
    shocks, made, notes = run(changes_with(RUBAN), book([0], [[-1]]), loss=50, bounds={"A": {"min": "-5pt"}})
    assert (shocks[0], made.details["optimum"], notes) == (pytest.approx(10), "global", "")


def test_short_gamma_within_bounds_is_said_to_be_local():
    shocks, made, notes = run(changes_with(RUBAN), book([1], [[-1]]), loss=40, bounds={"A": {"min": "-5pt"}})
    assert (shocks[0], made.details["optimum"]) == (pytest.approx(10), "local")
    assert "not convex, so this answer is local" in notes


def test_a_book_on_drivers_loses_through_its_betas():
    drivers = pd.DataFrame(
        {"id": "X", "asset_class": "equity", "unit": "pt", "method": "beta", "factor": ["A", "B"]}
    ).assign(beta=[1.6, 1.0])
    shocks, _, _ = run(changes_with(RUBAN), [("X", 0.5, 0.0, "")], drivers=drivers, loss=10)
    assert shocks == pytest.approx([-10.41, -3.34], abs=0.005)


def test_log_factors_are_likeliest_in_logs_and_lose_the_target_in_simple_returns():
    shocks, made, notes = run(changes_with(RUBAN), book([0.8, 0.5]), "%", logs=["A", "B"], loss=40)
    first = np.linspace(-49.9, -20, 300_001)
    moves = 100 * np.log1p(np.column_stack([first, (-40 - 0.8 * first) / 0.5]) / 100)
    distances = np.sqrt((moves @ np.linalg.inv(RUBAN) * moves).sum(axis=1))
    assert shocks @ [0.8, 0.5] == pytest.approx(-40)
    assert shocks[0] == pytest.approx(first[distances.argmin()], abs=1e-3)
    assert made.details["distance"] == pytest.approx(distances.min())
    assert "local" in notes


def test_a_search_keeps_clear_of_what_the_engine_refuses():
    shocks, made, _ = ruban(loss=5, engine="fussy")
    assert shocks == pytest.approx([-10.41 / 2, -3.34 / 2], abs=0.005)
    assert made.details["cannot_drive_it"] == ["B"]


@pytest.mark.parametrize("engine", ["delta_gamma", "opaque"])
def test_a_factor_that_is_left_out_gets_no_shock_and_the_others_make_the_loss(engine):
    _, made, _ = ruban(loss=10, unshocked=["A"], engine=engine)
    assert (made.shocks.row(), list(made.unshocked)) == (pytest.approx({"B": -20}), ["A"])


def test_carry_counts_towards_the_loss():
    shocks, _, _ = run(changes_with(RUBAN), book([2]), loss=10, engine="carrying")
    assert shocks[0] == pytest.approx(-5.5)


def test_shortfall_space_scales_the_mean_of_the_worst_outcomes():
    changes, delta = np.random.default_rng(5).standard_t(3, size=(200, 2)), np.array([0.8, 0.5])
    mean = changes[np.argsort(changes @ delta)[:10]].mean(axis=0)
    shocks, made, _ = run(changes, book(delta), loss=10, space="shortfall")
    assert shocks == pytest.approx(mean * 10 / -(mean @ delta))
    assert made.details["expected_shortfall"] == pytest.approx(-mean @ delta)
    own = changes[np.argsort(changes[:, 1])[:10]].mean(axis=0)
    driven, _, _ = run(changes, book(delta), loss=10, space="shortfall", driven_by="B")
    assert driven == pytest.approx(own * 10 / -(own @ delta))


def random_book(seed):
    random = np.random.default_rng(seed)
    size = random.integers(1, 5)
    root = random.normal(size=(size, size)) + np.eye(size)
    half = random.normal(size=(size, size))
    gamma = [half + half.T, half @ half.T / 50, -half @ half.T, 0 * half][seed % 4]
    delta = random.normal(size=size) * (seed % 5 > 0 or seed % 2)
    sphere = random.normal(size=(4000, size))
    sphere /= np.linalg.norm(sphere, axis=1)[:, None]
    return root, delta, gamma, (sphere * random.uniform(size=(4000, 1)) ** 0.1) @ root.T


@given(st.integers(0, 10_000), st.floats(0.2, 5), st.booleans())
@settings(max_examples=25)
def test_no_sampled_scenario_is_likelier_for_its_loss_or_worse_for_its_radius(seed, radius, bounded):
    root, delta, gamma, ball = random_book(seed)
    changes, rows = changes_with(root @ root.T), book(delta, gamma)
    edge = 0.4 * radius * np.linalg.norm(root[0]) if bounded else np.inf
    bounds = {"A": {"min": f"{-edge}pt", "max": f"{2 * edge}pt"}} if bounded else {}

    def sampled(distance):
        points = distance * ball
        return pnl(points[(points[:, 0] >= -edge) & (points[:, 0] <= 2 * edge)], delta, gamma).min(initial=0)

    worst, _, _ = run(changes, rows, radius=radius, bounds=bounds)
    assert np.linalg.norm(np.linalg.solve(root, worst)) <= radius * (1 + 1e-6)
    assert pnl(worst, delta, gamma) <= sampled(radius) + 1e-7
    if (loss := -0.8 * pnl(worst, delta, gamma)) > 1e-6:
        shocks, made, _ = run(changes, rows, loss=loss, bounds=bounds)
        assert pnl(shocks, delta, gamma) == pytest.approx(-loss, rel=1e-8)
        assert -edge * (1 + 1e-9) <= shocks[0] <= 2 * edge * (1 + 1e-9)
        assert made.details["distance"] == pytest.approx(np.linalg.norm(np.linalg.solve(root, shocks)))
        assert sampled(made.details["distance"] * (1 - 1e-6)) > -loss


@pytest.mark.parametrize("seed", [2, 4, 11])
def test_an_engine_with_no_closed_form_finds_the_exact_answer_and_calls_it_local(seed):
    root, delta, gamma, _ = random_book(seed)
    for question in ({"loss": 5}, {"radius": 2}):
        exact, _, _ = run(changes_with(root @ root.T), book(delta, gamma), **question)
        found, made, notes = run(changes_with(root @ root.T), book(delta, gamma), engine="opaque", **question)
        assert found == pytest.approx(exact, abs=1e-5)
        assert made.details["optimum"] == "local"
        assert "opaque has no closed form" in notes


@pytest.mark.parametrize("money", [1e-6, 1e9])
def test_the_currency_unit_changes_nothing(money):
    gamma, bounds = np.diag([0.01, 0.002]), {"A": {"min": "-8pt"}}
    answers = [
        run(changes_with(RUBAN), book(np.array([0.8, 0.5]) * m, gamma * m), loss=10 * m, bounds=bounds)[0]
        for m in (1, money)
    ]
    assert answers[1] == pytest.approx(answers[0], rel=1e-9)


@pytest.mark.parametrize(
    ("params", "message"),
    [
        ({}, "Give one of `loss`"),
        ({"loss": -10}, "positive amount"),
        ({"radius": 2, "driven_by": "A"}, "not with `radius`"),
        ({"loss": 1, "driven_by": "Z"}, "Unknown factor Z"),
        ({"loss": 1, "bounds": {"A": {"min": "-5bp"}}}, "A moves in %"),
        ({"loss": 1, "bounds": {"A": {"min": "2%", "max": "1%"}}}, "No shock to A"),
        ({"radius": 1, "bounds": {"A": {"max": "-10%"}}}, r"alone need a move of 2\.00"),
        (
            {"loss": 1, "bounds": {"A": {"max": "-9%"}, "B": {"max": "0%"}}},
            r"least that it can lose is 7\.20",
        ),
        ({"loss": 1, "space": "shortfall", "confidence": 0.99}, "The tail would hold 0.6"),
    ],
)
def test_a_question_with_no_answer_says_why(params, message):
    with pytest.raises(BadInput, match=message):
        ruban(**params)


def test_revalued_options_lose_the_target_and_no_sampled_move_is_likelier(ws, write):
    rows = "".join(f"{kind},option,USD,-10,EQ,{kind},{strike},6M,VOL\n" for kind, strike in STRANGLE.items())
    header = "position,instrument,currency,quantity,underlying,option_type,strike,maturity,volatility_factor"
    ws.market.import_portfolio(write("options.csv", f"{header}\n{rows}"), "options")
    params = {"portfolio": "options", "loss": 1000}
    version = ws.scenarios.save(support.scenario(generator="reverse", params=params))
    assert ws.pnl.run(version.id, "options").total == pytest.approx(-1000)
    assert version.details["optimum"] == "local"
    context = version.prepare(ws.market._context)
    pricer = context.pricer("options")
    root = np.linalg.cholesky(estimate(None, pricer.factors, context, ()).matrix())
    sphere = np.random.default_rng(0).normal(size=(5000, len(root)))
    sphere *= version.details["distance"] / np.linalg.norm(sphere, axis=1)[:, None]
    assert -1000 < pricer.totals(sphere @ root.T).min() < -950
    assert ws.audit.replay().ok


@pytest.mark.realdata
def test_lose_40_prices_to_its_target_and_replays(real):
    version = real.scenarios.save(support.SHARED / "examples" / "lose-40.yaml")
    assert real.pnl.run("lose-40", "main").total == pytest.approx(-40)
    assert (version.details["optimum"], version.unshocked) == ("global", {})
    real.scenarios.submit("lose-40")
    assert real.audit.replay().ok
