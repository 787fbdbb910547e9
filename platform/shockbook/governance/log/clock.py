"""The time that an event gets, and times as people write them."""

from datetime import UTC, date, datetime, timedelta

from shockbook.display import moment
from shockbook.errors import BadInput, Damaged, Refused
from shockbook_store.events import time_text
from shockbook_store.transactions import Head

SKEW = timedelta(minutes=15)
"""How far clocks may disagree."""


def now() -> datetime:
    return datetime.now(UTC)


def next_time(head: Head, *, correcting: bool = False) -> str:
    """Now, but never before the last event, so that a time names one position.

    A clock that was years ahead would then date every later event wrongly. So beyond `SKEW` the writer is
    refused, until its own clock is put right or an admin records that the log's was wrong.
    """
    mine = now()
    time = time_text(mine)
    if head.server_clock is not None:
        server = datetime.fromtimestamp(float(head.server_clock), UTC)
        if abs(mine - server) > SKEW:
            raise Refused(
                f"This machine's clock says {moment(time)} UTC, and the database server's says "
                f"{moment(time_text(server))}. Nothing was recorded. Put the wrong one right."
            )
    if not isinstance(head.time, str):
        raise Damaged(f"Event {head.position} has no time. Run `shockbook audit verify`.")
    if correcting or time >= head.time:
        return time
    if time_text(mine + SKEW) < head.time:
        raise Refused(
            f"This machine's clock says {moment(time)} UTC, but event {head.position} is dated "
            f"{moment(head.time)}. If this clock is wrong, put it right. If the event's was, an admin can "
            "record that with `shockbook admin correct-clock`."
        )
    return head.time


def parse_time(given: str | date, *, day_starts: bool = False) -> datetime:
    """A time with no zone is UTC. A bare date means the end of that day or, with `day_starts`, its start."""
    text = str(given).strip()
    try:
        if len(text) <= 10:
            clock = datetime.min if day_starts else datetime.max
            return datetime.combine(date.fromisoformat(text), clock.time(), UTC)
        time = datetime.fromisoformat(text)
        return time.astimezone(UTC) if time.tzinfo else time.replace(tzinfo=UTC)
    except (ValueError, OverflowError):
        raise BadInput(f"{text!r} is not a time. Write it like 2025-03-31 or 2025-03-31T14:30Z.") from None
