"""Filling factors' holes, each by the first rule that has evidence for it."""

from collections.abc import Callable, Collection, Iterator, Sequence
from datetime import date
from functools import cached_property
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np
import pandas as pd

from shockbook.components.context import Context
from shockbook.market import Floats, Market, Shocks
from shockbook.market.roles import turned
from shockbook.market.selection import years_of
from shockbook.market.standard import SERIES, standard_ids
from shockbook.risk.reference import crisis_moves
from shockbook.risk.scaling import scaled
from shockbook.scenarios.fills import regression
from shockbook.scenarios.fills.holes import Reach
from shockbook.scenarios.fills.records import FILL, Fill
from shockbook.scenarios.fills.settings import FillRules, Proxies

_MOST_TERMS = 8
_points: WeakKeyDictionary[Market, dict[str, "_Point"]] = WeakKeyDictionary()
_Found = Iterator[tuple[Fill, Floats]]


class ReplayWindow(NamedTuple):
    """The dates that a scenario replays, and the multiple that it is sized by."""

    start: date
    end: date
    multiple: float = 1.0


def fill_factors(
    reach: Reach, window: ReplayWindow | None, context: Context, wanted: Collection[str] | None = None
) -> tuple[Shocks, list[Fill]]:
    """The shocks of the `wanted` holes that can be filled. No fill depends on which others are wanted."""
    filler = _Filler(reach, window, context)
    filler.run(set(reach.factor_holes) if wanted is None else set(wanted))
    shown = set(filler.fills) if wanted is None else filler.with_sources(wanted)
    fills = [filler.fills[id] for id in reach.factor_holes if id in shown]
    ids, given = [one.factor for one in fills], reach.shocks
    values = np.array([filler.values[id] for id in ids]).reshape(len(ids), len(given.values)).T
    return context.market.shocks(ids, values, [FILL + one.rule for one in fills], given.steps), fills


def stand_ins(market: Market) -> dict[str, dict[str, float]]:
    """For each factor that a driver `stands_in_for`, that driver's betas on other factors."""
    found: dict[str, dict[str, float]] = {}
    if "stands_in_for" in (drivers := market.drivers):
        rows = drivers[(drivers["stands_in_for"] != "") & (drivers["method"] == "beta")]
        for id, factor, beta in rows[["stands_in_for", "factor", "beta"]].to_numpy().tolist():
            found.setdefault(id, {})[factor] = float(beta or "nan")
    known = market.factors.index
    return {
        id: betas
        for id, betas in found.items()
        if all(one in known and np.isfinite(beta) for one, beta in betas.items())
    }


