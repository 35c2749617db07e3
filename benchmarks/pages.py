"""The app in headless Chromium, which shares the cores and draws maps without a GPU: from a click to a settled page."""

import io
import os
import shutil
import socket
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from statistics import median
from typing import Any

import pandas as pd
from playwright.sync_api import sync_playwright

from benchmarks.harness import header, row
from benchmarks.workloads import PUBLISHED
from hawkes_core import fit
from hawkes_core.estimators import DEFAULT_METHODS, METHODS
from hawkes_core.io import load
from hawkes_core.io.samples import SAMPLES
from tests.browser.driver import App, launch

_SETTLING = 0.3
"""The driver waits this long to be sure that a page has settled."""
_PLAYED_FRAMES = 30
_SHOWN_FRAME = "Number(document.querySelector('.hawkes-map .timeline').ariaValueNow)"


def run(data: Path) -> None:
    header("Work", "Measured")
    with server(data) as url, sync_playwright() as playwright:
        browser = launch(playwright, shutil.which("chromium"))
        _five_users([App(browser, url) for _ in range(5)])
        if (data / PUBLISHED["Chicago, a year"].file).exists():
            _large(App(browser, url))


def _five_users(users: list[Any]) -> None:
    """The first fits alone, which also waits for the kernels to load."""
    sample = SAMPLES["ridgecrest"]
    for user in users:
        user.open().choose("Events", sample.title).go("Fit")
    users[0].button("Fit").click()
    users[0].wait_for("times as likely")
    users[0].go("Excitation").go("Fit")
    began = time.perf_counter()
    for user in users[1:] + users[:1]:
        user.button("Fit").click()
    switch = _seconds(partial(users[0].go, "Excitation"))
    users[0].go("Fit")
    boards = []
    for user in users:
        user.wait_for("times as likely")
    total = time.perf_counter() - began
    for user in users:
        boards.append(pd.read_csv(io.BytesIO(user.download("Download CSV")), index_col="Method")["Test NLL"])
        user.context.close()
    events = load(sample.path, sample.options).catalogue
    expected = pd.Series({METHODS[method].label: fit(events, method).test_nll for method in DEFAULT_METHODS})
    right = all((board[expected.index] - expected).abs().max() < 1e-9 for board in boards)
    measured = (
        f"done in {total:.0f} s, {'same' if right else 'different'} scores as alone; a page switch {switch:.1f} s"
    )
    row("Five users fit the Ridgecrest sample at once", measured)


def _large(user: Any) -> None:
    user.open().choose("Events", PUBLISHED["Chicago, a year"].file).wait_for("264,995")
    user.go("Fit")
    for method in set(DEFAULT_METHODS) - {"rff-gd"}:
        user.page.get_by_text(METHODS[method].label, exact=True).first.click()
        user.settle()
    user.button("Fit").click()
    user.wait_for("times as likely", timeout=900)
    pages = ("Excitation", "Intensity map", "Data", "Fit")
    visits = [[_seconds(partial(user.go, page)) for page in pages] for _ in range(3)]
    for page, seconds in zip(pages, zip(*visits, strict=True), strict=True):
        row(f"To {page}, 265,000 events of 20 types", f"{median(seconds):.1f} s")
    row("Playing the map at top speed, 265,000 events of 20 types", f"{_frames_a_second(user):.1f} frames a second")


def _frames_a_second(user: Any) -> float:
    """From the middle of the period, where a frame has an average history. Filling the buffer is included."""
    user.go("Intensity map")
    user.page.get_by_role("slider", name="Time").click()
    user.page.get_by_label("Speed").select_option("8")
    user.settle()
    last = user.page.evaluate(_SHOWN_FRAME) + _PLAYED_FRAMES
    began = time.perf_counter()
    user.button("Play").click()
    user.page.wait_for_function(f"{_SHOWN_FRAME} >= {last}", timeout=300_000)
    return _PLAYED_FRAMES / (time.perf_counter() - began)


def _seconds(action: Callable[[], object]) -> float:
    began = time.perf_counter()
    action()
    return time.perf_counter() - began - _SETTLING


@contextmanager
def server(data: Path | None = None) -> Iterator[str]:
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    command = [str(Path(sys.executable).with_name("hawkes-lab")), "--port", str(port), "--no-browser"]
    if data is not None and data.is_dir():
        command += ["--data-dir", str(data)]
    process = subprocess.Popen(command, env=os.environ | {"HAWKES_LAB_OFFLINE": "1"}, stdout=subprocess.DEVNULL)
    try:
        for _ in range(300):
            with socket.socket() as client:
                if client.connect_ex(("127.0.0.1", port)) == 0:
                    break
            time.sleep(0.2)
        yield f"http://127.0.0.1:{port}"
    finally:
        process.kill()
        process.wait()
