"""The form itself: its value, its errors, and help on the field in focus."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import Any, ClassVar

from pydantic import BaseModel
from textual import events, on
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Vertical, VerticalScroll
from textual.message import Message
from textual.widgets import Input, Select, Static, TextArea

from shockbook import BadInput
from shockbook_tui.widgets.form.cells import ChoiceCell, TextCell
from shockbook_tui.widgets.form.groups import Group
from shockbook_tui.widgets.form.lookups import Lookups
from shockbook_tui.widgets.form.parts import Part
from shockbook_tui.widgets.form.schema import Node, spelt_out
from shockbook_tui.widgets.text import Toned, lines


class _Fields(VerticalScroll, can_focus=False, inherit_bindings=False):
    """Scrolls to follow the focus, and leaves the arrow keys to the form."""


class Form(Vertical):
    """Edits plain data in the shape of a model. The model does the validating: hand its errors to `flag`."""

    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("up", "step(-1)", show=False, priority=True),
        Binding("down", "step(1)", show=False, priority=True),
    ]
    DEFAULT_CSS = """
    Form { height: 1fr; }
    Form > _Fields { height: 1fr; }
    Form Part, Form Part > Vertical, Form Part > Horizontal { height: auto; }
    Form .label { width: 16; color: $text-muted; text-wrap: nowrap; text-overflow: ellipsis; }
    Form Labelled:focus-within .label { color: $primary; text-style: bold; }
    Form Input, Form Select, Form TextArea { width: 1fr; }
    Form Input, Form Select > SelectCurrent, Form TextArea { background: $surface; }
    Form Input:focus, Form Select:focus > SelectCurrent, Form TextArea:focus { background: $primary 25%; }
    Form TextArea { height: auto; min-height: 2; max-height: 6; }
    Form Row Input, Form .columns > Static { width: 1fr; margin-right: 1; }
    Form Row Input.-wide, Form .columns > .-wide { width: 2fr; }
    Form .columns { padding-right: 1; color: $text-muted; text-style: italic; }
    Form .columns > Static { text-wrap: nowrap; text-overflow: ellipsis; }
    Form .remove { width: 1; link-color: $text-muted; link-style: none; }
    Form Card { border-left: vkey $primary 50%; margin-bottom: 1; }
    Form Heading { text-wrap: nowrap; text-overflow: ellipsis; }
    Form Heading:focus { background: $primary 25%; text-style: bold; }
    Form .inside { padding-left: 2; }
    Form .error { display: none; height: auto; color: $error; }
    Form .error.-shown { display: block; }
    Form > .hint { height: 2; color: $text-muted; text-overflow: ellipsis; }
    """

    @dataclass
    class Changed(Message):
        """The user changed the value."""

        form: "Form"

        @property
        def control(self) -> "Form":
            return self.form

    def __init__(
        self,
        model: type[BaseModel],
        value: Mapping[str, Any] | None = None,
        lookups: Lookups | None = None,
        *,
        only: Collection[str] | None = None,
        opened: Collection[str] = (),
        id: str | None = None,
        classes: str | None = None,
    ) -> None:
        """`only` picks and orders the fields shown, and `opened` names sections to open though empty."""
        super().__init__(id=id, classes=classes)
        self._lookups = lookups or Lookups()
        self._root = Group(Node.of(model), spelt_out(model, dict(value or {})), self._lookups, only, opened)
        self._hint = Static(classes="hint")
        self._last: object = self._root.data

    def compose(self) -> ComposeResult:
        yield _Fields(self._root)
        yield self._hint

    @property
    def value(self) -> dict[str, Any]:
        """With blank fields left out. Raises `BadInput` for a repeated or missing name in a table."""
        value: dict[str, Any] = self._root.data
        return value

    def flag(self, error: Exception | None) -> None:
        """Show an error beside each field that it names, or else at the top. None clears them."""
        self.query(".error.-shown").remove_class("-shown")
        if error is not None:
            fields = error.fields if isinstance(error, BadInput) else {}
            for path, message in (fields or {(): str(error)}).items():
                self._root.flag(path, message)

    @on(Input.Changed)
    @on(Select.Changed)
    @on(TextArea.Changed)
    @on(Part.Edited)
    def _edited(self, event: Message) -> None:
        event.stop()
        self._explain()
        try:
            now: object = self.value
        except BadInput as error:
            now = error
        # Controls also report their first value, when they appear.
        if now != self._last:
            self._last = now
            self.post_message(self.Changed(self))

    @on(events.DescendantFocus)
    def _explain(self) -> None:
        focused = self.screen.focused
        if focused is None or self not in focused.ancestors:
            return
        holders = (getattr(one, "node", None) for one in focused.ancestors_with_self)
        text = next((node.help for node in holders if isinstance(node, Node) and node.help), "")
        if isinstance(focused, ChoiceCell):
            chosen = self._lookups.components.get(focused.node.format or focused.node.key, {}).get(
                str(focused.data)
            )
            text = chosen.summary if chosen else text
        names = focused.candidates if isinstance(focused, TextCell) else []
        offered = (
            Toned("  ".join(names), "accent") if names and names != [getattr(focused, "value", "")] else None
        )
        self._hint.update(lines(offered, text))

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool | None:
        """The arrow keys belong to an open list, and to a text of several lines until its edge."""
        focused = self.screen.focused
        if action == "step" and isinstance(focused, TextArea):
            at_edge = (
                focused.navigator.is_last_wrapped_line
                if parameters[0] == 1
                else focused.navigator.is_first_wrapped_line
            )
            return at_edge(focused.cursor_location)
        return action != "step" or not any(select.expanded for select in self.query(Select))

    def action_step(self, direction: int) -> None:
        """To the line above or below, in the nearest column."""
        chain = [one for one in self.screen.focus_chain if self in one.ancestors][::direction]
        if (focused := self.screen.focused) not in chain:
            return
        others = [one for one in chain[chain.index(focused) + 1 :] if one.parent is not focused.parent]
        if others:
            line = [one for one in others if one.parent is others[0].parent]
            (
                min(line, key=lambda one: abs(one.region.x - focused.region.x)) if len(line) > 1 else line[0]
            ).focus()
