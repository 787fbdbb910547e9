import json
import textwrap
from collections.abc import Iterator
from contextlib import suppress
from typing import TYPE_CHECKING, ClassVar, NamedTuple

from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Container

from shockbook import ShockbookError, Workspace, display
from shockbook.governance.audit.entries import LogEntry
from shockbook.governance.team import Key
from shockbook_tui.screens.page import Page
from shockbook_tui.sections import sections
from shockbook_tui.widgets.grid import Grid, GridColumn
from shockbook_tui.widgets.sheet import Entry, Sheet
from shockbook_tui.widgets.text import Toned, literal

if TYPE_CHECKING:
    from shockbook_tui.app import ShockbookApp

_PAYLOAD_WIDTH = 73


def look_back(app: "ShockbookApp", moment: int | str) -> None:
    """Open the library as it stood then."""
    app.look_at(moment)
    app.open_section(sections()[0].key)


def is_readable(event: LogEntry) -> bool:
    """The payload of a damaged or unknown event stays as its stored text."""
    return not isinstance(event.payload, str)


def facts(event: LogEntry, key: Key | None = None) -> Iterator[object]:
    yield Toned(event.summary, "strong" if is_readable(event) else "loss")
    yield Entry("Time", f"{display.moment(event.time)} UTC")
    yield Entry("Type", event.type)
    yield Entry("Stream", event.stream)
    yield Entry("Signer", literal(event.actor, Toned(f"  {key_story(key)}" if key else "", "muted")))
    yield Entry("Key", event.key_id)
    yield Entry("Hash", event.hash)
    yield Entry("Previous", event.previous_hash)
    yield Entry("Signature", event.signature)


def key_story(key: Key) -> str:
    origin = "made on the machine of" if key.origin == "made_here" else "added by"
    ended = f", {key.status} at event {key.ended:,}" if key.ended else ""
    return f"key {origin} {key.added_by} at event {key.added:,}{ended}"


class _Opened(NamedTuple):
    event: LogEntry
    key: Key | None
    payload: list[str]
    last: int


class EventPage(Page[_Opened]):
    """One event, as it is stored. Its hash covers the previous hash, and its signer signed that hash.

    Showing them proves nothing by itself: Verify, in the log, checks them.
    """

    AUTO_FOCUS = "Grid"
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("t", "look_back", "Look back", tooltip="See the library as it stood after this event"),
        Binding("left_square_bracket", "step(-1)", "Earlier"),
        Binding("right_square_bracket", "step(1)", "Later"),
    ]
    DEFAULT_CSS = """
    EventPage Sheet { height: auto; max-height: 60%; }
    EventPage.-wide > Container { layout: horizontal; }
    EventPage.-wide Sheet { width: 1fr; height: 1fr; max-height: 100%; }
    EventPage.-wide Grid { width: 81; }
    """

    def __init__(self, position: int) -> None:
        super().__init__()
        self.position = position

    def body(self) -> ComposeResult:
        with Container():
            yield Sheet(classes="box")
            yield Grid[str]([GridColumn("", str)], title="Payload", classes="box")

    def load(self, workspace: Workspace) -> _Opened:
        # An event never changes, and verifying in the past may lead to a later one.
        present, keys = self.app.present, []
        event = present.audit.event(self.position)
        with suppress(ShockbookError):  # The event may be the very damage that stops the team being read.
            keys = [key for key in present.people.team().keys if key.key_id == event.key_id]
        text = (
            json.dumps(event.payload, indent=2, ensure_ascii=False) if is_readable(event) else event.payload
        )
        payload = [part for line in text.split("\n") for part in _wrapped(line)]
        return _Opened(event, next(iter(keys), None), payload, present.position)

    def show(self, data: _Opened) -> None:
        sheet = self.query_one(Sheet)
        sheet.border_title = literal(f"Event {data.event.position:,} of {data.last:,}")
        sheet.write(facts(data.event, data.key))
        self.query_one(Grid).show(data.payload)

    def action_step(self, by: int) -> None:
        last = self.data.last if self.data else self.position + 1
        self.position = min(max(self.position + by, 1), last)
        self.query_one(Grid).move_to(0)
        self.reload()

    def action_look_back(self) -> None:
        look_back(self.app, self.position)


def _wrapped(line: str) -> list[str]:
    if len(line) <= _PAYLOAD_WIDTH:
        return [line]
    indent = " " * min(len(line) - len(line.lstrip()) + 4, _PAYLOAD_WIDTH // 2)
    return textwrap.wrap(line, _PAYLOAD_WIDTH, subsequent_indent=indent, break_on_hyphens=False)
