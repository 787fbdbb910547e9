"""Tabs that `[` and `]` step through, and panes that read only when someone looks at them."""

import re
from typing import TYPE_CHECKING, ClassVar, Generic, TypeVar

from textual import events, getters
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Vertical
from textual.geometry import Size
from textual.timer import Timer
from textual.widget import Widget
from textual.widgets import Static, TabbedContent, TabPane, Tabs

from shockbook import Workspace
from shockbook.model import Progress
from shockbook_tui.widgets.jobs import compute
from shockbook_tui.widgets.room import watch_room
from shockbook_tui.widgets.text import Toned, literal

if TYPE_CHECKING:
    from shockbook_tui.app import ShockbookApp

D = TypeVar("D")
_REST_SECONDS = 0.12
_PATIENCE_SECONDS = 0.5


class LazyPane(Vertical, Generic[D]):
    """A `Page` in small: it builds its `body` when first shown, and reads only while it is in view."""

    DEFAULT_CSS = "LazyPane > .state { height: auto; max-height: 6; padding: 0 1; display: none; }"

    if TYPE_CHECKING:
        app = getters.app(ShockbookApp)

    def __init__(self, *, id: str | None = None, classes: str | None = None) -> None:
        super().__init__(id=id, classes=classes)
        self.data: D | None = None
        self.room = Size()
        """Its size, which `load` may read."""
        self._state = Static(classes="state")
        self._body: Vertical | None = None
        self._waiting: Timer | None = None
        self._stale, self._reading, self._in_view = True, False, False

    def body(self) -> ComposeResult:
        raise NotImplementedError

    def load(self, workspace: Workspace, progress: Progress) -> D:
        """Runs in a thread, so it must not touch widgets."""
        raise NotImplementedError

    def show(self, data: D) -> None:
        raise NotImplementedError

    def compose(self) -> ComposeResult:
        yield self._state

    def reload(self) -> None:
        """Read again: now if it is in view, and otherwise when it next is."""
        self._stale = True
        if self._in_view:
            self._read()

    def reload_soon(self) -> None:
        """For a pane that follows a cursor: read once the cursor has come to rest."""
        self.workers.cancel_group(self, "pane")
        self._stop_waiting()
        self._reading, self._waiting = True, self.set_timer(_REST_SECONDS, self.reload)

    @property
    def is_behind(self) -> bool:
        """Whether it is on the screen and has yet to show its answer."""
        return (self._stale or self._reading) and self.is_on_screen

    def on_mount(self) -> None:
        watch_room(self, self._placed)

    def _placed(self, room: Size | None) -> None:
        self._in_view = room is not None
        if room is not None:
            self.room = room
            if self._stale:
                self._read()
        elif any(worker.node is self and worker.group == "pane" for worker in self.workers):
            self.workers.cancel_group(self, "pane")
            self._stale = True

    def _read(self) -> None:
        workspace, self._stale, self._reading = self.app.workspace, False, True
        self._stop_waiting()
        if self.data is None:
            self._say(Toned("Reading…", "muted"))
        else:
            self._waiting = self.set_timer(
                _PATIENCE_SECONDS,
                lambda: self._say(Toned("Reading… What is below is out of date.", "warning")),
            )
        compute(
            self,
            lambda progress: self.load(workspace, progress),
            lambda data: self.call_next(self._loaded, data),
            group="pane",
            failed=self._failed,
            progress=self._advanced,
        )

    def _advanced(self, done: int, total: int) -> None:
        if self._state.display:
            self._say(Toned(f"Working… {done:,} of {total:,}", "muted" if self.data is None else "warning"))

    def _stop_waiting(self) -> None:
        if self._waiting is not None:
            self._waiting.stop()

    async def _loaded(self, data: D) -> None:
        self._stop_waiting()
        if self._body is None:
            self._body = Vertical()
            await self.mount(self._body)
            if self._body.is_attached:
                await self._body.mount_compose(self.body())
        # The page may have been closed meanwhile.
        if not (self._body.is_attached and self._body.children and self._is_open()):
            return
        self.data, self._body.display, self.can_focus = data, True, False
        self._say(None)
        with self.app.guard():
            self.show(data)
        self._reading = False
        self._take_loose_focus()

    def _is_open(self) -> bool:
        """False from the moment that its page is taken off the stack."""
        modes = (self.app.get_screen_stack(mode) for mode in self.app.opened_sections())
        return self.app.is_running and any(self.screen in stack for stack in modes)

    def _failed(self, error: Exception) -> None:
        self._stop_waiting()
        # With no body to hold the focus, the pane's own keys would be out of reach.
        self.data, self.can_focus = None, True
        self._say(Toned(f"✗ {self.app.explain(error)}", "loss"))
        if self._body is not None:
            if self._body.has_focus_within:
                self.screen.set_focus(self)
            # What it showed before would pass for the answer to the new question.
            self._body.display = False
        self._reading = False
        self._take_loose_focus()

    def _take_loose_focus(self) -> None:
        screen = self.screen
        if screen.focused is self or isinstance(screen.focused, Tabs | None):
            home = next((one for one in self.ancestors if isinstance(one, TabPane)), self)
            if first := next((one for one in screen.focus_chain if home in one.ancestors_with_self), None):
                screen.set_focus(first)
        self.refresh_bindings()

    def _say(self, text: Toned | None) -> None:
        self._state.display = text is not None
        self._state.update(literal(text or ""))


