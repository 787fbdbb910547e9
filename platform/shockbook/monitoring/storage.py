"""Finding a recorded run."""

from datetime import date

from shockbook.errors import BadInput
from shockbook.governance.ledger import Ledger
from shockbook.governance.log.view import LogView
from shockbook.monitoring.breaches import newest_run, open_before, open_breaches, run_dates
from shockbook.monitoring.events import RunDay, RunRecorded, run_stream
from shockbook.monitoring.report import Outcome, Run

NO_RUN = "There is no run yet. Make one with `shockbook run`."


def run_day(ledger: Ledger, view: LogView, day: date | None = None, number: int | None = None) -> RunDay:
    """By default the latest date's, and the one that stands for it."""
    if day is None:
        if (newest := newest_run(view)) is None:
            raise BadInput(NO_RUN)
        day = newest[1].latest
    state = view.get(RunDay, run_stream(day))
    if not state.number:
        if not (dates := run_dates(view)):
            raise BadInput(NO_RUN)
        nearest = min(dates, key=lambda one: abs(one - day))
        raise BadInput(f"There is no run of {day}. The nearest is of {nearest}.")
    if number is not None and not 1 <= number <= state.number:
        raise BadInput(f"The run of {day} has no number {number}. Give 1 to {state.number}.")
    while number is not None and state.number > number and state.stamp:
        state = ledger.view_at(state.stamp.position - 1).get(RunDay, run_stream(day))
    return state


def run_event(view: LogView, state: RunDay) -> RunRecorded:
    assert state.stamp is not None
    return view.event(RunRecorded, state.stamp.position)


def load_run(
    ledger: Ledger,
    view: LogView,
    day: date | None = None,
    number: int | None = None,
    outcome: Outcome = "read",
) -> Run:
    state = run_day(ledger, view, day, number)
    event = run_event(view, state)
    before = open_before(view, event.as_of)
    breaches = open_breaches(ledger, view, event.as_of, event.limits, before)
    still = {one.key for one in breaches}
    assert state.stamp is not None
    return Run(
        event=event,
        stamp=state.stamp,
        breaches=breaches,
        closed=[one for one in before if one.key not in still],
        newest=view.get(RunDay, event.stream).number,
        outcome=outcome,
        _table=ledger.table,
    )
