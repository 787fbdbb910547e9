"""An application in which an error is a message, and which nothing else writes over.

Textual ends the program on any exception that reaches it. So errors are caught where our code is entered: in
actions, handlers, dialogs' callbacks, jobs and drawing. After one that gets past them all, `keep_running`
opens the UI again. Editors keep their drafts on disk as they are typed, so none is lost.
"""

import os
import sys
import traceback
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from functools import wraps
from inspect import isawaitable, iscoroutinefunction
from io import StringIO
from time import monotonic
from typing import Any, TextIO, TypeVar, cast

import textual
from rich.console import Console
from textual.actions import SkipAction
from textual.app import App
from textual.message import Message
from textual.message_pump import MessagePump

from shockbook import ShockbookError
from shockbook.display import plain
from shockbook.errors import Refused
from shockbook_tui.stray_output import held_back
from shockbook_tui.widgets.jobs import Cancelled, wind_down

T = TypeVar("T")
Handler = TypeVar("Handler", bound=Callable[..., Any])
_MOST_STARTS = 4
_ERROR_SECONDS = 10
_REPEAT_SECONDS = 10
_GRACE_SECONDS = 1.0


class Resilient(App[T]):
    def __init__(self) -> None:
        super().__init__()
        self._last_fault = ("", 0.0)
        self._stray: TextIO | None = None
        self.earlier_fault = ""
        """What ended the application that this one replaces."""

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

    def report_once(self, error: Exception) -> None:
        """A message redraws the screen, so a fault in drawing would otherwise repeat without end."""
        text, when = self._last_fault
        if text != repr(error) or monotonic() - when > _REPEAT_SECONDS:
            self._last_fault = (repr(error), monotonic())
            self.report(error)

    def guard(self) -> AbstractContextManager[None]:
        """An error inside the block becomes a message."""
        return guarded(self)

    async def run_action(self, *arguments: Any, **options: Any) -> bool:
        with self.guard():
            return await super().run_action(*arguments, **options)
        return True

    def push_screen(self, screen: Any, callback: Any = None, *arguments: Any, **options: Any) -> Any:
        async def answered(result: object) -> None:
            with self.guard():
                if isawaitable(outcome := callback(result)):
                    await outcome

        return super().push_screen(screen, callback and answered, *arguments, **options)

    def on_mount(self) -> None:
        if self._stray:
            # Textual's stand-ins have no descriptor, and multiprocessing needs one to start Dask's workers.
            sys.stdout = sys.stderr = self._stray
        if self.earlier_fault:
            again = "The UI was opened again. Unsaved drafts are offered back where they began."
            self.tell(
                f"Shockbook itself failed with {self.earlier_fault}. {again} Please report it.", error=True
            )

    def run(self, **options: Any) -> T | None:
        with held_back() as self._stray:
            try:
                return super().run(**options)
            finally:
                wind_down(_GRACE_SECONDS)


@contextmanager
def guarded(node: MessagePump) -> Iterator[None]:
    """An error inside the block becomes a message."""
    try:
        yield
    except SkipAction:
        raise
    except Exception as error:
        if not isinstance(node.app, Resilient):
            raise
        (node.app.report if isinstance(error, ShockbookError) else node.app.report_once)(error)


def on(message: type[Message], selector: str | None = None) -> Callable[[Handler], Handler]:
    """Textual's `on`, for a handler whose error is a message."""

    def decorate(handler: Handler) -> Handler:
        @wraps(handler)
        def call(self: MessagePump, *given: object) -> object:
            with guarded(self):
                return handler(self, *given)
            return None

        @wraps(handler)
        async def wait(self: MessagePump, *given: object) -> None:
            with guarded(self):
                await handler(self, *given)

        return textual.on(message, selector)(cast(Handler, wait if iscoroutinefunction(handler) else call))

    return decorate


def keep_running(make: Callable[[], Resilient[T]]) -> T | None:
    """Run an application, and a new one in its place if a fault ends it."""
    fault = ""
    for _ in range(_MOST_STARTS):
        app, traced = make(), StringIO()
        app.earlier_fault = fault
        if not os.environ.get("SHOCKBOOK_DEBUG"):
            # Textual prints every local variable, and one may be a passphrase.
            app.error_console = Console(file=traced, width=200)
        result = app.run()
        if not app.return_code:
            return result
        if not traced.getvalue():
            raise SystemExit(app.return_code)
        fault = " ".join(
            line.strip() for line in traced.getvalue().rpartition("╯")[2].strip().splitlines()[:1]
        )
    raise Refused(f"The UI keeps failing, with {fault}. Unsaved drafts are kept. Please report it.")
