"""The paper's mini-batches: "X <- the events from i_s to i_s + b" in Algorithm 1."""

from collections.abc import Iterator

import numpy as np

from hawkes_core.estimators.problem import Problem
from hawkes_core.events import Span


def runs(problem: Problem, size: int, rng: np.random.Generator) -> Iterator[Span]:
    """Runs of about ``size`` consecutive events that tile the fit span, in a new order each epoch, without end.

    The paper draws each start at random, which under-weights the first and last events.
    """
    spans = periods(problem, max(round(len(problem.fit) / size), 1))
    while True:
        for k in rng.permutation(len(spans)):
            yield spans[k]


def periods(problem: Problem, count: int) -> list[Span]:
    """The fit span, cut into spans with equally many events."""
    fit = problem.fit
    cuts = np.linspace(fit.first, fit.stop, count + 1).astype(int)
    # As in (26), a batch's time runs from the last event before it to its own last event.
    times = np.r_[fit.start, problem.events.t[cuts[1:-1] - 1], fit.end]
    return [Span(int(cuts[k]), int(cuts[k + 1]), float(times[k]), float(times[k + 1])) for k in range(count)]
