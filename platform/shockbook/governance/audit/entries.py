"""Events as people read them, and the filters that choose among them."""

import json
import re
from dataclasses import dataclass
from datetime import date
from typing import Any

from shockbook import display
from shockbook.errors import BadInput, StorageError, suggestion
from shockbook.governance.log.catalog import event_types, open_event
from shockbook.governance.log.clock import parse_time
from shockbook.governance.log.view import LogView
from shockbook.governance.team import TEAM, Team
from shockbook.governance.versions import subject_state
from shockbook.model import Record
from shockbook.tables import Column, Result, Table, pairs
from shockbook.tables.formats import (
    COUNT,
    TIME,
)
from shockbook_store.errors import TooNew
from shockbook_store.events import StoredEvent, time_text
from shockbook_store.queries import Selection

# The kinds of stream whose key is a name of their own. Any other key starts with a scenario's id or a
# version's digest, if it is about a scenario at all.
_NOT_SCENARIOS = re.compile(r"portfolio|settings|decision|set(-.*)?")


class LogEntry(Result, Record):
    position: int
    time: str
    actor: str
    type: str
    stream: str
    summary: str
    key_id: str
    previous_hash: str
    hash: str
    signature: str
    payload: Any

    def headline(self) -> str:
        return f"Event {self.position}: {self.actor} {self.summary}"

    def tables(self) -> dict[str, Table]:
        names = ("time", "type", "stream", "key_id", "hash")
        return {"fields": pairs("", ((display.words(name), getattr(self, name)) for name in names))}


def entry_of(log_id: str, stored: StoredEvent) -> LogEntry:
    """Never raises: a damaged event is the one that an auditor most wants to see."""
    payload: Any = str(stored.payload)
    try:
        summary = open_event(log_id, stored).describe()
        payload = json.loads(stored.payload)
    except StorageError as error:
        summary = f"{'UNKNOWN' if isinstance(error, TooNew) else 'DAMAGED'}. {error}"
    texts = {
        name: str(getattr(stored, name))
        for name in ("time", "actor", "type", "stream", "key_id", "previous_hash", "hash", "signature")
    }
    return LogEntry(position=stored.position, summary=summary, payload=payload, **texts)


def _is_about(stream: str, names: set[str]) -> bool:
    kind, *key = stream.split("/")
    if kind == "comments":
        return key[0] == "scenario" and key[1] in names
    return bool(key) and key[0] in names and not _NOT_SCENARIOS.fullmatch(kind)


@dataclass(frozen=True)
class Filter:
    """Which events. All that are given must hold."""

    scenario: str | None = None
    """Its versions, reviews, comments, calibrations and P&L runs."""
    actor: str | None = None
    type: str | None = None
    """A type, such as `version.approved`, or a family, such as `version`."""
    since: str | date | None = None
    until: str | date | None = None
    """Both ends count, and a bare date is that whole day in UTC."""
    stream: str | None = None
    """Exactly one stream, such as `team` or `portfolio/main`."""

    def selection(self, view: LogView) -> Selection:
        """A name that the log does not know is an error, and never just an empty list."""
        if self.actor is not None and self.actor not in (members := view.get(Team, TEAM).members):
            raise BadInput(f"{self.actor} has never been a member. {suggestion(self.actor, members)}")
        since = None if self.since is None else time_text(parse_time(self.since, day_starts=True))
        until = None if self.until is None else time_text(parse_time(self.until))
        if since and until and since > until:
            raise BadInput(f"{self.since} is after {self.until}. Swap the two times.")
        return Selection(view.position, self._streams(view), self._types(), self.actor, since, until)

    def _streams(self, view: LogView) -> tuple[str, ...] | None:
        if self.scenario is None and self.stream is None:
            return None
        streams = view.streams(None)
        if self.stream is not None and self.stream not in streams:
            raise BadInput(f"There is no stream {self.stream}. {suggestion(self.stream, streams)}")
        if self.scenario is not None:
            versions = subject_state(view, "scenario", self.scenario).versions
            names = {self.scenario, *(version.digest for version in versions)}
            streams = [stream for stream in streams if _is_about(stream, names)]
        return tuple(stream for stream in streams if self.stream in (None, stream))

    def _types(self) -> tuple[str, ...] | None:
        if self.type is None:
            return None
        types = tuple(name for name in event_types() if self.type in (name, name.partition(".")[0]))
        if not types:
            known = [*event_types(), *(name.partition(".")[0] for name in event_types())]
            raise BadInput(f"There is no event type {self.type}. {suggestion(self.type, known)}")
        return types


LOG_COLUMNS = (
    Column("Event", "position", COUNT),
    Column("Time (UTC)", "time", TIME, tone="muted"),
    Column("Who", "actor", tone="strong"),
    Column("Type", "type", tone="muted", minor=True),
    Column(
        "What",
        "summary",
        tone=lambda row: "loss" if row.summary.startswith(("DAMAGED", "UNKNOWN")) else "plain",
    ),
    Column("Stream", "stream", hidden=True),
)
