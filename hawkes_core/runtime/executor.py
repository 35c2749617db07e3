"""One interface for independent jobs: repeats, searches and bootstraps."""

import threading
from collections.abc import Callable, Sequence
from functools import partial
from typing import Protocol, TypeVar

from hawkes_core.runtime import pool, stopping

_Item = TypeVar("_Item")
_Result = TypeVar("_Result")


class Executor(Protocol):
    def map(
        self,
        function: Callable[[_Item], _Result],
        items: Sequence[_Item],
        on_result: Callable[[int, _Result], object] | None = None,
    ) -> list[_Result]:
        """Results in the items' order. ``on_result`` gets each with its index as it arrives, one call at a time.

        The function and the items must pickle, and a result must depend on them alone: a job may run twice.
        Inside :func:`hawkes_core.runtime.stopping.stoppable`, a stop raises ``Stopped``.
        """


class LocalThreads:
    """The default executor: the pool that the kernels use, so that jobs and their sums share the cores."""

    def map(
        self,
        function: Callable[[_Item], _Result],
        items: Sequence[_Item],
        on_result: Callable[[int, _Result], object] | None = None,
    ) -> list[_Result]:
        lock = threading.Lock()

        def run(index: int) -> _Result:
            result = function(items[index])
            stopping.checkpoint()  # a fit that was cut short must not count as a result
            if on_result is not None:
                with lock:
                    on_result(index, result)
            return result

        return pool.run_all([partial(run, index) for index in range(len(items))])
