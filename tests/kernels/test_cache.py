"""Each test runs a small kernel in fresh processes, beside a copy of the real cache and decorators."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from hawkes_core import kernels

HELPER = "from hawkes_core.kernels.jit import inlined\n@inlined\ndef number():\n    return {}\n"
CALLER = """
from hawkes_core.kernels.helper import number
from hawkes_core.kernels.jit import kernel
@kernel
def answer():
    return number()
"""
REPORT = "from hawkes_core.kernels.caller import answer; print(answer(), len(answer.stats.cache_hits))"
# The index fits in this many bytes and the machine code does not, as on a disk that fills between the two.
NEARLY_FULL = "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (3000, 3000))\n"


@pytest.fixture
def folder(tmp_path):
    folder = tmp_path / "hawkes_core" / "kernels"
    folder.mkdir(parents=True)
    (folder.parent / "__init__.py").touch()
    real = Path(kernels.__file__).parent
    for package, copy in ((real / "jit", folder / "jit"), (real.parent / "runtime", folder.parent / "runtime")):
        shutil.copytree(package, copy, ignore=shutil.ignore_patterns("__pycache__"))
    (folder / "helper.py").write_text(HELPER.format(1))
    (folder / "caller.py").write_text(CALLER)
    return folder


def run(folder, prelude="", **variables):
    """The kernel's answer, and whether it came from the disk."""
    root = folder.parents[1]
    environment = os.environ | {"PYTHONPATH": str(root), "NUMBA_CACHE_DIR": ""} | variables
    command = [sys.executable, "-B", "-c", prelude + REPORT]
    done = subprocess.run(command, cwd=root, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    answer, hits = done.stdout.split()
    return int(answer), hits == "1"


def test_the_cache_follows_the_content_of_a_helper_and_not_its_date(folder):
    helper = folder / "helper.py"
    assert run(folder) == (1, False)
    os.utime(helper, (1e9, 1e9))
    assert run(folder) == (1, True)
    helper.write_text(HELPER.format(2))
    os.utime(helper, (1e9, 1e9))
    assert run(folder) == (2, False)
    assert len(list(folder.glob("__pycache__/*.nbc"))) == 1


def test_kernels_run_where_no_folder_can_be_written(folder):
    blocked = folder / "__pycache__"
    blocked.touch()  # nobody can make a folder below a file, not even an administrator
    assert run(folder, HOME=str(blocked), XDG_CACHE_HOME=str(blocked)) == (1, False)
    assert not list(folder.parents[1].rglob("*.nbi"))


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no limit on the size of a file")
def test_a_full_disk_neither_stops_a_kernel_nor_leaves_stale_code(folder):
    assert run(folder) == (1, False)
    (folder / "helper.py").write_text(HELPER.format(2))
    assert run(folder, NEARLY_FULL) == (2, False)
    assert list(folder.glob("__pycache__/*.nbi"))
    assert run(folder) == (2, False)


def test_each_set_of_types_has_its_own_index_so_that_processes_cannot_mix_them_up(folder):
    (folder / "twice.py").write_text("from hawkes_core.kernels.jit import kernel\n@kernel\ndef twice(x): return 2 * x")
    run(folder, "from hawkes_core.kernels.twice import twice; assert (twice(1), twice(0.25)) == (2, 0.5)\n")
    assert len(list(folder.glob("__pycache__/twice.*.nbi"))) == 2
