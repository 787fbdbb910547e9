"""Checking hashes, signatures, rules, blobs, checkpoints and the read table."""

import json
from collections.abc import Iterator, Mapping
from contextlib import suppress

from shockbook.display import moment
from shockbook.errors import Damaged, listing
from shockbook.governance.audit.checkpoints import Checkpoint
from shockbook.governance.audit.report import Problem, Verification
from shockbook.governance.audit.walk import Source, Walk
from shockbook.governance.ledger import counted
from shockbook.governance.log import clock
from shockbook.governance.log.summaries import summary_row
from shockbook.governance.team import TEAM, Team
from shockbook.governance.team_events import ClockCorrected
from shockbook.model import Progress
from shockbook_store.events import event_hash, time_text
from shockbook_store.transactions import Reader

_REBUILD = "`shockbook admin rebuild` writes it anew."


def verify(
    source: Source, progress: Progress | None = None, checkpoints: Mapping[str, Checkpoint] | None = None
) -> Verification:
    """`checkpoints` are by the name that messages should give them."""
    checkpoints = checkpoints or {}
    log_id, problems = _identity(source)
    walk, head, count, notes = Walk(source, log_id), source.head(), 0, []
    wanted = {checkpoint.events for checkpoint in checkpoints.values()}
    seen: dict[int, tuple[str, Team]] = {}
    for stored in counted(source.events(), head.position, progress):
        count += 1
        problems += [Problem(position=stored.position, message=fault) for fault in walk.faults(stored)]
        if stored.position in wanted:
            seen[stored.position] = stored.hash, _team(walk)
        if stored.type == ClockCorrected.type:
            notes.append(f"At event {stored.position}, {stored.actor} set the log's clock back.")
    last = walk.previous
    if last is None:
        problems.append(Problem(position=1, message="The log is empty: its first event is missing."))
    elif (last.position, last.hash) != (head.position, head.hash):
        message = f"The export should end at event {head.position}, with hash {head.hash}, and does not."
        problems.append(Problem(position=last.position, message=message))
    elif str(last.time) > time_text(clock.now() + clock.SKEW):
        notes.append(f"The last event is dated {moment(str(last.time))} UTC, which is ahead of this clock.")
    for name, checkpoint in checkpoints.items():
        hash_there, team = seen.get(checkpoint.events, (None, Team()))
        why = checkpoint.contradiction(log_id, hash_there)
        if checkpoint.actor is None and checkpoint.signature is None:
            notes.append(f"Checkpoint {name} is not signed: it is as good as the place where it was kept.")
        elif not why and not checkpoint.is_signed_by_member(team):
            why = f"it is not signed by the key that {checkpoint.actor} had at that point"
        if why:
            problems.append(Problem(position=checkpoint.events, message=f"Checkpoint {name} fails: {why}."))
    problems += _blob_problems(source, walk)
    if isinstance(source, Reader):
        problems += _read_table_problems(source, walk, notes)
    return Verification(
        events=count,
        problems=tuple(problems),
        log_id=log_id,
        head=str(last.hash) if last else "",
        checkpoints=len(checkpoints),
        notes=(*notes, *_key_notes(_team(walk))),
    )


def _team(walk: Walk) -> Team:
    team = walk.states.get(TEAM)
    return team if isinstance(team, Team) else Team()


def _identity(source: Source) -> tuple[str, list[Problem]]:
    """The log's id. Nothing signs the meta table, so the first event has the last word."""
    meta, first = source.meta(), source.event(1)
    with suppress(ValueError, TypeError, LookupError, RecursionError):
        founding = json.loads(first.payload) if first else {}
        log_id, version = str(founding["log_id"]), int(founding["format_version"])
        if first and event_hash(log_id, first) == first.hash:
            stated = meta.get("log_id"), meta.get("format_version")
            if stated == (log_id, str(version)):
                return log_id, []
            message = (
                f"The workspace calls itself log {stated[0]} of format {stated[1]}, "
                f"but its first event founds log {log_id} of format {version}."
            )
            return log_id, [Problem(position=1, message=message)]
    return source.log_id, []


def _key_notes(team: Team) -> Iterator[str]:
    """No rule forbids it, but an auditor must know when a signature may not be the member's own."""
    made = [key for key in team.keys if key.origin == "made_here" and key.added_by != key.name]
    if made:
        names = listing(dict.fromkeys(key.name for key in made))
        yield f"An admin's machine made a key of {names}, so that admin could have signed as them."


def _blob_problems(source: Source, walk: Walk) -> Iterator[Problem]:
    for digest in {**walk.blobs, **dict.fromkeys(source.blob_digests())}:
        try:
            walk.table(digest)
        except Damaged as error:
            yield Problem(position=walk.blobs.get(digest), message=str(error))
        else:
            if digest not in walk.blobs:
                yield Problem(position=None, message=f"No event refers to blob {digest}: one may be missing.")


def _read_table_problems(reader: Reader, walk: Walk, notes: list[str]) -> Iterator[Problem]:
    rows = {(row.kind, row.stream): row for row in reader.summaries() if row.stream not in walk.unjudged}
    foreign = 0
    for stream, state in walk.states.items():
        if stream in walk.unjudged:
            continue
        try:
            expected = summary_row(stream, state)
            row = rows.pop(expected[:2])
            foreign += row.shape != expected.shape
            same = row.shape != expected.shape or json.loads(row.body) == json.loads(expected.body)
        except (LookupError, ValueError, TypeError):
            same = False
        if not same:
            message = f"The read table's row for {stream} does not follow from the log. {_REBUILD}"
            yield Problem(position=walk.last_position[stream], message=message)
    for _, stream in rows:
        message = f"The read table has a row for {stream}, and the log has no such event: one may be missing."
        yield Problem(position=None, message=message)
    if foreign:
        notes.append(
            f"{foreign:,} rows of the read table are another release's, and are not used. {_REBUILD}"
        )
