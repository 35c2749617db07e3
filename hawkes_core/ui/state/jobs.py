"""Background work. A job is a plain object that never calls Streamlit, so it outlives pages and reloads."""

import logging
import threading
import time
from collections import Counter
from collections.abc import Callable, Hashable
from typing import Any, Generic, TypeVar

from hawkes_core.errors import HawkesError
from hawkes_core.runtime import stopping

Result = TypeVar("Result")
_log = logging.getLogger(__name__)


class Job(Generic[Result]):
    """``work`` receives the job, to poll ``job.stop_requested()`` and to call ``job.report(...)``.

    The library's long sums notice a stop by themselves. A ``heavy`` job waits until its owner has no other running.
    """

    def __init__(self, label: str, work: Callable[["Job[Result]"], Result], *, heavy: bool = False) -> None:
        self.label = label
        self.heavy = heavy
        self.result: Result | None = None
        self.error: str | None = None
        """A sentence for the user, in plain text."""
        self.fraction: float | None = None
        self.note = ""
        self.history: list[Any] = []
        """Partial results, for a page to draw while the job runs."""
        self._work: Callable[[Job[Result]], Result] | None = work
        self._began: float | None = None
        self._lock = threading.Lock()
        self._stop = threading.Event()
        self._done = threading.Event()

    @property
    def done(self) -> bool:
        return self._done.is_set()

    @property
    def queued(self) -> bool:
        return self._began is None and not self.done

    @property
    def seconds(self) -> float:
        return 0.0 if self._began is None else time.monotonic() - self._began

    def report(self, fraction: float | None = None, note: str = "") -> None:
        self.fraction = fraction
        self.note = note

    def stop(self) -> None:
        with self._lock:
            self._stop.set()
            if self._began is None:
                self._work = None
                self._done.set()

    def stop_requested(self) -> bool:
        return self._stop.is_set()

    def wait(self, timeout: float | None = None) -> bool:
        return self._done.wait(timeout)

    def run(self) -> None:
        with self._lock:
            work = self._work
            self._work = None
            if work is None:
                return
            self._began = time.monotonic()
        try:
            with stopping.stoppable(self.stop_requested):
                self.result = work(self)
        except stopping.Stopped:
            pass
        except HawkesError as error:
            self.error = None if self.stop_requested() else str(error)
        except MemoryError:
            self.error = f"{self.label} ran out of memory. Use fewer events: a shorter period or a smaller box."
        except Exception:
            _log.exception("%s failed", self.label)
            self.error = f"{self.label} failed through a fault in Hawkes Lab. The server's log has the details."
        finally:
            self._done.set()


class JobPool:
    """At most ``slots`` jobs at once. Only the first ``shared`` slots go to owners who already have one running.

    So one user's methods train side by side, while ``slots - shared`` more users can always start at once.
    """

    def __init__(self, slots: int = 8, shared: int = 4) -> None:
        self._slots = slots
        self._shared = shared
        self._lock = threading.Lock()
        self._waiting: list[tuple[Hashable, Job[Any]]] = []
        self._running: dict[Job[Any], Hashable] = {}

    def submit(self, owner: Hashable, job: Job[Any]) -> None:
        with self._lock:
            self._waiting.append((owner, job))
            self._dispatch()

    def _dispatch(self) -> None:
        self._waiting = [entry for entry in self._waiting if not entry[1].done]
        while len(self._running) < self._slots:
            load = Counter(self._running.values())
            roomy = len(self._running) < self._shared
            ready = [(owner, job) for owner, job in self._waiting if not load[owner] or (roomy and not job.heavy)]
            if not ready:
                return
            owner, job = min(ready, key=lambda entry: load[entry[0]])
            self._waiting.remove((owner, job))
            self._running[job] = owner
            threading.Thread(target=self._run, args=(job,), name="hawkes-job", daemon=True).start()

    def _run(self, job: Job[Any]) -> None:
        try:
            job.run()
        finally:
            with self._lock:
                del self._running[job]
                self._dispatch()


POOL = JobPool()
