"""The log's filters, on one line."""

from contextlib import suppress
from dataclasses import dataclass

from textual.app import ComposeResult
from textual.containers import Horizontal, Vertical
from textual.events import DescendantBlur, DescendantFocus
from textual.message import Message
from textual.suggester import SuggestFromList
from textual.widgets import Input, Static

from shockbook import ShockbookError, Workspace
from shockbook_tui.faults import on
from shockbook_tui.widgets.text import Toned, literal

_FILTERS = {
    "actor": "who",
    "type": "type",
    "scenario": "scenario",
    "since": "since",
    "until": "until",
    "stream": "stream",
}


def choices(workspace: Workspace) -> dict[str, list[str]]:
    """What each filter completes to. A damaged log must stay open to browsing, so this never fails."""
    types = workspace.audit.types()
    found = {"type": sorted({*types, *(name.partition(".")[0] for name in types)})}
    with suppress(ShockbookError):
        found["actor"] = [member.name for member in workspace.people.members()]
        found["scenario"] = [row.id for row in workspace.scenarios.list()]
    return found


class FilterBar(Vertical):
    DEFAULT_CSS = """
    FilterBar { height: auto; padding: 0 1; }
    FilterBar > Horizontal { height: 1; }
    FilterBar > Horizontal > Static { width: 2; color: $accent; text-style: bold; }
    FilterBar Input { width: 1fr; margin-right: 1; background: $surface; }
    FilterBar Input:focus { background: $primary 25%; }
    FilterBar > #hint { display: none; color: $text-muted; }
    FilterBar > #hint.-typing, FilterBar > #hint.-problem { display: block; }
    """

    @dataclass
    class Applied(Message):
        filters: dict[str, str]

    def compose(self) -> ComposeResult:
        with Horizontal():
            yield Static(literal("/"))
            for name, hint in _FILTERS.items():
                yield Input(placeholder=hint, id=name, compact=True)
        yield Static(id="hint")

    def offer(self, choices: dict[str, list[str]], problem: str) -> None:
        for name, options in choices.items():
            self.query_one(f"#{name}", Input).suggester = SuggestFromList(options)
        keys = "tab next · → complete · enter apply · times in UTC, like 2025-03-31"
        hint = self.query_one("#hint", Static)
        hint.update(literal(Toned(f"✗ {problem}", "loss") if problem else keys))
        hint.set_class(bool(problem), "-problem")

    @on(DescendantFocus)
    @on(DescendantBlur)
    def _hint_while_typing(self) -> None:
        self.query_one("#hint").set_class(self.has_focus_within, "-typing")

    def clear(self) -> None:
        for field in self.query(Input):
            field.clear()

    def on_input_submitted(self) -> None:
        typed = {str(field.id): field.value.strip() for field in self.query(Input)}
        self.post_message(self.Applied({name: text for name, text in typed.items() if text}))
