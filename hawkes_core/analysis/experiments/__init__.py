"""The four experiments of Ilhan and Kozat's paper, each with verdicts on its claims that follow from the runs."""

from hawkes_core.analysis.experiments.plan import EXPERIMENTS, ExperimentStopped, run_experiment
from hawkes_core.analysis.experiments.result import ExperimentResult

__all__ = ["EXPERIMENTS", "ExperimentResult", "ExperimentStopped", "run_experiment"]
