"""Progress on standard error, and Ctrl-C as a request to stop."""

import shutil
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

import click

INTERRUPTED = 130
"""The exit status by which shells know a command was interrupted."""
_LOG_SECONDS = 5.0


class Status:
    """One line that rewrites itself on a terminal. A log gets a new line every few seconds instead."""

    def __init__(self) -> None:
        self._live = sys.stderr.isatty()
        self._width = 0
        self._logged = time.monotonic()

    def update(self, text: str) -> None:
        if self._live:
            text = text[: shutil.get_terminal_size().columns - 1]
            click.echo(f"\r{text:<{self._width}}", nl=False, err=True)
            self._width = len(text)
        elif time.monotonic() - self._logged >= _LOG_SECONDS:
            self.say(text)

    def say(self, text: str) -> None:
        """A line that stays."""
        self.clear()
        click.echo(text, err=True)
        self._logged = time.monotonic()

    def clear(self) -> None:
        if self._width:
            click.echo(f"\r{'':<{self._width}}\r", nl=False, err=True)
        self._width = 0


@contextmanager
def step_progress() -> Iterator[Callable[[float, str], None]]:
    """Gives a ``progress(share, doing)`` function, which keeps a status line up to date until the block ends."""
    status = Status()
    try:
        yield lambda share, doing: status.update(f"{share:.0%}: {doing}")
    finally:
        status.clear()


@contextmanager
def stop_on_interrupt() -> Iterator[Callable[[], bool]]:
    """Gives a function that is true after the first Ctrl-C. A second one ends the command as usual."""
    asked = False

    def ask(*_: object) -> None:
        nonlocal asked
        if asked:
            raise KeyboardInterrupt
        asked = True

    main = threading.current_thread() is threading.main_thread()  # no other thread can take signals
    previous = signal.signal(signal.SIGINT, ask) if main else None
    try:
        yield lambda: asked
    finally:
        if previous is not None:
            signal.signal(signal.SIGINT, previous)


def first_rows(table: str, most: int = 10) -> str:
    """A printed table, which has one line of headings, cut short if it is long."""
    heading, *rows = table.splitlines()
    if len(rows) <= most:
        return table
    return "\n".join([heading, *rows[:most], f"... and {len(rows) - most:,} more rows, which --json and --out give."])
