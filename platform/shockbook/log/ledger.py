"""Reading the log, and committing to it under the rules."""

from collections.abc import Callable, Sequence
from contextlib import nullcontext
from datetime import UTC, datetime
from functools import lru_cache
from typing import TYPE_CHECKING, Any

from pydantic import ValidationError

from shockbook.errors import BadInput, Damaged
from shockbook.log.event import Event, Stamp
from shockbook.model import M
from shockbook_store.events import StoredEvent, time_text
from shockbook_store.signing import Signer
from shockbook_store.store import Store
from shockbook_store.transactions import Writer

if TYPE_CHECKING:
    from shockbook.log.view import View
    from shockbook_store.blobs import Blob

Decide = Callable[["View"], Sequence[Event]]
Moment = int | str | datetime
"""A position in the log, or a time. A time with no zone is UTC, and a bare date means the end of that day."""


class Ledger:
    def __init__(self, store: Store) -> None:
        self.store = store
        self.table = lru_cache(maxsize=16)(self._table)

    def head(self) -> int:
        with self.store.read() as reader:
            head = reader.head()
        return head.position if head else 0

    def view(self, at: Moment | None = None) -> "View":
        from shockbook.log.view import View

        return View(self.store.read, self.head() if at is None else self.position(at))

    def position(self, at: Moment) -> int:
        if isinstance(at, int) or (isinstance(at, str) and at.strip().isdecimal()):
            head = self.head()
            if not 1 <= int(at) <= head:
                raise BadInput(f"There is no position {at}. The log runs from 1 to {head}.")
            return int(at)
        with self.store.read() as reader:
            position = reader.position_at(time_text(parse_time(at)))
        if position == 0:
            raise BadInput(f"The workspace did not exist yet at {at}. Give a later time.")
        return position

    def summaries(self, kind: str, model: type[M]) -> list[M]:
        """The read table's rows of one kind, in order of stream. For listing only, never for a rule."""
        with self.store.read() as reader:
            rows = reader.summaries(kind)
        try:
            return [model.model_validate_json(body) for _, body in sorted(rows.items())]
        except ValidationError as error:
            raise Damaged("The read table is damaged. Run `shockbook audit verify`.") from error

    def _table(self, digest: str) -> Any:
        """A blob as an Arrow table, checked against its digest."""
        from shockbook_store.blobs import unpack

        with self.store.read() as reader:
            data = reader.blob(digest)
        return unpack(digest, data)

    def commit(self, signer: Signer, decide: Decide, blobs: Sequence["Blob"] = ()) -> list[StoredEvent]:
        """Run `decide` under the write lock and record its events, all or none. Compute before calling."""
        with self.store.write() as writer:
            return append_all(writer, signer, decide, blobs)


def append_all(
    writer: Writer, signer: Signer, decide: Decide, blobs: Sequence["Blob"] = ()
) -> list[StoredEvent]:
    from shockbook.governance.rules import admit
    from shockbook.log.catalog import encode
    from shockbook.log.view import View

    head = writer.head()
    view = View(lambda: nullcontext(writer), head.position if head else 0)
    # Never before the last event, even if this machine's clock is behind: a time must name one position.
    time = max(time_text(datetime.now(UTC)), head.time if head else "")
    offered = dict(blobs)
    recorded = []
    for event in decide(view):
        stamp = Stamp(position=view.position + 1, time=time, actor=signer.actor)
        admit(event, view, stamp, signer.key_id)
        for digest in event.blob_digests():
            if digest in offered:
                writer.put_blob(digest, offered[digest])
            elif not writer.has_blob(digest):
                raise Damaged(f"Blob {digest} is missing. Run `shockbook audit verify`.")
        state, version = view.advance(event, stamp)
        payload = encode(event)
        recorded.append(
            writer.append(event.stream, version - 1, event.type, event.schema_version, payload, time, signer)
        )
        writer.put_summary(kind_of(event.stream), event.stream, state.summary().model_dump_json())
    return recorded


def kind_of(stream: str) -> str:
    return stream.partition("/")[0]


def parse_time(given: str | datetime) -> datetime:
    if isinstance(given, str):
        text = given.strip()
        try:
            given = datetime.fromisoformat(f"{text}T23:59:59.999999" if len(text) == 10 else text)
        except ValueError:
            raise BadInput(
                f"{text!r} is not a position or a time. Write it like 42, 2025-03-31 or 2025-03-31T14:30Z."
            ) from None
    return given if given.tzinfo else given.replace(tzinfo=UTC)
