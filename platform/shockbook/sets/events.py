"""Events that record a set's versions, its calibrations and its risk runs."""

from datetime import date
from typing import Any

from shockbook import display
from shockbook.components.recipe import Recipe
from shockbook.display import number
from shockbook.errors import Refused, listing
from shockbook.governance.log.event import Event, Stamp, State, States
from shockbook.governance.review_events import VersionSaved
from shockbook.governance.versions import LISTING_COLUMNS, require_version
from shockbook.model import Record
from shockbook.scenarios.events import Calibrated
from shockbook.tables import (
    Column,
)
from shockbook.tables.formats import (
    COUNT,
    NUMBER,
    TIME,
    share,
)


class Simulated(Record):
    """All that is kept of the draws."""

    draws: int
    chunk: int
    times: tuple[tuple[str, int], ...]
    random_generator: str
    draws_digest: str
    """SHA-256 of the chunks' SHA-256s. Another machine may round differently, so replay ignores it."""
    statistics: str
    """The digest of the table of summary statistics."""
    blocks: tuple[dict[str, Any], ...]
    parts: dict[str, dict[str, Any]]
    unshocked: dict[str, str]
    calibrations: dict[str, dict[str, Any]]
    pooling: dict[str, Any] | None
    notes: tuple[str, ...]


class SetSaved(VersionSaved):
    type = "set.saved"
    schema_version = 2
    subject = "set"

    # Plain data, so that no later change to the model can stop an old event from folding.
    definition: dict[str, Any]
    as_of: date
    outcome: Simulated
    recipe: Recipe

    def heading(self) -> tuple[str, dict[str, Any]]:
        labels = {
            "description": self.definition.get("description", ""),
            "as_of": self.as_of.isoformat(),
            "draws": self.outcome.draws,
            "times": [time for time, _ in self.outcome.times],
            "factors": sum(len(block["factors"]) for block in self.outcome.blocks),
        }
        return self.definition.get("name") or self.id, labels

    def check(self, states: States, stamp: Stamp) -> None:
        if self.definition.get("id") != self.id:
            raise Refused(f"The set saved as {self.id} does not bear that id.")
        super().check(states, stamp)

    def blob_digests(self) -> tuple[str, ...]:
        return (self.outcome.statistics,)


class SetCalibrated(Calibrated):
    """The figures fitted for one block, or for the codependence."""

    type = "set.calibrated"
    subject = "set"

    @property
    def stream(self) -> str:
        return f"set-calibration/{self.id}"

    def describe(self) -> str:
        return f"calibrated {self.name} for the set {self.id} version {self.version}"


class RiskRun(State):
    """The headline of a risk run. As a state, it is the newest of one set on one portfolio."""

    id: str = ""
    version: int = 0
    portfolio: str = ""
    time: str = ""
    confidence: float = 0.0
    var: float = 0.0
    expected_shortfall: float = 0.0
    stamp: Stamp | None = None
    complete: bool = True


class RiskRecorded(Event):
    type = "set.risk_recorded"
    schema_version = 2
    state_type = RiskRun

    id: str
    version: int
    digest: str
    request: dict[str, Any]
    """What was asked, with every default filled in."""
    figures: dict[str, Any]
    contributions: str
    """The digest of the table of each group's share of VaR and expected shortfall."""
    notes: tuple[str, ...]
    recipe: Recipe

    @property
    def stream(self) -> str:
        return f"set-risk/{self.id}/{self.request['portfolio']}"

    def check(self, states: States, stamp: Stamp) -> None:
        require_version(states, "set", self.id, self.version, self.digest)

    def evolve(self, state: RiskRun, stamp: Stamp) -> RiskRun:
        return RiskRun(
            id=self.id,
            version=self.version,
            portfolio=self.request["portfolio"],
            confidence=self.request["confidence"],
            stamp=stamp,
            complete=self.figures.get("complete", True),
            **{key: self.figures[key] for key in ("time", "var", "expected_shortfall")},
        )

    def blob_digests(self) -> tuple[str, ...]:
        return (self.contributions,)

    def describe(self) -> str:
        return (
            f"measured {self.request['portfolio']} on the set {self.id} version {self.version}: "
            f"{display.percent(self.request['confidence'], None)} VaR {number(self.figures['var'])}"
        ) + " INCOMPLETE" * (not self.figures.get("complete", True))


SET_COLUMNS = (
    *LISTING_COLUMNS[:-1],
    Column("Draws", "labels.draws", COUNT),
    Column("Factors", "labels.factors", COUNT),
    Column("Times", lambda row: listing(row.labels["times"], 3), minor=True),
    Column("As of", "labels.as_of", minor=True),
    Column("Name", "name", minor=True),
)
RISK_RUN_COLUMNS = (
    Column("Set", "id"),
    Column("Version", "version", COUNT),
    Column("Portfolio", "portfolio"),
    Column("Over", "time"),
    Column("Confidence", "confidence", share(None)),
    Column("VaR", "var", NUMBER),
    Column("Shortfall", "expected_shortfall", NUMBER),
    Column("", lambda row: None if row.complete else "INCOMPLETE", tone="warning", name="flag", if_any=True),
    Column("Recorded (UTC)", "stamp.time", TIME, name="recorded"),
)
