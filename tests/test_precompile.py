import json
import subprocess
import sys
import time

import pytest

from hawkes_core.kernels.jit import cache
from hawkes_core.precompile import crew, marks
from hawkes_core.runtime import stopping

SURVEY = """
import gc, json
import hawkes_core
from hawkes_core.kernels.jit.pipeline import Kernel

def compiled():
    kernels = [found for found in gc.get_objects() if type(found) is Kernel]
    return {f"{kernel.__module__}.{kernel.__name__}": len(kernel.signatures) for kernel in kernels}

import hawkes_core.ui.components.navigation
from hawkes_core.ui.state import sources
sources.first_data()
at_start = compiled()

from hawkes_core.estimators import DEFAULT_METHODS, FitSettings, fit
from hawkes_core.precompile.examples import EXAMPLES, FOR_A_FIT
for example in FOR_A_FIT.values():
    example.run()
before_fits = compiled()
events = hawkes_core.simulate(hawkes_core.simulation.PRESETS["one-way"].specification, duration=60).catalogue
for method in DEFAULT_METHODS:
    fit(events, method, FitSettings(steps=3))
after_fits = compiled()

for example in EXAMPLES.values():
    example.run()
print(json.dumps([at_start, before_fits, after_fits, compiled()]))
"""


def test_the_start_needs_no_kernel_and_the_examples_compile_every_one_for_the_types_in_use():
    done = subprocess.run([sys.executable, "-c", SURVEY], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    at_start, before_fits, after_fits, in_the_end = json.loads(done.stdout)
    assert at_start and not any(at_start.values())
    assert after_fits == before_fits
    assert [name for name, signatures in in_the_end.items() if signatures == 0] == []


@pytest.fixture
def hire(monkeypatch):
    """Gives a function that starts a crew of one process, which runs the given code."""
    crews = []

    def hire(code, names):
        monkeypatch.setenv("HAWKES_LAB_THREADS", "1")
        monkeypatch.setattr(crew, "WORKER", (sys.executable, "-c", code) if code else ("no such program",))
        crews.append(crew.Crew(names))
        return crews[-1]

    yield hire
    for hired in crews:
        hired.dismiss()


def test_a_kernel_that_is_waited_for_goes_first(hire):
    answers_twice = "import time\nfor _ in range(2): print(input(), flush=True)\ntime.sleep(600)"
    hired = hire(f"import time; time.sleep(0.5)\n{answers_twice}", ["tiling", "power_law", "mixtures", "maps"])
    hired.wait_for("hawkes_core.kernels.raster")
    assert "maps" in hired.compiled and "mixtures" not in hired.compiled


@pytest.mark.parametrize("code", ["raise SystemExit(1)", None])
def test_nobody_waits_for_a_process_that_failed_or_never_started(hire, code):
    hired = hire(code, ["tiling", "maps"])
    hired.wait_for("hawkes_core.kernels.raster")
    assert hired.compiled == [] and not hired.is_working


def test_the_wait_can_be_stopped_and_the_process_ends_when_dismissed(hire):
    hired = hire("import time; time.sleep(600)", ["maps"])
    with pytest.raises(stopping.Stopped), stopping.stoppable(lambda: True):
        hired.wait_for("hawkes_core.kernels.raster")
    hired.dismiss()
    while hired.is_working:
        time.sleep(0.01)
    assert hired.compiled == []


def test_marks_last_until_the_kernels_change_and_none_is_missed_where_nothing_can_be_kept(tmp_path, monkeypatch):
    monkeypatch.setattr(cache, "folder", lambda: tmp_path)
    marks.add("maps")
    assert marks.missing(["tiling", "maps"]) == ["tiling"]
    monkeypatch.setattr(cache, "_KERNELS_DIGEST", "changed")
    assert marks.missing(["maps"]) == ["maps"]
    marks.add("maps")
    assert len(list(tmp_path.iterdir())) == 1
    monkeypatch.setattr(cache, "folder", lambda: None)
    assert marks.missing(["tiling"]) == []
