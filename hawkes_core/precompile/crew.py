"""The processes that compile, and the queue of examples that they share."""

import os
import subprocess
import sys
import threading
from collections.abc import Sequence
from contextlib import suppress

from hawkes_core.precompile.examples import EXAMPLES
from hawkes_core.runtime import pool, stopping

WORKER = (sys.executable, "-P", "-m", "hawkes_core.precompile.worker")
"""A new program, where ``multiprocessing`` would run the user's script again. -P keeps the working folder out of it."""
_MOST_PROCESSES = 4
"""The sums take a quarter of the work, so more would not finish sooner."""
_ONE_THREAD = {"HAWKES_LAB_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
"""Idle threads of the linear algebra library would spin on the cores that are compiling."""
_POLL_SECONDS = 0.05
"""Between looks for a stop: too short for a user to notice."""


class Crew:
    """Each process has a thread here, which gives it the next example whenever it is free."""

    def __init__(self, names: Sequence[str]) -> None:
        self.compiled: list[str] = []
        self._queue = list(names)
        self._in_hand: set[str] = set()
        self._processes: list[subprocess.Popen[str]] = []
        self._changed = threading.Condition()
        self._threads = min(pool.thread_count(), _MOST_PROCESSES, len(names))
        for _ in range(self._threads):
            threading.Thread(target=self._lead, name="hawkes-compile", daemon=True).start()

    @property
    def is_working(self) -> bool:
        return self._threads > 0

    def wait_for(self, module: str) -> None:
        """Put the examples of this module first, and return when they are done or have failed."""
        wanted = {name for name, example in EXAMPLES.items() if module in example.modules}
        with self._changed:
            self._queue.sort(key=lambda name: name not in wanted)
            while self.is_working and wanted & {*self._queue, *self._in_hand}:
                stopping.checkpoint()
                self._changed.wait(_POLL_SECONDS)

    def dismiss(self) -> None:
        """End the processes at once. The cache is written by renaming whole files, so that is safe."""
        with self._changed:
            self._queue.clear()
        for process in self._processes:
            process.kill()

    def _lead(self) -> None:
        name = None
        try:
            with suppress(OSError), _start_worker() as process:
                assert process.stdin is not None and process.stdout is not None
                self._processes.append(process)
                while name := self._exchange(name):
                    print(name, file=process.stdin, flush=True)
                    if not process.stdout.readline():
                        break
                    self.compiled.append(name)
                process.kill()  # which is quicker than letting it free its memory
        finally:
            with self._changed:
                self._in_hand -= {name}
                self._threads -= 1
                self._changed.notify_all()

    def _exchange(self, finished: str | None) -> str | None:
        """Hand in one example, and take the next."""
        with self._changed:
            self._in_hand -= {finished}
            self._changed.notify_all()
            if not self._queue:
                return None
            name = self._queue.pop(0)
            self._in_hand.add(name)
            return name


def _start_worker() -> subprocess.Popen[str]:
    """It finds its modules where this process does. Its errors are not shown, since first use will meet them again."""
    environment = os.environ | _ONE_THREAD | {"PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path))}
    return subprocess.Popen(
        WORKER,
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        env=environment,
        text=True,
        start_new_session=True,  # out of reach of Ctrl-C, since a stopped fit still needs kernels for its score
    )
