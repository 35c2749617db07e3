import os
import runpy
import socket
import sys
import tomllib
from pathlib import Path

import pytest
from click.testing import CliRunner

from hawkes_core.cli import app, main
from hawkes_core.io.limits import MAX_UPLOAD_BYTES


@pytest.fixture
def launch(monkeypatch):
    """Runs the command up to where Streamlit takes over, and gives what Streamlit would be told."""
    started = []
    monkeypatch.setattr(sys, "argv", [])
    monkeypatch.setenv("HAWKES_LAB_DATA_DIR", "")
    monkeypatch.setattr(runpy, "run_module", lambda *_, **__: started.extend(sys.argv))
    return lambda *words: (CliRunner().invoke(main, list(map(str, words))), started)


def test_the_app_is_private_by_default(launch):
    from streamlit.web.cli import main_run

    result, (_, _, script, *flags) = launch()
    assert result.exit_code == 0 and not result.stderr and Path(script).is_file()
    told = main_run.make_context("run", [script, *flags]).params
    assert (told["server_address"], told["server_port"]) == ("127.0.0.1", None)
    assert (told["browser_gatherUsageStats"], told["server_showEmailPrompt"]) == (False, False)
    config = tomllib.loads((app.script().parent / ".streamlit" / "config.toml").read_text())
    assert told["server_maxUploadSize"] == config["server"]["maxUploadSize"] == MAX_UPLOAD_BYTES / 2**20


def test_the_folder_and_the_port_are_passed_on(launch, tmp_path, monkeypatch):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        result, started = launch("--port", port)
        assert (result.exit_code, started) == (2, []) and "in use" in result.stderr
    monkeypatch.chdir(tmp_path)
    result, started = launch("--data-dir", ".", "--port", port, "--no-browser")
    assert {f"--server.port={port}", "--server.headless=true"} <= set(started)
    assert os.environ["HAWKES_LAB_DATA_DIR"] == str(tmp_path.resolve())


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["--data-dir", "absent"], "does not exist"),
        (["--port", 70000], "range"),
        (["--port", 9000, "inspect", "a.csv"], "for the app"),
    ],
)
def test_mistakes_start_no_server(launch, words, message):
    result, started = launch(*words)
    assert (result.exit_code, started) == (2, []) and message in result.stderr
