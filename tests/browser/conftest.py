"""A real server and a real Chromium that can reach nothing but 127.0.0.1."""

import os
import shutil
import socket
import subprocess
import sys
import time
import urllib.request
from pathlib import Path

import pytest

from tests.browser.driver import App, launch

ROOT = Path(__file__).resolve().parents[2]


@pytest.fixture(scope="session")
def data_dir(tmp_path_factory):
    """The server's --data-dir. Files that a test puts here appear on the Data page."""
    return tmp_path_factory.mktemp("catalogues")


@pytest.fixture(scope="session")
def server(data_dir, tmp_path_factory):
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    url, log = f"http://127.0.0.1:{port}", tmp_path_factory.mktemp("server") / "log.txt"
    flags = ["--server.address=127.0.0.1", f"--server.port={port}", "--server.headless=true"]
    environment = os.environ | {"HAWKES_LAB_OFFLINE": "1", "HAWKES_LAB_DATA_DIR": str(data_dir)}
    with log.open("w") as output:
        command = [sys.executable, "-m", "streamlit", "run", "app.py", *flags]
        process = subprocess.Popen(command, cwd=ROOT, env=environment, stdout=output, stderr=output)
    try:
        opener, deadline = urllib.request.build_opener(urllib.request.ProxyHandler({})), time.monotonic() + 90
        while True:
            try:
                opener.open(f"{url}/_stcore/health", timeout=5).close()
                break
            except OSError:
                assert process.poll() is None and time.monotonic() < deadline, log.read_text()
                time.sleep(0.2)
        yield url
    finally:
        process.kill()
        process.wait()
    assert "Traceback" not in log.read_text(), log.read_text()


@pytest.fixture(scope="session")
def chromium():
    sync_api = pytest.importorskip("playwright.sync_api", reason="Playwright is not installed")
    path = shutil.which("chromium") or shutil.which("chromium-browser")
    if path is None:
        pytest.skip("Chromium is not installed")
    with sync_api.sync_playwright() as playwright:
        browser = launch(playwright, path)
        yield browser
        browser.close()


@pytest.fixture
def new_user(chromium, server):
    """Each call gives a browser with cookies of its own. Script errors and outside requests fail the test."""
    apps = []

    def make(**options):
        apps.append(App(chromium, server, **options))
        return apps[-1]

    yield make
    for app in apps:
        app.context.close()
    assert [problem for app in apps for problem in app.problems] == []


@pytest.fixture
def app(new_user):
    return new_user()
