"""Exposures in different units on one scale: the money that each makes or loses in a standard move."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from typing import Any, ClassVar

import numpy as np
from pydantic import Field

from shockbook.components.context import Context
from shockbook.components.engine import Quadratic
from shockbook.components.pricer import Pricer
from shockbook.errors import BadInput
from shockbook.market import Floats
from shockbook.market.portfolio import UNMAPPED
from shockbook.model import Model, Settings
from shockbook.units import Horizon, trading_days

__all__ = ["Materiality", "Profile", "links_of", "profile_of"]

_WEEK = 5
_FEWEST_WEEKS = 26
_SERIES_PER_CHUNK = 2_000
_CELLS_PER_CHUNK = 4_000_000
_MOST_PERCENT = 90.0
"""No standard move takes a price to zero."""


class DefaultMoves(Model):
    percent: float = Field(default=15.0, gt=0, le=_MOST_PERCENT)
    """For what moves in %."""
    bp: float = Field(default=75.0, gt=0)
    """For what moves in bp."""
    pt: float = Field(default=15.0, gt=0)
    """For what moves in pt."""


class Materiality(Settings):
    """Which exposures are large enough that a scenario must shock them."""

    key: ClassVar[str] = "materiality"

    share: float = Field(default=0.01, ge=0, le=1)
    """An exposure is material from this share of the sum of all the portfolio's sizes."""
    amount: float | None = Field(default=None, gt=0)
    """It is also material from this size in money, whatever its share."""
    together: float = Field(default=0.05, ge=0, le=1)
    """Smaller exposures with no shock are material together from this share."""
    deviations: float = Field(default=3.0, gt=0)
    """A standard move is this many standard deviations."""
    horizon: Horizon = "1M"
    """The time that a standard move takes."""
    look_back: Horizon = "5Y"
    """The history that standard deviations are measured on."""
    default_moves: DefaultMoves = Field(default_factory=DefaultMoves)
    """The standard move of a factor that has under 26 weeks of history."""


@dataclass(frozen=True, eq=False)
class Profile:
    """A portfolio's exposures, each with its standard move."""

    form: Quadratic
    """The P&L in the factors and drivers held. For an engine that revalues, it is fitted to each one's
    standard move up and down, and has no cross terms."""
    moves: Floats
    """NaN for an id that the workspace does not define."""
    rule: Materiality

    @cached_property
    def sizes(self) -> Floats:
        """|delta| m + |gamma| m^2 / 2, plus |gamma_ij| m m_j for each cross gamma, in money."""
        moves, gamma = np.nan_to_num(self.moves), abs(self.form.gamma)
        sizes: Floats = moves * (np.abs(self.form.delta) + gamma @ moves - gamma.diagonal() * moves / 2)
        return sizes

    @cached_property
    def total(self) -> float:
        return float(self.sizes.sum())

    @property
    def threshold(self) -> float:
        """The size from which an exposure is material."""
        return min(self.rule.share * self.total, self.rule.amount or np.inf)

    @cached_property
    def unknown(self) -> tuple[str, ...]:
        """The exposures that cannot be sized, since their ids are not defined."""
        held = (self.form.delta != 0) | (abs(self.form.gamma).sum(axis=1) > 0)
        return tuple(self.form.ids[place] for place in np.flatnonzero(np.isnan(self.moves) & held))


def profile_of(pricer: Pricer, context: Context) -> Profile:
    form = pricer.form
    moves = standard_moves(form.ids if form else list(pricer.exposures), context)
    return Profile(form or _fitted(pricer, moves, context), moves, context.market.settings(Materiality))


def standard_moves(ids: Sequence[str], context: Context) -> Floats:
    """A large but ordinary move of each factor or driver, in its own unit. NaN for an unknown id.

    It is measured on the id's own history. A driver with none takes the sum of |weight| x move over its
    factors, and anything else the default for its unit.
    """
    rule, defined = context.market.settings(Materiality), context.market.definitions.reindex(list(ids))
    defined.loc[defined.index == UNMAPPED, "unit"] = "%"
    moves = _measured(ids, rule, context)
    if (borrowing := np.isnan(moves) & (defined["tier"] == 4).to_numpy()).any():
        factors, weights = links_of(defined.index[borrowing].tolist(), context)
        if factors:
            moves[borrowing] = abs(weights) @ standard_moves(factors, context)
    defaults = {"%": rule.default_moves.percent, "bp": rule.default_moves.bp, "pt": rule.default_moves.pt}
    moves = np.where(moves > 0, moves, defined["unit"].map(defaults).to_numpy(dtype=float, na_value=np.nan))
    return np.where(defined["unit"] == "%", np.minimum(moves, _MOST_PERCENT), moves)


