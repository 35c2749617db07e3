"""Whether work is waiting for a kernel to be compiled, so that the terminal and the app can say so."""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager

NOTICE = "Compiling the numerical code for this computer. That is needed only once."

_lock = threading.Lock()
_waiting = 0
_wait_for_other_process: Callable[[str], None] | None = None


@contextmanager
def under_way() -> Iterator[None]:
    """Marks a block that compiles, or that waits for another process to do so."""
    global _waiting
    with _lock:
        _waiting += 1
    try:
        yield
    finally:
        with _lock:
            _waiting -= 1


def is_under_way() -> bool:
    return _waiting > 0


def leave_to(wait: Callable[[str], None] | None) -> None:
    """From now on :func:`wait_for` calls ``wait``. It is how :mod:`hawkes_core.precompile` offers its processes."""
    global _wait_for_other_process
    _wait_for_other_process = wait


def wait_for(module: str) -> None:
    """Return once no other process has this module's kernels in hand."""
    if (wait := _wait_for_other_process) is not None:
        with under_way():
            wait(module)
