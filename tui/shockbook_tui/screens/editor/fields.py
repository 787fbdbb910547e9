"""A scenario's fields, in tabs whose forms are built when they are first opened."""

from collections.abc import Mapping
from typing import Any, ClassVar

from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Vertical
from textual.widgets import TabbedContent

from shockbook import BadInput, Scenario
from shockbook_tui.faults import on
from shockbook_tui.widgets.form import Form, Lookups
from shockbook_tui.widgets.tabs import TabSet
from shockbook_tui.widgets.text import Toned, literal

_PLACED = {
    "story": ("id", "name", "severity", "horizon", "narrative", "themes"),
    "method": ("generator", "params"),
    "sizing": ("as_of", "regime", "measured_on", "sizing", "covariance"),
    "overrides": ("portfolios", "fill", "unchanged", "overrides", "waivers"),
    "drivers": ("propagation",),
    "library": ("category", "theme", "tags", "effective_date", "next_review"),
}
_REST = tuple(key for key in Scenario.model_fields if not any(key in one for one in _PLACED.values()))
TABS = _PLACED | {"library": _PLACED["library"] + _REST}
_OPENED = ("narrative", "sizing", "overrides", "waivers", "propagation")


def tab_of(path: tuple[str, ...]) -> str | None:
    return next((tab for tab, keys in TABS.items() if path and path[0] in keys), None)


def place(path: tuple[str, ...]) -> str:
    """Where a field is on screen: its tab, then its labels."""
    tab = tab_of(path)
    steps = [*([tab.capitalize()] if tab else []), *path[path[0] in (tab, "params") :]]
    return " › ".join(steps)


class _Tabs(TabSet):
    """In a text field `]` is text, so the footer shows the page's own key instead."""

    BINDINGS: ClassVar[list[BindingType]] = [Binding("right_square_bracket", "step(1)", show=False)]


class Fields(Vertical):
    # Not a `.box`, whose `:focus-within` would restyle every field at each move of the focus.
    DEFAULT_CSS = "Fields { border: round $primary 60%; padding: 0 1; }"

    def __init__(self, definition: Mapping[str, Any], lookups: Lookups, tab: str) -> None:
        super().__init__()
        self._given, self._lookups = dict(definition), lookups
        self._forms: dict[str, Form] = {}
        self._error: Exception | None = None
        self._seeking = False
        self._holders = {name: Vertical(*([self._form(name)] if name == tab else [])) for name in TABS}
        self.tabs = _Tabs({name.capitalize(): holder for name, holder in self._holders.items()}, initial=tab)

    def compose(self) -> ComposeResult:
        yield self.tabs

    def on_mount(self) -> None:
        self.call_after_refresh(lambda: self.flag(self._error))
        self.call_after_refresh(self.take_focus)

    def _form(self, tab: str) -> Form:
        self._forms[tab] = Form(Scenario, self._given, self._lookups, only=TABS[tab], opened=_OPENED)
        return self._forms[tab]

    @on(TabbedContent.TabActivated)
    async def _build(self) -> None:
        if (tab := self.tabs.active) not in self._forms:
            await self._holders[tab].mount(self._form(tab))
            self.flag(self._error)
        self.call_after_refresh(self.take_focus)

    def take_focus(self) -> None:
        if form := self._forms.get(self.tabs.active):
            form.take_focus()
            if self._seeking:
                self._seeking = False
                form.go_to_error()

    def go_to_error(self) -> None:
        paths = self._error.fields if isinstance(self._error, BadInput) else {}
        tab, self._seeking = tab_of(next(iter(paths), ())), True
        if tab and tab != self.tabs.active:
            self.tabs.open(tab)
        else:
            self.call_after_refresh(self.take_focus)

    @property
    def draft(self) -> dict[str, Any]:
        """All that has been typed, whether or not it can be read."""
        values = dict(self._given)
        for tab, form in self._forms.items():
            typed = form.draft
            values |= {key: typed.get(key) for key in TABS[tab]}
        return {key: value for key, value in values.items() if value is not None}

    async def put(self, key: str, value: Any) -> None:
        """Set one of the scenario's keys, and show its tab."""
        self._given = self.draft | {key: value}
        if tab := tab_of((key,)):
            await self._holders[tab].remove_children()
            await self._holders[tab].mount(self._form(tab))
            self.tabs.open(tab)
            self.call_after_refresh(self.take_focus)

    def flag(self, error: Exception | None) -> None:
        """Show each part of an error beside its field, and mark its tab."""
        self._error = error
        if not self.is_mounted:
            return
        fields = error.fields if isinstance(error, BadInput) else {}
        for tab in TABS:
            own = {path: text for path, text in fields.items() if tab_of(path) == tab}
            self.tabs.get_tab(tab).label = literal(tab.capitalize(), Toned(" ✗" * bool(own), "loss"))
            if tab in self._forms:
                self._forms[tab].flag(BadInput(str(error), own) if own else None)
