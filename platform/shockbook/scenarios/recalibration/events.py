"""The events by which a recalibrated scenario is saved, and may come into force without the reviews."""

import math
from collections.abc import Iterable
from typing import TYPE_CHECKING, Literal

from shockbook import display
from shockbook.display import words
from shockbook.errors import Refused, listing
from shockbook.governance.log.event import Stamp, States
from shockbook.governance.review_events import Submitted
from shockbook.governance.team import RECALIBRATORS, TEAM, Team
from shockbook.governance.versions import Versioned, VersionRecord
from shockbook.scenarios.events import ScenarioSaved

if TYPE_CHECKING:
    from shockbook.scenarios.recalibration.drift import Drift


class ScenarioRecalibrated(ScenarioSaved):
    """A version that nobody edited: the last one that people approved, with its dates moved forward."""

    type = "scenario.recalibrated"
    roles = RECALIBRATORS
    is_edit = False

    def check(self, states: States, stamp: Stamp) -> None:
        super().check(states, stamp)
        state = states.get(Versioned, self.stream)
        if state.in_force is None:
            raise Refused(f"No version of {self.id} is in force, so there is nothing to recalibrate.")
        if state.versions[-1].status not in ("approved", "rejected"):
            raise Refused(
                f"Version {len(state.versions)} is newer than the one in force, and is not settled."
            )
        if edited := self.edits(states)[1]:
            raise Refused(f"A recalibration moves only dates, and this one changes {listing(edited)}.")

    def edits(self, states: States) -> tuple[tuple[tuple[str, ...], ...], list[str]]:
        """The dates that moved, and all else that differs from the last version that people approved."""
        from shockbook.scenarios.recalibration.drift import edits

        state = states.get(Versioned, self.stream)
        return edits(states.event(ScenarioSaved, (state.last_approved or state.pick(1)).saved.position), self)

    def describe(self) -> str:
        return f"recalibrated {self.id} as version {self.version}" + (f": {self.note}" if self.note else "")


class AppliedAutomatically(Submitted):
    """A submission that passes at once. Its `stages` are the reviews that it skipped."""

    type = "version.applied_automatically"
    action = "automatic"

    subject: Literal["scenario"]
    baseline: int
    """The last version that people approved, from which the drift is measured."""
    shock_drift: float
    beta_drift: float

    def check(self, states: States, stamp: Stamp) -> None:
        super().check(states, stamp)
        state, saved = states.get(Versioned, self.stream), self.target(states).saved
        if (saved.actor, saved.time) != (stamp.actor, stamp.time):
            raise Refused(f"{self.title} was saved earlier as a draft, so people must review it.")
        obstacles = standing_obstacles(states, state, state.versions[:-1])
        if obstacles or state.last_approved is None:
            raise needs_review(self.title, obstacles)
        drift = self.drift(states)
        if drift.obstacles:
            raise needs_review(self.title, drift.obstacles)
        stated = (self.baseline, self.shock_drift, self.beta_drift)
        found = (state.last_approved.number, drift.shock_drift, drift.beta_drift)
        if not all(math.isclose(*pair, abs_tol=1e-12) for pair in zip(stated, found, strict=True)):
            raise Refused(
                f"{self.title} misstates its drift. From version {found[0]}, the stored tables give "
                f"{display.percent(found[1], 4)} for shocks and {found[2]:.4g} for betas."
            )

    def drift(self, states: States) -> "Drift":
        from shockbook.scenarios.recalibration.drift import measure

        state = states.get(Versioned, self.stream)
        old, new = (
            states.event(ScenarioSaved, record.saved.position)
            for record in (state.last_approved or state.pick(1), state.pick(self.version))
        )
        return measure(old, new, states.table, states.get(Team, TEAM).policy)

    def evolve(self, state: Versioned, stamp: Stamp) -> Versioned:
        if state.in_force:
            state = state.replacing(state.in_force, status="superseded")
        return self.moved(state, stamp, "approved", automatic=True, baseline=self.baseline)

    def describe(self) -> str:
        drift = f"{display.percent(self.shock_drift, 1)} from version {self.baseline}"
        return f"applied {self.title} automatically, {drift}" + (f": {self.note}" if self.note else "")


def needs_review(title: str, obstacles: Iterable[str]) -> Refused:
    return Refused(" ".join([f"{title} needs people's review.", *obstacles]))


def standing_obstacles(states: States, state: Versioned, earlier: tuple[VersionRecord, ...]) -> list[str]:
    """What forbids any automatic change on top of the `earlier` versions, however small."""
    obstacles = [] if states.get(Team, TEAM).policy.automatic else ["The policy allows no automatic change."]
    if state.in_force is None:
        obstacles.append("No version is in force.")
    elif earlier[-1].status not in ("approved", "rejected"):
        # By the time that the rule runs, saving has already superseded the pending version.
        status = "pending" if earlier[-1].status == "superseded" else words(earlier[-1].status)
        obstacles.append(f"Version {earlier[-1].number} is newer than the one in force ({status}).")
    return obstacles
