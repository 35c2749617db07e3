"""A constant rate per type: the paper's first baseline, ``lambda_u(t, s) = mu_u`` in equation (31)."""

import numpy as np

from hawkes_core.estimators.problem import Method, Problem, Recorder, State
from hawkes_core.model import Background, HawkesModel

_LEAST_COUNT = 0.5
"""A type with no fitted event keeps half an event's worth of rate, so that its score stays finite."""


def run(problem: Problem, report: Recorder) -> bool:
    """The most likely rate is the count over the duration. There is nothing to iterate, so it always converges."""
    rates = np.maximum(problem.counts, _LEAST_COUNT) / problem.fit.duration
    model = HawkesModel(problem.events.type_names, Background(problem.events.window, rates))
    report(0, lambda: State(model, n_parameters=problem.n_types))
    return True


POISSON = Method(
    "poisson",
    "Poisson",
    "A constant rate per type, the same everywhere: the score to beat.",
    run=run,
    has_triggering=False,
    follows_level=False,
    takes_covariates=False,
    seconds=lambda problem: 0.0,
)
