"""Work off the screen's thread. A worker only computes; its result is handed back to the screen."""

from collections.abc import Callable
from time import monotonic
from typing import TYPE_CHECKING, TypeVar, cast

from textual.widget import Widget
from textual.worker import get_current_worker

from shockbook import ShockbookError
from shockbook.model import Progress

if TYPE_CHECKING:
    from shockbook_tui.app import ShockbookApp

T = TypeVar("T")
_PROGRESS_SECONDS = 0.1


class Cancelled(ShockbookError):
    """Raised from a progress callback, to stop work that is no longer wanted."""


def compute(
    owner: Widget,
    work: Callable[[Progress], T],
    then: Callable[[T], object],
    *,
    group: str,
    failed: Callable[[Exception], object] | None = None,
    progress: Progress | None = None,
) -> None:
    """Run `work` in a thread, then `then` with its result on the screen's thread.

    A newer job of the same owner and group cancels this one, whose result is then dropped. An error goes to
    `failed`, or else becomes a message. `work` must not touch widgets.
    """
    app = cast("ShockbookApp", owner.app)

    def run() -> None:
        worker, last = get_current_worker(), 0.0

        def hand_back(callback: Callable[..., object], *arguments: object) -> None:
            def deliver() -> None:
                if not worker.is_cancelled and owner.is_attached:
                    with app.guard():
                        callback(*arguments)

            owner.call_later(deliver)

        def advance(done: int, total: int) -> None:
            nonlocal last
            if worker.is_cancelled:
                raise Cancelled("Cancelled.")
            if progress and monotonic() - last > _PROGRESS_SECONDS:
                last = monotonic()
                hand_back(progress, done, total)

        try:
            hand_back(then, work(advance))
        except Exception as error:
            hand_back(failed or (lambda error: app.tell(app.explain(error), error=True)), error)

    owner.run_worker(run, group=group, exclusive=True, thread=True)
