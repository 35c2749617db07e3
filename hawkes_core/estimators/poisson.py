"""A constant rate per type."""

import numpy as np

from hawkes_core.estimators.problem import Method, Problem, Recorder, State
from hawkes_core.model import Background, HawkesModel


def run(problem: Problem, report: Recorder) -> bool:
    background = Background(problem.events.window, np.maximum(problem.counts, 0.5) / problem.fit.duration)
    report(0, lambda: State(HawkesModel(problem.events.type_names, background), problem.n_types))
    return True


POISSON = Method(
    "poisson", "Poisson", "A constant rate per type, the same everywhere: the score to beat.", run, lambda _: 0.0
)
