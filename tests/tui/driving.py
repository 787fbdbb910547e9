"""Driving the UI in tests."""

import asyncio
import functools
from contextlib import asynccontextmanager
from unittest.mock import patch

from textual import events

from shockbook_tui.app import ShockbookApp
from shockbook_tui.widgets.tabs import LazyPane


def in_event_loop(test):
    """Lets a test be `async def`."""

    @functools.wraps(test)
    def run(*arguments, **fixtures):
        asyncio.run(test(*arguments, **fixtures))

    return run


class Driver:
    def __init__(self, app, pilot):
        self.app, self.pilot = app, pilot

    def _working(self):
        return any(not worker.is_finished and worker.group != "poll" for worker in self.app.workers)

    async def settle(self):
        """Wait until no worker is running and their results are on screen."""
        calm = 0
        for _ in range(3000):
            # Asleep while a worker computes: polling every widget would take the interpreter from it.
            for _ in range(200):
                if not self._working() or self.app.passphrases.waiting:
                    break
                await asyncio.sleep(0.01)
            await self.pilot.pause(0.005)
            working = self._working()
            screen = self.app.screen
            working |= screen._layout_required or any(pane.is_behind for pane in screen.query(LazyPane))
            nodes = (self.app, *self.app.screen.walk_children(with_self=True))
            queued = any(node.message_queue_size or node._next_callbacks for node in nodes)
            busy = (working and not self.app.passphrases.waiting) or queued or self.app.screen._callbacks
            calm = 0 if busy else calm + 1
            if calm == 2:
                return
        raise TimeoutError("the UI is still working")

    async def press(self, *keys):
        for key in keys:
            await self.pilot.press(key)
            await self.settle()

    async def type(self, text):
        self.app.focused.post_message(events.Paste(text).set_sender(self.app).stop())
        await self.settle()

    async def answer(self, key, text):
        """Press a key that asks for one line, and give it."""
        await self.press(key)
        await self.type(text)
        await self.press("enter")

    async def until(self, holds):
        for _ in range(3000):
            if holds():
                return
            await self.pilot.pause(0.01)
        raise TimeoutError(self.text)

    @property
    def text(self):
        """The screen as the user sees it."""
        return "\n".join(strip.text for strip in self.app.screen._compositor.render_strips())

    @property
    def messages(self):
        return [notice.message for notice in self.app._notifications]


@asynccontextmanager
async def driving(workspace, size=(80, 24)):
    app = ShockbookApp(workspace)
    app.animation_level = "none"
    # The error is raised again when the app closes. Drawing its traceback first takes many seconds.
    app._fatal_error = app._close_messages_no_wait
    # The pilot's own wait after each key guesses from processor time; `settle` knows.
    with patch("textual.app.wait_for_idle", lambda _: asyncio.sleep(0)):
        async with app.run_test(size=size) as pilot:
            driver = Driver(app, pilot)
            await driver.settle()
            yield driver
