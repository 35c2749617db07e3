"""Keeps the linear algebra library on one thread while any fit runs.

Its matrices here are small, and its idle threads spin on the cores that the kernels need.
"""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache

from threadpoolctl import LibController, ThreadpoolController

_lock = threading.Lock()
_users = 0
_usual_threads: list[int] = []


@contextmanager
def single_threaded() -> Iterator[None]:
    """The limit is process-wide, so the first to enter sets it and the last to leave lifts it."""
    global _users, _usual_threads
    with _lock:
        if _users == 0:
            _usual_threads = [library.num_threads for library in _libraries()]
            _set_threads([1] * len(_usual_threads))
        _users += 1
    try:
        yield
    finally:
        with _lock:
            _users -= 1
            if _users == 0:
                _set_threads(_usual_threads)


@cache
def _libraries() -> list[LibController]:
    """Found once, since that searches every loaded library."""
    return list(ThreadpoolController().select(user_api="blas").lib_controllers)


def _set_threads(counts: list[int]) -> None:
    """Threadpoolctl's own ``limit`` must be left by the thread that entered it, which overlapping fits do not do."""
    for library, count in zip(_libraries(), counts, strict=True):
        library.set_num_threads(count)
        # Its newer releases obey no other thread until this one lets go.
        if hasattr(library, "clear_controlling_thread"):
            library.clear_controlling_thread()
