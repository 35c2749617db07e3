"""Asking a publisher for a table: time-outs, bounded retries, and a stop that answers at once."""

import csv
import io
import os
import threading
import time
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import Future, wait
from dataclasses import dataclass
from typing import NamedTuple, TypeVar
from urllib.parse import urlsplit

import requests

from hawkes_core.errors import HawkesError

CONNECT_SECONDS = 10.0
SILENCE_SECONDS = 90.0
REPLY_SECONDS = 600.0
PAUSES = (1.0, 3.0, 9.0)
"""Seconds before each retry, unless the server asks for longer."""
MAX_PAUSE = 60.0
MAX_REPLY_BYTES = 50 * 2**20
_LOOPBACK = ("127.0.0.1", "localhost", "::1")
_Result = TypeVar("_Result")


class DownloadStopped(HawkesError):
    """The download was cancelled, and nothing was kept."""


class Refused(HawkesError):
    """The server will not answer this request, so asking again is no use."""

    def __init__(self, message: str, status: int) -> None:
        super().__init__(message)
        self.status = status


class Setback(Exception):
    """A failure that may pass. Its text says what the publisher did, such as 'sent an incomplete reply'."""

    def __init__(self, what: str, remedy: str = "Try again later.", pause: float = 0.0) -> None:
        super().__init__(what)
        self.remedy = remedy
        self.pause = pause


class DownloadProgress(NamedTuple):
    rows: int
    total: int | None
    """None until the publisher has counted."""
    message: str


@dataclass(frozen=True)
class Service:
    publisher: str
    variable: str
    """The environment variable that replaces ``address``."""
    address: str

    @property
    def url(self) -> str:
        return (os.environ.get(self.variable) or self.address).rstrip("/")

    @property
    def is_local(self) -> bool:
        try:
            return urlsplit(self.url).hostname in _LOOPBACK
        except ValueError:
            return False

    @property
    def switched_off(self) -> bool:
        """Offline means that nothing leaves this computer, so a server on it can still be asked."""
        return os.environ.get("HAWKES_LAB_OFFLINE", "") not in ("", "0") and not self.is_local


