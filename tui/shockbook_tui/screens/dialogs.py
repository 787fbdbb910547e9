"""Small questions."""

from collections.abc import Callable, Sequence
from typing import ClassVar

from textual import events
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Horizontal, Vertical
from textual.screen import ModalScreen
from textual.widgets import Button, Input, Static

from shockbook import BadInput, ShockbookError
from shockbook_tui.faults import on
from shockbook_tui.widgets.grid import Grid, GridColumn
from shockbook_tui.widgets.sheet import Sheet
from shockbook_tui.widgets.text import Toned, literal

_FEW = 8


def dialog(title: str, keys: str) -> Vertical:
    box = Vertical(classes="dialog")
    box.border_title, box.border_subtitle = literal(title), literal(keys)
    return box


class Confirm(ModalScreen[bool]):
    """Only `y` or its button agrees, so that a stray Enter does no harm."""

    AUTO_FOCUS = "#no"
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("y", "dismiss(True)"),
        Binding("n,escape", "dismiss(False)"),
    ]
    DEFAULT_CSS = "Confirm Horizontal { height: 1; margin-top: 1; } Confirm Button { margin-right: 2; }"

    def __init__(self, title: str, question: object) -> None:
        super().__init__()
        self._texts = title, question

    def compose(self) -> ComposeResult:
        with dialog(self._texts[0], "y yes · n no"):
            yield Static(literal(self._texts[1]))
            with Horizontal():
                yield Button("Yes", id="yes", compact=True)
                yield Button("No", id="no", compact=True)

    def on_button_pressed(self, event: Button.Pressed) -> None:
        if self.is_active:
            self.dismiss(event.button.id == "yes")


class Ask(ModalScreen[str | None]):
    """One line of text, or None if cancelled."""

    BINDINGS: ClassVar[list[BindingType]] = [Binding("escape", "dismiss(None)")]
    DEFAULT_CSS = """
    Ask Input, Ask Input:focus { margin-top: 1; background: $panel; }
    Ask Horizontal { height: 1; }
    Ask Button { margin-right: 2; }
    """

    def __init__(
        self,
        title: str,
        question: object,
        *,
        value: str = "",
        required: bool = False,
        password: bool = False,
        check: Callable[[str], object] | None = None,
    ) -> None:
        """`check` must be quick. If it raises, the dialog stays and says why."""
        super().__init__()
        self._texts, self._required, self._check, self._given = (title, question), required, check, value
        self._input = Input(
            value, compact=True, password=password, placeholder="required" if required else "optional"
        )

    @property
    def unsaved(self) -> bool:
        return self._input.value != self._given

    def compose(self) -> ComposeResult:
        with dialog(self._texts[0], "enter confirm · esc cancel"):
            yield Static(literal(self._texts[1]))
            yield self._input
            yield Static(id="lacking")
            with Horizontal():
                yield Button("OK", "primary", id="ok", compact=True)
                yield Button("Cancel", compact=True, action="screen.dismiss(None)")

    @on(Input.Submitted)
    @on(Button.Pressed, "#ok")
    def _answer(self) -> None:
        try:
            if self._required and not self._input.value.strip():
                raise BadInput("This cannot be blank.")
            if self._check:
                self._check(self._input.value)
        except ShockbookError as error:
            self.query_one("#lacking", Static).update(literal(Toned(f"✗ {error}", "loss")))
            self._input.focus()
        else:
            if self.is_active:
                self.dismiss(self._input.value)


class _Narrowing(Grid[tuple[str, str]]):
    """A long list, in which typing keeps the options that hold the text."""

    def __init__(self, options: Sequence[tuple[str, str]]) -> None:
        super().__init__(empty="Nothing matches. Backspace takes a letter back.")
        self._options, self._typed = options, ""
        self._is_long = len(options) > _FEW

    def on_mount(self) -> None:
        self._narrow()

    def on_key(self, event: events.Key) -> None:
        if self._is_long and (event.is_printable or event.key == "backspace"):
            event.stop()
            self._typed = self._typed + str(event.character) if event.is_printable else self._typed[:-1]
            self.cursor = 0
            self._narrow()

    def _narrow(self) -> None:
        wanted = self._typed.casefold()
        header = f"/ {self._typed or 'type to narrow'}" if self._is_long else ""
        self.show(
            [one for one in self._options if wanted in " ".join(one).casefold()],
            [
                GridColumn(header, lambda row: row[0], flex=20),
                GridColumn("", lambda row: Toned(row[1], "muted"), flex=10),
            ],
        )


class Pick(ModalScreen[str | None]):
    """One of some names, each with a line about it, or None if cancelled."""

    BINDINGS: ClassVar[list[BindingType]] = [Binding("escape", "dismiss(None)")]
    DEFAULT_CSS = "Pick Grid { height: auto; min-height: 2; max-height: 20; background: $surface; }"

    def __init__(self, title: str, options: Sequence[tuple[str, str]]) -> None:
        super().__init__()
        self._title, self._options = title, options

    def compose(self) -> ComposeResult:
        with dialog(self._title, "enter choose · esc cancel"):
            yield _Narrowing(self._options)

    @on(Grid.Selected)
    def _picked(self, event: Grid.Selected) -> None:
        if self.is_active:
            self.dismiss(event.row[0])


class Read(ModalScreen[None]):
    """Text to read, of any length: whatever a `Sheet` shows."""

    BINDINGS: ClassVar[list[BindingType]] = [Binding("escape,enter,q,question_mark", "close")]
    DEFAULT_CSS = "Read Sheet { height: auto; max-height: 90vh; }"

    def __init__(self, title: str, *items: object) -> None:
        super().__init__()
        self._title, self._sheet = title, Sheet()
        self._items = items

    def compose(self) -> ComposeResult:
        with dialog(self._title, "↑ ↓ scroll · esc close").add_class("-roomy"):
            yield self._sheet

    def on_mount(self) -> None:
        self._sheet.write(self._items)

    def action_close(self) -> None:
        if self.is_active:
            self.dismiss()
