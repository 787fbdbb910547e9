"""Reading the log, and committing to it under the rules."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import nullcontext
from datetime import date, datetime
from functools import lru_cache
from typing import TYPE_CHECKING, Any

from pydantic import ValidationError

from shockbook.errors import BadInput, Damaged
from shockbook.governance import rules
from shockbook.governance.log.catalog import encode, open_event
from shockbook.governance.log.clock import next_time, parse_time
from shockbook.governance.log.event import Event, Stamp
from shockbook.governance.log.summaries import shape_of, summary_row
from shockbook.governance.log.view import Fold, LogView
from shockbook.model import M, Progress
from shockbook_store.events import StoredEvent, time_text
from shockbook_store.signing import Signer
from shockbook_store.store import Store
from shockbook_store.transactions import Reader, Summary, Writer

if TYPE_CHECKING:
    from shockbook_store.blobs import Blob

Decide = Callable[[LogView], Sequence[Event]]
Moment = int | str | datetime
"""A position in the log, or a time. A time with no zone is UTC, and a bare date means the end of that day."""

_MOST_CARRIED = 256


class Ledger:
    def __init__(self, store: Store) -> None:
        self.store = store
        self.table = lru_cache(maxsize=32)(self._table)
        self._memory: dict[str, Fold] = {}
        self._last_commit: dict[str, dict[str, Fold]] = {}

    def head(self) -> int:
        with self.store.read() as reader:
            return reader.head().position

    def view(self, at: Moment | None = None) -> LogView:
        return self.view_at(self.head() if at is None else self.position(at))

    def view_at(self, position: int) -> LogView:
        """For a position that is known to exist, or 0."""
        return LogView(self.store.read, position, self._memory)

    def position(self, at: Moment) -> int:
        if isinstance(at, int) or (isinstance(at, str) and at.strip().isdecimal()):
            head = self.head()
            if not 1 <= int(at) <= head:
                raise BadInput(f"There is no position {at}. The log runs from 1 to {head}.")
            return int(at)
        time = _time_of(at)
        with self.store.read() as reader:
            position = reader.position_at(time)
        if position == 0:
            raise BadInput(f"The workspace did not exist yet at {at}. Give a later time.")
        return position

    def first_since(self, since: Moment) -> int:
        """The position of the first event at or after a moment. Here a bare date means its start."""
        if isinstance(since, int) or (isinstance(since, str) and since.strip().isdecimal()):
            return self.position(since)
        time = _time_of(since, day_starts=True)
        with self.store.read() as reader:
            position = reader.position_from(time)
        if position == 0:
            raise BadInput(f"Nothing has been recorded since {since}. Give an earlier time.")
        return position

    def summaries(self, kind: str, model: type[M]) -> list[M]:
        """The read table's rows of one kind, in order of stream. For listing only, never for a rule."""
        shape = shape_of(model)
        with self.store.read() as reader:
            rows = [
                row if row.shape == shape else self._refold(reader, row) for row in reader.summaries(kind)
            ]
        try:
            return [model.model_validate_json(row.body) for row in rows]
        except ValidationError as error:
            raise _damaged_read_table() from error

    def _refold(self, reader: Reader, row: Summary) -> Summary:
        view = LogView(lambda: nullcontext(reader), reader.head().position, self._memory)
        last = reader.stream_end(row.stream, up_to=view.position)
        if last is None:
            raise _damaged_read_table()
        return summary_row(row.stream, view.get(open_event(reader.log_id, last).state_type, row.stream))

    def _table(self, digest: str) -> Any:
        """A blob as an Arrow table, checked against its digest."""
        return self.view_at(0).table(digest)

    def commit(self, signer: Signer, decide: Decide, blobs: Sequence["Blob"] = ()) -> list[StoredEvent]:
        """Run `decide` under the write lock and record its events, all or none. Compute before calling."""
        with self.store.write() as writer:
            head = writer.head()
            # If nobody has written since our last commit, the states that it left still stand.
            known = self._last_commit.pop(head.hash, None)
            view = LogView(lambda: nullcontext(writer), head.position, self._memory, known)
            recorded = append_all(writer, signer, decide, blobs, view)
            self._last_commit = {writer.head().hash: view.folds} if len(view.folds) < _MOST_CARRIED else {}
            return recorded


def append_all(
    writer: Writer, signer: Signer, decide: Decide, blobs: Sequence["Blob"] = (), view: LogView | None = None
) -> list[StoredEvent]:
    view = view or LogView(lambda: nullcontext(writer), writer.head().position)
    offered, recorded, time = dict(blobs), [], ""
    for decided in decide(view):
        payload, event = encode(decided)
        time = time or next_time(writer.head(), correcting=event.corrects_clock)
        stamp = Stamp(position=view.position + 1, time=time, actor=signer.actor)
        for digest in event.blob_digests():
            if digest in offered:
                writer.put_blob(digest, offered[digest])
            elif not writer.has_blob(digest):
                raise Damaged(f"Blob {digest} is missing. Run `shockbook audit verify`.")
        rules.admit(event, view, stamp, signer.key_id)
        stream = event.stream
        before = view.fold(event.state_type, stream)
        state = event.evolve(before.state, stamp)
        stored = writer.append(
            stream, before.version, event.type, event.schema_version, payload, time, signer
        )
        writer.put_summary(*summary_row(stream, state))
        view.position = stored.position
        view.remember(stream, Fold(state, stored.stream_version, stored.hash))
        recorded.append(stored)
    return recorded


def counted(events: Iterable[StoredEvent], total: int, progress: Progress | None) -> Iterator[StoredEvent]:
    step = max(1, total // 1000)
    for count, stored in enumerate(events, 1):
        yield stored
        if progress and (count % step == 0 or count == total):
            progress(count, total)


def _damaged_read_table() -> Damaged:
    return Damaged("The read table is damaged. Run `shockbook audit verify`, then `shockbook admin rebuild`.")


def _time_of(moment: str | date, *, day_starts: bool = False) -> str:
    try:
        return time_text(parse_time(moment, day_starts=day_starts))
    except BadInput as error:
        raise BadInput(f"{error} Or give a position, such as 42.") from None
