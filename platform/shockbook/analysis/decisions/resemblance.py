"""The library scenarios and past periods that a scenario is most like."""

from datetime import date
from typing import Any

import numpy as np

from shockbook import display
from shockbook.analysis.decisions.inputs import DecisionInputs
from shockbook.components.context import Context
from shockbook.errors import listing
from shockbook.market import Floats
from shockbook.model import Model
from shockbook.risk.crises import Crises
from shockbook.risk.materiality import Materiality, standard_moves
from shockbook.risk.sample import unbroken
from shockbook.scenarios.version import Version
from shockbook.tables import (
    Column,
    Result,
    Table,
)
from shockbook.tables.formats import (
    COUNT,
    NUMBER,
    SCORE,
    STATUS,
)
from shockbook.units import trading_days

_MOST_FACTORS = 200


class Likeness(Model):
    similarity: float
    """The cosine between the two sets of shocks, each in standard moves: 1 is the same shape."""
    scale: float
    """The multiple of the other's shocks that comes nearest to this scenario's."""
    gap: float
    """The distance between the two, unscaled, over this scenario's own size: 0 is the same shocks."""
    compared: int
    """How many of this scenario's factors the other has. The rest count as unmoved."""


class LikeScenario(Likeness):
    id: str
    version: int
    status: str
    name: str


class LikePeriod(Likeness):
    start: date
    end: date
    crises: tuple[str, ...]
    """The named crises that it overlaps."""


class Resemblance(Result, Model):
    factors: int
    """How many factors are compared."""
    scenarios: tuple[LikeScenario, ...]
    """The most similar first."""
    periods: tuple[LikePeriod, ...]
    """The smallest gap first. No two overlap."""
    notes: tuple[str, ...]

    def headline(self) -> str:
        return f"What it is most like, on {display.count(self.factors, 'factor')}"

    def tables(self) -> dict[str, Table]:
        figures = (
            Column("Similarity", "similarity", SCORE),
            Column("Scale", "scale", NUMBER),
            Column("Gap", "gap", SCORE),
            Column(f"Of {self.factors} factors", "compared", COUNT),
        )
        scenarios = (
            Column("Scenario", "id"),
            Column("Version", "version", COUNT),
            *figures,
            Column("Status", "status", STATUS),
        )
        periods = (Column("Start", "start"), Column("End", "end"), *figures, Column("During", "crises"))
        return {
            "scenarios": Table(
                "Library scenarios most like it", scenarios, self.scenarios, empty="None moves the same way."
            ),
            "periods": Table(
                "Past periods most like it", periods, self.periods, empty="None could be measured."
            ),
        }


def resemblance(version: Version, inputs: DecisionInputs, count: int) -> Resemblance:
    """Only what moves the same way is listed: a similarity of zero or less is no likeness."""
    context, shocks = inputs.context(version.as_of, version.scenario.horizon), version.factor_shocks
    moves = standard_moves(shocks.ids.tolist(), context)
    target = np.nan_to_num(shocks.values[version.peak] / moves)
    if not target.any():
        note = f"{version.title} moves no factor, so it resembles nothing."
        return Resemblance(factors=0, scenarios=(), periods=(), notes=(note,))
    kept = np.argsort(-np.abs(target), kind="stable")[: min(_MOST_FACTORS, int(np.isfinite(moves).sum()))]
    if len(kept) < len(target):
        context.note(f"Only the {len(kept)} factors that move most are compared.")
    ids, moves, target = shocks.ids[kept].tolist(), moves[kept], target[kept]
    if len(ids) == 1:
        context.note(f"Only {ids[0]} is shocked, so anything that moves it the same way has the same shape.")
    alike = []
    for state in inputs.library():
        record = state.in_force or state.versions[-1]
        if state.id == version.id or record.status in ("rejected", "retired"):
            continue
        other = inputs.version(state.id, record.number)
        places = other.shocks.ids.get_indexer(ids)
        values = np.where(places >= 0, other.shocks.values[other.peak, places], np.nan)
        about = {"id": other.id, "version": other.number, "status": other.status, "name": other.scenario.name}
        alike.append(LikeScenario.model_validate(about | _likeness(target, values / moves)))
    alike.sort(key=lambda one: (-round(one.similarity, 9), one.gap))
    return Resemblance(
        factors=len(ids),
        scenarios=tuple(one for one in alike[:count] if one.similarity > 0),
        periods=tuple(_periods(ids, moves, target, context, count)),
        notes=tuple(context.notes),
    )


def _likeness(target: Floats, values: Floats) -> dict[str, Any]:
    other = np.nan_to_num(values)
    size, overlap = float(np.linalg.norm(other)), float(other @ target)
    return {
        "similarity": overlap / size / np.linalg.norm(target) if size else 0.0,
        "scale": overlap / size**2 if size else 0.0,
        "gap": np.linalg.norm(other - target) / np.linalg.norm(target),
        "compared": int(np.isfinite(values).sum()),
    }


def _periods(ids: list[str], moves: Floats, target: Floats, context: Context, count: int) -> list[LikePeriod]:
    market = context.market
    days = trading_days(context.horizon or market.settings(Materiality).horizon)
    rows = market.history.rows(ids, end=context.as_of if market.history.last_date else None)
    levels = market.history.levels(ids, rows)
    changes = market.changes(ids, levels[:-days], levels[days:]) / moves
    if not (seen := np.isfinite(changes).any(axis=0)).all():
        context.note(
            f"Past periods are compared without {listing(np.array(ids)[~seen])}, for lack of history."
        )
        changes, target = changes[:, seen], target[seen]
    known = np.nan_to_num(changes)
    usable = unbroken(rows, days)[: len(known)] & (known @ target > 0)
    gaps = np.where(usable, np.linalg.norm(known - target, axis=1), np.inf)
    crises, found = market.settings(Crises).windows, list[LikePeriod]()
    while len(found) < count and np.isfinite(gaps).any():
        at = int(gaps.argmin())
        start, end = rows[at].item(), rows[at + days].item()
        during = tuple(name for name, crisis in crises.items() if crisis.start < end and start < crisis.end)
        found.append(LikePeriod(start=start, end=end, crises=during, **_likeness(target, changes[at])))
        gaps[max(at - days + 1, 0) : at + days] = np.inf
    if seen.any() and not found:
        context.note(f"The history has no period of {days} days in which these factors moved this way.")
    return found
