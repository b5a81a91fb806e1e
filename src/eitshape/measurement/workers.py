"""A long recording is solved on several cores, in runs of frames whose order is kept."""

import multiprocessing
import os
import signal
import sys
import threading
import time
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from typing import Any, TypeVar

from threadpoolctl import threadpool_info

T = TypeVar("T")
MOST_WORKERS = 4  # the one process that writes cannot keep up with more
AHEAD = 2  # runs in waiting for each worker; more would only take memory
_work: Callable[[slice], Any]


def usable_cores() -> int:
    """As many as BLAS may use, so that a job's limit on threads holds here too. Only Linux forks safely."""
    if sys.platform != "linux" or multiprocessing.current_process().daemon:
        return 1
    threads = max((pool["num_threads"] for pool in threadpool_info()), default=1)
    return min(threads, len(os.sched_getaffinity(0)), MOST_WORKERS)


def in_order(work: Callable[[slice], T], runs: Sequence[slice], workers: int) -> Iterator[T]:
    """The first run is done here, so that the workers inherit all that it has prepared."""
    yield from map(work, runs[:1] if workers > 1 else runs)
    if workers == 1:
        return
    pool = ProcessPoolExecutor(workers, multiprocessing.get_context("fork"), _start, (work,))
    try:
        waiting = deque(pool.submit(_do, run) for run in runs[1 : 1 + AHEAD * workers])
        for run in runs[1 + AHEAD * workers :]:
            waiting.append(pool.submit(_do, run))
            yield waiting.popleft().result()
        yield from (future.result() for future in waiting)
    finally:
        pool.shutdown(cancel_futures=True)


def _start(work: Callable[[slice], Any]) -> None:
    global _work
    _work = work
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent ends the run
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    threading.Thread(target=_end_with_parent, daemon=True).start()


def _end_with_parent() -> None:
    """A parent that is killed outright cannot tell its workers."""
    parent = os.getppid()
    while os.getppid() == parent:
        time.sleep(1)
    os._exit(1)


def _do(run: slice) -> Any:
    return _work(run)
