"""Comments on a version, and where a scenario was copied from."""

from typing import Literal

from shockbook.errors import Refused
from shockbook.governance.log.event import Event, Stamp, State, States
from shockbook.governance.versions import Subject as Subject
from shockbook.governance.versions import Versioned, require_version
from shockbook.model import Prose, Record
from shockbook.tables import (
    Result,
)


class Thread(State):
    """How many comments a scenario or a set has. Their text stays in the events."""

    subject: str = ""
    id: str = ""
    comments: int = 0


class CommentAdded(Event):
    """A signed remark on one version. It changes neither the version nor its status."""

    type = "comment.added"
    state_type = Thread

    subject: Subject
    id: str
    version: int
    digest: str
    text: Prose

    @property
    def stream(self) -> str:
        return f"comments/{self.subject}/{self.id}"

    def check(self, states: States, stamp: Stamp) -> None:
        require_version(states, self.subject, self.id, self.version, self.digest)

    def evolve(self, state: Thread, stamp: Stamp) -> Thread:
        return Thread(subject=self.subject, id=self.id, comments=state.comments + 1)

    def describe(self) -> str:
        line = " ".join(self.text.split())
        return f"commented on {self.id} version {self.version}: {line[:200]}{'...' * (len(line) > 200)}"


class Origin(Result, Record):
    """What a scenario started as a copy of."""

    kind: Literal["scenario", "template"]
    id: str
    version: int | None = None
    """None for a template."""
    digest: str

    def __str__(self) -> str:
        return f"the template {self.id}" if self.kind == "template" else f"{self.id} version {self.version}"


class Lineage(State):
    id: str = ""
    origin: Origin | None = None


class ScenarioDerived(Event):
    """It follows the event that saves a scenario's first version, in one transaction."""

    type = "scenario.derived"
    state_type = Lineage
    roles = ("analyst",)

    id: str
    origin: Origin

    @property
    def stream(self) -> str:
        return f"origin/{self.id}"

    def check(self, states: States, stamp: Stamp) -> None:
        saves = [one.saved for one in states.get(Versioned, f"scenario/{self.id}").versions]
        just_saved = [(one.actor, one.time) for one in saves] == [(stamp.actor, stamp.time)]
        if not just_saved or states.get(Lineage, self.stream).origin:
            raise Refused(f"The origin of {self.id} can be recorded only once, with its first version.")
        if self.origin.kind == "scenario":
            require_version(states, "scenario", self.origin.id, self.origin.version, self.origin.digest)

    def evolve(self, state: Lineage, stamp: Stamp) -> Lineage:
        return Lineage(id=self.id, origin=self.origin)

    def describe(self) -> str:
        return f"started {self.id} from {self.origin}"
