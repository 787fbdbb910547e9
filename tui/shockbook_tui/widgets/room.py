"""Knowing how much room a widget has."""

from collections.abc import Callable

from textual.geometry import Size
from textual.widget import Widget

from shockbook_tui.faults import guarded


def watch_room(widget: Widget, changed: Callable[[Size | None], object]) -> None:
    """Call `changed` with the widget's size whenever that changes, or with None when it leaves the screen.

    Textual sends no Show or Resize if anything reads a size between a mount and the next layout.
    """
    last: Size | None = None

    def look(_: object = None) -> None:
        nonlocal last
        now = widget.size if widget.is_on_screen else None
        if now != last:
            last = now
            with guarded(widget):
                changed(now)

    widget.screen.screen_layout_refresh_signal.subscribe(widget, look)
    widget.call_after_refresh(look)
