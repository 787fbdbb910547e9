"""Asking for a key's passphrase in a dialog, while the worker that needs it waits."""

import os
import threading
from concurrent.futures import Future, wait
from typing import TYPE_CHECKING

from shockbook import Refused, Workspace
from shockbook_tui.widgets.jobs import Cancelled

if TYPE_CHECKING:
    from shockbook_tui.app import ShockbookApp


class Passphrases:
    """The callback for `people.use_passphrase`. It keeps nothing that is typed."""

    def __init__(self, app: "ShockbookApp") -> None:
        self._app = app
        self._screen_thread = threading.current_thread()
        self._tried_variable: set[str] = set()
        self._complaint = ""
        self._asked = 0
        self.waiting = False
        """Whether a worker is held up by the dialog."""

    def __call__(self, name: str) -> str | None:
        from shockbook_tui.screens.dialogs import Ask

        self._asked += 1
        if (given := os.environ.get("SHOCKBOOK_PASSPHRASE")) and name not in self._tried_variable:
            self._tried_variable.add(name)
            return given
        if threading.current_thread() is self._screen_thread:
            return None  # Waiting here would stop the dialog from ever being drawn.
        answer: Future[str | None] = Future()
        question = f"{self._complaint}{name}'s key is locked. It stays unlocked until you quit."
        self._complaint = ""

        def answered(text: str | None) -> None:
            self.waiting = False
            answer.set_result(text)

        def ask() -> None:
            self.waiting = True
            self._app.push_screen(Ask("Passphrase", question, required=True, password=True), answered)

        self._app.call_later(ask)
        while self._app.is_running and not answer.done():
            wait([answer], timeout=0.2)
        if (text := answer.result() if answer.done() else None) is None:
            raise Cancelled("Cancelled. Nothing was signed.")
        return text

    def unlock(self, workspace: Workspace) -> None:
        """In a worker: ask until the acting member's key opens, or they give up."""
        while True:
            asked = self._asked
            try:
                workspace.people.unlock()
                return
            except Refused:
                if self._asked == asked:
                    raise
                self._complaint = "✗ That passphrase is wrong.\n"
