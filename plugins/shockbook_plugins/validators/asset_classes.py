"""The rules within and between asset classes (the Methodology, section 5.2)."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from shockbook import display
from shockbook.errors import listing
from shockbook.extension.component import NoParams
from shockbook.extension.context import Context
from shockbook.extension.validator import Finding, Validator, Version
from shockbook.market import Floats, Market
from shockbook.market.selection import Selector, years_of
from shockbook_plugins.validators.consistency import Consistency, benchmark, named, role_moves
from shockbook_plugins.validators.levels import starting_levels

_VOL_YEARS = 1 / 12
_SPREAD_YEARS = 5
_FRONT_YEARS, _BACK_YEARS = 2, 10


@dataclass(frozen=True)
class _Case:
    version: Version
    market: Market
    settings: Consistency

    @cached_property
    def moves(self) -> pd.DataFrame:
        return role_moves(self.version, self.market)

    @cached_property
    def _by_role(self) -> dict[str, pd.DataFrame]:
        return {"": self.moves[:0]} | {role: rows for role, rows in self.moves.groupby("role") if role}

    def of(self, role: str, unit: str | None = None, currency: str | None = None) -> pd.DataFrame:
        moves = self._by_role.get(role, self._by_role[""])
        moves = moves[moves["unit"] == unit] if unit and len(moves) else moves
        return moves[moves["currency"] == currency] if currency is not None and len(moves) else moves

    def playing(self, role: str) -> pd.DataFrame:
        """The factors with this role, shocked or not."""
        factors = self.market.factors
        return factors[Selector(role=(role,)).mask(factors)]

    def direction(self, role: str) -> int:
        return self.settings.direction(benchmark(self.of(role)))

    def clear(self, basis_points: float) -> bool:
        """Whether a move is large enough to have a direction. NaN is not."""
        return basis_points != 0 and abs(basis_points) >= self.settings.negligible.get("bp", 0)

    def idle(self, role: str) -> pd.DataFrame:
        """The factors with this role that have no shock, or one of zero."""
        factors, moves = self.playing(role), self.of(role)
        return factors.drop(moves.index[moves["shock"].to_numpy() != 0])


def asset_classes(_: NoParams, version: Version, context: Context) -> Iterator[Finding]:
    """Warns where rates, credit, equities, FX or commodities move unusually against each other."""
    case = _Case(version, context.market, context.market.settings(Consistency))
    rules = {
        "rates": (_curve_and_theme, _holes),
        "credit": (_quality, _seniority, _basis),
        "equities": (_volatility, _sell_off),
        "fx": (_dollar, _forwards),
        "commodities": (_demand, _supply),
    }
    for name, checks in rules.items():
        for message in (message for check in checks for message in check(case)):
            yield Finding(rule=name, level="warning", message=message)


def _curve_and_theme(case: _Case) -> Iterator[str]:
    themes = {key.lower(): text.lower() for key, text in case.version.scenario.themes.items()}
    claims = [shape for shape in ("steepen", "flatten") if shape in themes.get("rates", "")]
    if len(claims) != 1:
        return
    slopes = {}
    for currency, curve in case.of("safe_rate", "bp").dropna(subset="years").groupby("currency"):
        curve = curve.assign(anchor=False)
        front, back = benchmark(curve, _FRONT_YEARS), benchmark(curve, _BACK_YEARS)
        if front["years"].max() >= back["years"].min():
            front, back = benchmark(curve, 0), benchmark(curve, curve["years"].max())
        if case.clear(change := back["move"].median() - front["move"].median()):
            slopes[currency] = ("steepen" if change > 0 else "flatten", f"{named(front)}; {named(back)}")
    if slopes and all(shape != claims[0] for shape, _ in slopes.values()):
        shape, ends = next(iter(slopes.values()))
        yield f"The rates theme speaks of {claims[0]}ing, but the curve {shape}s: {ends}."


def _holes(case: _Case) -> Iterator[str]:
    unshocked = case.playing("safe_rate").drop(case.of("safe_rate").index)
    years = years_of(unshocked["tenor"])
    for currency, curve in case.of("safe_rate").groupby("currency"):
        between = (years > curve["years"].min()) & (years < curve["years"].max())
        if len(holes := unshocked.index[between & (unshocked["currency"] == currency)]):
            yield f"The curve has holes: no shock for {listing(holes)}, between tenors that have one."


def _pairs(case: _Case, better: str, worse: str) -> Iterator[tuple[pd.DataFrame, pd.DataFrame]]:
    """In each currency in which the better credit widens, the spreads that stand for the two."""
    for currency, spreads in case.of(better, "bp").groupby("currency"):
        others = benchmark(case.of(worse, "bp", currency), _SPREAD_YEARS)
        spreads = benchmark(spreads, _SPREAD_YEARS)
        if len(others) and case.settings.direction(spreads) > 0:
            yield spreads, others


def _quality(case: _Case) -> Iterator[str]:
    for high_grade, junk in _pairs(case, "ig_spread", "hy_spread"):
        moves = np.array([one["move"].median() for one in (high_grade, junk)])
        shocks = f"{named(junk)} against {named(high_grade)}"
        if moves[1] < moves[0]:
            yield f"High yield usually widens more than investment grade, but not here: {shocks}."
            continue
        levels = np.array(
            [np.median(starting_levels(one.index, case.version, case.market)) for one in (high_grade, junk)]
        )
        if (levels > 0).all():
            before, after = levels[1] / levels[0], (levels + moves)[1] / (levels + moves)[0]
            if after < before * (1 - case.settings.ratio_tolerance):
                yield (
                    "The ratio of high-yield to investment-grade spreads usually grows in stress, but goes "
                    f"from {before:.2f} to {after:.2f}: {shocks}."
                )


def _seniority(case: _Case) -> Iterator[str]:
    for senior, junior in _pairs(case, "senior_spread", "sub_spread"):
        if junior["move"].median() <= senior["move"].median():
            yield f"Junior debt usually widens more than senior: {named(junior)} against {named(senior)}."


def _basis(case: _Case) -> Iterator[str]:
    widening = any(case.direction(role) > 0 for role in ("ig_spread", "hy_spread"))
    severe = case.version.scenario.severity in ("severe", "extreme")
    if widening and severe and len(idle := case.idle("credit_basis")):
        yield f"The cash-CDS basis can blow out in such stress, yet nothing moves {listing(idle.index)}."


def _fall(case: _Case) -> float:
    """How far equities fall, in percent, if that is a sell-off, and otherwise 0."""
    equities = benchmark(case.of("equity", "%"))
    fall = -float(equities["move"].median()) if len(equities) else 0.0
    return fall if fall >= case.settings.sell_off else 0.0


def _volatility(case: _Case) -> Iterator[str]:
    fall, vols = _fall(case), benchmark(case.of("equity_vol", "pt"), _VOL_YEARS)
    usual, tolerance = case.settings.vol_per_percent, case.settings.vol_tolerance
    if fall and len(vols) and not usual / tolerance <= vols["move"].median() / fall <= usual * tolerance:
        yield (
            f"Volatility usually rises about {usual:g} points for each 1% that equities fall, which is "
            f"{display.shock(usual * fall, 'pt')} for their {display.shock(-fall, '%')}. Here: {named(vols)}."
        )


def _sell_off(case: _Case) -> Iterator[str]:
    habits = {
        "equity_vol": "volatility rises",
        "equity_skew": "skew steepens",
        "correlation": "correlation rises",
        "dividend": "expected dividends may fall",
    }
    for role, habit in habits.items() if _fall(case) else ():
        if len(idle := case.idle(role)):
            yield f"In a sell-off {habit}, yet nothing moves {listing(idle.index)}."


def _dollar(case: _Case) -> Iterator[str]:
    if case.direction("usd") * case.direction("major_fx") > 0:
        both = f"{named(benchmark(case.of('usd')))} and {named(benchmark(case.of('major_fx')))}"
        yield f"The dollar and the major currencies cannot both gain, or both lose, on each other: {both}."


def _forwards(case: _Case) -> Iterator[str]:
    """By covered interest parity, a currency's forward points rise with the base rate less its own."""
    base = case.settings.base_currency
    for currency, forwards in case.playing("fx_forward").groupby("currency"):
        years = np.nan_to_num(years_of(forwards["tenor"]))
        gaps = _rate_moves(case, base, years) - _rate_moves(case, currency, years)
        moves = case.moves["move"].reindex(forwards.index, fill_value=0)
        lagging = [
            f"{id} ({display.shock(gap, 'bp')})"
            for id, gap, move in zip(forwards.index, gaps, moves, strict=True)
            if case.clear(gap) and move * gap <= 0
        ]
        if lagging:
            yield f"Forward points do not follow {base} less {currency} rates: {listing(lagging)}."


