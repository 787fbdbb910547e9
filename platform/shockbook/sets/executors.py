"""Running a job on each chunk, here or on a Dask cluster. Results always come back in order."""

import logging
import warnings
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from itertools import islice
from typing import Any, TypeVar

from shockbook.errors import BadInput, ShockbookError
from shockbook.model import Progress

T = TypeVar("T")
_CONNECT_SECONDS = 10
_WORKER_SECONDS = 120


class ClusterError(ShockbookError):
    """The cluster could not be reached, or could not finish."""


@dataclass
class Runner:
    """Several passes over a set's chunks, under one progress bar."""

    client: Any = None
    progress: Progress | None = None
    passes: int = 1
    _done: int = 0
    _share: int = 0

    def each(self, job: Callable[[int], T], chunks: Iterable[int]) -> Iterator[tuple[int, T]]:
        chunks = list(chunks)
        results = map(job, chunks) if self.client is None else _on_cluster(self.client, job, chunks)
        # Every pass has the first one's share of the bar, though it may visit fewer chunks.
        share = self._share = self._share or len(chunks)
        for count, pair in enumerate(zip(chunks, results, strict=True), 1):
            yield pair
            if self.progress:
                done = self._done * share + count * share // len(chunks)
                self.progress(done, max(self.passes, self._done + 1) * share)
        self._done += 1


@contextmanager
def runner(scheduler: Any = None, progress: Progress | None = None) -> Iterator[Runner]:
    """`scheduler` is None, `local`, a scheduler's address, or a `distributed.Client`, which stays open."""
    if not isinstance(scheduler, str):
        yield Runner(scheduler, progress)
        return
    try:
        from distributed import Client, LocalCluster
        from distributed.comm import get_address_host_port
    except ImportError:
        raise BadInput(
            "A scheduler needs Dask. Install it with `pip install 'shockbook[cluster]'`."
        ) from None
    with ExitStack() as stack:
        if scheduler == "local":
            scheduler = stack.enter_context(local_cluster(LocalCluster))
        try:
            if isinstance(scheduler, str):
                # A client that fails on a malformed address hangs as the process ends.
                get_address_host_port(scheduler)
            client = stack.enter_context(Client(scheduler, timeout=_CONNECT_SECONDS, set_as_default=False))
        except (OSError, ValueError, TypeError) as error:
            raise BadInput(
                f"No Dask scheduler answers at {scheduler}: {error}. "
                "Give its address, such as tcp://host:8786, or `local`."
            ) from None
        yield Runner(client, progress)


def local_cluster(cluster: Any, workers: int | None = None) -> Any:
    """A process for each core, listening on the loopback address only."""
    return cluster(
        n_workers=workers,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address=None,
        # With no dashboard, the scheduler would still serve its status pages on port 8787.
        scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
        silence_logs=logging.ERROR,
    )


def _run(job: Callable[[int], T], chunk: int) -> T:
    return job(chunk)


def _on_cluster(client: Any, job: Callable[[int], T], chunks: list[int]) -> Iterator[T]:
    from distributed.protocol import pickle

    try:
        packed = pickle.dumps(job)
    except Exception as error:
        raise ClusterError(
            f"A part of this work cannot be sent to a cluster: {error}. Run it here."
        ) from error
    waiting: deque[Any] = deque()
    try:
        client.wait_for_workers(1, timeout=_WORKER_SECONDS)
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph")
            # A task, not scattered data: the scheduler can make it again if its worker dies.
            shared = client.submit(pickle.loads, packed, pure=False)
        futures = (client.submit(_run, shared, chunk, pure=False) for chunk in chunks)
        # Only a few are under way at once, so that finished chunks cannot pile up on the workers.
        waiting.extend(islice(futures, 2 * max(sum(client.nthreads().values()), 1)))
        while waiting:
            result = waiting.popleft().result()
            waiting.extend(islice(futures, 1))
            yield result
    except ShockbookError:
        raise
    except Exception as error:
        raise ClusterError(
            f"The cluster failed with {type(error).__name__}: {error}\nNothing was recorded. Check that it "
            "has workers, with enough memory and with this Shockbook and its plugins installed."
        ) from error
    finally:
        for future in waiting:
            future.release()
