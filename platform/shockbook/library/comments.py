"""Adding comments, and reading them back."""

from shockbook.desk import Desk
from shockbook.errors import bad_field
from shockbook.governance.versions import Subject, Which
from shockbook.governance.workflow import subject_state
from shockbook.library.events import CommentAdded
from shockbook.log.event import Record, Stamp
from shockbook.log.view import open_event

LONGEST = 10_000


class Comment(Record):
    version: int
    text: str
    stamp: Stamp


def add_comment(desk: Desk, subject: Subject, id: str, which: Which, text: str) -> Comment:
    text, record = text.strip(), subject_state(desk.view(), subject, id).pick(which)
    if not text:
        raise bad_field("text", "A comment cannot be blank.")
    if len(text) > LONGEST:
        raise bad_field("text", f"A comment holds up to {LONGEST:,} characters, not {len(text):,}. Split it.")
    event = CommentAdded(subject=subject, id=id, version=record.number, digest=record.digest, text=text)
    return Comment(version=record.number, text=text, stamp=Stamp.of(desk.record(event)[0]))


def comments_on(desk: Desk, subject: Subject, id: str, which: Which = None) -> list[Comment]:
    """Oldest first. With no version named, those on every version."""
    view = desk.view()
    number = subject_state(view, subject, id).pick(which).number
    with desk.ledger.store.read() as reader:
        stored = reader.stream(f"comments/{subject}/{id}", up_to=view.position)
    events = [(Stamp.of(one), open_event(reader.log_id, one)) for one in stored]
    return [
        Comment(version=event.version, text=event.text, stamp=stamp)
        for stamp, event in events
        if isinstance(event, CommentAdded) and (which is None or event.version == number)
    ]
