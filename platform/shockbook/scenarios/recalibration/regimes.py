"""What a few benchmark factors say of the market: volatility, correlations and major moves."""

from collections.abc import Iterator
from datetime import date
from functools import cache
from itertools import combinations
from typing import Any

import numpy as np

from shockbook import display
from shockbook.components.context import Context
from shockbook.errors import MissingComponent, within
from shockbook.market import Dates, Floats
from shockbook.market.selection import years_of
from shockbook.model import Record
from shockbook.risk.repair import read_correlations
from shockbook.risk.sample import unbroken
from shockbook.scenarios.recalibration.due import Trigger, Triggers

_YEAR = 252
_LEAST_COVERAGE = 0.8
Signal = tuple[Trigger, tuple[str, ...], str]
"""A trigger, the benchmarks that set it off, and what they did."""


class Volatility(Record):
    """Root mean square daily changes over the two windows, scaled to a year, in the factor's unit."""

    factor: str
    unit: str
    short: float
    long: float


class Comovement(Record):
    factors: tuple[str, str]
    short: float
    long: float
    stress: float | None
    """The stress matrix's correlation, as the two factors are quoted."""
    broken: bool
    near_stress: bool


class Regimes:
    """Nothing after the context's date is read."""

    def __init__(self, context: Context, triggers: Triggers) -> None:
        self._context, self._market, self._triggers = context, context.market, triggers
        self._factors = context.market.factors
        self.volatilities, self.comovements = cache(self._volatilities), cache(self._comovements)
        self._roles, self._stress = _stress_matrix(context)
        self.benchmarks = self._choose()

    def _choose(self) -> list[str]:
        if named := list(dict.fromkeys(self._triggers.benchmarks)):
            with within("benchmarks"):
                self._market.require_factors(named)
            return named
        distance = np.nan_to_num(np.abs(years_of(self._factors["tenor"]) - 10), nan=np.inf)
        factors, chosen = self._factors.iloc[np.argsort(distance, kind="stable")], list[str]()

        def take(candidates: Any) -> None:
            usable = (id for id in candidates if self._volatility(id, self._context.as_of))
            chosen.extend([first] if (first := next(usable, None)) else [])

        for role in self._roles:
            take(factors.index[factors["role"].str.removeprefix("-") == role])
        for asset_class, members in factors.groupby("asset_class", sort=False):
            if asset_class not in set(factors.loc[chosen, "asset_class"]):
                take(members.index)
        return chosen

    def _changes(self, ids: list[str], rows: Dates, step: int = 1) -> Floats:
        levels = self._market.history.levels(ids, rows)
        changes = self._market.changes(ids, levels[:-step], levels[step:])
        for id in np.array(ids)[self._market.relative(ids) & (levels <= 0).any(axis=0)]:
            self._context.note(f"{id} has a level of zero or less. Its changes from or to that are left out.")
        changes[~unbroken(rows, step)[: len(changes)]] = np.nan
        return changes

    def _windows(self, ids: list[str], day: date) -> tuple[Floats, Floats] | None:
        """The short and the long window's daily changes up to `day`, if the history covers them."""
        history, lengths = self._market.history, (self._triggers.short_window, self._triggers.long_window)
        if not all(history.close(id, day) for id in ids):
            return None
        changes = self._changes(ids, history.rows(ids, end=day)[-lengths[1] - 1 :])
        short, long = (part[np.isfinite(part).all(axis=1)] for part in (changes[-lengths[0] :], changes))
        covered = len(short) >= _LEAST_COVERAGE * lengths[0] and len(long) >= _LEAST_COVERAGE * lengths[1]
        return (short, long) if covered and short.std(axis=0).all() else None

    def _volatility(self, id: str, day: date) -> Volatility | None:
        if (windows := self._windows([id], day)) is None:
            return None
        short, long = (float(np.sqrt(_YEAR * np.mean(part**2))) for part in windows)
        return Volatility(factor=id, unit=self._factors.loc[id, "unit"], short=short, long=long)

    def _volatilities(self, day: date) -> dict[str, Volatility]:
        return {id: found for id in self.benchmarks if (found := self._volatility(id, day))}

    def _comovements(self, day: date) -> dict[tuple[str, str], Comovement]:
        found = {}
        for pair in combinations(self.benchmarks, 2):
            if windows := self._windows(list(pair), day):
                short, long = (float(np.atleast_2d(np.corrcoef(part.T))[0, 1]) for part in windows)
                stress, margin = self._stress_of(pair), self._triggers.stress_margin
                found[pair] = Comovement(
                    factors=pair,
                    short=short,
                    long=long,
                    stress=stress,
                    broken=abs(short - long) > self._triggers.correlation_gap,
                    near_stress=bool(stress and short * np.sign(stress) >= abs(stress) - margin),
                )
        return found

    def _stress_of(self, pair: tuple[str, str]) -> float | None:
        roles = self._factors.loc[list(pair), "role"]
        places = [self._roles.get(role) for role in roles.str.removeprefix("-")]
        if None in places or places[0] == places[1]:
            return None
        return float(self._stress[tuple(places)] * (-1) ** roles.str.startswith("-").sum())

    def signals(self, since: date) -> Iterator[Signal]:
        """What has changed since a scenario's date. So a recalibration clears them all."""
        now, triggers = self._context.as_of, self._triggers
        if since >= now:
            return
        for id, today in self.volatilities(now).items():
            if (then := self.volatilities(since).get(id)) is None:
                self._context.note(
                    f"{id} has too little history before {since} to tell what has changed since."
                )
                continue
            ratio = today.short / then.short
            if max(ratio, 1 / ratio) > triggers.volatility_ratio:
                yield "volatility", (id,), f"{id} {ratio:.2f} times"
            yield from self._major_move(then, since)
        for pair, one in self.comovements(now).items():
            before = self.comovements(since).get(pair)
            known = before and before.broken and (before.short - before.long) * (one.short - one.long) > 0
            if one.broken and not known:
                yield (
                    "correlation",
                    pair,
                    f"{pair[0]} with {pair[1]} {one.short:+.2f} against {one.long:+.2f}",
                )

    def _major_move(self, then: Volatility, since: date) -> Iterator[Signal]:
        id, days = then.factor, self._triggers.move_days
        rows = self._market.history.rows([id], end=self._context.as_of)
        rows = rows[max(int(np.searchsorted(rows, np.datetime64(since), side="right")) - days, 0) :]
        moves = np.nan_to_num(self._changes([id], rows, days)[:, 0])
        if len(moves):
            at = int(np.abs(moves).argmax())
            size = abs(moves[at]) / (then.long * np.sqrt(days / _YEAR))
            if size > self._triggers.move_deviations:
                move = display.shock(moves[at], then.unit)
                yield "market_move", (id,), f"{id} {move} to {rows[at + days]} ({size:.1f} sd)"


def _stress_matrix(context: Context) -> tuple[dict[str, int], Floats]:
    """Each role's place in the firm's stress correlations, which belong to the estimator that uses them."""
    try:
        models = context.registry.find("estimator", "stress_matrix").component.settings
    except MissingComponent:
        models = ()
    for model in models:
        if model.key == "stress_correlations":
            values = context.market.settings(model).model_dump()
            places = {role: place for place, role in enumerate(values["roles"])}
            return places, read_correlations(values["roles"], values["correlations"])
    context.note("No stress matrix is installed, so correlations are not set against one.")
    return {}, np.empty((0, 0))
