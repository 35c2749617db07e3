"""Compiles the kernels ahead of their first use, in several processes, since numba uses only one core in each.

A kernel is compiled by running an example of it (:mod:`.examples`). A :class:`.crew.Crew` hands the examples to
processes (:mod:`.worker`), which leave the code in the cache and a mark beside it (:mod:`.marks`). The program goes on
meanwhile, and waits only for a kernel that it needs. Nothing depends on this: a kernel that no process has compiled is
compiled on first use. ``python -m hawkes_core.cli.compile`` compiles everything, with progress.
"""

import atexit
import os
import sys
import threading
from collections.abc import Iterable
from pathlib import Path

from hawkes_core.kernels.jit import cache
from hawkes_core.precompile import marks
from hawkes_core.precompile.crew import Crew
from hawkes_core.precompile.examples import EXAMPLES, FOR_A_FIT
from hawkes_core.runtime import compiling, pool

_begun = threading.Lock()
"""Only the first start in a process does anything."""


def start() -> bool:
    """Begin on what a fit needs, if there are cores to share. Returns whether that started any process."""
    return _begun.acquire(blocking=False) and pool.thread_count() > 1 and _hire(FOR_A_FIT)


def start_for_app() -> None:
    """Begin on everything, while the user is still reading the first screen."""
    if not _begun.acquire(blocking=False):
        return
    if _can_start_python() and cache.folder() is not None:
        _hire(EXAMPLES)
    else:
        threading.Thread(target=_compile_here, name="hawkes-compile", daemon=True).start()


def wait_for_fit() -> None:
    """Return once the processes have compiled what a fit needs, so that the fit's seconds are its own."""
    for example in FOR_A_FIT.values():
        compiling.wait_for(example.modules[0])


def _hire(examples: Iterable[str]) -> bool:
    """The processes end with this one."""
    names = marks.missing(examples)
    if not names or not _can_start_python():
        return False
    crew = Crew(names)
    atexit.register(crew.dismiss)
    compiling.leave_to(crew.wait_for)
    if hasattr(os, "register_at_fork"):  # a forked copy has none of the threads that hear from the processes
        os.register_at_fork(after_in_child=lambda: compiling.leave_to(None))
    return True


def _compile_here() -> None:
    for example in FOR_A_FIT.values():
        example.run()


def _can_start_python() -> bool:
    """Inside another program, such as QGIS, ``sys.executable`` is that program."""
    return Path(sys.executable or "").name.lower().startswith("python")
