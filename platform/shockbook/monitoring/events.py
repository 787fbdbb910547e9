"""The record of a day's run, and of a breach's acknowledgement."""

from datetime import date
from typing import Any

from pydantic import Field

from shockbook import display
from shockbook.components.recipe import Recipe
from shockbook.errors import Refused
from shockbook.governance.log.event import Event, Stamp, State, States
from shockbook.governance.versions import require_version
from shockbook.model import Prose, Record, digest_of
from shockbook.monitoring.records import Breach, LimitCheck, PairResult


class RunListing(Record):
    """A row of the list of runs: the one that stands for its date."""

    as_of: date
    number: int
    note: str
    stamp: Stamp
    pairs: int
    unpriced: int
    incomplete: int
    breached: int
    unchecked: int


class RunDay(State):
    """The run that stands for one date. Its `number` is 0 if there is none, and 2 once it is restated."""

    as_of: date | None = None
    number: int = 0
    note: str = ""
    stamp: Stamp | None = None
    results: tuple[PairResult, ...] = ()
    limits: tuple[LimitCheck, ...] = ()

    def summary(self) -> RunListing:
        assert self.as_of and self.stamp
        statuses = [one.status for one in self.limits]
        return RunListing(
            as_of=self.as_of,
            number=self.number,
            note=self.note,
            stamp=self.stamp,
            pairs=len(self.results),
            unpriced=sum(one.total is None for one in self.results),
            incomplete=sum(one.incomplete for one in self.results),
            breached=statuses.count("breached"),
            unchecked=statuses.count("unchecked"),
        )


def run_stream(day: date) -> str:
    return f"run/{day}"


class RunRecorded(Event):
    type = "run.recorded"
    state_type = RunDay
    stands_alone = True
    roles = ("analyst", "quant", "risk", "admin")

    as_of: date
    number: int = 1
    note: str = ""
    versions: dict[str, str]
    """The digest of each scenario's version."""
    books: dict[str, dict[str, Any]]
    """Each portfolio's `digest` and facts."""
    results: tuple[PairResult, ...]
    limits: tuple[LimitCheck, ...]
    stale: tuple[str, ...] = ()
    left_out: dict[str, date] = Field(default_factory=dict)
    """The scenarios in force that take effect later, and when."""
    no_book: tuple[str, ...] = ()
    """The portfolios whose first book is of a later date."""
    details: str
    """A table of each pair's groups, top contributors, holes and notes."""
    fills: str
    """A table of the rule behind each factor's fill. Most days share one."""
    latest: date
    """The latest date with a run, which is later than `as_of` if this one is back-filled."""
    carried: tuple[Breach, ...] = ()
    """The breaches that were open before the run of `latest`."""
    open: tuple[Breach, ...] = ()
    """Those open after it. With these, the next run need read no record but this one."""
    recipe: Recipe

    @property
    def stream(self) -> str:
        return run_stream(self.as_of)

    def check(self, states: States, stamp: Stamp) -> None:
        if self.number != states.get(RunDay, self.stream).number + 1:
            raise Refused(f"Someone else recorded a run of {self.as_of} during this one. Run it again.")
        if self.number > 1 and not self.note.strip():
            raise Refused(f"A restatement of the run of {self.as_of} needs a reason.")
        for id, number in {one.scenario: one.version for one in self.results}.items():
            require_version(states, "scenario", id, number, self.versions.get(id, ""))

    def evolve(self, state: RunDay, stamp: Stamp) -> RunDay:
        return RunDay(
            as_of=self.as_of,
            number=self.number,
            note=self.note,
            stamp=stamp,
            results=self.results,
            limits=self.limits,
        )

    def blob_digests(self) -> tuple[str, ...]:
        return self.details, self.fills

    def describe(self) -> str:
        size = display.count(len(self.versions), "scenario"), display.count(len(self.books), "portfolio")
        statuses = [one.status for one in self.limits]
        failed = [
            f", {display.count(statuses.count(status), 'limit')} {status}"
            for status in ("breached", "unchecked")
            if status in statuses
        ]
        verb = "recorded" if self.number == 1 else "restated"
        why = f": {self.note}" * bool(self.note)
        return f"{verb} the run of {self.as_of}, {' on '.join(size)}{''.join(failed)}{why}"


class Acknowledgement(State):
    """The last word of a risk officer on one limit in one scenario."""

    as_of: date | None = None
    """The date of the run that they had before them."""
    used: float | None = None
    note: str = ""
    stamp: Stamp | None = None


def breach_stream(name: str, scenario: str) -> str:
    # A limit's name holds the user's own text.
    return f"breach/{digest_of([name, scenario])[:32]}"


class BreachAcknowledged(Event):
    type = "breach.acknowledged"
    state_type = Acknowledgement
    stands_alone = True
    roles = ("risk",)

    name: str
    scenario: str
    as_of: date
    used: float | None
    run: int
    """The position of the run's event that has it open."""
    note: Prose

    @property
    def stream(self) -> str:
        return breach_stream(self.name, self.scenario)

    def check(self, states: States, stamp: Stamp) -> None:
        run = states.event(RunRecorded, self.run)
        if run.latest != self.as_of or (self.name, self.scenario) not in [one.key for one in run.open]:
            raise Refused(f"No breach of {self.name} in {self.scenario} is open on {self.as_of}.")

    def evolve(self, state: Acknowledgement, stamp: Stamp) -> Acknowledgement:
        return Acknowledgement(as_of=self.as_of, used=self.used, note=self.note, stamp=stamp)

    def describe(self) -> str:
        return f"acknowledged the breach of {self.name} in {self.scenario} on {self.as_of}: {self.note}"
