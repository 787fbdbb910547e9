import io

import pandas as pd
import pytest

from shockbook.errors import BadInput
from shockbook.market import Market
from shockbook.market.selection import Selector, tenor_years
from shockbook.model import parse

FACTORS = """\
id,asset_class,unit,quoted,role,currency,tenor,region
US_1Y,rates,bp,percent,safe_rate,USD,12M,Americas
US_10Y,rates,bp,percent,safe_rate,USD,10Y,Americas
DE_10Y,rates,bp,percent,safe_rate,EUR,10Y,Europe
BRL,fx,%,,em_fx,BRL,,Americas
USDZAR,fx,%,,-em_fx,ZAR,,
"""
MARKET = Market.of(pd.read_csv(io.StringIO(FACTORS), dtype=str))


@pytest.mark.parametrize(
    ("given", "ids"),
    [
        ({"asset_class": "rates", "currency": "usd"}, ["US_1Y", "US_10Y"]),
        ({"currency": ["ZAR", "EUR"]}, ["DE_10Y", "USDZAR"]),
        ("US_*", ["US_1Y", "US_10Y"]),
        (["BRL", "??_10Y"], ["US_10Y", "DE_10Y", "BRL"]),
        ({"tenor": "1Y"}, ["US_1Y"]),
        ({"min_tenor": "2Y", "max_tenor": "120M"}, ["US_10Y", "DE_10Y"]),
        ({"region": "americas", "exclude": {"asset_class": "fx"}}, ["US_1Y", "US_10Y"]),
        ({"role": "em_fx"}, ["BRL", "USDZAR"]),
        ({}, ["US_1Y", "US_10Y", "DE_10Y", "BRL", "USDZAR"]),
    ],
)
def test_a_selector_picks_the_factors_that_meet_every_condition(given, ids):
    selector = parse(Selector, given)
    assert list(selector.pick(MARKET)) == ids
    assert parse(Selector, selector.model_dump(mode="json")) == selector


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"curency": "USD"}, "no column curency.*currency"),
        ({"currency": ["USD", "EURO"]}, "No factor has the currency EURO"),
        ({"asset_class": "fx", "currency": "USD"}, "No factor matches all"),
        ({"exclude": "US_2Y"}, "No factor has the id US_2Y"),
        ({"currency": []}, "empty list"),
        ({"min_tenor": "long"}, "not a tenor"),
    ],
)
def test_a_selector_or_a_value_that_matches_nothing_is_an_error(given, message):
    with pytest.raises(BadInput, match=message):
        parse(Selector, given).pick(MARKET)


def test_only_selecting_by_role_turns_a_factor_quoted_the_other_way_round():
    def signs(given):
        return parse(Selector, given).signs(MARKET.factors)[-2:].tolist()

    assert signs({"role": "em_fx"}) == [1, -1]
    assert signs({"role": "-em_fx"}) == [-1, 1]
    assert signs({"asset_class": "fx"}) == [1, 1]


def test_tenors_are_read_as_years():
    years = [tenor_years(tenor) for tenor in ("spot", "ON", "2W", "6m", "1Y6M", "30Y")]
    assert years == pytest.approx([0, 1 / 365, 14 / 365, 0.5, 1.5, 30])
