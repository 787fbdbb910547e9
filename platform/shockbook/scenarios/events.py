"""Events that record a scenario's versions and calibrations."""

from datetime import date
from typing import Any, ClassVar

from shockbook.components.recipe import Recipe
from shockbook.errors import Refused
from shockbook.governance.log.event import Event, Stamp, State, States
from shockbook.governance.review_events import VersionSaved
from shockbook.governance.versions import Subject, Versioned
from shockbook.model import Record

_UNLISTED = ("id", "name", "narrative", "themes", "params", "propagation", "overrides", "waivers")


class Outcome(Record):
    """What the pipeline computed."""

    shocks: str
    """The digest of the table of shocks."""
    steps: tuple[tuple[str, int], ...]
    peak: int
    anchors: tuple[str, ...]
    overrides: tuple[dict[str, Any], ...]
    unshocked: dict[str, str]
    details: dict[str, Any]
    calibrations: dict[str, dict[str, Any]]
    notes: tuple[str, ...]


class ScenarioSaved(VersionSaved):
    type = "scenario.saved"
    schema_version = 2
    subject = "scenario"

    # Plain data, so that no later change to the model can stop an old event from folding.
    scenario: dict[str, Any]
    as_of: date | None
    outcome: Outcome
    recipe: Recipe

    def heading(self) -> tuple[str, dict[str, Any]]:
        labels = {key: value for key, value in self.scenario.items() if key not in _UNLISTED}
        labels["as_of"] = self.as_of and self.as_of.isoformat()
        labels["description"] = self.scenario.get("narrative", {}).get("description", "")
        return self.scenario["name"], labels

    def check(self, states: States, stamp: Stamp) -> None:
        if self.scenario.get("id") != self.id or "name" not in self.scenario:
            raise Refused(f"The scenario saved as {self.id} does not bear that id and a name.")
        super().check(states, stamp)

    def blob_digests(self) -> tuple[str, ...]:
        return (self.outcome.shocks,)


class LastCalibration(State):
    id: str = ""
    version: int = 0
    stamp: Stamp | None = None


class Calibrated(Event):
    """Figures that were fitted in building a version. It follows the version's event, in one transaction."""

    state_type = LastCalibration
    stands_alone = True
    subject: ClassVar[Subject]

    id: str
    version: int
    name: str
    values: dict[str, Any]

    def check(self, states: States, stamp: Stamp) -> None:
        versions = states.get(Versioned, f"{self.subject}/{self.id}").versions
        if not 0 < self.version == len(versions) or versions[-1].saved.actor != stamp.actor:
            raise Refused(
                f"A calibration belongs to the newest version of {self.id}, and to whoever saved it."
            )

    def evolve(self, state: LastCalibration, stamp: Stamp) -> LastCalibration:
        return LastCalibration(id=self.id, version=self.version, stamp=stamp)


class ScenarioCalibrated(Calibrated):
    type = "scenario.calibrated"
    subject = "scenario"

    @property
    def stream(self) -> str:
        return f"calibration/{self.id}"

    def describe(self) -> str:
        return f"calibrated {self.name} for {self.id} version {self.version}"
