"""How wrong a share, a map and a forecast truly are, by the grade that the diagnostics give them. Seeds 1000 to 1099.

The limits of the grades were chosen on seeds below 100.
"""

from pathlib import Path

import numpy as np

from benchmarks.harness import header, row
from benchmarks.mishaps import Errors, draw_mishap, true_errors
from hawkes_core import diagnose
from hawkes_core.analysis.residuals.uses import Uses
from hawkes_core.runtime.executor import LocalThreads

SEEDS = range(1000, 1100)
WRONG = Errors(share=0.10, map=0.15, forecast=0.25)
"""From these true errors on, an answer would mislead."""


def graded(seed: int) -> tuple[Uses, Errors]:
    mishap = draw_mishap(seed)
    return diagnose(mishap.result).uses, true_errors(mishap)


def tabulate(cases: list[tuple[Uses, Errors]]) -> None:
    header("Use", "Grade", "Fits", "Median true error", "9 in 10 are under", "Truly wrong")
    for index, name in enumerate(Uses._fields):
        for grade in ("usable", "rough", "unreliable", "not checked"):
            errors = np.array([truth[index] for uses, truth in cases if uses[index].grade == grade])
            if len(errors):
                median, most = np.quantile(errors, [0.5, 0.9])
                row(name, grade, str(len(errors)), f"{median:.0%}", f"{most:.0%}", str((errors >= WRONG[index]).sum()))


def run(data: Path) -> None:
    tabulate(list(LocalThreads().map(graded, SEEDS)))
