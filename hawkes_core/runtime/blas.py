"""Keeps the linear algebra library on one thread while any fit runs.

Its matrices here are small, and its idle threads spin on the cores that the kernels need.
"""

import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from functools import cache

from threadpoolctl import ThreadpoolController

_lock = threading.Lock()
_limit = ExitStack()
_users = 0
_controller = cache(ThreadpoolController)
"""Made once, since it searches every loaded library."""


@contextmanager
def single_threaded() -> Iterator[None]:
    """The limit is process-wide, so the first to enter sets it and the last to leave lifts it."""
    global _users
    with _lock:
        if _users == 0:
            _limit.enter_context(_controller().limit(limits=1, user_api="blas"))
            _let_any_thread_lift_the_limit()
        _users += 1
    try:
        yield
    finally:
        with _lock:
            _users -= 1
            if _users == 0:
                _limit.close()


def _let_any_thread_lift_the_limit() -> None:
    """Newer releases of threadpoolctl obey only the thread that set OpenBLAS's limit, until that thread lets go."""
    for library in _controller().lib_controllers:
        if hasattr(library, "clear_controlling_thread"):
            library.clear_controlling_thread()
