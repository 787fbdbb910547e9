"""The risk ruler: a scenario's Z beside those of past crises (Golub et al., exhibits 1 and 6)."""

from collections.abc import Sequence
from datetime import date

import numpy as np

from shockbook.components.context import Context
from shockbook.errors import BadInput, by_reason, listing
from shockbook.model import Model, Progress
from shockbook.risk.covariance import Covariance, CovarianceSpec, estimate
from shockbook.risk.crises import Crises, Crisis
from shockbook.risk.plausibility import score
from shockbook.scenarios.plausibility import subject_of
from shockbook.scenarios.version import Version
from shockbook.tables import (
    Column,
    Result,
    Table,
)
from shockbook.tables.formats import (
    COUNT,
    SCORE,
)

WEEKS = {"slow": 260, "fast": 52}
"""The paper's two models: equally weighted weekly changes over five years, and over one."""


class RulerMark(Model):
    """A Z in each calibration. One is None where its covariance could not be estimated."""

    name: str
    title: str
    start: date | None
    end: date | None
    days: int
    shocks: dict[str, float]
    slow: float | None
    """Under the five years before it began."""
    fast: float | None
    """Under the year before it began."""
    recent: float | None
    """Under the five years before the scenario's date."""


class Ruler(Result, Model):
    as_of: date
    scenario: RulerMark
    crises: tuple[RulerMark, ...]
    """By their slow Z, the lowest first."""
    left_out: dict[str, str]
    """Why a named crisis is not on the ruler."""
    notes: tuple[str, ...]

    def headline(self) -> str:
        return f"Risk ruler: the Z of {self.scenario.name} beside past crises"

    def tables(self) -> dict[str, Table]:
        own = self.scenario
        columns = (
            Column(
                "What",
                lambda row: "> This scenario" if row is own else row.title or row.name,
                tone=lambda row: "warning" if row is own else "plain",
            ),
            Column("Slow Z", "slow", SCORE, missing="–"),
            Column("Fast Z", "fast", SCORE, missing="–", tone="muted", minor=True),
            Column("Recent Z", "recent", SCORE, missing="–", tone="muted", minor=True),
            Column("Start", "start", tone="muted", minor=True),
            Column("Days", "days", COUNT, tone="muted", minor=True),
            Column("Name", "name", tone="muted", minor=True),
        )
        notes = [
            f"Slow: under the 5 years before it. Fast: 1 year before. Recent: the 5 years to {self.as_of}."
        ]
        return {
            "ruler": Table(
                "", columns, sorted([own, *self.crises], key=lambda row: -(row.slow or 0)), notes=notes
            )
        }

    def footnotes(self) -> list[str]:
        left_out = (
            f"Left out, with {why}: {listing(names, 30)}." for why, names in by_reason(self.left_out).items()
        )
        return [*left_out, *self.notes]


def ruler(
    version: Version, context: Context, factors: Sequence[str] | None, progress: Progress | None
) -> Ruler:
    """Each crisis is the anchors' move over its window, against a covariance scaled to that window."""
    anchors, days, spec = subject_of(version, context, factors)
    ids, as_of, notes = list(anchors), spec.as_of or context.as_of, []

    def weekly(model: str, day: date) -> Covariance:
        spec = CovarianceSpec(estimator="sample", as_of=day, window=WEEKS[model], step=5)
        return estimate(spec, ids, context, (), days)

    def before(name: str, model: str, day: date, shocks: dict[str, float], length: int) -> float | None:
        try:
            covariance = weekly(model, day)
            if (weeks := covariance.details["changes"]) < 0.95 * WEEKS[model]:
                notes.append(
                    f"The {model} Z of {name} rests on {weeks} weeks of history, not {WEEKS[model]}."
                )
            return score(covariance.over(length), shocks).z
        except BadInput as error:
            notes.append(f"{name} has no {model} Z. {error}")
            return None

    recent = weekly("slow", as_of)

    def mark(
        name: str, title: str, crisis: Crisis | None, shocks: dict[str, float], length: int
    ) -> RulerMark:
        day = crisis.start if crisis else as_of
        return RulerMark(
            name=name,
            title=title,
            start=crisis.start if crisis else None,
            end=crisis.end if crisis else None,
            days=length,
            shocks=shocks,
            recent=score(recent.over(length), shocks).z,
            slow=before(name, "slow", day, shocks, length),
            fast=before(name, "fast", day, shocks, length),
        )

    own = mark(version.id, version.scenario.name, None, anchors, days)
    windows, marks, left_out = context.market.settings(Crises).windows, [], {}
    for done, (name, crisis) in enumerate(windows.items()):
        if progress:
            progress(done, len(windows))
        try:
            marks.append(mark(name, crisis.title, crisis, *_realised(crisis, ids, context)))
        except BadInput as error:
            left_out[name] = str(error)
    marks.sort(key=lambda one: np.inf if one.slow is None else one.slow)
    return Ruler(as_of=as_of, scenario=own, crises=tuple(marks), left_out=left_out, notes=tuple(notes))


def _realised(crisis: Crisis, ids: list[str], context: Context) -> tuple[dict[str, float], int]:
    """The factors' moves in a crisis, and its length in rows."""
    history = context.market.history
    closes = [[history.close(id, day) for id in ids] for day in (crisis.start, crisis.end)]
    start, end = np.array([[close[1] if close else np.nan for close in row] for row in closes])
    if (absent := np.isnan(start + end)).any():
        raise BadInput(f"no history of {listing(np.array(ids)[absent])}")
    changes = context.market.changes(ids, start, end)
    if (sunk := np.isnan(changes)).any():
        raise BadInput(f"a level of zero or less for {listing(np.array(ids)[sunk])}")
    if (days := len(history.rows(ids, crisis.start, crisis.end)) - 1) < 1:
        raise BadInput("no trading day in it")
    return dict(zip(ids, changes.tolist(), strict=True)), days
