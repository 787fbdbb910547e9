"""Old against new, beyond the shocks: fitted figures, correlations and P&L."""

import math
from collections.abc import Iterator
from itertools import combinations
from typing import Any

import numpy as np

from shockbook.components.context import Context
from shockbook.errors import ShockbookError, listing
from shockbook.governance.session import Session
from shockbook.inputs.pinned import open_context
from shockbook.model import Record
from shockbook.risk.covariance import estimate
from shockbook.scenarios.pinned import current_context, pinned_context
from shockbook.scenarios.plausibility import subject_of
from shockbook.scenarios.pnl.coverage import with_advice
from shockbook.scenarios.pnl.runs import price
from shockbook.scenarios.pnl.total import Answered, PnlTotal
from shockbook.scenarios.version import Version, portfolios_of

MOST_CORRELATED = 10


class Figure(Record):
    """A fitted figure, such as a percentile's move. None where one side lacks it."""

    name: str
    old: Any
    new: Any


class Correlation(Record):
    factors: tuple[str, str]
    old: float
    new: float


class PnlEffect(Answered):
    """On the portfolio as it stands, so that only the scenario differs. Its `total` is the new one."""

    portfolio: str
    old: float
    """Under the version that people last approved."""
    in_force: float
    """Under the version that was in force, which may be a later, automatic one."""
    new: float
    change: float
    """From `old`."""
    was: PnlTotal | None = None
    """`old` as a result."""

    @property
    def doubtful(self) -> PnlTotal | None:
        """The less complete of the two totals, by which the change must be judged."""
        return min(filter(None, (self.answer, self.was)), key=lambda one: one.coverage, default=None)


def figures(old: Version, new: Version) -> tuple[Figure, ...]:
    """The calibrated figures that changed."""
    was, now = (dict(_leaves(one.calibrations, ())) for one in (old, new))
    return tuple(
        Figure(name=name, old=was.get(name), new=now.get(name))
        for name in {**was, **now}
        if was.get(name) != now.get(name)
    )


def _leaves(data: Any, path: tuple[str, ...]) -> Iterator[tuple[str, Any]]:
    if isinstance(data, dict):
        for key, value in data.items():
            yield from _leaves(value, (*path, str(key)))
    elif isinstance(data, list) and data and all(isinstance(row, dict) for row in data):
        names = [row.get("factor") for row in data]
        by_factor = all(isinstance(name, str) for name in names) and len(set(names)) == len(names)
        for number, row in enumerate(data, 1):
            yield from _leaves(row, (*path, row["factor"] if by_factor else str(number)))
    else:
        yield ".".join(path), data


def correlations(session: Session, old: Version, new: Version, notes: list[str]) -> tuple[Correlation, ...]:
    """Under the scenario's own covariance, largest change first. None if its shocks rest on no covariance."""
    if not old.anchors or not any(one.kind == "estimator" for one in old.recipe.components):
        return ()
    ids = list(dict.fromkeys([*old.anchors, *old.factor_shocks.ids]))
    if len(ids) > MOST_CORRELATED:
        notes.append(
            f"Correlations are compared for {MOST_CORRELATED} of {len(ids):,} factors, anchors first."
        )
    try:
        was = _pairs(old, pinned_context(session, old), ids[:MOST_CORRELATED])
        now = _pairs(new, current_context(session, new), ids[:MOST_CORRELATED])
    except ShockbookError as error:
        notes.append(f"Correlations are not compared. {error}")
        return ()
    both = [Correlation(factors=pair, old=was[pair], new=now[pair]) for pair in was if pair in now]
    return tuple(sorted(both, key=lambda one: -abs(one.new - one.old)))


def _pairs(version: Version, context: Context, ids: list[str]) -> dict[tuple[str, str], float]:
    anchors, days, spec = subject_of(version, context)
    whole = estimate(spec, anchors, context, ids, days, anchors=anchors)
    moving = set(whole.ids[whole.volatilities > 0])
    kept = whole.take([id for id in ids if id in moving])
    matrix = kept.root.T @ kept.root / np.outer(kept.volatilities, kept.volatilities)
    return {(a, b): float(matrix[i, j]) for (i, a), (j, b) in combinations(enumerate(kept.ids), 2)}


def pnl_effects(
    session: Session, old: Version, in_force: Version, new: Version, notes: list[str]
) -> tuple[PnlEffect, ...]:
    effects = []
    for name in portfolios_of(new, open_context(session).market.portfolio_names()):
        try:
            priced = {one: price(session, one, name) for one in dict.fromkeys((old, in_force, new))}
        except ShockbookError as error:
            notes.append(f"No P&L on {name}. {error}")
            continue
        was, lately, now = (priced[one].total for one in (old, in_force, new))
        change = 0.0 if math.isclose(was, now) else now - was
        answers = {"was": priced[old].answer, **priced[new].answer.model_dump()}
        effects.append(PnlEffect(portfolio=name, old=was, in_force=lately, new=now, change=change, **answers))
        if warning := priced[new].coverage_detail.warning:
            notes.append(f"The P&L on {name} is {with_advice(warning)}")
        elif unshocked := priced[new].unshocked:
            notes.append(f"The P&L on {name} leaves out, with no shock: {listing(unshocked)}.")
    return tuple(effects)
