"""Tasks side by side on threads. NumPy and SciPy release the GIL in their long loops."""

import functools
import os
import sys
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import FIRST_EXCEPTION, CancelledError, ThreadPoolExecutor, wait
from contextlib import contextmanager, suppress
from typing import TypeVar

import numpy as np
from threadpoolctl import ThreadpoolController

from stippler.common.progress import INTERVAL, Progress, reported

T = TypeVar("T")

MOST_THREADS = 4  # each needs its own memory, and more would only wait for the GIL


@functools.lru_cache(maxsize=1)
def _thread_pools(modules_loaded: int) -> ThreadpoolController:
    """The search for them is slow, and only an import can bring a new one."""
    return ThreadpoolController()


@contextmanager
def one_blas_thread() -> Iterator[None]:
    """BLAS threads spin between short products, and stall each other when a core is busy.

    This limits only the libraries that are loaded by now, and SciPy's is loaded late. So each
    stage that may be the first to use it calls this again.
    """
    with _thread_pools(len(sys.modules)).limit(limits=1, user_api="blas"):
        yield


def side_by_side(
    tasks: Sequence[Callable[[Progress], T]], sizes: Sequence[float], progress: Progress
) -> list[T]:
    """`progress` is called on the caller's thread. If it or a task raises, all the tasks stop."""
    shares, stopped = np.zeros(len(tasks)), threading.Event()

    def run(place: int) -> T:
        def listener(share: float) -> None:
            if stopped.is_set():
                raise CancelledError
            shares[place] = share

        listener(0)
        return reported(tasks[place], listener)

    futures = {}
    with ThreadPoolExecutor(min(os.cpu_count() or 1, MOST_THREADS)) as pool:
        try:
            # The largest start first, so that no core is left with one at the end.
            for place in sorted(range(len(tasks)), key=lambda place: -sizes[place]):
                futures[place] = pool.submit(run, place)
            pending = set(futures.values())
            while pending:
                finished, pending = wait(pending, INTERVAL, FIRST_EXCEPTION)
                for future in finished:
                    future.result()
                progress(float(np.average(shares, weights=sizes)))
        finally:
            stopped.set()
            # A second Ctrl-C would leave them in compiled code as Python ends, which aborts it.
            while not all(future.done() for future in futures.values()):
                with suppress(KeyboardInterrupt):
                    wait(futures.values())
    return [futures[place].result() for place in range(len(tasks))]
