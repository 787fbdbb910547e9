"""Checking hashes, signatures, rules, blobs and the read table."""

import json
import sys
from collections import Counter
from collections.abc import Iterator
from contextlib import nullcontext
from typing import cast

from shockbook.audit.report import Problem, Verification
from shockbook.errors import Damaged, ShockbookError
from shockbook.governance.rules import acting_member, admit
from shockbook.log.catalog import decode
from shockbook.log.event import S, Stamp, State
from shockbook.log.ledger import kind_of
from shockbook.log.view import View
from shockbook.model import Progress
from shockbook_store.blobs import unpack
from shockbook_store.events import NO_HASH, StoredEvent, event_hash
from shockbook_store.signing import signature_holds
from shockbook_store.transactions import Reader


class _Walk:
    """The log folded from its start, judging each event by the states just before it."""

    def __init__(self, reader: Reader) -> None:
        self.log_id = reader.log_id
        whole = View(lambda: nullcontext(reader), sys.maxsize)
        self.event, self.table = whole.event, whole.table
        self.states: dict[str, State] = {}
        self.last_position: dict[str, int] = {}
        self.blobs: dict[str, int] = {}
        self._versions: Counter[str] = Counter()
        self._previous: StoredEvent | None = None

    def get(self, state_type: type[S], stream: str) -> S:
        return cast(S, self.states.get(stream) or state_type())

    def chain_faults(self, stored: StoredEvent) -> Iterator[str]:
        previous, self._previous = self._previous, stored
        expected = previous.position + 1 if previous else 1
        if stored.position != expected:
            yield f"It stands where event {expected} should: events are missing or renumbered."
        if stored.previous_hash != (previous.hash if previous else NO_HASH):
            yield "Its previous hash is not the hash of the event before it."
        if stored.hash != event_hash(self.log_id, stored):
            yield "Its fields do not match its hash: it was changed after it was recorded."
        elif previous and str(stored.time) < str(previous.time):
            yield "Its time is earlier than that of the event before it."
        self._versions[stored.stream] += 1
        if stored.stream_version != self._versions[stored.stream]:
            yield f"It claims version {stored.stream_version} of {stored.stream}, out of turn."

    def rule_faults(self, stored: StoredEvent) -> Iterator[str]:
        try:
            event, stamp = decode(stored), Stamp.of(stored)
            if event.stream != stored.stream:
                yield f"It is filed under {stored.stream} but belongs to {event.stream}."
            for digest in event.blob_digests():
                self.blobs.setdefault(digest, stored.position)
            try:
                member = acting_member(event, self, stamp)
                if not signature_holds(member.public_key, stored.hash, stored.signature):
                    yield f"Its signature is not that of {member.name}'s key."
                admit(event, self, stamp, stored.key_id)
            except ShockbookError as error:
                yield f"It broke a rule: {error}"
            self.states[event.stream] = event.evolve(self.get(event.state_type, event.stream), stamp)
            self.last_position[event.stream] = stored.position
        except ShockbookError as error:
            yield str(error)
        except (ValueError, TypeError, LookupError, AttributeError):
            yield "Its content makes no sense at this point of the log."


def verify(reader: Reader, progress: Progress | None = None) -> Verification:
    head = reader.head()
    walk, problems, count = _Walk(reader), [], 0
    for count, stored in enumerate(reader.events(), 1):
        if not isinstance(stored.position, int):
            problems.append(Problem(position=count, message="Its position is not a number."))
            continue
        for message in (*walk.chain_faults(stored), *walk.rule_faults(stored)):
            problems.append(Problem(position=stored.position, message=message))
        if progress and head and count % 100 == 0:
            progress(count, head.position)
    if count == 0:
        problems.append(Problem(position=1, message="The log is empty: its first event is missing."))
    problems += [*_blob_problems(reader, walk), *_read_table_problems(reader, walk)]
    return Verification(events=count, problems=tuple(problems))


def _blob_problems(reader: Reader, walk: _Walk) -> Iterator[Problem]:
    for digest in {**walk.blobs, **dict.fromkeys(reader.blob_digests())}:
        try:
            unpack(digest, reader.blob(digest))
        except Damaged as error:
            yield Problem(position=walk.blobs.get(digest), message=str(error))
        else:
            if digest not in walk.blobs:
                yield Problem(position=None, message=f"No event refers to blob {digest}: one may be missing.")


def _read_table_problems(reader: Reader, walk: _Walk) -> Iterator[Problem]:
    rows = reader.summaries()
    for stream, state in walk.states.items():
        summary = state.summary()
        try:
            same = type(summary).model_validate(json.loads(rows.pop((kind_of(stream), stream)))) == summary
        except (KeyError, ValueError, TypeError):
            same = False
        if not same:
            message = f"The read table's row for {stream} does not follow from the log."
            yield Problem(position=walk.last_position[stream], message=message)
    for _, stream in rows:
        yield Problem(
            position=None, message=f"The read table has a row for {stream}, and the log has no event."
        )
