"""Independent jobs on a Dask cluster. Dask is an optional extra, and is imported only when a cluster is asked for."""

import asyncio
import importlib
import logging
import pickle
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import CancelledError
from contextlib import contextmanager, suppress
from importlib.metadata import version
from types import ModuleType
from typing import Any, TypeVar

from hawkes_core.errors import HawkesError
from hawkes_core.runtime import stopping
from hawkes_core.runtime.executor import Executor, LocalThreads

SCHEDULER_VARIABLE = "HAWKES_LAB_SCHEDULER"
_Item = TypeVar("_Item")
_Result = TypeVar("_Result")
_POLL_SECONDS = 0.05
"""Between looks for finished jobs and for a stop: too short for a user to notice."""
_WORKER_CHECK_SECONDS = 2
"""Between asking the scheduler whether it has workers, which costs a round trip."""
_QUIET_ABOUT_SIZE = {"distributed.admin.large-graph-warning-threshold": "2GB"}
_SAME_INSTALL = "Install the same release of hawkes-lab[dask] here, on the scheduler and on every worker."


@contextmanager
def open_executor(scheduler: str | None) -> Iterator[Executor]:
    """The cluster at this address or, without one, local threads."""
    if scheduler is None:
        yield LocalThreads()
    else:
        with DaskCluster(scheduler) as cluster:
            yield cluster


class DaskCluster:
    """An executor on the Dask scheduler at ``address``. The jobs of a lost worker run again on the others.

    It waits ``timeout`` seconds to connect, and ``patience`` seconds while the cluster has no worker.
    """

    def __init__(self, address: str, *, timeout: float = 10, patience: float = 60) -> None:
        self.address = address
        self._patience = patience
        distributed = _distributed()
        logging.getLogger("distributed.client").addFilter(_is_news)
        try:
            if not address.strip():
                raise ValueError("empty address")
            self._client = _connect(distributed.Client, address, timeout)
        except (ValueError, TypeError, AssertionError, OverflowError, RuntimeError) as error:
            raise HawkesError(
                f"'{address}' cannot be used as a scheduler's address ({error}). Write it as tcp://HOST:PORT."
            ) from None
        except OSError:
            raise HawkesError(
                f"No Dask scheduler answered at {address} within {timeout:g} seconds. Check the address and that "
                "the scheduler is running, or leave it out to work on this computer."
            ) from None

    def __enter__(self) -> "DaskCluster":
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        """Ends the connection. The cluster itself keeps running."""
        self._client.close()

    def map(
        self,
        function: Callable[[_Item], _Result],
        items: Sequence[_Item],
        on_result: Callable[[int, _Result], object] | None = None,
    ) -> list[_Result]:
        client = self._client
        results: dict[int, _Result] = {}
        shared = []
        waiting = {}
        try:
            with self._explained(), importlib.import_module("dask").config.set(_QUIET_ABOUT_SIZE):
                # The function, which holds the events, is sent once. As a task and not as scattered data, since
                # Dask can make a task again when the worker that held it is lost.
                shared.append(client.submit(_unpack, version("hawkes-lab"), pickle.dumps(function), pure=False))
                for index, item in enumerate(items):
                    waiting[index] = client.submit(_work, shared[0], pickle.dumps(item), pure=False, priority=-index)
            last_asked = time.monotonic()
            last_had_worker = last_asked
            while waiting:
                stopping.checkpoint()
                for index in [index for index, future in waiting.items() if future.done()]:
                    with self._explained():
                        succeeded, value = waiting.pop(index).result()
                    if not succeeded:
                        raise value
                    results[index] = value
                    if on_result is not None:
                        on_result(index, value)
                    stopping.checkpoint()
                if waiting and time.monotonic() - last_asked > min(self._patience, _WORKER_CHECK_SECONDS):
                    with self._explained():
                        has_worker = bool(client.nthreads())
                    last_asked = time.monotonic()
                    if has_worker:
                        last_had_worker = last_asked
                    elif last_asked - last_had_worker > self._patience:
                        raise HawkesError(
                            f"The cluster at {self.address} has had no worker for {self._patience:g} seconds. "
                            f"Start one with: dask worker {self.address}"
                        )
                time.sleep(_POLL_SECONDS)
        finally:
            for future in (*waiting.values(), *shared):
                future.release()
        return [results[index] for index in range(len(items))]

    @contextmanager
    def _explained(self) -> Iterator[None]:
        """The cluster's own faults. A job's exception comes back as a value, so it is never mistaken for one."""
        distributed = _distributed()
        try:
            yield
        except distributed.KilledWorker:
            raise HawkesError(
                "One job ended every worker that tried it, most likely for lack of memory. Give the workers more "
                "memory, or use fewer events."
            ) from None
        except ImportError as error:
            raise HawkesError(f"The cluster cannot load a job ({error}). {_SAME_INSTALL}") from None
        except (CancelledError, OSError, RuntimeError, distributed.client.ClosedClientError) as error:
            if isinstance(error, RuntimeError) and "deserializ" in str(error):
                raise HawkesError(f"The scheduler cannot read the jobs. {_SAME_INSTALL}") from None
            raise HawkesError(
                f"The connection to the scheduler at {self.address} was lost. Check that it is running, and try again."
            ) from error


def _connect(client_type: Any, address: str, timeout: float) -> Any:
    """A client that fails to connect is closed at once. Left to the garbage collector, it can deadlock the next."""
    client = client_type.__new__(client_type)
    try:
        client.__init__(address, timeout=timeout, set_as_default=False)
    except Exception:
        with suppress(Exception):
            client.close()
        raise
    return client


def _is_news(record: logging.LogRecord) -> bool:
    """Closing a client that has lost its scheduler cancels its reconnection, which Dask logs as a traceback."""
    return not (record.exc_info and isinstance(record.exc_info[1], asyncio.CancelledError))


def _distributed() -> ModuleType:
    try:
        return importlib.import_module("distributed")
    except ImportError:
        raise HawkesError(
            "Running on a cluster needs Dask, which is not installed. Install Hawkes Lab with its dask extra, or run: "
            "pip install 'dask[distributed]'"
        ) from None


def _unpack(release: str, function: bytes) -> Any:
    """Runs on a worker: the job's function, if the worker has the same release as the sender."""
    here = version("hawkes-lab")
    if here != release:
        raise HawkesError(f"A worker has Hawkes Lab {here} and this computer has {release}. {_SAME_INSTALL}")
    return pickle.loads(function)


def _work(function: Callable[[Any], Any], item: bytes) -> tuple[bool, Any]:
    """Dask cannot interrupt a running job, so the job watches for its own cancellation and frees the worker."""
    distributed = _distributed()
    worker = distributed.get_worker()
    cancelled = threading.Event()
    task = worker.state.tasks.get(worker.get_current_task())

    def stop() -> bool:
        if task is not None and task.state == "cancelled":
            cancelled.set()
        return cancelled.is_set()

    try:
        with stopping.stoppable(stop):
            outcome = True, function(pickle.loads(item))
    except Exception as error:
        outcome = False, error
    if cancelled.is_set():  # should the scheduler want it after all, a job that was cut short must not count
        raise distributed.Reschedule
    return outcome
