"""Help on `?`. Bindings are the one list of actions: keys, footer, palette and help all come from them."""

import inspect
from typing import Any, ClassVar

from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import VerticalScroll
from textual.dom import DOMNode
from textual.screen import ModalScreen, Screen
from textual.widgets import Static

from shockbook_tui.screens.dialogs import dialog
from shockbook_tui.widgets.text import Toned, lines, literal

_EVERYWHERE = {"tab": "Next pane or field", "↑ ↓": "Move", "ctrl+p": "Find any action by name"}


def actions_of(screen: Screen[Any]) -> list[tuple[DOMNode, Binding, str]]:
    """Shockbook's own actions that apply now, each with its owner and its keys."""
    found: dict[tuple[DOMNode, str], tuple[DOMNode, Binding, str]] = {}
    for node, binding, enabled, _ in screen.active_bindings.values():
        ours = [kind for kind in type(node).__mro__ if kind.__module__.startswith("shockbook")]
        declared = {one.action for kind in ours for one in vars(kind).get("BINDINGS", ())}
        if enabled and binding.description and binding.action in declared:
            found.setdefault((node, binding.action), (node, binding, screen.app.get_key_display(binding)))
    return list(found.values())


class Help(ModalScreen[None]):
    BINDINGS: ClassVar[list[BindingType]] = [Binding("escape,question_mark,q", "dismiss")]
    DEFAULT_CSS = "Help VerticalScroll { height: auto; max-height: 90vh; }"

    def __init__(self, page: Screen[Any]) -> None:
        super().__init__()
        paragraphs = [" ".join(text.split()) for text in (inspect.getdoc(page) or "").split("\n\n")]
        keys = [(keys, binding.description, binding.tooltip) for _, binding, keys in actions_of(page)]
        keys += [(key, what, "") for key, what in _EVERYWHERE.items()]
        rows = [
            literal(Toned(f"{key:>7}  ", "accent"), f"{what:<16} ", Toned(more, "muted"))
            for key, what, more in keys
        ]
        self._text = lines("\n\n".join(paragraphs), "", *rows)

    def compose(self) -> ComposeResult:
        with dialog("Help", "↑ ↓ scroll · esc close"), VerticalScroll():
            yield Static(self._text)
