"""The controls that hold one value."""

from collections.abc import Sequence
from typing import Any, ClassVar

from rich.text import Text
from textual import events
from textual.binding import Binding, BindingType
from textual.markup import escape
from textual.message import Message
from textual.widgets import Input, OptionList, Select, TextArea

from shockbook.display import plain
from shockbook_tui.widgets.form.completion import Completer
from shockbook_tui.widgets.form.lookups import Lookups
from shockbook_tui.widgets.form.schema import Node
from shockbook_tui.widgets.form.value_text import Null, fits, text_of, value_of

_PROSE = ("description", "transmission", "sources")
_LONG_TEXT = 56


class TextCell(Input):
    """A scalar, a list with commas, a selector, or else YAML on one line. Enter completes and moves on."""

    BINDINGS: ClassVar[list[BindingType]] = [Binding("tab", "leave", show=False)]

    def __init__(self, node: Node, value: Any, lookups: Lookups) -> None:
        self.node, self._initial, self._given = node, value, text_of(node, value)
        self._yaml = not (node.fits_a_line and fits(node, value))
        self.seen = self._given
        """The text that the form last took note of."""
        hint = text_of(node, node.default) or node.example
        # Typing replaces a figure or an id, as in a spreadsheet, but a stray key must not wipe out words.
        super().__init__(
            self._given, hint, select_on_focus=node.is_numeric or bool(node.format), compact=True
        )
        # Only now, or every cell would start a worker to complete its first value.
        self.suggester = self.completer = Completer(node, lookups)

    @property
    def data(self) -> Any:
        return (
            self._initial if self.value == self._given else value_of(self.node, self.value, yaml=self._yaml)
        )

    def on_resize(self) -> None:
        if not self.has_focus:
            self.on_blur()

    def on_focus(self) -> None:
        if not self.select_on_focus and not self.cursor_position:
            self.cursor_position = len(self.value)

    def on_blur(self) -> None:
        # A long text shows its start, not its end.
        if self.app.app_focus and len(self.value) >= self.size.width:
            self.cursor_position = 0

    async def action_leave(self) -> None:
        """Tab takes the completion on show of a name that must exist, if it was typed here."""
        if self._suggestion and self.node.format and self.value != self._given:
            await self.action_submit()
        else:
            self.screen.focus_next()

    async def action_submit(self) -> None:
        self.value = self.completer.completed(self.value) or self.value
        if self.node.shape == "selector" and self.value.endswith("="):
            self.cursor_position = len(self.value)
        else:
            self.screen.focus_next()


class ChoiceCell(Select[Any]):
    class Browsed(Message):
        """The cursor of the open list has moved."""

    def __init__(self, node: Node, value: Any, options: Sequence[Any], kind: str = "") -> None:
        """`kind` is that of the components that it offers, if it does."""
        self.node, self.kind, self._given = node, kind, value
        options = [*options, *([Null] if node.has_explicit_null else [])]
        options += [] if value is None or value in options else [value]
        self._offered = options
        prompt = "choose" if node.required else escape(text_of(node, node.default))
        # Rich's text is as literal as Textual's own, and only it can be found by typing.
        labelled = [(Text(plain(text_of(node, option))), option) for option in options]
        super().__init__(labelled, prompt=prompt, value=Select.NULL if value is None else value, compact=True)

    def on_mount(self) -> None:
        # Select keeps its list's own messages to itself.
        self.watch(self.query_one(OptionList), "highlighted", self._browsed, init=False)

    def _browsed(self) -> None:
        if self.expanded:
            self.post_message(self.Browsed().set_sender(self))

    def on_key(self, event: events.Key) -> None:
        """A letter goes to the next option that starts with it, and never to a key that works everywhere."""
        letter = (event.character or "").casefold()
        if self.expanded or not letter.isalnum():
            return
        starting = [one for one in self._offered if text_of(self.node, one).casefold().startswith(letter)]
        if starting:
            self.value = starting[
                (starting.index(self.value) + 1) % len(starting) if self.value in starting else 0
            ]
        if starting or letter.isalpha():
            event.stop()

    @property
    def considered(self) -> Any:
        """The option under the cursor of an open list, or else the chosen one."""
        place = self.query_one(OptionList).highlighted if self.expanded else None
        # The list begins with its blank line.
        return self.data if place is None else self._offered[place - 1] if place else None

    @property
    def data(self) -> Any:
        return self.selection if self.is_mounted else self._given


class ProseCell(TextArea):
    def __init__(self, node: Node, value: str | None) -> None:
        self.node = node
        super().__init__(value or "", compact=True, highlight_cursor_line=False)

    @property
    def data(self) -> Any:
        return self.text if self.text.strip() else None


Cell = TextCell | ChoiceCell | ProseCell


def cell_for(node: Node, value: Any, lookups: Lookups) -> Cell:
    if node.shape == "choice" and fits(node, value):
        return ChoiceCell(node, value, node.options)
    if node.schema.get("type") == "string" and not node.format and isinstance(value, str | None):
        text = value or ""
        if (
            node.key in _PROSE
            or "\n" in text
            or (len(text) > _LONG_TEXT and " " in text and node.key != "name")
        ):
            return ProseCell(node, value)
    return TextCell(node, value, lookups)
