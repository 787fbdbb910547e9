"""A run for each date of a range. Each is recorded as it ends, so a range that stops can be resumed."""

from datetime import date
from typing import Any

import numpy as np

from shockbook import display
from shockbook.errors import BadInput, MissingComponent, Refused, listing
from shockbook.governance.log.catalog import event_types
from shockbook.governance.session import Session
from shockbook.inputs.pinned import open_context
from shockbook.model import Model, Progress
from shockbook.monitoring.events import BreachAcknowledged, RunDay, RunRecorded, run_stream
from shockbook.monitoring.report import COUNT_COLUMNS
from shockbook.monitoring.runs import make_run
from shockbook.monitoring.storage import run_event
from shockbook.tables import Column, Result, Table


class RangeDay(Model):
    as_of: date
    outcome: str
    """`recorded`, `restated`, `unchanged` or `refused`."""
    problem: str = ""
    stale: tuple[str, ...] = ()
    pairs: int | None = None
    unpriced: int | None = None
    incomplete: int | None = None
    breached: int | None = None
    unchecked: int | None = None


class RunRange(Result, Model):
    days: tuple[RangeDay, ...]
    notes: tuple[str, ...] = ()

    @property
    def refused(self) -> list[RangeDay]:
        return [one for one in self.days if one.problem]

    @property
    def ok(self) -> bool:
        """Whether every date has its run, with every pair priced and every limit checked and holding."""
        return not any(one.problem or one.unpriced or one.breached or one.unchecked for one in self.days)

    def headline(self) -> str:
        outcomes = [one.outcome for one in self.days]
        counts = ", ".join(f"{outcomes.count(one):,} {one}" for one in dict.fromkeys(outcomes))
        flags = {"stale": "STALE inputs", "unpriced": "Pairs NOT PRICED", "incomplete": "INCOMPLETE totals"}
        flags |= {"breached": "Limits BREACHED", "unchecked": "Limits UNCHECKED"}
        found = {text: sum(bool(getattr(one, key)) for one in self.days) for key, text in flags.items()}
        alerts = [f"{text} on {display.count(days, 'date')}." for text, days in found.items() if days]
        return "\n".join([f"Runs from {self.days[0].as_of} to {self.days[-1].as_of}: {counts}", *alerts])

    def tables(self) -> dict[str, Table]:
        columns = (
            Column("Date", "as_of", tone="strong"),
            Column("Outcome", "outcome", tone=lambda row: "loss" if row.problem else "plain"),
            *COUNT_COLUMNS,
            Column("Stale", lambda row: bool(row.stale) or None, tone="warning", if_any=True),
            Column("Problem", "problem", hidden=True),
        )
        return {"days": Table("", columns, self.days)}


def run_range(
    session: Session, start: date, end: date, note: str, client: Any, progress: Progress | None
) -> RunRange:
    """A date that is refused says why, and the others go on."""
    if start > end:
        raise BadInput(f"The range starts on {start}, which is after its end, {end}.")
    history = open_context(session).market.history
    dates = [day for day in history.rows(history.ids, start, end).tolist() if day >= start]
    if not dates:
        raise BadInput(f"The history has no weekday from {start} to {end}. Import those dates' levels.")
    days = []
    for day in dates:
        try:
            outcome = "unchanged" if _stands(session, day) else make_run(session, day, note, client)
        except Refused as error:
            days.append(RangeDay(as_of=day, outcome="refused", problem=str(error)))
        else:
            view = session.view()
            state = view.get(RunDay, run_stream(day))
            counts = state.summary().model_dump(exclude={"number", "note", "stamp"})
            days.append(RangeDay(outcome=outcome, stale=run_event(view, state).stale, **counts))
        if progress:
            progress(len(days), len(dates))
    every = np.arange(np.datetime64(start), np.datetime64(end) + 1)
    skipped = sorted(set(every[np.is_busday(every)].tolist()) - set(dates))
    return RunRange(
        days=tuple(days), notes=(f"No run, for want of any level: {listing(skipped)}.",) * bool(skipped)
    )


def _stands(session: Session, day: date) -> bool:
    """Whether a date's run is sure to come out the same: nothing but runs has been recorded since."""
    view = session.view()
    state = view.get(RunDay, run_stream(day))
    if not state.number or state.summary().unpriced:
        return False
    recipe = run_event(view, state).recipe
    if (
        view.last_position(event_types().keys() - {RunRecorded.type, BreachAcknowledged.type})
        > recipe.position
    ):
        return False
    try:
        return all(
            session.registry.find(one.kind, one.name, one.plugin).component.version == one.version
            for one in recipe.components
        )
    except MissingComponent:
        return False
