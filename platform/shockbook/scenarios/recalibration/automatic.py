"""Judging a recalibrated preview against the policy, and putting it in force if it passes."""

from dataclasses import dataclass
from typing import Any

from shockbook.components.recipe import Recipe
from shockbook.errors import Refused
from shockbook.governance.log.event import Event
from shockbook.governance.policy import Policy
from shockbook.governance.review_events import Finding
from shockbook.governance.session import Session
from shockbook.governance.team import TEAM, Team
from shockbook.governance.versions import subject_state
from shockbook.inputs.pinned import recipe_of
from shockbook.inputs.replay import Replay
from shockbook.scenarios.checks import findings_of, recheck
from shockbook.scenarios.events import ScenarioSaved
from shockbook.scenarios.pinned import current_context
from shockbook.scenarios.recalibration.dates import fixed_dates
from shockbook.scenarios.recalibration.drift import Drift, measure
from shockbook.scenarios.recalibration.events import (
    AppliedAutomatically,
    ScenarioRecalibrated,
    needs_review,
    standing_obstacles,
)
from shockbook.scenarios.replay import rebuild
from shockbook.scenarios.storage import credit_overrides, load_version, version_events
from shockbook.scenarios.version import Version
from shockbook_store.blobs import Blob, unpack


@dataclass(frozen=True, eq=False)
class Assessment:
    preview: Version
    baseline: int
    """The last version that people approved."""
    newest: int
    policy: Policy
    drift: Drift
    findings: tuple[Finding, ...]
    findings_recipe: Recipe
    obstacles: tuple[str, ...]
    """Every reason why people must review it."""

    @property
    def allowed(self) -> bool:
        return not self.obstacles


def assess(session: Session, preview: Version) -> Assessment:
    """Whether a preview could come into force automatically. It needs no key, and records nothing."""
    view = session.view()
    state, policy = subject_state(view, "scenario", preview.id), view.get(Team, TEAM).policy
    if state.last_approved is None:
        raise Refused(f"People have approved no version of {preview.id}, so there is no drift to measure.")
    saved, _, blob = version_events(preview, len(state.versions) + 1, "")

    def table(digest: str) -> Any:
        return unpack(*blob) if digest == blob.digest else session.ledger.table(digest)

    drift = measure(view.event(ScenarioSaved, state.last_approved.saved.position), saved, table, policy)
    context = current_context(session, preview)
    findings = tuple(findings_of(preview, context))
    obstacles = (
        *standing_obstacles(view, state, state.versions),
        *drift.obstacles,
        *fixed_dates(saved, drift.moved_dates, session.registry),
        *(f"The check {one.rule} fails: {one.message}" for one in findings if one.level == "error"),
    )
    baseline, newest = state.last_approved.number, len(state.versions)
    return Assessment(preview, baseline, newest, policy, drift, findings, recipe_of(context), obstacles)


def saving_events(
    session: Session, assessed: Assessment, note: str
) -> tuple[ScenarioSaved, list[Event], Blob]:
    """A recalibration if only dates moved. If more did, such as a plugin's default, it is an edit."""
    view = session.view()
    in_force = load_version(session.ledger, view, assessed.preview.id, "approved")
    credited = credit_overrides(assessed.preview, in_force, session.signer().actor)
    saved, calibrations, blob = version_events(credited, assessed.newest + 1, note)
    recalibrated = ScenarioRecalibrated(**dict(saved))
    return saved if recalibrated.edits(view)[1] else recalibrated, calibrations, blob


def apply(session: Session, assessed: Assessment, note: str = "") -> Version:
    """Save the preview and put it in force, in one transaction. The rule is checked again under the lock."""
    id, view = assessed.preview.id, session.view()
    if not assessed.allowed:
        raise needs_review(f"This change to {id}", assessed.obstacles)
    saved, calibrations, blob = saving_events(session, assessed, note)
    applied = AppliedAutomatically(
        subject="scenario",
        id=id,
        version=saved.version,
        digest=saved.digest,
        note=note,
        stages=view.get(Team, TEAM).stages,
        findings=assessed.findings,
        recipe=assessed.findings_recipe,
        baseline=assessed.baseline,
        shock_drift=assessed.drift.shock_drift,
        beta_drift=assessed.drift.beta_drift,
    )
    session.record(saved, *calibrations, applied, blobs=[blob])
    return load_version(session.ledger, session.view(), id, saved.version)


def recheck_recalibrated(event: ScenarioRecalibrated, replay: Replay) -> list[str]:
    return rebuild(event, replay) + fixed_dates(event, event.edits(replay.view)[0], replay.registry)


def recheck_applied(event: AppliedAutomatically, replay: Replay) -> list[str]:
    view = replay.view
    saved = view.event(ScenarioSaved, event.target(view).saved.position)
    return (recheck(event, replay) or []) + fixed_dates(saved, event.drift(view).moved_dates, replay.registry)
