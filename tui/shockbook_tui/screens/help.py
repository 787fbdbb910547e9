"""Help on `?`. Bindings are the one list of actions: keys, footer, palette and help all come from them."""

import inspect
from typing import Any

from textual.binding import Binding
from textual.dom import DOMNode
from textual.screen import Screen

from shockbook_tui.screens.dialogs import Read
from shockbook_tui.widgets.sheet import Entry, Heading
from shockbook_tui.widgets.text import Toned, literal

_EVERYWHERE = {"ctrl+p": "Find any action by name", "tab": "Next pane or field", "↑ ↓": "Move"}


def actions_of(screen: Screen[Any]) -> list[tuple[DOMNode, Binding, str]]:
    """Shockbook's own actions that apply now, each with its owner and its keys."""
    found: dict[tuple[DOMNode, str], tuple[DOMNode, Binding, str]] = {}
    for node, binding, enabled, _ in screen.active_bindings.values():
        ours = [kind for kind in type(node).__mro__ if kind.__module__.startswith("shockbook")]
        declared = {
            (one.key, one.action)
            for kind in ours
            for one in Binding.make_bindings(vars(kind).get("BINDINGS", ()))
        }
        if enabled and binding.description and (binding.key, binding.action) in declared:
            keys = screen.app.get_key_display(binding).replace("^", "ctrl+")
            found.setdefault((node, binding.action), (node, binding, keys))
    return list(found.values())


class Help(Read):
    def __init__(self, page: Screen[Any]) -> None:
        paragraphs = [" ".join(text.split()) for text in (inspect.getdoc(page) or "").split("\n\n")]
        here: list[Entry] = []
        sections: list[Entry] = []
        everywhere = [_entry(key, what) for key, what in _EVERYWHERE.items()]
        for node, binding, keys in actions_of(page):
            group = (
                sections
                if binding.action.startswith("section(")
                else everywhere
                if node is page.app
                else here
            )
            group.append(_entry(keys, binding.description, binding.tooltip))
        super().__init__(
            "Help",
            "\n\n".join(paragraphs),
            *((Heading("Here"), *here) if here else ()),
            Heading("Everywhere"),
            *everywhere,
            Heading("Sections"),
            *sections,
        )


def _entry(keys: str, what: str, more: str = "") -> Entry:
    return Entry(Toned(f"{keys:>7}", "strong"), literal(f"{what:<16} ", Toned(more, "muted")))
