"""A recorded run, as people and programs read it."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from functools import cached_property
from typing import Any, Literal

from shockbook import display
from shockbook.errors import listing
from shockbook.governance.log.event import Stamp
from shockbook.governance.versions import STAMP_COLUMNS
from shockbook.monitoring.breaches import OpenBreach
from shockbook.monitoring.details import FillUse, PairDetail, details_from, fills_from
from shockbook.monitoring.events import RunRecorded
from shockbook.monitoring.records import Breach, LimitCheck, PairResult
from shockbook.scenarios.pnl.limits import STATUS_COLUMN
from shockbook.scenarios.pnl.total import amount_column, total_columns
from shockbook.tables import Column, Result, Table
from shockbook.tables.formats import COUNT, NUMBER, PERCENT, share

Outcome = Literal["recorded", "restated", "unchanged", "read"]
PAIR_COLUMNS = (Column("Scenario", "scenario", tone="strong"), Column("Portfolio", "portfolio"))


def check_columns(of: Callable[[Any], LimitCheck] = lambda row: row) -> list[Column]:
    """A limit's loss, size, use and status."""

    def limit(row: Any) -> str:
        check = of(row)
        return check.money(check.limit or 0.0) + (f" ({check.percent:g}%)" if check.percent else "")

    return [
        Column("Loss", lambda row: of(row).loss, NUMBER, text=lambda row: of(row).money(of(row).loss or 0.0)),
        Column(
            "",
            lambda row: None if of(row).complete else "INCOMPLETE",
            tone="warning",
            name="flag",
            if_any=True,
        ),
        Column("Limit", lambda row: of(row).limit, NUMBER, text=limit),
        Column("Used", lambda row: of(row).used, share(0)),
        replace(
            STATUS_COLUMN,
            value=lambda row: of(row).status,
            tone=lambda row: STATUS_COLUMN.tone_of({"status": of(row).status}),
        ),
    ]


def _signed(row: OpenBreach) -> str | None:
    said = row.acknowledged
    if said is None or said.stamp is None:
        return None
    use = "" if said.used is None else f", at {display.percent(said.used, 0)}"
    return f"{said.stamp.actor}, for {said.as_of}{use}: {said.note}"


BREACH_COLUMNS = (
    Column("Covers", "name", tone="strong"),
    Column("Scenario", "scenario"),
    *check_columns(lambda row: row.check),
    Column("Since", "since"),
    Column("Days", "age", COUNT),
    Column("Runs", "runs", COUNT, minor=True),
    Column(
        "Acknowledged", _signed, missing="no", tone=lambda row: "plain" if row.acknowledged else "warning"
    ),
)
COUNT_COLUMNS = (
    Column("Pairs", "pairs", COUNT),
    *(
        Column(title, key, COUNT, tone=lambda row, key=key: "warning" if getattr(row, key) else "muted")  # type: ignore[misc]
        for title, key in (
            ("Not priced", "unpriced"),
            ("Incomplete", "incomplete"),
            ("Breached", "breached"),
            ("Unchecked", "unchecked"),
        )
    ),
)
LISTING_COLUMNS = (
    Column("Date", "as_of", tone="strong"),
    Column("Number", "number", COUNT),
    *COUNT_COLUMNS,
    *STAMP_COLUMNS,
    Column("Note", lambda row: row.note or None, if_any=True),
)


