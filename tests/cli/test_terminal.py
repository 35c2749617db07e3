"""Help, progress and Ctrl-C, in a process of their own."""

import os
import signal
import subprocess
import sys

import pytest

from hawkes_core.cli import COMMANDS

SLOW_COMMAND = """
import sys, time, types, click
from hawkes_core.cli import main, terminal
from hawkes_core.runtime import compiling, pool, stopping

def endless():
    while True:
        stopping.checkpoint()
        time.sleep(0.01)

@click.command()
def command():
    with terminal.doing("Reading"):
        input()
        with compiling.under_way():
            input()
    click.echo("a result")
    click.echo("a note", err=True)
    pool.run_all([endless, endless])

terminal._QUIET_SECONDS = 0
sys.modules["hawkes_core.cli.commands.inspect"] = types.SimpleNamespace(command=command)
main(["inspect"])
"""


@pytest.mark.parametrize("words", [["--help"], ["--version"], ["fitt"], ["--prot", "80"]])
def test_help_and_mistakes_before_a_command_import_no_command_and_no_numerical_library(words):
    script = (
        "import atexit, sys; from hawkes_core.cli import main; "
        f"atexit.register(lambda: print(*sys.modules)); main({words})"
    )
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    *printed, modules = done.stdout.splitlines()
    assert "click" in modules.split()
    assert not {"numpy", "pandas", "numba", "streamlit", "hawkes_core.cli.commands"} & set(modules.split())
    if words == ["--help"]:
        assert all(any(line.split()[:1] == [name] for line in printed) for name in COMMANDS)


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no pseudo-terminal")
def test_a_terminal_shows_progress_and_ctrl_c_ends_every_thread_with_a_sentence():
    screen, terminal = os.openpty()
    pipe = subprocess.PIPE
    environment = os.environ | {"HAWKES_LAB_THREADS": "2", "COLUMNS": "100"}
    command = [sys.executable, "-c", SLOW_COMMAND]
    shown = b""

    def read_up_to(text):
        nonlocal shown
        while text not in shown:
            shown += os.read(screen, 4096)

    with subprocess.Popen(command, stdin=pipe, stdout=pipe, stderr=terminal, env=environment, bufsize=0) as process:
        os.close(terminal)
        try:
            for text in (b" s] Reading", b" s] Compiling"):
                read_up_to(text)
                process.stdin.write(b"\n")
            read_up_to(b" \ra note\r\n")  # the line was erased first
            shown = shown.partition(b"a note")[2]
            read_up_to(b" s] Working")
            process.send_signal(signal.SIGINT)
            read_up_to(b" \rStopped before the end.\r\n")
            assert process.wait() == 1
            assert process.stdout.read() == b"a result\n"
            assert b"Traceback" not in shown
        finally:
            process.kill()
            os.close(screen)
