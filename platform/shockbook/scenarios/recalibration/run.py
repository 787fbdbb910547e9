"""Rebuilding each approved scenario on later data, and routing the change (the Methodology, section 8.4)."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date

import numpy as np

from shockbook.display import words
from shockbook.errors import BadInput, Refused, ShockbookError, listing
from shockbook.governance.log.event import Event, States
from shockbook.governance.review_events import Submitted
from shockbook.governance.rules import require_role
from shockbook.governance.session import Session
from shockbook.governance.team import RECALIBRATORS, TEAM, Team
from shockbook.governance.versions import Versioned, list_versions, subject_state
from shockbook.inputs.pinned import open_context
from shockbook.market.history import MAX_GAP
from shockbook.model import Progress
from shockbook.scenarios.recalibration.automatic import Assessment, apply, assess, saving_events
from shockbook.scenarios.recalibration.betas import refit_betas
from shockbook.scenarios.recalibration.comparison import correlations, figures, pnl_effects
from shockbook.scenarios.recalibration.dates import rolled
from shockbook.scenarios.recalibration.report import Outcome, RecalibrationReport, ScenarioChange
from shockbook.scenarios.storage import load_version, preview
from shockbook.scenarios.version import Version


def recalibrate(
    session: Session, as_of: date, ids: Sequence[str], betas: bool, dry_run: bool, progress: Progress | None
) -> RecalibrationReport:
    view = session.view()
    if not dry_run:
        require_role(view.get(Team, TEAM).member(session.signer().actor), RECALIBRATORS, "Recalibrating")
    _require_history(session, as_of)
    for id in ids:
        subject_state(view, "scenario", id).pick("approved")
    chosen = list(dict.fromkeys(ids)) or [
        row.id for row in list_versions(session, "scenario") if row.in_force
    ]
    report = RecalibrationReport(as_of, dry_run, (), (), ())
    if betas:
        try:
            session, fits, notes = refit_betas(session, as_of, dry_run)
            report = replace(report, betas=tuple(fits), notes=tuple(notes))
        except ShockbookError as error:
            report = replace(report, errors=(f"The betas were not all fitted again. {error}",))
    if not ids and (sets := [row.id for row in list_versions(session, "set") if row.in_force]):
        left = f"Scenario sets are not recalibrated. Simulate them again: {listing(sets)}."
        report = replace(report, notes=(*report.notes, left))
    changes = []
    for done, id in enumerate(chosen):
        if progress:
            progress(done, len(chosen))
        try:
            changes.append(_recalibrate(session, id, as_of, dry_run))
        except ShockbookError as error:
            changes.append(ScenarioChange(id, "failed", (str(error),)))
        except Exception as error:  # Even a fault of our own must not cost the others their turn.
            changes.append(
                ScenarioChange(id, "failed", (f"Shockbook failed with {type(error).__name__}: {error}",))
            )
    return replace(report, changes=tuple(changes))


def _require_history(session: Session, as_of: date) -> None:
    """A stalled feed must not leave scenarios looking as if they had been brought up to date."""
    last = open_context(session).as_of
    if np.busday_count(last, as_of) > MAX_GAP:
        raise BadInput(f"The history ends on {last}. Import it up to {as_of}, or recalibrate as of {last}.")


def _recalibrate(session: Session, id: str, as_of: date, dry_run: bool) -> ScenarioChange:
    view = session.view()
    state, current = subject_state(view, "scenario", id), load_version(session.ledger, view, id, "approved")
    scenario, dates = rolled(current, as_of, session.registry)
    change, notes = ScenarioChange(id, "unchanged", (), current.number, dates=dates), []
    if scenario.as_of != as_of:
        if not dates:
            return replace(change, reasons=(f"It is already calibrated to {current.as_of}.",))
        notes.append(f"Its starting levels stay those of {current.as_of}: only its estimates move.")
    new = preview(session, scenario)
    if not dates and _same_shocks(current, new):
        return replace(change, reasons=(f"It is already calibrated to {as_of}.",))
    judged = assess(session, new)
    old = (
        current
        if judged.baseline == current.number
        else load_version(session.ledger, view, id, judged.baseline)
    )
    outcome, reasons = _route(session, state, judged)
    notes += [note for note in new.notes if note not in old.notes]
    change = replace(
        change,
        outcome=outcome,
        reasons=reasons,
        baseline=judged.baseline,
        drift=judged.drift,
        figures=figures(old, new),
        correlations=correlations(session, old, new, notes),
        pnl=pnl_effects(session, old, current, new, notes),
        notes=tuple(notes),
    )
    if dry_run or outcome not in ("applied", "submitted"):
        return change
    note = " ".join([f"Recalibrated to {as_of}.", *reasons])
    if outcome == "applied":
        return replace(change, version=apply(session, judged, note).number)
    return replace(change, version=_submit(session, state, judged, note))


def _route(session: Session, state: Versioned, judged: Assessment) -> tuple[Outcome, tuple[str, ...]]:
    newest, new = state.pick(None), judged.preview
    if newest.status == "draft" or newest.stage:
        where = f"in {words(newest.status)}" if newest.stage else "a draft"
        return "held", (f"Version {newest.number}, saved by {newest.saved.actor}, is still {where}.",)
    if newest.status == "rejected":
        refused = load_version(session.ledger, session.view(), state.id, newest.number)
        if refused.scenario == new.scenario and _same_shocks(refused, new):
            return "held", (f"This very change was rejected as version {newest.number}.",)
    if errors := [
        f"The check {one.rule} fails: {one.message}" for one in judged.findings if one.level == "error"
    ]:
        # Left as a draft, it would hold up every later run.
        return "failed", tuple(errors)
    return ("applied", ()) if judged.allowed else ("submitted", judged.obstacles)


def _same_shocks(one: Version, other: Version) -> bool:
    """To within rounding, which differs between machines."""
    a, b = one.shocks, other.shocks
    alike = a.ids.equals(b.ids) and a.steps == b.steps and np.array_equal(a.units, b.units)
    return bool(alike and np.allclose(a.values, b.values, rtol=1e-9, atol=1e-9))


def _submit(session: Session, state: Versioned, judged: Assessment, note: str) -> int:
    """Save and submit in one transaction, so that a job that is killed leaves no draft behind."""
    saved, calibrations, blob = saving_events(session, judged, note)

    def decide(states: States) -> list[Event]:
        if states.get(Versioned, saved.stream).versions != state.versions:
            raise Refused(f"Someone changed {state.id} during the recalibration. Run it again.")
        submitted = Submitted(
            subject="scenario",
            id=saved.id,
            version=saved.version,
            digest=saved.digest,
            note="",
            stages=states.get(Team, TEAM).stages,
            findings=judged.findings,
            recipe=judged.findings_recipe,
        )
        return [saved, *calibrations, submitted]

    session.commit(decide, [blob])
    return saved.version