@dataclass(frozen=True, eq=False)
class Run(Result):
    """Every scenario in force on every portfolio, on one date's positions and levels. A loss is negative."""

    event: RunRecorded
    stamp: Stamp
    breaches: Sequence[OpenBreach]
    """Those open after it, the oldest first."""
    closed: Sequence[Breach]
    """Those that were open before it, and are no longer."""
    newest: int
    """The `number` of the run that stands for its date."""
    _table: Callable[[str], Any] = field(repr=False)
    outcome: Outcome = "read"
    """What the call that returned it did."""

    @property
    def as_of(self) -> date:
        return self.event.as_of

    @property
    def number(self) -> int:
        """1 for a date's first run, and one more for each restatement."""
        return self.event.number

    @cached_property
    def results(self) -> list[PairResult]:
        """By portfolio: first what could not be priced, and then the worst."""
        return sorted(
            self.event.results, key=lambda one: (one.portfolio, one.total is not None, one.total or 0)
        )

    @cached_property
    def limits(self) -> list[LimitCheck]:
        """Those that fail first, and then the fullest."""
        return sorted(self.event.limits, key=lambda one: (not one.fails, -(one.used or 0.0)))

    @cached_property
    def details(self) -> dict[tuple[str, str], PairDetail]:
        """By scenario and portfolio."""
        found = details_from(self._table(self.event.details))
        return {one.pair: detail for one, detail in zip(self.event.results, found, strict=True)}

    @cached_property
    def fills(self) -> list[FillUse]:
        return fills_from(self._table(self.event.fills))

    @property
    def worst(self) -> dict[str, PairResult]:
        """The scenario in which each portfolio does worst."""
        worst: dict[str, PairResult] = {}
        for one in self.results:
            if one.total is not None:
                worst.setdefault(one.portfolio, one)
        return worst

    @property
    def ok(self) -> bool:
        """Whether every pair was priced, and every limit was checked and holds."""
        return not any(one.fails for one in self.limits) and all(
            one.total is not None for one in self.results
        )

    @property
    def alerts(self) -> list[str]:
        """What must be known before any figure is read."""
        said, unpriced = list(self.event.stale), defaultdict(list)
        for one in self.results:
            if one.total is None:
                unpriced[one.portfolio, one.problem].append(one.scenario)
        said += [f"NOT PRICED: {listing(ids)} on {name}. {why}" for (name, why), ids in unpriced.items()]
        if short := [f"{one.scenario} on {one.portfolio}" for one in self.results if one.incomplete]:
            said.append(f"INCOMPLETE: {listing(short)}.")
        if cut := [f"{id} on {name}" for (id, name), one in self.details.items() if one.floors]:
            said.append(f"Shocks are floored to keep levels possible: {listing(cut)}.")
        if self.event.no_book:
            said.append(f"Left out, with no book on or before {self.as_of}: {listing(self.event.no_book)}.")
        if later := [f"{id} ({day})" for id, day in self.event.left_out.items()]:
            said.append(f"Left out until they take effect: {listing(later)}.")
        return said

    def headline(self) -> str:
        event, statuses = self.event, [one.status for one in self.limits]
        size = display.count(len(event.versions), "scenario"), display.count(len(event.books), "portfolio")
        failed = [
            f"{display.count(statuses.count(status), 'limit')} {status.upper()}"
            for status in ("breached", "unchecked")
            if status in statuses
        ]
        verdict = ", ".join(failed) or ("every limit holds" if statuses else "no limit is set")
        worst = [
            f"Worst for {name}: {one.scenario}, {one.answer.text}"
            for name, one in self.worst.items()
            if one.answer
        ]
        first = f"Run of {self.as_of}: {' on '.join(size)}; {verdict}"
        return "\n".join([first, *self.alerts, *worst, self.status_line])

    @property
    def status_line(self) -> str:
        how = "Recorded" if self.number == 1 else f"Restated (number {self.number})"
        line = f"{how} by {self.stamp.actor} as event {self.stamp.position}"
        line += f": {self.event.note}" if self.event.note else "."
        if self.newest != self.number:
            return f"SUPERSEDED by number {self.newest}. {line}"
        return "Nothing has changed, so nothing new is recorded. " * (self.outcome == "unchanged") + line

    def tables(self) -> dict[str, Table]:
        """People are shown the limits that need attention and the fullest, and the worst pairs' positions."""
        results = (
            *PAIR_COLUMNS,
            Column("Version", "version", COUNT, minor=True),
            Column("Step", lambda one: self.details[one.pair].time, if_any=True, minor=True),
            *total_columns("P&L", name="total", missing="not priced"),
            Column("Percent", "percent", PERCENT, hidden=True),
            Column("Currency", "currency", hidden=True),
            Column("Coverage", "coverage", share(1), minor=True),
            Column("Complete", "complete", hidden=True),
            amount_column("From fills", "filled", hidden=True),
            amount_column("Unseen by approvers", "unseen"),
            Column("Problem", "problem", hidden=True),
        )
        remarks = [
            f"{one.scenario} on {one.portfolio}: {self.details[one.pair].remark}"
            for one in self.results
            if one.incomplete
        ]
        limits = Table(
            "Loss limits",
            (Column("Covers", "name"), Column("Scenario", "scenario"), *check_columns()),
            self.limits,
            most=max(10, sum(one.status != "within" for one in self.limits)),
            notes=list(dict.fromkeys(f"Not checked: {one.remark}" for one in self.limits if one.remark)),
        )
        fills = (*PAIR_COLUMNS, Column("Factor", "factor"), Column("Rule", "rule"), Column("Seen", "seen"))
        return {
            "results": Table("Losses", results, self.results, notes=remarks),
            "limits": limits,
            "breaches": Table("Open breaches", BREACH_COLUMNS, self.breaches),
            **self._parts(),
            "fills": Table("Fills", fills, self.fills, brief=()),
        }

    def _parts(self) -> dict[str, Table]:
        top: list[dict[str, Any]] = []
        groups: list[dict[str, Any]] = []
        for one in self.results:
            detail = self.details[one.pair]
            pair = {"scenario": one.scenario, "portfolio": one.portfolio, "answer": one.answer}
            top += [pair | part._asdict() for part in detail.top]
            groups += [
                pair | {"column": by} | part._asdict()
                for by, parts in detail.groups.items()
                for part in parts
            ]
        amount = (
            amount_column("P&L", "pnl", lambda row: row["answer"]),
            Column("", lambda row: row["answer"].flag or None, tone="warning", name="flag", if_any=True),
        )
        named = (
            Column("Position", "key", name="position"),
            Column("Name", lambda row: row["name"] or None, if_any=True),
        )
        worst = {one.pair for one in self.worst.values()}
        brief = [row for row in top if (row["scenario"], row["portfolio"]) in worst]
        by = (Column("By", "column"), Column("Group", "key", name="group"))
        return {
            "top": Table("Top contributors", (*PAIR_COLUMNS, *named, *amount), top, brief=brief),
            "groups": Table("Groups", (*PAIR_COLUMNS, *by, *amount), groups, brief=()),
        }

    def footnotes(self) -> list[str]:
        checked, said = {(one.name, one.scenario) for one in self.limits}, defaultdict(list)
        for (scenario, portfolio), detail in self.details.items():
            for note in (*detail.floors, *detail.notes):
                said[portfolio, note].append(scenario)
        notes = [
            f"The breach of {one.name} in {one.scenario}, open since {one.since}, "
            + ("has cleared." if one.key in checked else "is closed, since no limit applies to it any more.")
            for one in self.closed
        ]
        for (portfolio, note), ids in said.items():
            notes.append(
                f"{portfolio}{f' in {listing(ids, 4)}' * (len(ids) < len(self.event.versions))}: {note}"
            )
        return notes

    def to_json(self) -> dict[str, Any]:
        fills = defaultdict(list)
        for use in self.fills:
            fills[use.scenario, use.portfolio].append(
                {"factor": use.factor, "rule": use.rule, "seen": use.seen}
            )

        def result(one: PairResult) -> dict[str, Any]:
            detail = self.details[one.pair]
            return {
                **one.model_dump(mode="json"),
                "digest": self.event.versions[one.scenario],
                **detail.model_dump(mode="json"),
                "top": [part._asdict() for part in detail.top],
                "groups": {by: [part._asdict() for part in parts] for by, parts in detail.groups.items()},
                "fills": fills[one.pair],
            }

        return {
            **self.event.model_dump(
                mode="json", include={"as_of", "number", "note", "books", "stale", "left_out", "no_book"}
            ),
            "outcome": self.outcome,
            "superseded": self.newest != self.number,
            "stamp": self.stamp.model_dump(),
            "ok": self.ok,
            "alerts": self.alerts,
            "results": [result(one) for one in self.results],
            "limits": [one.model_dump(mode="json") for one in self.limits],
            "breaches": [one.to_json() for one in self.breaches],
            "notes": self.footnotes(),
        }
