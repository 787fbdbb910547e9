"""Adding comments, and reading them back."""

from shockbook.errors import bad_field
from shockbook.governance.log.event import Stamp
from shockbook.governance.log.view import open_event
from shockbook.governance.session import Session
from shockbook.governance.versions import STAMP_COLUMNS, Subject, Which, subject_state
from shockbook.model import Record
from shockbook.scenarios.library.events import CommentAdded
from shockbook.tables import (
    Column,
    Result,
)
from shockbook.tables.formats import (
    COUNT,
)

LONGEST = 10_000


class Comment(Result, Record):
    version: int
    text: str
    stamp: Stamp

    def headline(self) -> str:
        return f"{self.stamp.actor} on version {self.version}: {self.text}"


def add_comment(session: Session, subject: Subject, id: str, which: Which, text: str) -> Comment:
    text, record = text.strip(), subject_state(session.view(), subject, id).pick(which)
    if not text:
        raise bad_field("text", "A comment cannot be blank.")
    if len(text) > LONGEST:
        raise bad_field("text", f"A comment holds up to {LONGEST:,} characters, not {len(text):,}. Split it.")
    event = CommentAdded(subject=subject, id=id, version=record.number, digest=record.digest, text=text)
    return Comment(version=record.number, text=text, stamp=Stamp.of(session.record(event)[0]))


def comments_on(session: Session, subject: Subject, id: str, which: Which = None) -> list[Comment]:
    """Oldest first. With no version named, those on every version."""
    view = session.view()
    number = subject_state(view, subject, id).pick(which).number
    with session.ledger.store.read() as reader:
        stored = reader.stream(f"comments/{subject}/{id}", up_to=view.position)
    events = [(Stamp.of(one), open_event(reader.log_id, one)) for one in stored]
    return [
        Comment(version=event.version, text=event.text, stamp=stamp)
        for stamp, event in events
        if isinstance(event, CommentAdded) and (which is None or event.version == number)
    ]


COMMENT_COLUMNS = (*STAMP_COLUMNS, Column("Version", "version", COUNT), Column("Comment", "text"))
