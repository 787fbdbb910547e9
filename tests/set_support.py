"""Markets held in memory, for tests and benchmarks of scenario sets."""

import numpy as np
import pandas as pd

from shockbook.extension.context import Context
from shockbook.market import Market
from shockbook.model import parse
from shockbook.sets.calibration import calibrate
from shockbook.sets.definition import SetDefinition


def market_of(levels, unit="pt", **columns):
    """Weekday levels that end on 2019-12-31, from a mapping of ids to series."""
    frame = pd.DataFrame(levels, dtype=float)
    days = np.busday_offset("2019-12-31", np.arange(1 - len(frame), 1))
    quoted = "percent" if unit == "bp" else ""
    factors = {"id": frame.columns, "asset_class": "any", "unit": unit, "quoted": quoted, **columns}
    return Market.of(pd.DataFrame(factors), frame.set_axis(pd.DatetimeIndex(days)))


def one_block(model, codependence="gaussian_copula", *, draws=2, times=("1Y",), block=None, **keys):
    blocks = [{"name": "all", "select": {}, "model": model, **(block or {})}]
    return {"id": "s", "blocks": blocks, "codependence": codependence, "draws": draws, "times": times, **keys}


def planned(market, definition, registry=None):
    """The plan, and the context that holds its notes and calibrations."""
    context = Context(market, registry)
    return calibrate(parse(SetDefinition, definition), context).plan, context


def all_draws(plan):
    shocks = np.empty((plan.draws, len(plan.times), len(plan.ids)))
    for chunk in range(plan.chunks):
        shocks[plan.span(chunk)] = plan.draw(chunk)
    return shocks


def drawn(market, definition):
    return all_draws(planned(market, definition)[0])


def paper_market(days=757):
    """Reynolds' 4,210 factors (Table 6), with three years of generated history, gaps and bad ticks."""
    random, rows, series = np.random.default_rng(1), [], []

    def walk(size, width=1):
        return random.normal(0, size, (days, width)).cumsum(axis=0)

    def add(kind, unit, curve, levels, tenors=None, strikes=None, region=""):
        for at in range(levels.shape[1]):
            tenor = "" if tenors is None else f"{tenors[at]}M"
            strike = "" if strikes is None else str(strikes[at])
            quoted = "percent" if unit == "bp" else ""
            rows.append((f"{curve}_{at}", kind, unit, quoted, curve, tenor, strike, region))
        series.append(levels * np.exp(random.normal(0, 0.0005, levels.shape)))

    for curve, points in enumerate([17, 17] + [16] * 29):
        months = 12 * np.arange(1, points + 1)
        near = np.exp(-months / 60)
        add("ir", "bp", f"IR{curve}", 6 + walk(0.03) + walk(0.02) * near + walk(0.02) * near**3, months)
    add("fx", "%", "FX", np.exp(walk(0.004) + walk(0.004, 28)))
    for region, count in (("america", 195), ("europe", 50), ("asia", 105), ("south", 4)):
        add("eq", "%", f"EQ{region}", 100 * np.exp(walk(0.008) + walk(0.006, count)), region=region)
    for curve, points in enumerate([25, 16, 16] * 2):
        months = 3 * np.arange(1, points + 1)
        near = np.exp(-months / 12)
        levels = 20 * np.exp(walk(0.008)) * near + 15 * np.exp(walk(0.005)) * (1 - near)
        add("ir_vol", "pt", f"IRV{curve}", levels, months)
    for curve in range(250):
        months = np.arange(1, 13)
        add("fx_vol", "pt", f"FXV{curve}", 12 + walk(0.04) + walk(0.02) * np.exp(-months / 6), months)
    for curve, points in enumerate([30] + [31] * 6):
        months, strikes = 6 * (1 + np.arange(points) // 6), 0.7 + 0.1 * (np.arange(points) % 6)
        near, (short, long, skew) = np.exp(-months / 12), np.exp(walk(0.008, 3)).T[:, :, None]
        levels = 25 * short * near + 20 * long * (1 - near) - 10 * skew * np.log(strikes)
        add("eq_vol", "pt", f"EQV{curve}", levels, months, strikes)
    columns = ["id", "asset_class", "unit", "quoted", "curve", "tenor", "moneyness", "region"]
    factors, levels = pd.DataFrame(rows, columns=columns), np.hstack(series)
    levels[1:-1][random.random((days - 2, len(factors))) < 0.001] = np.nan
    levels[days - 100, ::50] *= 10
    return factors, pd.DataFrame(
        levels, pd.bdate_range(end="2001-09-28", periods=days, name="date"), factors["id"]
    )


def _paper_block(kind, model, name=None, region=None, preprocess=("outliers", "interpolate"), **keys):
    select = {"asset_class": kind} | ({"region": region} if region else {})
    return {"name": name or kind, "select": select, "preprocess": preprocess, "model": model, **keys}


_POSITIVE = ("outliers", "negative_values", "interpolate")

PAPER_VAR = {
    "id": "ten-day-var",
    "blocks": [
        _paper_block("ir", "basis_point_shift"),
        _paper_block("fx", "logarithmic_change", preprocess=_POSITIVE),
        _paper_block("eq", "percentage_change"),
        _paper_block("ir_vol", "historical_value"),
        _paper_block("fx_vol", "absolute_change"),
        _paper_block("eq_vol", "percentage_change"),
    ],
    "codependence": {"kind": "historical", "start": "2000-10-01", "end": "2001-09-28"},
    "draws": 500,
    "times": ["10d"],
}


def _by_curve(kind, **params):
    return {"split_by": "curve", "transform": {"kind": kind, **params}}


PAPER_EXPOSURE = {
    "id": "credit-exposure",
    "blocks": [
        _paper_block(
            "ir",
            {"kind": "normal_mean_reversion", "calibration": "maximum_likelihood"},
            preprocess=(*_POSITIVE, {"kind": "negative_forwards", "action": "floor"}),
            **_by_curve("pca", components=3, window="1Y"),
        ),
        _paper_block("fx", {"kind": "lognormal_mean_reversion", "window": "2Y"}, preprocess=_POSITIVE),
        _paper_block("eq", "normal_growth", "large", ["america", "asia"], **_by_curve("pca", components=12)),
        _paper_block("eq", "lognormal_growth", "small", ["europe", "south"]),
        _paper_block(
            "ir_vol", "geometric_brownian", **_by_curve("volatility_surface", terms=["short", "long"])
        ),
        _paper_block("fx_vol", "brownian", **_by_curve("pca", components=2)),
        _paper_block(
            "eq_vol", "geometric_brownian", **_by_curve("volatility_surface", terms=["short", "long", "skew"])
        ),
    ],
    "codependence": {"kind": "covariance", "window": "3Y"},
    "draws": 1000,
    "times": [f"{year}Y" for year in range(1, 11)],
}
