"""Work off the screen's thread. A worker only computes; its result is handed back to the screen."""

import asyncio
import contextvars
import threading
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from time import monotonic
from typing import TYPE_CHECKING, Any, TypeVar, cast

from textual.dom import DOMNode
from textual.worker import get_current_worker

from shockbook import ShockbookError
from shockbook.model import Progress

if TYPE_CHECKING:
    from shockbook_tui.app import ShockbookApp

T = TypeVar("T")
_PROGRESS_SECONDS = 0.1
_THREAD_NAME = "shockbook-job"
_AT_ONCE = threading.Semaphore(8)


class Cancelled(ShockbookError):
    """Raised from a progress callback, to stop work that is no longer wanted."""


def compute(
    owner: DOMNode,
    work: Callable[[Progress], T],
    then: Callable[[T], object],
    *,
    group: str,
    failed: Callable[[Exception], object] | None = None,
    progress: Progress | None = None,
    stop_asked: Callable[[], bool] = lambda: False,
) -> None:
    """Run `work` in a thread, then `then` with its result on the screen's thread.

    A newer job of the same owner and group cancels this one, whose result is then dropped. An error goes to
    `failed`, or else becomes a message. `work` must not touch widgets. Once `stop_asked` holds, the work
    stops where it next reports progress, and its outcome is still handed back.
    """
    app = cast("ShockbookApp", owner.app)

    def run() -> None:
        worker, last = get_current_worker(), 0.0

        def hand_back(callback: Callable[..., object], *arguments: object) -> None:
            def deliver() -> None:
                if not worker.is_cancelled and owner.is_attached:
                    with app.guard():
                        callback(*arguments)

            if not worker.is_cancelled:
                owner.call_later(deliver)

        def advance(done: int, total: int) -> None:
            nonlocal last
            if worker.is_cancelled or stop_asked():
                raise Cancelled("Cancelled.")
            if progress and monotonic() - last > _PROGRESS_SECONDS:
                last = monotonic()
                hand_back(progress, done, total)

        try:
            with _AT_ONCE:
                if not worker.is_cancelled:
                    hand_back(then, work(advance))
        except Exception as error:
            hand_back(failed or app.report, error)

    start: Callable[[], Any] = partial(_in_thread, run)
    owner.run_worker(start, group=group, exclusive=True)


async def _in_thread(run: Callable[[], None]) -> None:
    """Textual's own threads are waited for on quitting, however long their work has still to go."""
    loop, ended = asyncio.get_running_loop(), asyncio.Event()

    def body() -> None:
        try:
            run()
        finally:
            with suppress(RuntimeError):  # The program has quit meanwhile.
                loop.call_soon_threadsafe(ended.set)

    threading.Thread(
        target=contextvars.copy_context().run, args=[body], name=_THREAD_NAME, daemon=True
    ).start()
    await ended.wait()


def wind_down(seconds: float) -> bool:
    """Give cancelled work some time to stop and tidy up, and say whether it all has."""
    deadline = monotonic() + seconds
    threads = [thread for thread in threading.enumerate() if thread.name == _THREAD_NAME]
    for thread in threads:
        thread.join(max(deadline - monotonic(), 0))
    return not any(thread.is_alive() for thread in threads)
