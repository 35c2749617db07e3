"""One process-wide thread pool for the compiled sums."""

import contextvars
import os
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from functools import partial
from itertools import pairwise
from typing import Any, TypeVar

import numpy as np

from hawkes_core.arrays import Floats, Ints
from hawkes_core.runtime.stopping import checkpoint

_Result = TypeVar("_Result")
_executor = ThreadPoolExecutor(max(os.cpu_count() or 1, 2), thread_name_prefix="hawkes-kernel")
_alone = contextvars.ContextVar("alone", default=False)

_MIN_CHUNK_NS = 3e5
"""Less work than this is not worth handing to a thread."""
_MAX_CHUNK_NS = 1e8
"""A stop is noticed only between chunks, so none should take over a tenth of a second."""
_BALANCING_CHUNKS = 16
"""Enough to keep a few threads evenly busy. It is fixed, so that sums round alike on any number of threads."""


def thread_count() -> int:
    """``HAWKES_LAB_THREADS``, or the cores this process may use. Results do not depend on it."""
    if _alone.get():
        return 1
    setting = os.environ.get("HAWKES_LAB_THREADS", "")
    if setting.isdecimal() and int(setting) > 0:
        return int(setting)
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@contextmanager
def one_thread() -> Iterator[None]:
    """Within this block all work stays on the calling thread, so that its clock sees it all. Others keep the pool."""
    token = _alone.set(True)
    try:
        yield
    finally:
        _alone.reset(token)


def run_all(tasks: Sequence[Callable[[], _Result]], *, threaded: bool = True) -> list[_Result]:
    """Results in the tasks' order. The caller works too, so nested calls and a busy pool cannot deadlock."""
    results: list[Any] = [None] * len(tasks)
    waiting = iter(range(len(tasks)))
    lock = threading.Lock()
    failed = threading.Event()

    def drain() -> None:
        try:
            while not failed.is_set():
                with lock:
                    index = next(waiting, None)
                if index is None:
                    return
                checkpoint()
                results[index] = tasks[index]()
        except BaseException:
            failed.set()
            raise

    extra = min(thread_count(), len(tasks)) - 1 if threaded else 0
    # Each helper gets a copy of the caller's context, which holds the way to stop.
    helpers = [_executor.submit(contextvars.copy_context().run, drain) for _ in range(extra)]
    try:
        drain()
    finally:
        # A helper that never started is cancelled. The others are waited for.
        errors = [helper.exception() for helper in helpers if not helper.cancel()]
    for error in errors:
        if error is not None:
            raise error
    return results


def run_ranges(work: Callable[[int, int], _Result], cost_ns: Floats | Ints) -> list[_Result]:
    """Call ``work(first, stop)`` on runs of items of about equal cost. The runs depend on the costs alone."""
    if len(cost_ns) == 0:
        return []
    cumulative = np.cumsum(cost_ns, dtype=float)
    total = cumulative[-1]
    chunks = _chunk_count(total)
    cuts = np.searchsorted(cumulative, np.arange(1, chunks) * (total / chunks)) + 1
    edges = sorted({0, *cuts.tolist(), len(cost_ns)})
    return run_all([partial(work, first, stop) for first, stop in pairwise(edges)])


def run_rows(work: Callable[[int, int], _Result], rows: int, row_ns: float) -> list[_Result]:
    """:func:`run_ranges` for rows of equal cost."""
    chunks = _chunk_count(rows * row_ns)
    edges = [rows * chunk // chunks for chunk in range(chunks + 1)]
    return run_all([partial(work, first, stop) for first, stop in pairwise(edges)])


def _chunk_count(total_ns: float) -> int:
    """Enough chunks to balance threads and to notice a stop soon, none too small to be worth a thread."""
    for_balance = min(total_ns / _MIN_CHUNK_NS, _BALANCING_CHUNKS)
    for_stopping = total_ns / _MAX_CHUNK_NS
    return int(max(for_balance, for_stopping, 1))
