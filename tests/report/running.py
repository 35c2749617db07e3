"""Runs the lines that the product shows: a real shell splits the command, and the real command line takes the words."""

import json
import shutil
import subprocess
import warnings

import pytest
from click.testing import CliRunner

from hawkes_core.cli import main
from hawkes_core.io import DataWarning

ODD_NAMES = ("<b>x</b>", "</script>", "$a$", '-it\'s "ü" `x` \\')


def words_of(shell):
    """The arguments of each command."""
    if shutil.which("bash") is None:
        pytest.skip("bash is not installed")
    script = "hawkes-lab() { printf '%s\\0' \"$@\"; printf '\\1'; }\n" + shell
    output = subprocess.run(["bash", "-c", script], capture_output=True, check=True).stdout.decode()
    return [command.split("\0")[:-1] for command in output.split("\1")[:-1]]


def run_shell(shell):
    found = []
    for words in words_of(shell):
        run = CliRunner().invoke(main, [*words, "--json"])
        assert run.exit_code == 0, run.output
        found += [(name, fit["train_nll"], fit["test_nll"]) for name, fit in json.loads(run.stdout)["fits"].items()]
    return found


def run_python(lines):
    names = {}
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", DataWarning)
        exec(lines, names)
    return scores(names["fits"])


def scores(fits):
    return [(fit.method, fit.train_nll, fit.test_nll) for fit in fits]
