"""Progress on standard error, and Ctrl-C as a request to stop.

Every command runs inside :func:`attended`, so none is silent for long and each ends plainly on Ctrl-C. A command adds
only the words for what it is doing, through a :class:`Status`.
"""

import shutil
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, redirect_stderr, redirect_stdout
from typing import Any, TextIO

import click

from hawkes_core.runtime import compiling, stopping

INTERRUPTED = 130
"""The exit status by which shells know a command was interrupted."""
_GIVEN_UP = 1
_QUIET_SECONDS = 1.0
"""A command that ends sooner than this shows no progress."""
_TICK_SECONDS = 0.2
_LOG_SECONDS = 5.0


class _Line:
    """The terminal's last line, which rewrites itself with what is being done and the seconds so far."""

    def __init__(self) -> None:
        self.doing = ""
        self.lock = threading.RLock()
        self._width = 0
        self._stream = sys.stderr

    def keep_drawn(self, stream: TextIO, finished: threading.Event) -> None:
        self._stream = stream
        began = time.monotonic()
        finished.wait(_QUIET_SECONDS)
        while not finished.wait(_TICK_SECONDS):
            doing = compiling.NOTICE if compiling.is_under_way() else self.doing or "Working"
            text = f"[{time.monotonic() - began:.0f} s] {doing}"[: shutil.get_terminal_size().columns - 1]
            with self.lock:
                print(f"\r{text:<{self._width}}", end="", file=stream, flush=True)
                self._width = len(text)
        self.erase()

    def erase(self) -> None:
        with self.lock:
            if self._width:
                print(f"\r{'':<{self._width}}\r", end="", file=self._stream, flush=True)
            self._width = 0


_line = _Line()


class _AboveLine:
    """Stands in for an output stream, and erases the line before anything is written."""

    def __init__(self, stream: TextIO) -> None:
        self._stream = stream

    def write(self, text: str) -> int:
        with _line.lock:
            _line.erase()
            written = self._stream.write(text)
            self._stream.flush()
            return written

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)


class Status:
    """Gives the line its words. A log, which has no such line, gets them every few seconds instead."""

    def __init__(self) -> None:
        self._logged = time.monotonic()

    def update(self, text: str) -> None:
        _line.doing = text
        if not sys.stderr.isatty() and time.monotonic() - self._logged >= _LOG_SECONDS:
            self.say(text)

    def say(self, text: str) -> None:
        """A line that stays."""
        click.echo(text, err=True)
        self._logged = time.monotonic()

    def clear(self) -> None:
        _line.doing = ""


@contextmanager
def doing(text: str) -> Iterator[Status]:
    """Name the work of a block. The status can say more as the work goes on."""
    status = Status()
    status.update(text)
    try:
        yield status
    finally:
        status.clear()


@contextmanager
def step_progress() -> Iterator[Callable[[float, str], None]]:
    """Gives a ``progress(share, step)`` function, which keeps the line up to date until the block ends."""
    with doing("") as status:
        yield lambda share, step: status.update(f"{share:.0%}: {step}")


@contextmanager
def attended() -> Iterator[None]:
    """Show progress while the block runs, and let Ctrl-C end the work on every thread."""
    interrupted = False

    def interrupt(*_: object) -> None:
        nonlocal interrupted
        interrupted = True
        raise KeyboardInterrupt

    with _on_interrupt(interrupt), stopping.stoppable(lambda: interrupted), _progress_shown():
        yield


@contextmanager
def _progress_shown() -> Iterator[None]:
    stream = sys.stderr
    finished = threading.Event()
    show = _line.keep_drawn if stream.isatty() else _log_compiling
    thread = threading.Thread(target=show, args=(stream, finished), name="hawkes-progress", daemon=True)
    with ExitStack() as streams:
        if stream.isatty():
            streams.enter_context(redirect_stderr(_AboveLine(sys.stderr)))  # type: ignore[type-var]
            streams.enter_context(redirect_stdout(_AboveLine(sys.stdout)))  # type: ignore[type-var]
        thread.start()
        try:
            yield
        finally:
            finished.set()
            thread.join()


def _log_compiling(stream: TextIO, finished: threading.Event) -> None:
    """A log is told once why its first run is slow."""
    while not finished.wait(_QUIET_SECONDS):
        if compiling.is_under_way():
            print(compiling.NOTICE, file=stream, flush=True)
            return


@contextmanager
def ended_by_interrupt() -> Iterator[None]:
    """Turn a Ctrl-C that no command has dealt with into a sentence and an exit status."""
    try:
        yield
    except (KeyboardInterrupt, stopping.Stopped):
        click.echo("Stopped before the end.", err=True)
        raise SystemExit(_GIVEN_UP) from None


@contextmanager
def stop_on_interrupt() -> Iterator[Callable[[], bool]]:
    """For work whose first part is worth keeping: gives a function that is true after the first Ctrl-C.

    A second one ends the command as usual.
    """
    asked = False

    def ask(*_: object) -> None:
        nonlocal asked
        if asked:
            raise KeyboardInterrupt
        asked = True
        _line.doing = "Stopping. Press Ctrl-C again to keep nothing."

    with _on_interrupt(ask):
        yield lambda: asked


@contextmanager
def _on_interrupt(handler: Callable[..., None]) -> Iterator[None]:
    main = threading.current_thread() is threading.main_thread()  # no other thread can take signals
    previous = signal.signal(signal.SIGINT, handler) if main else None
    try:
        yield
    finally:
        if previous is not None:
            signal.signal(signal.SIGINT, previous)


def first_rows(table: str, most: int = 10) -> str:
    """A printed table, which has one line of headings, cut short if it is long."""
    heading, *rows = table.splitlines()
    if len(rows) <= most:
        return table
    return "\n".join([heading, *rows[:most], f"... and {len(rows) - most:,} more rows, which --json and --out give."])
