"""Making a day's run: recording it, restating it, or finding that it is there already."""

import math
from collections.abc import Iterator
from datetime import date, timedelta
from functools import partial
from typing import Any

from shockbook.errors import BadInput, Refused, listing
from shockbook.governance.log.event import Event
from shockbook.governance.log.view import LogView
from shockbook.governance.rules import require_role
from shockbook.governance.session import Session
from shockbook.governance.team import TEAM, Team
from shockbook.inputs.pinned import open_context, recipe_of
from shockbook.model import Progress
from shockbook.monitoring.breaches import standing_after
from shockbook.monitoring.details import detail_blobs, details_from
from shockbook.monitoring.events import RunDay, RunRecorded, run_stream
from shockbook.monitoring.report import Outcome
from shockbook.monitoring.storage import run_event
from shockbook.monitoring.valuation import Valuation, in_force, own_inputs, value_day
from shockbook.scenarios.library.schedule import today
from shockbook.scenarios.pnl.limits import LossLimits
from shockbook.scenarios.storage import load_version


def last_date(session: Session) -> date:
    if (day := open_context(session).market.history.last_date) is None:
        raise BadInput("The workspace has no history to take the date from. Import some, or give --as-of.")
    return day


def require_runner(session: Session) -> None:
    """Before the pricing, which may be long."""
    require_role(session.view().get(Team, TEAM).member(session.signer().actor), RunRecorded.roles, "A run")


def make_run(
    session: Session, day: date, note: str = "", client: Any = None, progress: Progress | None = None
) -> Outcome:
    """All the pricing comes first, at one position of the log. One event then holds the whole run."""
    # East of Greenwich, it may be tomorrow already.
    if day > today() + timedelta(days=1):
        raise BadInput(f"{day} is in the future, so it has no positions or levels yet.")
    frozen = session.frozen()
    ledger, view, context = frozen.ledger, frozen.view(), open_context(frozen, None, None, on=day)
    names = context.market.portfolio_names()
    later = tuple(sorted(set(open_context(frozen).market.portfolio_names()) - set(names)))
    if not names:
        fix = f"The first book of {listing(later)} is later: give its date with --as-of." * bool(later)
        raise Refused(
            f"No portfolio stands on {day}. {fix or 'Import one with `shockbook portfolio import`.'}"
        )
    approved = [load_version(ledger, view, id, "approved") for id in in_force(view)]
    pinned = partial(own_inputs, ledger, frozen.registry)
    found = value_day(view, day, approved, context, pinned, client, progress).checked(view, context)
    # With limits, a run of nothing is worth recording: it says that they are unchecked.
    if not found.versions and not context.market.settings(LossLimits).limits:
        raise Refused(f"No scenario is in force on {day}, so there is nothing to run. Have one approved.")
    details, fills = detail_blobs(found.pairs)
    run = RunRecorded(
        as_of=day,
        note=note.strip(),
        versions={one.id: one.digest for one in found.versions},
        books=found.books,
        results=tuple(one.result for one in found.pairs),
        limits=found.limits,
        stale=found.stale,
        left_out=found.left_out,
        no_book=later,
        details=details.digest,
        fills=fills.digest,
        latest=day,
        recipe=recipe_of(context),
    )
    outcome: Outcome = "unchanged"

    # Under the lock, so that of two runs at once, the second finds the first.
    def decide(now: LogView) -> list[Event]:
        nonlocal outcome
        state = now.get(RunDay, run_stream(day))
        if state.number:
            before = run_event(now, state)
            if not (changed := list(_changes(now, before, run, found))):
                return []
            if before.recipe.position > run.recipe.position:
                raise Refused(f"Someone else ran {day} on newer inputs during this run. Run it again.")
            if not run.note:
                raise Refused(
                    f"The run of {day} is recorded, and these have since changed: {listing(changed, 6)}. "
                    "To restate it, give the reason with -m. Both runs will stay."
                )
        outcome = "restated" if state.number else "recorded"
        standing = standing_after(now, day, run.limits)
        return [run.model_copy(update={"number": state.number + 1, **standing._asdict()})]

    session.commit(decide, [details, fills])
    return outcome


def _changes(view: LogView, old: RunRecorded, new: RunRecorded, found: Valuation) -> Iterator[str]:
    """What bears on the day: its books, its versions, and whatever shows in a figure, a fill or a limit.

    The recipe's digests would not do, since each day's import changes the history's.
    """
    books = [name for name in old.books | new.books if old.books.get(name) != new.books.get(name)]
    ids = [id for id in old.versions | new.versions if old.versions.get(id) != new.versions.get(id)]
    yield from (f"the portfolio {name}" for name in books)
    yield from (f"the version in force of {id}" for id in ids)
    if not books and not ids:
        was = zip(old.results, details_from(view.table(old.details)), strict=True)
        moved = [
            f"the result of {result.scenario} on {result.portfolio}"
            for (result, detail), now in zip(was, found.pairs, strict=True)
            if not _same(result.model_dump(exclude={"problem"}), now.result.model_dump(exclude={"problem"}))
            or not _same(*(one.model_dump(include={"top", "groups"}) for one in (detail, now.detail)))
        ]
        yield from moved
        # A remark may suggest a name that came later.
        limits = ([one.model_dump(exclude={"remark"}) for one in run.limits] for run in (old, new))
        if not moved and not _same(*limits):
            yield "the limits"
        if old.fills != new.fills:
            yield "the rules of the fills"
        if old.stale != new.stale:
            yield "which levels are stale"


def _same(old: Any, new: Any) -> bool:
    """But for the last bits of a number, in which two machines may differ."""
    if isinstance(old, dict) and isinstance(new, dict):
        return old.keys() == new.keys() and all(_same(value, new[key]) for key, value in old.items())
    if isinstance(old, list | tuple) and isinstance(new, list | tuple):
        return len(old) == len(new) and all(map(_same, old, new))
    if isinstance(old, float) and isinstance(new, float):
        return math.isclose(old, new, rel_tol=1e-10, abs_tol=1e-9)
    return bool(old == new)
