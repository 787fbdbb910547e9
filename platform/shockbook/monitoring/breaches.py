"""Which breaches are open on a date, since when, and who has acknowledged them."""

from collections.abc import Sequence
from datetime import date
from typing import Any, NamedTuple

from shockbook import display
from shockbook.errors import BadInput, Refused, listing
from shockbook.governance.ledger import Ledger
from shockbook.governance.log.event import Event
from shockbook.governance.log.view import LogView
from shockbook.governance.session import Session
from shockbook.monitoring.events import (
    Acknowledgement,
    BreachAcknowledged,
    RunDay,
    RunRecorded,
    breach_stream,
    run_stream,
)
from shockbook.monitoring.records import Breach, LimitCheck

Breaches = tuple[Breach, ...]


class OpenBreach(Breach):
    as_of: date
    check: LimitCheck
    """That day's, which is breached or unchecked."""
    acknowledged: Acknowledgement | None = None

    @property
    def age(self) -> int:
        """In calendar days. It is 0 on the day that it opens."""
        return (self.as_of - self.since).days

    def to_json(self) -> dict[str, Any]:
        own = self.model_dump(mode="json", exclude={"check"})
        return self.check.model_dump(mode="json") | own | {"age": self.age}


class Standing(NamedTuple):
    """As `RunRecorded` has them."""

    latest: date
    carried: Breaches
    open: Breaches


def run_dates(view: LogView) -> list[date]:
    return sorted(date.fromisoformat(stream.partition("/")[2]) for stream in view.streams("run"))


def newest_run(view: LogView) -> tuple[int, RunRecorded] | None:
    """The one recorded last, whatever its date, with its position."""
    position = view.last_position([RunRecorded.type])
    return (position, view.event(RunRecorded, position)) if position else None


def _check_of(breach: Breach, checks: Sequence[LimitCheck]) -> LimitCheck | None:
    """What keeps it open: the fullest breach or, failing that, a limit that could not be checked."""
    own = (one for one in checks if one.name == breach.name and one.scenario in (breach.scenario, ""))
    return max((one for one in own if one.fails), key=lambda one: one.used or 0.0, default=None)


def carry(before: Breaches, checks: Sequence[LimitCheck], day: date) -> Breaches:
    """The breaches that are open after a day's run."""
    kept = {
        one.key: one.model_copy(update={"runs": one.runs + 1}) for one in before if _check_of(one, checks)
    }
    for one in checks:
        if one.status == "breached":
            new = Breach(name=one.name, portfolio=one.portfolio, scenario=one.scenario, since=day)
            kept.setdefault(new.key, new)
    return tuple(kept[key] for key in sorted(kept))


def _open_before(view: LogView, day: date, given: dict[date, Sequence[LimitCheck]]) -> Breaches:
    """From the runs themselves, back to a day when every limit held. `given` stands in for some of them."""
    days = []
    for earlier in sorted({one for one in (*run_dates(view), *given) if one < day}, reverse=True):
        checks = given[earlier] if earlier in given else view.get(RunDay, run_stream(earlier)).limits
        if not any(one.fails for one in checks):
            break
        days.append((checks, earlier))
    found: Breaches = ()
    for checks, earlier in reversed(days):
        found = carry(found, checks, earlier)
    return found


def standing_after(view: LogView, day: date, checks: Sequence[LimitCheck]) -> Standing:
    """What a run of `day` would leave open. Only one before the latest date reads more than one record."""
    newest = newest_run(view)
    if newest is None:
        return Standing(day, (), carry((), checks, day))
    last = newest[1]
    if day >= last.latest:
        carried = last.open if day > last.latest else last.carried
        return Standing(day, carried, carry(carried, checks, day))
    carried, latest = (
        _open_before(view, last.latest, {day: checks}),
        view.get(RunDay, run_stream(last.latest)),
    )
    return Standing(last.latest, carried, carry(carried, latest.limits, last.latest))


def open_before(view: LogView, day: date) -> Breaches:
    """Those that the run of `day` started with, as the runs before it now stand."""
    newest = newest_run(view)
    return newest[1].carried if newest and newest[1].latest == day else _open_before(view, day, {})


def open_breaches(
    ledger: Ledger, view: LogView, day: date, checks: Sequence[LimitCheck], before: Breaches
) -> list[OpenBreach]:
    """The oldest first."""
    found = []
    for one in carry(before, checks, day):
        check, signed = _check_of(one, checks), _acknowledgement(ledger, view, one, day)
        assert check is not None
        found.append(OpenBreach(**dict(one), as_of=day, check=check, acknowledged=signed))
    return sorted(found, key=lambda one: (one.since, -(one.check.used or 0.0)))


def _acknowledgement(ledger: Ledger, view: LogView, breach: Breach, day: date) -> Acknowledgement | None:
    """One of an earlier breach of the same limit, which has since cleared, does not count."""
    stream = breach_stream(*breach.key)
    said = view.get(Acknowledgement, stream)
    while said.as_of and said.stamp and said.as_of > day:
        said = ledger.view_at(said.stamp.position - 1).get(Acknowledgement, stream)
    return said if said.as_of and said.as_of >= breach.since else None


def acknowledge(session: Session, limit: str | None, scenario: str | None, note: str) -> None:
    """Every open breach of `limit` in `scenario`. With neither named, there must be only one."""
    if not note.strip():
        raise BadInput("An acknowledgement needs a note (-m): what is known, and what is being done.")

    def decide(view: LogView) -> list[Event]:
        newest = newest_run(view)
        if newest is None or not newest[1].open:
            raise Refused("No breach is open.")
        position, run = newest
        chosen = [one for one in run.open if limit in (None, one.name) and scenario in (None, one.scenario)]
        every = listing((f"{one.name} in {one.scenario}" for one in run.open), 12)
        if not chosen:
            raise BadInput(f"No such breach is open. These are: {every}.")
        if len(chosen) > 1 and limit is None and scenario is None:
            count = display.count(len(chosen), "limit")
            raise BadInput(f"Name the limit, the scenario or both, since {count} are in breach: {every}.")
        checks = view.get(RunDay, run_stream(run.latest)).limits
        return [
            BreachAcknowledged(
                name=one.name,
                scenario=one.scenario,
                as_of=run.latest,
                used=check.used if (check := _check_of(one, checks)) else None,
                run=position,
                note=note,
            )
            for one in chosen
        ]

    session.commit(decide)
