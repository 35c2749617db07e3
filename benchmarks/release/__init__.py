"""Seconds by the clock, against the first release. Each piece of work runs in both, one straight after the other."""

import io
import json
import os
import subprocess
import sys
import tarfile
import tempfile
import time
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from benchmarks.harness import fastest, header, row

RELEASE = "ac80c0d"
_CHECKOUT = Path(__file__).resolve().parents[2]
_WORK = Path(__file__).with_name("work.py")
_COMMAND = ("-c", "from hawkes_core.cli import main; main()")
_SAMPLE = "sample_data/chicago_shootings_2022.csv"
"""A sample that both have."""


class Code(NamedTuple):
    """One version of the project, in a folder."""

    folder: Path

    def python(self, *arguments: str | Path, **variables: str) -> str:
        """What a fresh Python prints when it runs on this version."""
        environment = {**os.environ, "PYTHONPATH": str(self.folder), "HAWKES_LAB_OFFLINE": "1", **variables}
        command = [sys.executable, *map(str, arguments)]
        return subprocess.check_output(command, cwd=self.folder, env=environment, text=True)

    def measure(self, data: Path, *work: str) -> dict[str, Any] | None:
        """The figures of one function in ``work.py``, or None where its catalogue is absent."""
        figures: dict[str, Any] | None = json.loads(self.python(_WORK, data.resolve(), *work).splitlines()[-1])
        return figures


def run(data: Path) -> None:
    archive = subprocess.run(["git", "archive", RELEASE], cwd=_CHECKOUT, capture_output=True, check=False)
    if archive.returncode:
        print(f"Skipped, since this folder is not a git clone that has commit {RELEASE}.")
        return
    with tempfile.TemporaryDirectory() as folder:
        with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
            files.extractall(folder, filter="data")
        release = Code(Path(folder))
        today = Code(_CHECKOUT)
        header("Work", RELEASE, "Today", "Times as fast", "Beside it")
        _starting(release, today)
        _rff_gd(release, today, data)
        _raw_export(release, today, data)
        _san_jacinto(release, today, data)


def _compare(work: str, then: float, now: float, remark: str = "") -> None:
    row(work, f"{then:.3g} s", f"{now:.3g} s", f"{then / now:.1f}", remark)


def _starting(release: Code, today: Code) -> None:
    help_then = fastest(partial(release.python, *_COMMAND, "--help"))
    help_now = fastest(partial(today.python, *_COMMAND, "--help"))
    version = fastest(partial(today.python, *_COMMAND, "--version"))
    _compare("`hawkes-lab --help`", help_then, help_now, f"`--version` takes {version:.2f} s")

    cold_then, warm_then = _cold_and_warm(release)
    cold_now, warm_now = _cold_and_warm(today)
    remark = f"The second fit takes {warm_then:.1f} s and {warm_now:.1f} s"
    _compare("The first `hawkes-lab fit` after installing", cold_then, cold_now, remark)


def _cold_and_warm(code: Code) -> tuple[float, float]:
    """The seconds of two fits of a sample, the first of which finds no compiled code."""
    seconds = []
    with tempfile.TemporaryDirectory() as cache:
        for _ in range(2):
            began = time.perf_counter()
            code.python(*_COMMAND, "fit", _SAMPLE, NUMBA_CACHE_DIR=cache)
            seconds.append(time.perf_counter() - began)
    return seconds[0], seconds[1]


def _rff_gd(release: Code, today: Code, data: Path) -> None:
    steps = {}
    for name in ("Chicago, a year", "Northern California", "100000", "1000000"):
        if (then := release.measure(data, "one_fit", name, "rff-gd")) is None:
            continue
        now = today.measure(data, "one_fit", name, "rff-gd")
        exact = today.measure(data, "one_fit", name, "exact")
        steady = today.measure(data, "one_fit", name, "rff-gd", "steady")
        assert now is not None and exact is not None and steady is not None
        title = f"{int(name):,} simulated events" if name.isdecimal() else name
        remark = f"Scores {now['test_nll']:.3f}; `exact` scores {exact['test_nll']:.3f} in {exact['fit']:.1f} s"
        _compare(f"`rff-gd`: {title}", then["fit"], now["fit"], remark)
        remark = f"Scores {steady['test_nll']:.3f}, and the release {then['test_nll']:.3f}"
        _compare("The same with `--level steady`, the release's model", then["fit"], steady["fit"], remark)
        steps[name] = np.array([then["step"], now["step"]])

    growth_then, growth_now = steps["1000000"] / steps["100000"]
    remark = f"{growth_then:.1f} and {growth_now:.2f} times a step at 100,000"
    step_then, step_now = steps["1000000"]
    _compare("One `rff-gd` step at 1,000,000 events", step_then, step_now, remark)


def _raw_export(release: Code, today: Code, data: Path) -> None:
    if (then := release.measure(data, "raw_export")) is None:
        return
    now = today.measure(data, "raw_export", "with intervals")
    assert now is not None
    each = ", ".join(f"`{method}` {seconds:.1f}" for method, seconds in now["fits"].items())
    _compare("Default methods on the raw export", sum(then["fits"].values()), sum(now["fits"].values()), f"{each} s")
    _compare("A one-day forecast from its `multiscale`", then["forecast"], now["forecast"])
    for method, seconds in now["intervals"].items():
        row(f"Intervals for its `{method}`", "not run", f"{seconds:.3g} s", "", _share_of_fit(seconds, now, method))


def _san_jacinto(release: Code, today: Code, data: Path) -> None:
    if (then := release.measure(data, "san_jacinto")) is None:
        return
    now = today.measure(data, "san_jacinto")
    assert now is not None
    for method, seconds in now["intervals"].items():
        work = f"Intervals for `{method}` on San Jacinto"
        _compare(work, then["intervals"][method], seconds, _share_of_fit(seconds, now, method))
    _compare("A weekly backtest of `multiscale` on San Jacinto", then["backtest"], now["backtest"])


def _share_of_fit(seconds: float, figures: dict[str, Any], method: str) -> str:
    return f"{seconds / figures['fits'][method]:.2f} of the fit's time"
