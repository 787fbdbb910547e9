"""The scenarios of a stress test, written as any other, so that they can be kept as drafts."""

from collections.abc import Callable, Collection, Iterator
from typing import Any, NamedTuple

import numpy as np

from shockbook.market import Market
from shockbook.market.standard import SERIES, standard_ids
from shockbook.model import parse
from shockbook.risk.crises import Crises, Crisis
from shockbook.risk.reference import crisis_moves, reference_covariance
from shockbook.risk.severity import Severity
from shockbook.scenarios.definition import Scenario
from shockbook.scenarios.fills.factors import stand_ins

WITNESSES = ("SPX", "UST_2Y", "UST_10Y", "IG_OAS", "HY_OAS", "VIX", "WTI", "DXY")
"""Defined whatever the portfolio holds: a factor with no figure for a crisis is estimated from these."""

_BOND_FUNDS = {"LQD": "IG_OAS", "HYG": "HY_OAS"}
_FLOATING = {one.currency for one in SERIES.values() if one.pair and one.role}
# The least fall in the S&P 500, or move in the 10-year yield, that earns each label.
_SEVERITIES: tuple[tuple[Severity, float, float], ...] = (
    ("extreme", 45, 400),
    ("severe", 20, 200),
    ("moderate", 10, 50),
)


class _Factor(NamedTuple):
    asset_class: str
    unit: str
    role: str
    pair: str
    series: str


Move = Callable[[_Factor], float | None]
"""A factor's shock in its own unit, or None to leave it to the fills."""


def _all(asset_class: str, unit: str, size: float) -> Move:
    return lambda one: size if (one.asset_class, one.unit) == (asset_class, unit) else None


def _bond_fund(series: str, rates: float, spread: float) -> float:
    """Its mean move given both. As a factor of its own class, it would otherwise not feel rates at all."""
    ids, covariance = reference_covariance()
    given = [ids.index("UST_10Y"), ids.index(_BOND_FUNDS[series])]
    betas = np.linalg.solve(covariance[np.ix_(given, given)], covariance[given, ids.index(series)])
    return round(100 * float(np.expm1(betas @ [rates, spread] / 100)), 2)


def _rates(size: float) -> Move:
    def move(one: _Factor) -> float | None:
        if one.series in _BOND_FUNDS:
            return _bond_fund(one.series, size, 0)
        if one.unit != "bp" or one.asset_class not in ("rates", "credit"):
            return None
        return size if one.asset_class == "rates" and one.role in ("safe_rate", "") else 0.0

    return move


def _spreads(one: _Factor) -> float | None:
    if one.series in _BOND_FUNDS:
        return _bond_fund(one.series, 0, 300 if one.series == "HYG" else 100)
    if (one.asset_class, one.unit) != ("credit", "bp"):
        return None
    return 300 if one.role in ("hy_spread", "em_spread") else 100


def _dollar(size: float) -> Move:
    def move(one: _Factor) -> float | None:
        if (one.asset_class, one.unit) != ("fx", "%"):
            return None
        # 1 where the factor rises with the dollar. A pegged currency moves as the dollar does.
        sign = {"usd": 1, "-usd": -1}.get(one.role)
        if one.pair:
            sign = (one.pair[3:] in _FLOATING) - (one.pair[:3] in _FLOATING)
        elif one.role.endswith("_fx"):
            sign = 1 if one.role.startswith("-") else -1
        return None if sign is None else round(100 * ((1 + size / 100) ** sign - 1), 6)

    return move


_STANDARD: dict[str, tuple[str, Move]] = {
    "equities-down-20pct": ("Shares fall 20%", _all("equity", "%", -20)),
    "equities-up-20pct": ("Shares rise 20%", _all("equity", "%", 20)),
    "rates-up-100bp": ("Yields rise 100bp at every tenor", _rates(100)),
    "rates-down-100bp": ("Yields fall 100bp at every tenor", _rates(-100)),
    "spreads-wider": ("Spreads widen 100bp, and high yield 300bp", _spreads),
    "dollar-up-10pct": ("The dollar rises 10%", _dollar(10)),
    "dollar-down-10pct": ("The dollar falls 10%", _dollar(-10)),
    "commodities-down-20pct": ("Commodities fall 20%", _all("commodity", "%", -20)),
    "commodities-up-20pct": ("Commodities rise 20%", _all("commodity", "%", 20)),
    "volatility-up-10pt": ("Implied volatility rises 10 points", _all("volatility", "pt", 10)),
    "volatility-down-5pt": ("Implied volatility falls 5 points", _all("volatility", "pt", -5)),
}
ONLY_IF_A_LOSS = ("equities-up-20pct", "dollar-down-10pct", "commodities-up-20pct", "volatility-down-5pt")
"""These are for a portfolio that is the other way round."""


def standard_shocks(
    market: Market, held: Collection[str], unknown: Collection[str] = ()
) -> Iterator[Scenario]:
    """Those that move one of the factors `held`. The `unknown` are funds' prices, and are left to fills."""
    series = {id: signed.removeprefix("-") for id, signed in standard_ids(market).items()}
    table = market.factors.reindex(columns=["asset_class", "unit", "role", "pair"], fill_value="")
    factors, like = {}, stand_ins(market)
    for id, (asset_class, unit, role, pair) in zip(table.index, table.to_numpy().tolist(), strict=True):
        known = SERIES.get(series.get(id, ""))
        if known and known.pair and not pair:
            turned = standard_ids(market)[id].startswith("-")
            pair = known.pair[3:] + known.pair[:3] if turned else known.pair
        factors[id] = _Factor(
            asset_class, unit, role or (known.role if known else ""), pair, series.get(id, "")
        )
    for id, (name, move) in _STANDARD.items():
        moves = {factor: size for factor, one in factors.items() if (size := move(one)) is not None}
        # A holding's own series is classed by a guess, which takes a bond fund for a share.
        moves = {factor: size for factor, size in moves.items() if factor not in unknown}
        for factor, betas in like.items():
            moves[factor] = sum(beta * moves.get(one, 0.0) for one, beta in betas.items())
        if any(moves.get(factor) for factor in held) or (unknown and id == "equities-down-20pct"):
            shocks = {factor: f"{size:+.10g}{factors[factor].unit}" for factor, size in moves.items()}
            story = f"{name}, at once. Other markets stay as they are."
            yield _scenario(id, name, story, "moderate", "1d", "hypothetical", {"shocks": shocks})


def crisis_replays(market: Market) -> Iterator[Scenario]:
    for id, crisis in market.settings(Crises).windows.items():
        name, days = crisis.title or id, max(int(np.busday_count(crisis.start, crisis.end)), 1)
        story = f"{name}. Markets move as they did from {crisis.start} to {crisis.end}."
        yield _scenario(id, name, story, _severity(crisis), f"{days}d", "historical", {"crisis": id})


def _severity(crisis: Crisis) -> Severity:
    moves = crisis_moves(crisis.start, crisis.end)
    fall, rates = -moves.get("SPX", 0.0), abs(moves.get("UST_10Y", 0.0))
    return next((label for label, shares, yields in _SEVERITIES if fall >= shares or rates >= yields), "mild")


def _scenario(
    id: str, name: str, story: str, severity: Severity, horizon: str, generator: str, params: dict[str, Any]
) -> Scenario:
    about = {"id": id, "name": name, "narrative": story, "severity": severity, "horizon": horizon}
    return parse(Scenario, {**about, "generator": generator, "params": params, "fill": True})
