import numpy as np
import pandas as pd
import pytest

from shockbook import BadInput
from shockbook.extension.context import Context
from shockbook.market import Market, Portfolio, Step

FACTORS = pd.DataFrame({"id": ["EQ", "VOL"], "asset_class": ["equity", "vol"], "unit": ["%", "pt"]})
BOOK = pd.DataFrame(
    {
        "position": ["call"] * 3,
        "factor": ["EQ", "VOL", "EQ"],
        "factor_2": ["", "", "VOL"],
        "delta": [2.0, 3.0, 0.0],
        "gamma": [0.1, 0.02, 0.05],
        "carry": ["12", "", ""],
        "bid_offer": ["0.2", "1", ""],
    }
)
PATH = [Step("1M", 21), Step("2M", 42), Step("3M", 63)]


def pricer(engine="delta_gamma", book=BOOK, **params):
    context = Context(Market.of(FACTORS, portfolios=[Portfolio("book", book)]), horizon="3M")
    return context.pricer("book", engine, params), context


def price(values, steps=(), engine="delta_gamma", book=BOOK, **params):
    one, context = pricer(engine, book, **params)
    priced = one.price(context.market.shocks(["EQ", "VOL"], values, "anchor", steps))
    np.testing.assert_allclose(sum(priced.parts.values()), priced.pnl, atol=1e-12)
    return priced.pnl.sum(axis=1).tolist(), {
        name: part.sum(axis=1)[-1] for name, part in priced.parts.items()
    }


def test_delta_gamma_has_vega_volga_and_vanna():
    totals, parts = price([-10, 5])
    assert parts == pytest.approx({"delta": -20 + 15, "gamma": 5 + 0.25, "cross_gamma": -2.5})
    assert totals == pytest.approx([-2.25])


def test_linear_leaves_gamma_out_and_says_so():
    assert price([-10, 5], engine="linear")[0] == [-5]
    one, context = pricer("linear")
    assert one.totals(np.array([[-10.0, 5.0]])) == [-5]
    assert context.notes == ["The linear engine leaves out the gamma of call."]


@pytest.mark.parametrize("params", [{}, {"carry": True}, {"mean_reversion": 0.3, "leverage": 2}])
def test_a_search_prices_as_a_run_does(params):
    values = np.random.default_rng(0).normal(0, 10, (5, 2))
    one, _ = pricer(**params)
    assert (one.quadratic is None) == bool(params)
    np.testing.assert_allclose(one.totals(values), price(values, **params)[0])


def test_each_horizon_effect_is_a_part_of_its_own():
    totals, parts = price([-10, 0], mean_reversion=0.5, carry=True, bid_offer=3, leverage=1.5)
    instant, reverted, carry, cost = -20 + 5, -10 + 1.25, 12 / 4, -3 * (2 * 0.1 + 3 * 0.5)
    assert parts["mean_reversion"] == pytest.approx(reverted - instant)
    assert (parts["carry"], parts["bid_offer"]) == pytest.approx((carry, cost))
    assert totals == pytest.approx([1.5 * (reverted + carry + cost)])


def test_de_risking_keeps_the_loss_already_taken_and_misses_the_recovery():
    path = [[-5, 0], [-15, 0], [-10, 0]]
    assert price(path, PATH, "linear", de_risking=0.5)[0] == pytest.approx([-10, -20, -17.5])
    assert price(path, PATH, "linear", de_risking={"2M": 1})[0] == pytest.approx([-10, -30, -30])


def test_along_a_path_carry_and_reversion_grow_with_time_and_sold_positions_earn_nothing():
    assert price([[-10, 0]] * 3, PATH, "linear", mean_reversion=0.6)[0] == pytest.approx([-16, -12, -8])
    assert price([[0, 0]] * 3, PATH, carry=True, de_risking=0.5)[0] == pytest.approx([1, 1.5, 1.75])


@pytest.mark.parametrize(
    ("steps", "book", "params", "message"),
    [
        ((), BOOK, {"de_risking": 0.5}, "needs a path"),
        (PATH, BOOK, {"de_risking": {"4M": 0.5}}, "no step 4M"),
        (PATH, BOOK, {"de_risking": {"1M": 0.5, "2M": 0.2}}, "cannot fall"),
        ((), BOOK.drop(columns="carry"), {"carry": True}, "no column carry"),
        ((), BOOK.assign(carry="5%"), {"carry": True}, "carry of call"),
        ((), BOOK.assign(bid_offer="-1"), {"bid_offer": 1}, "below zero"),
    ],
)
def test_an_effect_that_cannot_be_worked_out_is_refused(steps, book, params, message):
    with pytest.raises(BadInput, match=message):
        price([[-1, 0]] * max(len(steps), 1), steps, book=book, **params)