def unmeasured(ids: Sequence[str], context: Context) -> list[str]:
    """Those of `ids` whose own history gives no standard move."""
    moves = _measured(ids, context.market.settings(Materiality), context)
    return [ids[at] for at in np.flatnonzero(np.isnan(moves)).tolist()]


def links_of(ids: Sequence[str], context: Context) -> tuple[tuple[str, ...], Any]:
    """The factors behind `ids`, and the sparse weights of each id (rows) on them (columns).

    A driver whose rule is not linear takes the larger of its responses to a rise and a fall of one unit.
    """
    from scipy import sparse

    network = context.network()
    factors, curved = network.factors_behind(ids), network.not_linear(ids)
    if not curved:
        return factors, network.matrix(ids, factors).tocsr()
    plan, blocks = network.plan(factors, {}, only=ids), []
    places, size = plan.ids.get_indexer(list(ids)), max(1, _CELLS_PER_CHUNK // (2 * len(plan.ids) + 1))
    for start in range(0, len(factors), size):
        bumps = np.eye(min(size, len(factors) - start), len(factors), start)
        trial = context.market.shocks(factors, np.vstack([0 * bumps[:1], bumps, -bumps]), "trial")
        moved = np.where(places >= 0, plan.run(trial, {}).shocks.values[:, places], 0.0)
        up, down = np.split(moved[1:] - moved[0], 2)
        blocks.append(sparse.csr_array(np.where(np.abs(up) >= np.abs(down), up, -down).T))
    return factors, sparse.hstack(blocks or [sparse.csr_array((len(ids), 0))], format="csr")


def _measured(ids: Sequence[str], rule: Materiality, context: Context) -> Floats:
    """From the root mean square of changes over 5 weekdays, scaled by the square root of time."""
    market, moves = context.market, np.full(len(ids), np.nan)
    known = set(market.definitions.index).intersection(market.history.ids)
    places = [place for place, id in enumerate(ids) if id in known]
    if not places:
        return moves
    # Plain weekdays, so that no exposure's size depends on which others are held.
    back = np.arange(-trading_days(rule.look_back), 1)
    scale = rule.deviations * np.sqrt(trading_days(rule.horizon) / _WEEK)
    for last, some in _by_last_day(ids, places, context):
        rows = np.busday_offset(np.datetime64(last), back, roll="backward")
        names = [ids[place] for place in some]
        levels = market.history.levels(names, rows)[::-_WEEK][::-1]
        changes = market.changes(names, levels[:-1], levels[1:])
        weeks = np.isfinite(changes).sum(axis=0)
        spread = np.sqrt(np.nansum(changes**2, axis=0) / np.maximum(weeks, 1))
        moves[some] = np.where((weeks >= _FEWEST_WEEKS) & (spread > 0), scale * spread, np.nan)
    return moves


def _by_last_day(ids: Sequence[str], places: list[int], context: Context) -> Iterator[tuple[date, list[int]]]:
    """Chunks of places, each with the last day of its series' history, up to the context's date."""
    groups: dict[date, list[int]] = {}
    for place in places:
        last = context.market.history.series(ids[place]).dates[-1].item()
        groups.setdefault(min(last, context.as_of), []).append(place)
    for last, group in groups.items():
        for start in range(0, len(group), _SERIES_PER_CHUNK):
            yield last, group[start : start + _SERIES_PER_CHUNK]


def _fitted(pricer: Pricer, moves: Floats, context: Context) -> Quadratic:
    """The parabola through the P&L of each exposure's move down, no move, and its move up."""
    from scipy import sparse

    ids, known = tuple(pricer.exposures), np.flatnonzero(np.isfinite(moves))
    delta, gamma = np.array(list(pricer.exposures.values()), dtype=float), np.zeros(len(ids))

    unmoved = pricer.sums(context.market.shocks([], np.zeros((1, 0)), "trial"))[0]

    def fit(places: np.typing.NDArray[np.intp]) -> None:
        values = np.vstack([np.diag(moves[places]), -np.diag(moves[places])])
        try:
            totals = pricer.sums(context.market.shocks([ids[at] for at in places], values, "trial"))
        except BadInput:
            # A move down may take a level under zero. That one exposure keeps the engine's own slope.
            if len(places) > 1:
                for half in np.array_split(places, 2):
                    fit(half)
            else:
                context.note(
                    f"{ids[places[0]]} cannot be priced at its standard move, so only its delta counts."
                )
            return
        up, down = (totals - unmoved).reshape(2, -1)
        delta[places], gamma[places] = (up - down) / (2 * moves[places]), (up + down) / moves[places] ** 2

    size = int(np.clip(_CELLS_PER_CHUNK // (2 * len(pricer.portfolio.table) + 1), 1, 500))
    for start in range(0, len(known), size):
        fit(known[start : start + size])
    return Quadratic(ids, delta, sparse.diags_array(gamma, format="csr"))
