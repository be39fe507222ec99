"""The local workers of a build, which end when it does, however it ends."""

from __future__ import annotations

import contextlib
import mmap
import os
import signal
import threading
import time
from collections.abc import Iterator
from functools import partial
from typing import TYPE_CHECKING

from plst._core.build import Progress

if TYPE_CHECKING:
    from concurrent.futures import Executor

#: In a forked worker, the byte that says whether its build is over.
_inherited: list[mmap.mmap] = []


def _stop_if(is_over: mmap.mmap | None, done: int, total: int) -> None:
    if (_inherited[-1] if is_over is None else is_over)[0]:
        raise KeyboardInterrupt


def _follow(parent: int, is_over: mmap.mmap) -> None:
    """Starts each forked worker. A parent that is killed can tell it nothing."""

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.1)
        os._exit(1)

    # Ctrl-C reaches them all, and is for the parent to act on.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    _inherited.append(is_over)
    threading.Thread(target=watch, daemon=True).start()


@contextlib.contextmanager
def local_pool() -> Iterator[tuple[Executor, Progress]]:
    """Processes if they can be forked. Any other way to start one runs the caller's program again,
    and a daemon may have none; so then threads. The `progress` stops their work at the end.
    """
    import multiprocessing
    from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

    method = multiprocessing.get_start_method(True) or multiprocessing.get_all_start_methods()[0]
    forks = method == "fork" and not multiprocessing.current_process().daemon
    with mmap.mmap(-1, 1) as is_over:
        pool: Executor
        if forks:
            pool = ProcessPoolExecutor(initializer=_follow, initargs=(os.getpid(), is_over))
        else:
            pool = ThreadPoolExecutor(os.cpu_count())
        with pool:
            try:
                yield pool, partial(_stop_if, None if forks else is_over)
            finally:
                is_over[0] = 1
