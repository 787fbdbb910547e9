"""An application in which an error is a message, and which nothing else writes over.

Textual ends the program on any exception, and has no public way to go on. So three of its private methods are
wrapped here, for a `Resilient` application only. The tests of the frame fail if a release moves them.
"""

import os
import sys
import traceback
from collections.abc import Iterator
from contextlib import contextmanager
from time import monotonic
from typing import Any, TextIO, TypeVar

from textual._styles_cache import StylesCache
from textual.actions import SkipAction
from textual.app import App
from textual.content import Content
from textual.geometry import Region
from textual.message import Message
from textual.message_pump import MessagePump
from textual.strip import Strip
from textual.visual import Visual
from textual.widget import Widget
from textual.worker import WorkerFailed

from shockbook import ShockbookError
from shockbook.display import plain
from shockbook_tui.stray_output import held_back
from shockbook_tui.widgets.jobs import Cancelled, wind_down

T = TypeVar("T")
_ERROR_SECONDS = 10
_REPEAT_SECONDS = 10
_GRACE_SECONDS = 1.0


class Resilient(App[T]):
    def __init__(self) -> None:
        super().__init__()
        self._last_fault = ("", 0.0)
        self._stray: TextIO | None = None

    def tell(self, message: object, *, error: bool = False) -> None:
        """A passing message. Its text is shown literally."""
        severity: Any = "error" if error else "information"
        text = f"✗ {plain(message)}" if error and self.no_color else plain(message)
        self.notify(text, severity=severity, markup=False, timeout=_ERROR_SECONDS if error else 4)

    def explain(self, error: Exception) -> str:
        """The message for an error. With SHOCKBOOK_DEBUG, a fault in Shockbook itself is raised instead."""
        if isinstance(error, ShockbookError):
            return str(error)
        if os.environ.get("SHOCKBOOK_DEBUG"):
            raise error
        if self._stray:
            traceback.print_exception(error, file=self._stray)
        return f"Shockbook itself failed with {type(error).__name__}: {error}. Please report it."

    def report(self, error: Exception) -> None:
        self.tell(self.explain(error), error=not isinstance(error, Cancelled))

    @contextmanager
    def guard(self) -> Iterator[None]:
        """An error inside the block becomes a message."""
        try:
            yield
        except SkipAction:
            raise
        except Exception as error:
            self.report(error)

    async def run_action(self, *arguments: Any, **options: Any) -> bool:
        with self.guard():
            return await super().run_action(*arguments, **options)
        return True

    def survives(self, error: Exception) -> bool:
        """Report an error that nothing caught, and say whether to go on."""
        error = (
            error.error if isinstance(error, WorkerFailed) and isinstance(error.error, Exception) else error
        )
        debugging = os.environ.get("SHOCKBOOK_DEBUG") and not isinstance(error, ShockbookError)
        if debugging or not self.is_running:
            return False
        # A message redraws the screen, so a fault in drawing would otherwise repeat without end.
        text, when = self._last_fault
        if text != repr(error) or monotonic() - when > _REPEAT_SECONDS:
            self._last_fault = (repr(error), monotonic())
            self.report(error)
        return True

    def _handle_exception(self, error: Exception) -> None:
        """Timers, workers, layout and `call_next` end here, and can go on afterwards."""
        if not self.survives(error):
            super()._handle_exception(error)

    def on_mount(self) -> None:
        if self._stray:
            # Textual's stand-ins have no descriptor, and multiprocessing needs one to start Dask's workers.
            sys.stdout = sys.stderr = self._stray

    def run(self, **options: Any) -> T | None:
        with held_back() as self._stray:
            try:
                return super().run(**options)
            finally:
                wind_down(_GRACE_SECONDS)


def _survives(node: MessagePump, error: Exception) -> bool:
    return isinstance(node.app, Resilient) and node.app.survives(error)


_dispatch, _render, _paint = MessagePump._dispatch_message, Widget._render, StylesCache.render_widget


async def _dispatch_or_report(node: MessagePump, message: Message) -> None:
    try:
        await _dispatch(node, message)
    except Exception as error:
        if not _survives(node, error):
            raise


def _render_or_report(widget: Widget) -> Visual:
    try:
        return _render(widget)
    except Exception as error:
        if not _survives(widget, error):
            raise
        return Content("✗ This could not be drawn.")


def _paint_or_report(cache: StylesCache, widget: Widget, crop: Region) -> list[Strip]:
    try:
        return _paint(cache, widget, crop)
    except Exception as error:
        if not _survives(widget, error):
            raise
        return [Strip.blank(crop.width, widget.rich_style)] * crop.height


setattr(MessagePump, "_dispatch_message", _dispatch_or_report)  # noqa: B010
setattr(Widget, "_render", _render_or_report)  # noqa: B010
setattr(StylesCache, "render_widget", _paint_or_report)  # noqa: B010
