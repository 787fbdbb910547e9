"""Each loss and each limit's use, over the runs of many dates."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from typing import Any, NamedTuple

from shockbook import display
from shockbook.errors import BadInput, suggestion
from shockbook.governance.log.view import LogView
from shockbook.monitoring.breaches import run_dates
from shockbook.monitoring.events import RunDay, run_stream
from shockbook.monitoring.records import LimitCheck, PairResult
from shockbook.monitoring.report import PAIR_COLUMNS, check_columns
from shockbook.monitoring.storage import NO_RUN
from shockbook.scenarios.pnl.total import PnlTotal, total_columns
from shockbook.tables import Column, Result, Table
from shockbook.tables.formats import COUNT, share

_BARS = "▁▂▃▄▅▆▇█"
_MOST_BARS = 30


class LossTrend(NamedTuple):
    scenario: str
    portfolio: str
    points: dict[date, PairResult]
    """In order of date, and only the dates whose run has the pair."""

    @property
    def worst(self) -> PnlTotal | None:
        answers = (answer for one in self.points.values() if (answer := one.answer))
        return min(answers, key=lambda one: one.total * one.scale, default=None)


class LimitTrend(NamedTuple):
    name: str
    scenario: str
    points: dict[date, LimitCheck]
    """Where two limits cover the same rows in a scenario, the one that fails or is fuller."""

    @property
    def highest(self) -> float | None:
        return max((one.used for one in self.points.values() if one.used is not None), default=None)


@dataclass(frozen=True, eq=False)
class Trend(Result):
    """From the run that stands for each date."""

    dates: Sequence[date]
    losses: Sequence[LossTrend]
    """By portfolio, and the worst at the end first."""
    limits: Sequence[LimitTrend]

    def headline(self) -> str:
        line = f"{display.count(len(self.dates), 'run')}, from {self.dates[0]} to {self.dates[-1]}"
        short = sum(one.incomplete for loss in self.losses for one in loss.points.values())
        return line + f"; {display.count(short, 'total')} INCOMPLETE" * bool(short)

    def _bars(self, heights: dict[date, float | None]) -> str:
        shown = self.dates[-_MOST_BARS:]
        known = [height for day in shown if (height := heights.get(day)) is not None]
        low, high = min(known, default=0.0), max(known, default=0.0)

        def bar(day: date) -> str:
            if (height := heights.get(day)) is None:
                return "?" if day in heights else "."
            return _BARS[round((height - low) / (high - low) * 7) if high - low > 1e-9 * abs(high) else 3]

        return "".join(map(bar, shown))

    def tables(self) -> dict[str, Table]:
        """`losses` and `limits` sum up each line. `points` and `uses` have a row for each date."""
        first, last = self.dates[0], self.dates[-1]

        def loss_bars(row: LossTrend) -> str:
            points = row.points.items()
            return self._bars(
                {day: -(one.total or 0) * one.scale if one.complete else None for day, one in points}
            )

        def on(day: date) -> Any:
            return lambda row: row.points[day].answer if day in row.points else None

        def days(status: str) -> Any:
            return lambda row: sum(one.status == status for one in row.points.values())

        losses = (
            *PAIR_COLUMNS,
            *total_columns("First", on(first), missing="none"),
            *total_columns("Worst", lambda row: row.worst, missing="none"),
            *total_columns("Last", on(last), missing="none"),
            Column("Loss", loss_bars, name="trend"),
        )
        limits = (
            Column("Covers", "name", tone="strong"),
            Column("Scenario", "scenario"),
            Column("Highest", "highest", share(0)),
            Column("Last", lambda row: row.points[last].used if last in row.points else None, share(0)),
            Column(
                "",
                lambda row: (
                    "INCOMPLETE"
                    if any(not one.complete and one.used for one in row.points.values())
                    else None
                ),
                tone="warning",
                name="flag",
                if_any=True,
            ),
            Column("Runs breached", days("breached"), COUNT),
            Column("Unchecked", days("unchecked"), COUNT),
            Column(
                "Use",
                lambda row: self._bars({day: one.used for day, one in row.points.items()}),
                name="trend",
            ),
        )
        points = [
            {"as_of": day, **dict(one), "answer": one.answer}
            for loss in self.losses
            for day, one in loss.points.items()
        ]
        uses = [
            {"as_of": day, **dict(one), "check": one}
            for use in self.limits
            for day, one in use.points.items()
        ]
        dated, alone = Column("Date", "as_of"), len(self.losses) == 1
        each = (*PAIR_COLUMNS, Column("Version", "version", COUNT))
        total = total_columns("P&L", lambda row: row["answer"], "total", "not priced")
        covers = (
            Column("Covers", "name"),
            Column("Scenario", "scenario"),
            *check_columns(lambda row: row["check"]),
        )
        key = (
            "A taller bar is a larger loss. ? is incomplete, unpriced or unchecked, and . is not in that run."
        )
        return {
            "losses": Table("Losses", losses, self.losses, notes=[key]),
            "limits": Table("Limits", limits, self.limits),
            "points": Table("Each run", (dated, *each, *total), points, brief=None if alone else ()),
            "uses": Table("Each use", (dated, *covers), uses, brief=None if alone else ()),
        }

    def to_json(self) -> dict[str, Any]:
        def line(one: LossTrend | LimitTrend, *keys: str) -> dict[str, Any]:
            points = [
                {"as_of": str(day), **point.model_dump(mode="json", exclude=set(keys))}
                for day, point in one.points.items()
            ]
            return {**{key: getattr(one, key) for key in keys}, "points": points}

        return {
            "dates": [str(day) for day in self.dates],
            "losses": [line(one, "scenario", "portfolio") for one in self.losses],
            "limits": [line(one, "name", "scenario") for one in self.limits],
        }


def require_names(results: Sequence[PairResult], scenario: str | None, portfolio: str | None) -> None:
    for kind, name in (("scenario", scenario), ("portfolio", portfolio)):
        if name is not None and name not in (known := {getattr(one, kind) for one in results}):
            raise BadInput(f"These runs have no {kind} {name}. {suggestion(name, known)}")


def trend(
    view: LogView,
    start: date | None,
    end: date | None,
    last: int,
    scenario: str | None,
    portfolio: str | None,
) -> Trend:
    """With no `start`, the `last` runs up to `end`."""
    if last < 1:
        raise BadInput(f"A trend needs at least one run, not {last}.")
    every = run_dates(view)
    dates = [day for day in every if (start or day) <= day <= (end or day)][0 if start else -last :]
    if not dates:
        raise BadInput(
            f"No run is in that range. They go from {every[0]} to {every[-1]}." if every else NO_RUN
        )
    runs = {day: view.get(RunDay, run_stream(day)) for day in dates}
    require_names([one for run in runs.values() for one in run.results], scenario, portfolio)
    losses: dict[tuple[str, str], dict[date, PairResult]] = defaultdict(dict)
    limits: dict[tuple[str, str], dict[date, LimitCheck]] = defaultdict(dict)
    for day, run in runs.items():
        for one in run.results:
            if scenario in (None, one.scenario) and portfolio in (None, one.portfolio):
                losses[one.pair][day] = one
        for check in sorted(run.limits, key=lambda one: (one.fails, one.used or 0.0)):
            if (scenario in (None, check.scenario) or not check.scenario) and portfolio in (
                None,
                check.portfolio,
            ):
                limits[check.name, check.scenario][day] = check
    # A limit that could be checked in no scenario is unchecked in each of its lines.
    for (name, id), points in limits.items():
        if id and (whole := limits.get((name, ""))):
            limits[name, id] = dict(sorted((whole | points).items()))
    by_loss = (LossTrend(*pair, points) for pair, points in losses.items())
    by_use = (LimitTrend(*key, points) for key, points in limits.items())
    return Trend(
        dates,
        sorted(by_loss, key=lambda one: (one.portfolio, one.points[max(one.points)].total or 0.0)),
        sorted(by_use, key=lambda one: -(one.points[max(one.points)].used or 0.0)),
    )
