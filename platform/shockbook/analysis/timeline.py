"""How a scenario's plausibility has moved through time (Golub et al., exhibits 2 and 5)."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from typing import Any

import numpy as np

from shockbook.components.context import Context
from shockbook.errors import BadInput
from shockbook.market import Floats
from shockbook.model import Progress
from shockbook.risk.fitting import Criterion, ThroughTime, require_criterion, through_time
from shockbook.risk.plausibility import PastScores
from shockbook.scenarios.plausibility import assess, subject_of
from shockbook.scenarios.version import Version
from shockbook.tables import (
    Column,
    Result,
    Table,
)
from shockbook.tables.formats import (
    SCORE,
    share,
)


@dataclass(frozen=True, eq=False)
class Timeline(Result):
    scenario: ThroughTime
    """The anchors' Z under the covariance of each date."""
    exceedance: Floats
    """For each of those dates, the share of all of `realised` that exceeds that Z."""
    realised: PastScores
    """The Z of what the anchors really did in each period."""
    notes: tuple[str, ...]

    def to_json(self) -> dict[str, Any]:
        realised = zip(self.realised.starts, self.realised.ends, self.realised.z.tolist(), strict=True)
        return {
            "dates": [
                {**self.scenario.row(at), "exceedance": share}
                for at, share in enumerate(self.exceedance.tolist())
            ],
            "realised": [{"start": str(start), "end": str(end), "z": z} for start, end, z in realised],
            "notes": list(self.notes),
        }

    def headline(self) -> str:
        return f"Z under the covariance of each of {len(self.exceedance):,} dates"

    def tables(self) -> dict[str, Table]:
        data = self.to_json()
        dates, ends = data["dates"], {row["date"][:4]: row for row in data["dates"]}
        lowest, highest = (pick(dates, key=lambda row: row["z"]) for pick in (min, max))
        brief = [*ends.values(), lowest | {"mark": "likeliest"}, highest | {"mark": "least likely"}]
        columns = (
            Column("Date", "date"),
            Column("Z", "z", SCORE),
            Column("Exceedance", "exceedance", share(2)),
            Column("", lambda row: row.get("mark"), name="mark"),
        )
        realised = (Column("Start", "start"), Column("End", "end"), Column("Z", "z", SCORE))
        return {
            "dates": Table("", columns, dates, brief=brief),
            "realised": Table("", realised, data["realised"], brief=()),
        }


def timeline(
    version: Version, context: Context, factors: Sequence[str] | None, years: float, progress: Progress | None
) -> Timeline:
    now = assess(version, context, factors, years)
    if now.past is None:
        raise BadInput(now.why_no_past)
    anchors = {anchor.factor: anchor.shock for anchor in now.score.anchors}
    scored = through_time(now.covariance, anchors, context, now.past.starts[0].item(), progress)
    if not np.isclose(scored.z[-1], now.score.z):
        context.note(
            f"Each date's covariance is weighted by age alone. That gives Z {scored.z[-1]:.2f} on the last "
            f"date, where the scenario's own estimator gives {now.score.z:.2f}."
        )
    ranked = np.sort(now.past.z)
    exceedance = 1 - np.searchsorted(ranked, scored.z, side="right") / len(ranked)
    return Timeline(scored, exceedance, now.past, tuple(context.notes))


@dataclass(frozen=True, eq=False)
class BestDates(Result):
    by: Criterion
    best: list[dict[str, Any]]
    """`date`, `z`, `correlation_z` and `likelihood`, the best first and each a quarter from the others."""
    series: ThroughTime
    """Every date that was tried."""
    notes: tuple[str, ...]

    def to_json(self) -> dict[str, Any]:
        return {
            "by": self.by,
            "best": self.best,
            "latest": self.series.row(-1),
            "dates_tried": len(self.series.dates),
            "notes": list(self.notes),
        }

    def headline(self) -> str:
        return f"The best of {len(self.series.dates):,} dates, by {self.by}"

    def tables(self) -> dict[str, Table]:
        rows = [
            {"rank": str(rank), **row}
            for rank, row in (*enumerate(self.best, 1), ("latest", self.series.row(-1)))
        ]
        scores = {"Z": "z", "Correlation Z": "correlation_z", "Log-likelihood": "likelihood"}
        columns = (
            Column("Rank", "rank"),
            Column("Date", "date"),
            *(Column(*one, SCORE) for one in scores.items()),
        )
        return {
            "dates": Table(
                "", columns, rows, notes=["To use one, make it the `as_of` of the scenario's covariance."]
            )
        }


def best_dates(
    version: Version,
    context: Context,
    factors: Sequence[str] | None,
    by: Criterion,
    since: date | None,
    count: int,
    progress: Progress | None,
) -> BestDates:
    subject = subject_of(version, context, factors)
    require_criterion(by, len(subject.anchors))
    # The search is for the covariance's date, so it runs on to the scenario's own.
    subject = subject._replace(spec=subject.spec.model_copy(update={"as_of": None}))
    series = through_time(subject.covariance(context), subject.anchors, context, since, progress)
    return BestDates(by, series.best(by, count), series, tuple(context.notes))
