"""How the commands ``forecast`` and ``backtest`` stop."""

from collections.abc import Iterator
from contextlib import contextmanager

import click

from hawkes_core.cli.terminal import INTERRUPTED, Status, stop_on_interrupt
from hawkes_core.estimators import FitStopped
from hawkes_core.runtime import stopping


@contextmanager
def status_until_stopped(farewell: str) -> Iterator[Status]:
    """Gives a status line. Ctrl-C within the block ends the command, since half a forecast is of no use."""
    status = Status()
    try:
        with stop_on_interrupt() as stop, stopping.stoppable(stop):
            yield status
    except (FitStopped, stopping.Stopped):
        status.say(farewell)
        raise click.exceptions.Exit(INTERRUPTED) from None
    finally:
        status.clear()
