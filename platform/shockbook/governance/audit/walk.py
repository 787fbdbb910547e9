"""The log folded from its start, with each event judged by the states just before it."""

import json
import re
from collections import Counter
from collections.abc import Iterator
from typing import Any, cast

from shockbook.errors import Damaged, ShockbookError
from shockbook.governance.log.catalog import decode, open_event
from shockbook.governance.log.event import E, Event, S, Stamp, State
from shockbook.governance.rules import acting_member, admit
from shockbook.governance.team import TEAM, Team
from shockbook.governance.team_events import WorkspaceCreated
from shockbook_store.archive import Archive
from shockbook_store.blobs import unpack
from shockbook_store.errors import TooNew
from shockbook_store.events import NO_HASH, StoredEvent, event_hash
from shockbook_store.signing import signature_holds
from shockbook_store.transactions import Reader

Source = Reader | Archive

_TIME = re.compile(r"\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d\.\d{6}Z", re.ASCII)
_SENSELESS = (ValueError, TypeError, LookupError, AttributeError, ArithmeticError, RecursionError)


class Walk:
    def __init__(self, source: Source, log_id: str) -> None:
        self.log_id = log_id
        self.states: dict[str, State] = {}
        self.last_position: dict[str, int] = {}
        self.blobs: dict[str, int] = {}
        """The first event that names each blob."""
        self.unjudged: set[str] = set()
        """The streams that hold an event from a later release, and whose state is therefore unknown."""
        self.previous: StoredEvent | None = None
        self._source = source
        self._versions: Counter[str] = Counter()

    def get(self, state_type: type[S], stream: str) -> S:
        if stream in self.unjudged:
            raise TooNew(f"{stream} holds an event from a later release. Upgrade Shockbook.")
        return cast(S, self.states.get(stream) or state_type())

    def event(self, event_type: type[E], position: int) -> E:
        stored = self._source.event(position)
        event = stored and open_event(self.log_id, stored)
        if not isinstance(event, event_type):
            raise Damaged(f"Event {position} is missing, or is not a {event_type.type}.")
        return event

    def table(self, digest: str) -> Any:
        return unpack(digest, self._source.blob(digest))

    def faults(self, stored: StoredEvent) -> list[str]:
        """Take in the next event, and say what is wrong with it."""
        faults = list(self._chain_faults(stored))
        try:
            faults.extend(self._content_faults(stored))
        except ShockbookError as error:
            faults.append(str(error))
        except _SENSELESS:
            faults.append("Its content makes no sense at this point of the log.")
        self.previous = stored
        return faults

    def _chain_faults(self, stored: StoredEvent) -> Iterator[str]:
        previous = self.previous
        expected = previous.position + 1 if previous else 1
        if stored.position != expected:
            yield f"It stands where event {expected} should: events are missing or renumbered."
        if stored.previous_hash != (previous.hash if previous else NO_HASH):
            yield "Its previous hash is not the hash of the event before it."
        if stored.hash != event_hash(self.log_id, stored):
            yield "Its fields do not match its hash: it was changed after it was recorded."
        self._versions[stored.stream] += 1
        if stored.stream_version != self._versions[stored.stream]:
            yield f"It claims version {stored.stream_version} of {stored.stream}, out of turn."
            if isinstance(stored.stream_version, int):
                self._versions[stored.stream] = stored.stream_version

    def _content_faults(self, stored: StoredEvent) -> Iterator[str]:
        named = json.loads(stored.payload, object_pairs_hook=_each_key_once).get("blobs", [])
        for digest in named:
            self.blobs.setdefault(str(digest), stored.position)
        try:
            event = decode(stored)
        except TooNew:
            self.unjudged.add(stored.stream)
            member = self.get(Team, TEAM).member(stored.actor)
            yield from _signature_faults(stored, member.public_key)
            raise
        if event.stream != stored.stream:
            yield f"It is filed under {stored.stream} but belongs to {event.stream}."
        if named != list(event.blob_digests()):
            yield "Its list of blobs is not the list of the tables that it refers to."
            self.blobs = dict.fromkeys(event.blob_digests(), stored.position) | self.blobs
        if isinstance(event, WorkspaceCreated) and event.log_id != self.log_id:
            yield f"It founds log {event.log_id}, but was hashed as part of log {self.log_id}."
        if not _TIME.fullmatch(stored.time):
            yield "Its time is not written as a time."
        elif self.previous and stored.time < str(self.previous.time) and not event.corrects_clock:
            yield "Its time is earlier than that of the event before it."
        yield from self._rule_faults(stored, event)

    def _rule_faults(self, stored: StoredEvent, event: Event) -> Iterator[str]:
        stamp = Stamp.of(stored)
        try:
            yield from _signature_faults(stored, acting_member(event, self, stamp).public_key)
            admit(event, self, stamp, stored.key_id)
        except TooNew as error:
            yield f"It cannot be judged: {error}"
        except ShockbookError as error:
            yield f"It broke a rule: {error}"
        if event.stream not in self.unjudged:
            # Even if it broke a rule, since that is how every reader folds it.
            self.states[event.stream] = event.evolve(self.get(event.state_type, event.stream), stamp)
            self.last_position[event.stream] = stored.position


def _signature_faults(stored: StoredEvent, public_key: str | None) -> Iterator[str]:
    if public_key is None or not signature_holds(public_key, stored.hash, stored.signature):
        yield f"It is not signed by the key that {stored.actor} had at that point."


def _each_key_once(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    found = dict(pairs)
    if len(found) != len(pairs):
        raise Damaged("Its payload gives a key twice, so two readers could take it differently.")
    return found