class TabSet(TabbedContent):
    """`TabSet({"Title": widget})`. A tab's id is its title in lower case, with hyphens between words."""

    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("left_square_bracket", "step(-1)", "Previous tab", key_display="[", show=False),
        Binding("right_square_bracket", "step(1)", "Next tab", key_display="]"),
    ]
    DEFAULT_CSS = """
    TabSet > ContentTabs { height: 1; }
    TabSet > ContentTabs Underline { display: none; }
    TabSet > ContentTabs Tab { color: $text-muted; }
    TabSet > ContentTabs Tab.-active, TabSet > ContentTabs:focus Tab.-active {
        color: $primary; background: $primary 20%; text-style: bold underline;
    }
    """

    def __init__(self, panes: dict[str, Widget], *, id: str | None = None, initial: str = "") -> None:
        ids = ["-".join(re.findall(r"[a-z0-9]+", title.lower().replace("&", "n"))) for title in panes]
        super().__init__(id=id, initial=initial if initial in ids else "")
        self._left_at: dict[str, Widget] = {}
        for name, (title, widget) in zip(ids, panes.items(), strict=True):
            self.compose_add_child(TabPane(literal(title), widget, id=name))

    def reload(self) -> None:
        """Have every lazy pane read again when it is in view."""
        for pane in self.query(LazyPane):
            pane.reload()

    def offer(self, id: str, offered: bool) -> None:
        """Show or hide a tab."""
        if self.get_tab(id).display != offered:
            (self.show_tab if offered else self.hide_tab)(id)

    def open(self, id: str) -> None:
        # TabbedContent follows the focus, so the focus must leave the old pane first.
        self.screen.set_focus(self.query_one(Tabs))
        self.active = id

    def action_step(self, by: int) -> None:
        ids = [one.id for one in self.query(TabPane) if one.id and self.get_tab(one.id).display]
        if self.active in ids:
            self.open(ids[(ids.index(self.active) + by) % len(ids)])

    def on_tabbed_content_tab_activated(self) -> None:
        if self.screen.focused is None or self in self.screen.focused.ancestors:
            self.call_after_refresh(self.focus_pane)
        self.refresh_bindings()

    def on_descendant_focus(self, event: events.DescendantFocus) -> None:
        if self.active_pane in event.widget.ancestors:
            self._left_at[self.active] = event.widget

    def focus_pane(self) -> None:
        """Put the keys on the tab in view, where they last were, unless they are there already."""
        pane = self.active_pane
        if pane is not None and not pane.has_focus_within:
            inside = [one for one in self.screen.focus_chain if pane in one.ancestors]
            last = self._left_at.get(self.active)
            self.screen.set_focus(last if last in inside else next(iter(inside), self.query_one(Tabs)))