def _rate_moves(case: _Case, currency: str, years: Floats) -> Floats:
    """The currency's curve shock at these tenors, or zero if it has none."""
    rates = case.of("safe_rate", "bp", currency)
    curve = rates["move"].groupby(rates["years"].fillna(0)).median()
    return np.interp(years, curve.index, curve) if len(curve) else np.zeros(len(years))


def _demand(case: _Case) -> Iterator[str]:
    apart = case.direction("oil") * case.direction("industrial_metal") < 0
    if apart and case.version.scenario.regime != "supply_shock":
        both = f"{named(case.of('oil'))} against {named(case.of('industrial_metal'))}"
        yield f"Oil and metals part ways: {both}. If supply is the cause, say `regime: supply_shock`."


def _supply(case: _Case) -> Iterator[str]:
    if case.version.scenario.regime == "supply_shock":
        roles = ("oil", "industrial_metal", "agriculture")
        commodities = case.moves[case.moves["role"].isin(roles) | (case.moves["asset_class"] == "commodity")]
        if not (case.settings.directions(commodities) > 0).any():
            yield "In a supply shock some commodity spikes, but none rises here."
        elif all(case.direction(role) > 0 for role in roles):
            yield "A supply shock lifts one commodity, but oil, metals and crops all rise. Is it `inflation`?"


ASSET_CLASSES = Validator(name="asset_classes", version="1", run=asset_classes, settings=(Consistency,))
