"""Waiting for the kernels that a fit needs."""

from collections.abc import Callable

from hawkes_core import precompile
from hawkes_core.runtime import stopping


def wait(method: str, stop: Callable[[], bool]) -> None:
    with stopping.stoppable(stop):
        precompile.wait_for_fit()
