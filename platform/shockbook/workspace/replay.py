"""Computing every recorded result again: the function for each type of event, and the pass over the log."""

from collections.abc import Callable
from typing import Any

from shockbook.analysis.decisions.records import solve_again
from shockbook.components.recipe import library_versions
from shockbook.components.registry import Registry
from shockbook.errors import MissingComponent, ShockbookError
from shockbook.governance.audit.report import Problem, Replayed, Verification
from shockbook.governance.ledger import Ledger, counted
from shockbook.governance.log.catalog import open_event
from shockbook.governance.log.event import Event
from shockbook.inputs.replay import Replay
from shockbook.model import Progress
from shockbook.monitoring.replay import rerun
from shockbook.scenarios import replay as scenarios
from shockbook.scenarios.checks import recheck
from shockbook.scenarios.drivers.records import refit
from shockbook.scenarios.pnl.external import recheck_import
from shockbook.scenarios.pnl.runs import reprice
from shockbook.scenarios.recalibration.automatic import recheck_applied, recheck_recalibrated
from shockbook.sets import replay as sets

RECOMPUTE: dict[str, Callable[[Any, Replay], list[str] | None]] = {
    "scenario.saved": scenarios.rebuild,
    "scenario.calibrated": scenarios.recalibrate,
    "scenario.recalibrated": recheck_recalibrated,
    "version.submitted": recheck,
    "version.applied_automatically": recheck_applied,
    "drivers.calibrated": refit,
    "pnl.recorded": reprice,
    "run.recorded": rerun,
    "external.imported": recheck_import,
    "set.saved": sets.resimulate,
    "set.calibrated": sets.recalibrate,
    "set.risk_recorded": sets.remeasure,
    "decision.recorded": solve_again,
}
"""Each says how the result now differs, or gives None if its event holds nothing to compute."""


def replay(
    ledger: Ledger,
    registry: Registry,
    verified: Verification,
    progress: Progress | None = None,
    since: int = 1,
) -> Replayed:
    """`since` is the position of the first event whose result is computed again."""
    run, corrected = Replay(ledger, registry), Replay(ledger, registry, corrected=True)
    problems, unchecked, corrections, recomputed = list(verified.problems), [], [], 0
    with ledger.store.read() as reader:
        for count, stored in enumerate(counted(reader.events(), verified.events, progress), 1):
            if count > verified.events:
                break
            position = stored.position
            if position < since:
                continue
            try:
                event = open_event(reader.log_id, stored)
                found = _recompute(event, run, position)
            except ShockbookError as error:
                unchecked.append(Problem(position=position, message=str(error)))
                continue
            if found is None:
                continue
            recomputed += 1
            problems += [
                Problem(position=position, message=f"{stored.stream}: {text}{_upgrades(event)}")
                for text in found
            ]
            if run.corrections and not found and (changes := _corrected(event, corrected, position)):
                number = f" version {event.version}" if hasattr(event, "version") else ""
                message = f"{stored.stream}{number}: {'; '.join(changes)}. {' '.join(run.corrections)}"
                corrections.append(Problem(position=position, message=message))
    return Replayed(
        **verified.model_dump(exclude={"problems"}),
        problems=tuple(problems),
        since=since,
        given=tuple(run.given),
        recomputed=recomputed,
        unchecked=tuple(unchecked),
        changed_components=tuple(run.changed_components),
        corrections=tuple(corrections),
    )


def _recompute(event: Event, run: Replay, position: int) -> list[str] | None:
    """Raises only `MissingComponent`, for a result that cannot be checked here."""
    if event.type not in RECOMPUTE:
        return None
    run.position, run.corrections = position, []
    try:
        return RECOMPUTE[event.type](event, run)
    except MissingComponent:
        raise
    except ShockbookError as error:
        return [f"computing it again failed: {error}"]
    except (ValueError, TypeError, LookupError, AttributeError, ArithmeticError) as error:
        # One event that makes no sense must not hide the state of all the others.
        return [f"computing it again failed with {type(error).__name__}: {error}"]


def _corrected(event: Event, run: Replay, position: int) -> list[str]:
    """How a result that replays would differ under today's versions. Nothing here fails the log."""
    try:
        found = _recompute(event, run, position) or []
    except MissingComponent as error:
        found = [f"computing it again failed: {error}"]
    return [text.replace(" and is now ", " and would be ").rstrip(".") for text in found]


def _upgrades(event: Event) -> str:
    """The libraries that are not the recorded ones, which may be why a result differs."""
    recipe, now = getattr(event, "recipe", None), library_versions()
    was = recipe.libraries if recipe else {}
    changed = [
        f"{name} was {was[name]} and is {now[name]}" for name in was if now.get(name, was[name]) != was[name]
    ]
    return f" ({', '.join(changed)})" if changed else ""
