"""A way to abandon long work: the caller says when to stop, and the work asks at each checkpoint."""

import contextvars
from collections.abc import Callable, Iterator
from contextlib import contextmanager

_stop: contextvars.ContextVar[Callable[[], bool] | None] = contextvars.ContextVar("stop", default=None)


class Stopped(Exception):
    """Raised inside :func:`stoppable` once its callback returns true."""


@contextmanager
def stoppable(stop: Callable[[], bool] | None) -> Iterator[None]:
    """Within this block, each :func:`checkpoint` asks ``stop`` whether to give up."""
    token = _stop.set(stop)
    try:
        yield
    finally:
        _stop.reset(token)


def current_stop() -> Callable[[], bool] | None:
    """The enclosing :func:`stoppable`'s callback, to hand to a fit."""
    return _stop.get()


def checkpoint() -> None:
    """Raise :class:`Stopped` if the enclosing :func:`stoppable` says so."""
    stop = _stop.get()
    if stop is not None and stop():
        raise Stopped
