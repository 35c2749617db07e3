"""Time against the number of events N, for several ways of working out the same likelihood and gradient."""

from hawkes_core.analysis.experiments.result import Experiment
from hawkes_core.analysis.experiments.timing import findings, stopwatch

TIMING = Experiment(
    "timing",
    "Time against N",
    "Times one likelihood and its gradient over all pairs, with random features and with exact sums, on more and more "
    "simulated events.",
    3,
    stopwatch.trials,
    stopwatch.Stopwatch,
    findings.conclude,
    needs_events=False,
    unit="catalogues",
    judges_paper=False,
    measuring_seconds=stopwatch.rough_seconds,
)