class _Filler:
    def __init__(self, reach: Reach, window: ReplayWindow | None, context: Context) -> None:
        self.holes, self.window, self.context, self.market = (
            reach.factor_holes,
            window,
            context,
            context.market,
        )
        self.factors, self.rules = self.market.factors, self.market.settings(FillRules)
        given = reach.shocks.take(reach.shocks.ids.isin(self.factors.index))
        self.values: dict[str, Floats] = dict(zip(given.ids.tolist(), given.values.T, strict=True))
        self.fills: dict[str, Fill] = {}
        self.rows = len(given.values)
        self.relative = set(self.factors.index[self.factors["unit"] == "%"])
        listed = (one for one in self.market.settings(Proxies).proxies if one.factor in self.holes)
        self.proxies = {one.factor: one for one in listed if one.follows in self.factors.index}
        self.stand_ins = stand_ins(self.market)

    def run(self, wanted: set[str]) -> None:
        self._apply(self._own_history, list(self.holes))
        wanted |= {one.follows for one in self.proxies.values()}
        wanted |= {one for id in wanted for one in self.stand_ins.get(id, ())}
        # A factor with a proxy waits for that to be filled, and takes the later rules only if it cannot be.
        for ids in ([id for id in self.holes if id not in self.proxies], list(self.proxies)):
            for rule in (self._twins, self._curve, self._reference, self._curve):
                self._apply(rule, ids)
            self._apply(self._conditional, [id for id in ids if id in wanted])
            self._apply(self._stand_in, [id for id in ids if id in wanted])

    def with_sources(self, ids: Collection[str]) -> set[str]:
        """Those of `ids` that are filled, and the fills that they follow."""
        found, new = set[str](), set(ids)
        while new := (new & self.fills.keys()) - found:
            found |= new
            new = {source for id in new for source in self.fills[id].follows}
        return found

    def _apply(self, rule: Callable[[list[str]], _Found], ids: list[str]) -> None:
        ids = [id for id in ids if id not in self.values]
        found = list(rule(ids)) if ids else []
        while found := found or list(self._by_proxy()):
            for fill, values in found:
                floor = -100.0 if fill.factor in self.relative else -np.inf
                self.fills[fill.factor], self.values[fill.factor] = fill, np.maximum(values, floor)
            found = []

    @cached_property
    def _standard(self) -> dict[str, str]:
        return standard_ids(self.market)

    def _turned(self, id: str, values: Floats, inverse: bool) -> Floats:
        return turned(values[:, None], np.array([-1.0]), self.factors.loc[[id]])[:, 0] if inverse else values

    def _sized(self, id: str, move: float) -> Floats:
        assert self.window is not None
        moves = np.array([move])
        return moves if self.window.multiple == 1 else scaled(self.market, [id], moves, self.window.multiple)

    def _own_history(self, ids: list[str]) -> _Found:
        history = self.market.history
        if self.window is None or self.window.end > (history.last_date or date.min):
            return
        for id in filter(history.ids.__contains__, ids):
            first, last = history.close(id, self.window.start), history.close(id, self.window.end)
            if first and last and first[0] < last[0]:
                (move,) = self.market.changes([id], np.array([first[1]]), np.array([last[1]]))
                if np.isfinite(move):
                    yield Fill(factor=id, rule="history"), self._sized(id, move)

    def _by_proxy(self) -> _Found:
        for id, proxy in self.proxies.items():
            # What the scenario leaves alone by design does not move, and nor does what follows it.
            if id not in self.values and (proxy.follows in self.values or proxy.follows not in self.holes):
                moves = self.values.get(proxy.follows, np.zeros(self.rows))
                yield Fill(factor=id, rule="proxy", follows={proxy.follows: proxy.beta}), proxy.beta * moves

    def _stand_in(self, ids: list[str]) -> _Found:
        for id in filter(self.stand_ins.__contains__, ids):
            betas = self.stand_ins[id]
            if all(one in self.values or one not in self.holes for one in betas):
                moves = [beta * self.values.get(one, np.zeros(self.rows)) for one, beta in betas.items()]
                yield Fill(factor=id, rule="stand-in", follows=betas), np.sum(moves, axis=0)

    def _twins(self, ids: list[str]) -> _Found:
        shocked = {name.removeprefix("-"): id for id, name in self._standard.items() if id in self.values}
        for id in filter(self._standard.__contains__, ids):
            if twin := shocked.get(self._standard[id].removeprefix("-")):
                inverse = self._standard[twin] != self._standard[id]
                fill = Fill(factor=id, rule="same series", follows={twin: -1.0 if inverse else 1.0})
                yield fill, self._turned(id, self.values[twin], inverse)

    def _curve(self, ids: list[str]) -> _Found:
        """Linear in years, and only between tenors that have a shock."""
        for id in filter(self._points.__contains__, ids):
            point = self._points[id]
            shocked = [one for one in self._curves[point.curve] if one.id in self.values]
            # A rate may stand on another curve of its currency, if its own has no shock.
            own = [one for one in shocked if one.stem == point.stem] or (shocked if point.may_borrow else [])
            below = [one for one in own if one.years <= point.years]
            above = [one for one in own if one.years >= point.years]
            if below and above:
                low, high = below[-1], above[0]
                share = (
                    (point.years - low.years) / (high.years - low.years) if high.years > low.years else 0.0
                )
                weights = {one.id: weight for one, weight in ((low, 1 - share), (high, share)) if weight}
                moves = np.sum([weight * self.values[one] for one, weight in weights.items()], axis=0)
                yield Fill(factor=id, rule="curve", follows=weights), moves

    @cached_property
    def _points(self) -> dict[str, "_Point"]:
        if self.market not in _points:
            _points[self.market] = {one.id: one for one in _curve_points(self.factors, self._standard)}
        return _points[self.market]

    @cached_property
    def _curves(self) -> dict[tuple[str, ...], list["_Point"]]:
        curves: dict[tuple[str, ...], list[_Point]] = {}
        for point in sorted(self._points.values(), key=lambda one: one.years):
            curves.setdefault(point.curve, []).append(point)
        return curves

    def _reference(self, ids: list[str]) -> _Found:
        if self.window is None or not self.rules.use_reference:
            return
        moves = crisis_moves(self.window.start, self.window.end, self.rules.reference_edition)
        for id in filter(self._standard.__contains__, ids):
            if (name := self._standard[id].removeprefix("-")) in moves:
                (move,) = self._turned(id, np.array([moves[name]]), name != self._standard[id])
                yield Fill(factor=id, rule="reference"), self._sized(id, move)

    def _conditional(self, ids: list[str]) -> _Found:
        """The workspace's own history is used, unless the reference takes in more of what moves."""
        given = [id for id in self.values if self._is_firm(id)]
        classes = dict(zip(self.factors.index.tolist(), self.factors["asset_class"].tolist(), strict=True))
        moving = {id: classes[id] for id in given if self.values[id].any()}
        own, common = dict(regression.on_history(ids, given, self.rules, self.context)), {}
        if self.rules.use_reference:
            common = dict(regression.on_reference(ids, given, self._standard, self.rules.reference_edition))
        modelled = {id: regression.in_logs(self.values[id], np.array(id in self.relative)) for id in given}

        def worth(id: str, fit: regression.Regression | None) -> int:
            """Without the moves of its own asset class, a mean is near zero only for want of evidence."""
            seen = {moving[one] for one in (fit.on if fit else ()) if one in moving}
            if fit and id in self.stand_ins:
                # Betas on other holdings' prices are no match for the markets that it is known to follow.
                markets = {classes[one] for one in fit.on if one not in self.stand_ins}
                return len(seen) * ({classes[one] for one in self.stand_ins[id]} <= markets)
            return 0 if classes[id] not in seen and classes[id] in moving.values() else len(seen)

        for id in ids:
            mine = worth(id, own.get(id)) >= worth(id, common.get(id))
            if (fit := (own if mine else common).get(id)) and worth(id, fit):
                terms = fit.betas[:, None] * np.array([modelled[one] for one in fit.on])
                largest = np.argsort(-np.abs(terms).max(axis=1), kind="stable")[:_MOST_TERMS]
                fill = Fill(
                    factor=id,
                    rule="conditional" if mine else "reference covariance",
                    follows={fit.on[at]: float(fit.betas[at]) for at in largest if terms[at].any()},
                    r2=float(fit.r2),
                )
                yield fill, regression.from_logs(terms.sum(axis=0), id in self.relative)

    def _is_firm(self, id: str) -> bool:
        """Whether it is given or measured. What is worked out from others tells nothing more."""
        return id not in self.fills or self.fills[id].rule in ("history", "reference", "same series")


class _Point(NamedTuple):
    id: str
    curve: tuple[str, ...]
    stem: str
    """Its id without the tenor, which tells one issuer's curve, or one slice of a surface, from another."""
    years: float
    may_borrow: bool


def _curve_points(factors: pd.DataFrame, standard: dict[str, str]) -> Iterator[_Point]:
    dated = factors[(factors["tenor"] != "") | factors.index.isin(list(standard))]
    rows = []
    for id, row in zip(
        dated.index,
        dated[["asset_class", "unit", "currency", "role", "tenor"]].to_numpy().tolist(),
        strict=True,
    ):
        if (series := SERIES.get(standard.get(id, ""))) is not None:
            row = [series.asset_class, series.unit, series.currency, series.role, series.tenor]
        rows.append((id, series.id if series else id, *row))
    tenors: Sequence[float] = years_of(pd.Series([row[-1] for row in rows], dtype="str")).tolist()
    for (id, name, kind, unit, currency, role, tenor), years in zip(rows, tenors, strict=True):
        if not np.isnan(years):
            stem = "".join(name.upper().rsplit(tenor if tenor in name.upper() else tenor[:-1], 1))
            yield _Point(
                id, (kind, unit, currency, role), stem, years, role == "safe_rate" and bool(currency)
            )
