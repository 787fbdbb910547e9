"""Something to read, and what may be done about it."""

from collections.abc import Sequence
from typing import TypeVar

from textual.app import ComposeResult
from textual.content import Content
from textual.screen import ModalScreen
from textual.widgets import Static

from shockbook_tui.screens.dialogs import dialog
from shockbook_tui.widgets.sheet import Sheet
from shockbook_tui.widgets.text import literal

T = TypeVar("T")


class Choices(ModalScreen[T]):
    DEFAULT_CSS = """
    Choices Sheet { height: auto; max-height: 60vh; margin-bottom: 1; }
    Choices Static { link-style: bold; link-color: $primary; }
    """

    def __init__(self, title: str, items: Sequence[object], ways: Sequence[tuple[str, str, str]]) -> None:
        """`items` are a `Sheet`'s. Each way is a key, the action that it is bound to, and what that does."""
        super().__init__()
        self._parts = title, items, ways

    def compose(self) -> ComposeResult:
        (title, items, ways), sheet = self._parts, Sheet()
        sheet.write(items)
        with dialog(title, "↑ ↓ scroll · esc close"):
            yield sheet
            for key, action, what in ways:
                yield Static(Content.from_markup(f"[@click=screen.{action}]{key}[/]") + literal("  ", what))
