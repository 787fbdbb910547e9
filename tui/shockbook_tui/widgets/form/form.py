"""The form itself: its value, its errors, and help on the field in focus."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass
from typing import Any, ClassVar

from pydantic import BaseModel
from pydantic_core import to_jsonable_python
from textual import events
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Vertical, VerticalScroll
from textual.message import Message
from textual.widget import Widget
from textual.widgets import Input, OptionList, Select, Static, TextArea

from shockbook import BadInput
from shockbook_tui.faults import on
from shockbook_tui.widgets.form.cells import ChoiceCell, TextCell
from shockbook_tui.widgets.form.groups import FieldGroup
from shockbook_tui.widgets.form.lookups import Lookups
from shockbook_tui.widgets.form.parts import FormPart, Labelled, focus_within
from shockbook_tui.widgets.form.schema import Node
from shockbook_tui.widgets.form.tables import FormRow
from shockbook_tui.widgets.form.value_text import readable, spelt_out
from shockbook_tui.widgets.text import Toned, literal

_SELECTOR = (
    "Ids or patterns (SPX, UST_*), or conditions: role=equity; currency=USD, EUR except SPX. * is all."
)
_MOST_CANDIDATES = 20


class _Fields(VerticalScroll, can_focus=False, inherit_bindings=False):
    """Scrolls to follow the focus, and leaves the arrow keys to the form."""


class Form(Vertical):
    """Edits plain data in the shape of a model. The model does the validating: hand its errors to `flag`."""

    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("up", "step(-1)", show=False, priority=True),
        Binding("down", "step(1)", show=False, priority=True),
        Binding("ctrl+z", "undo", "Undo", show=False, tooltip="Take back the last edit or removal"),
    ]
    DEFAULT_CSS = """
    Form { height: 1fr; }
    Form > _Fields { height: 1fr; }
    Form FormPart, FormPart > Vertical, FormPart > Horizontal { height: auto; }
    FormPart .label { width: 14; color: $text-muted; text-wrap: nowrap; text-overflow: ellipsis; }
    FormPart .label.-current { color: $primary; text-style: bold; }
    Form TextCell, Form ChoiceCell, Form ProseCell { width: 1fr; }
    TextCell, ChoiceCell > SelectCurrent, ProseCell { background: $foreground 7%; }
    TextCell:focus, ChoiceCell:focus > SelectCurrent, ProseCell:focus { background: $primary 25%; }
    ChoiceCell > SelectOverlay, ChoiceCell.-textual-compact > SelectOverlay {
        border: round $primary !important; background: $surface; max-height: 14;
    }
    Form ProseCell { height: auto; min-height: 1; max-height: 6; padding: 0; }
    Row > Horizontal > TextCell, MatrixField TextCell, .columns > Static { width: 1fr; margin-right: 1; }
    Row > Horizontal > TextCell.-wide, .columns > .-wide { width: 2fr; }
    Row > FormSection { padding-left: 2; }
    FormPart .columns { padding-right: 3; text-style: italic; }
    MatrixField > Horizontal.columns { padding-right: 0; }
    MatrixField .columns > .label { width: 14; margin-right: 0; }
    .columns > Static { color: $text-muted; text-wrap: nowrap; text-overflow: ellipsis; }
    _Links { width: 3; link-color: $text-muted; link-style: none; }
    Card > _Links { dock: right; width: 2; height: 1; padding-left: 1; }
    Form Button { min-width: 0; }
    FormSection > FormHeading { text-wrap: nowrap; text-overflow: ellipsis; }
    FormSection > FormHeading:focus { background: $primary 25%; text-style: bold; }
    FormPart.inside { padding-left: 2; }
    FormPart > .error { height: auto; color: $error; }
    Form > .offered { height: 1; color: $text-muted; text-wrap: nowrap; text-overflow: ellipsis; }
    Form > .hint { height: auto; min-height: 2; max-height: 4; color: $text-muted; }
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
        given = to_jsonable_python(spelt_out(model, dict(value or {})), fallback=str)
        self._root = FieldGroup(Node.of(model), given, self._lookups, only, opened)
        self._offered, self._hint = Static(classes="offered"), Static(classes="hint")
        self._last = self.draft
        self._undo: list[Callable[[], object]] = []
        self._visited: Widget | None = None
        self._typing_in: Widget | None = None
        self._label: Widget | None = None

    def compose(self) -> ComposeResult:
        yield from (_Fields(self._root), self._offered, self._hint)

    @property
    def draft(self) -> dict[str, Any]:
        """All that has been typed, even what `value` would refuse."""
        draft: dict[str, Any] = self._root.data
        return draft

    @property
    def value(self) -> dict[str, Any]:
        """With blank fields left out. Raises `BadInput` for what cannot be read, such as a repeated name."""
        return readable(self.draft)

    def flag(self, error: Exception | None) -> None:
        """Show an error beside each field that it names, or else at the top. None clears them."""
        for old in self.query(".error"):
            old.display = False
            old.remove()
        if error is not None:
            fields = error.fields if isinstance(error, BadInput) else {}
            for path, message in (fields or {(): str(error)}).items():
                self._root.flag(path, message)

    def go_to_error(self) -> None:
        shown = next((one for one in self.query(".error") if one.display), None)
        if shown and isinstance(shown.parent, Widget):
            if shown.parent is not self._root and not shown.parent.has_focus_within:
                focus_within(shown.parent)
            self.call_after_refresh(shown.scroll_visible, animate=False)

    def take_focus(self) -> None:
        """Go back to the field that last had the keys, or else to the first."""
        if self._visited in self.screen.focus_chain:
            self.screen.set_focus(self._visited)
        elif not self.has_focus_within:
            focus_within(self)

    @on(Input.Changed)
    def _typed(self, event: Input.Changed) -> None:
        event.stop()
        cell = event.input
        # Cells also report their first value, when they appear.
        if not isinstance(cell, TextCell) or cell.value == cell.seen:
            return
        before, cell.seen = cell.seen, cell.value

        def restore() -> None:
            if cell.is_attached:
                self.screen.set_focus(cell)
                cell.seen = cell.value = before

        if cell is not self._typing_in and cell.has_focus:
            self._typing_in = cell
            self._undo.append(restore)
        self._report()

    @on(Select.Changed)
    @on(TextArea.Changed)
    @on(FormPart.Edited)
    def _edited(self, event: Message) -> None:
        event.stop()
        if isinstance(event, FormPart.Edited):
            self._undo.append(event.undo)
        self._report()

    def _report(self) -> None:
        self._explain()
        if (now := self.draft) != self._last:
            self._last = now
            self.post_message(self.Changed(self))

    def action_undo(self) -> None:
        self._typing_in = None
        if self._undo:
            self._undo.pop()()
            self.call_after_refresh(self._report)

    @on(events.DescendantFocus)
    @on(events.DescendantBlur)
    def _follow_focus(self) -> None:
        focused = self.screen.focused if self.is_attached else None
        owners = focused.ancestors if focused and self in focused.ancestors else []
        label = next((one.label for one in owners if isinstance(one, Labelled)), None)
        if label is not self._label:
            for one in filter(None, (self._label, label)):
                one.set_class(one is label, "-current")
        self._label, self._typing_in = label, None
        if owners:
            self._visited = focused.parent if isinstance(focused, OptionList) else focused  # type: ignore[assignment]
            self._explain()

    @on(ChoiceCell.Browsed)
    def _explain(self) -> None:
        focused = self.screen.focused
        if focused is None or self not in focused.ancestors:
            return
        holders = (getattr(one, "node", None) for one in focused.ancestors_with_self)
        text = next((node.help for node in holders if isinstance(node, Node) and node.help), "")
        entry = next((one for one in focused.ancestors if isinstance(one, FormRow)), None)
        offered = Toned(entry.keys if entry else "", "muted")
        if isinstance(choice := focused.parent if isinstance(focused, OptionList) else focused, ChoiceCell):
            chosen = self._lookups.components.get(choice.kind, {}).get(str(choice.considered))
            text = chosen.summary if chosen else text
        elif isinstance(focused, TextCell):
            typed, names = focused.completer.candidates(focused.value, _MOST_CANDIDATES)
            if names and typed not in names:
                offered = Toned("  ".join(names), "accent")
            elif names:
                text = self._lookups.about(typed) or text
            if focused.node.shape == "selector":
                text = f"{focused.node.raw.get('description', '').replace('`', '')} {_SELECTOR}".strip()
        self._offered.update(literal(offered), layout=False)
        if self._hint.content != (said := literal(" ".join(text.split()))):
            self._hint.update(said)

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool | None:
        """The arrow keys belong to an open list, and to a text of several lines until its edge."""
        focused = self.screen.focused
        if action == "step" and isinstance(focused, TextArea):
            lines = focused.navigator
            at_edge = lines.is_last_wrapped_line if parameters[0] == 1 else lines.is_first_wrapped_line
            return at_edge(focused.cursor_location)
        return action != "step" or not isinstance(focused, OptionList)

    def action_step(self, direction: int) -> None:
        """To the line above or below, in the same column."""
        chain = [one for one in self.screen.focus_chain if self in one.ancestors][::direction]
        if (focused := self.screen.focused) is None or focused not in chain:
            return
        others = [one for one in chain[chain.index(focused) + 1 :] if one.parent is not focused.parent]
        if others:
            line = [one for one in others if one.parent is others[0].parent]
            column = [one for one in chain if one.parent is focused.parent][::direction].index(focused)
            self.screen.set_focus(line[::direction][min(column, len(line) - 1)])