class Client:
    """One download's requests to one service."""

    def __init__(
        self, service: Service, progress: Callable[[DownloadProgress], object] | None, stop: Callable[[], bool] | None
    ) -> None:
        self._service = service
        self._progress = progress
        self._stop = stop
        self.headers = {"User-Agent": "hawkes-lab"}
        self.rows = 0
        self.total: int | None = None

    def report(self, message: str | None = None) -> None:
        if self._progress is not None:
            total = None if self.total is None else max(self.total, self.rows)
            standing = "Counting the events" if total is None else f"{self.rows:,} of {total:,} events"
            self._progress(DownloadProgress(self.rows, total, message or standing))

    def retrying(self, attempt: Callable[[], _Result]) -> _Result:
        """Call ``attempt`` until it raises no :class:`Setback`, a bounded number of times."""
        pauses = iter(PAUSES)
        while True:
            try:
                return attempt()
            except Setback as setback:
                what = f"{self._service.publisher} {setback}"
                if (pause := next(pauses, None)) is None or setback.pause > MAX_PAUSE:
                    raise HawkesError(f"{what}, so nothing was downloaded. {setback.remedy}") from None
                pause = max(pause, setback.pause)
                self.report(f"{what}. Trying again in {pause:.0f} s")
                self._wait(Future(), pause)

    def get(self, path: str, parameters: Mapping[str, str]) -> str:
        """One request. It runs on its own thread, because a blocked socket cannot notice a stop."""
        service = self._service
        if service.switched_off:
            raise HawkesError(
                "Downloads are turned off (HAWKES_LAB_OFFLINE is set). Start Hawkes Lab without it, or load a file."
            )
        self._check_stop()
        reply: Future[str] = Future()
        abandoned = threading.Event()

        def ask() -> None:
            try:
                reply.set_result(self._request(service.url + path, parameters, abandoned))
            except BaseException as error:
                reply.set_exception(error)

        threading.Thread(target=ask, daemon=True, name="hawkes-download").start()
        try:
            if not self._wait(reply, REPLY_SECONDS):
                raise Setback("took too long to answer")
        finally:
            abandoned.set()
        return reply.result()

    def _check_stop(self) -> None:
        if self._stop is not None and self._stop():
            raise DownloadStopped("The download was cancelled, and nothing was kept.")

    def _wait(self, reply: "Future[str]", seconds: float) -> bool:
        deadline = time.monotonic() + seconds
        while not reply.done() and (left := deadline - time.monotonic()) > 0:
            wait([reply], min(left, 0.1))
            self._check_stop()
        return reply.done()

    def _request(self, url: str, parameters: Mapping[str, str], abandoned: threading.Event) -> str:
        service = self._service
        body = bytearray()
        response = None
        try:
            with requests.Session() as session:
                session.trust_env = not service.is_local  # no proxy, and below no redirect, leads off this computer
                with session.get(
                    url,
                    params=parameters,
                    headers=self.headers,
                    timeout=(CONNECT_SECONDS, SILENCE_SECONDS),
                    stream=True,
                    allow_redirects=not service.is_local,
                ) as response:
                    for chunk in response.iter_content(2**16):
                        body += chunk
                        if len(body) > MAX_REPLY_BYTES or abandoned.is_set():
                            raise HawkesError(f"{service.publisher} sent far more than was asked for. Try again later.")
        except requests.exceptions.SSLError:
            raise HawkesError(
                f"No secure connection to {service.publisher} could be made. Check this computer's clock, or ask "
                "whether your network needs its own certificate (REQUESTS_CA_BUNDLE)."
            ) from None
        except requests.ReadTimeout:
            raise Setback("took too long to answer") from None
        except ValueError:  # how requests reports a malformed address
            raise HawkesError(f"'{service.url}' is not a web address. Correct {service.variable}.") from None
        except requests.RequestException:
            if response is not None:
                raise Setback("sent an incomplete reply") from None
            raise Setback("could not be reached", "Check the internet connection, or load a file instead.") from None
        return self._accept(response, body.decode("utf-8-sig", "replace"))

    def _accept(self, response: requests.Response, text: str) -> str:
        status = response.status_code
        if status in (200, 204):
            return text
        asked = response.headers.get("Retry-After", "").strip()
        pause = float(asked) if asked.isdecimal() else 0.0
        if status == 429:
            raise Setback("is limiting requests from this address", "Try again in a few minutes.", pause)
        if status in (202, 408) or status >= 500:  # 202: still working on it
            raise Setback(f"is busy or out of order (HTTP {status})", pause=pause)
        said = "" if text.lstrip().startswith("<") else " ".join(text.split())[:200]
        raise Refused(
            f"{self._service.publisher} refused the request (HTTP {status}{f': {said}' if said else ''}). "
            "Change the selection, or export the events from its website and load that file.",
            status,
        )


def read_rows(text: str, columns: Sequence[str]) -> list[list[str]]:
    """The named columns of a CSV reply. Anything else, such as a hotel's sign-in page, is a setback."""
    if not text.strip():
        return []
    try:
        header, *rows = (row for row in csv.reader(io.StringIO(text, newline=""), strict=True) if row)
    except csv.Error:
        raise Setback("sent an incomplete reply") from None
    if not set(columns) <= set(header):
        raise not_data()
    if any(len(row) != len(header) for row in rows):
        raise Setback("sent an incomplete reply")
    positions = [header.index(name) for name in columns]
    return [[row[position] for position in positions] for row in rows]


def read_count(text: str) -> int:
    if not (text := text.strip()).isdecimal() or len(text) > 15:
        raise not_data()
    return int(text)


def not_data() -> Setback:
    return Setback("sent something other than events", "Check whether your network asks you to sign in, and try again.")
