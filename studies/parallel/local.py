"""Cases on a pool of local processes."""

import contextlib
import functools
import gc
import multiprocessing
import os
import signal
import sys
import threading
from collections import deque
from collections.abc import Callable, Generator, Sequence
from concurrent.futures import Future, ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from typing import Any

from studies.parallel.parcel import pack, work
from timeline import WorkersLost

AHEAD = 8  # cases in hand per worker: enough to keep it busy, few enough to keep memory flat
RESTARTS = 3
MOST_ON_WINDOWS = 61  # a pool refuses more there
START_METHOD = "fork" if sys.platform == "linux" else "spawn"

_job: Callable[[int], Any]  # in a worker


def locally(
    job: Callable[[int], Any], numbers: Sequence[int], workers: int | None, is_warm: bool = False
) -> Generator[Any, None, None]:
    workers = pool_size(workers)
    # The first case runs here, so that it is compiled once and forked workers start warm.
    done = len(numbers) if workers == 1 or len(numbers) <= 1 else int(not is_warm)
    yield from map(job, numbers[:done])
    if done == len(numbers):
        return
    # A forked worker inherits the job, and the user's kinds with it.
    sent = job if START_METHOD == "fork" else functools.partial(work, pack(job))
    context = multiprocessing.get_context(START_METHOD)
    for _ in range(RESTARTS + 1):
        pool = ProcessPoolExecutor(min(workers, len(numbers) - done), context, _start_worker, (sent,))
        try:
            with contextlib.suppress(BrokenProcessPool):
                futures: deque[Future[Any]] = deque()
                while done < len(numbers):
                    futures.extend(pool.submit(_do, n) for n in numbers[done + len(futures) : done + AHEAD * workers])
                    yield futures.popleft().result()
                    done += 1
                return
        finally:
            pool.shutdown(cancel_futures=True)
    raise WorkersLost(f"worker processes died {RESTARTS + 1} times, perhaps for want of memory; try --workers 1")


def pool_size(asked: int | None) -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return min(asked or cores, MOST_ON_WINDOWS) if sys.platform.startswith("win") else asked or cores


def _do(number: int) -> Any:
    return _job(number)


def _start_worker(job: Callable[[int], Any]) -> None:
    """Leave Ctrl-C to the parent, and do not outlive it if it is killed."""
    global _job
    _job = job
    gc.freeze()  # a pass over what a worker inherits would make it copy the memory that it shares with the parent
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    parent = os.getppid()

    def watch() -> None:
        while os.getppid() == parent:
            threading.Event().wait(0.5)
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()
