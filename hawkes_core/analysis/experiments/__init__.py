"""The four experiments of Ilhan and Kozat's paper and one on speed, with verdicts that follow from the runs."""

from hawkes_core.analysis.experiments.plan import EXPERIMENTS, ExperimentStopped, run_experiment
from hawkes_core.analysis.experiments.result import ExperimentResult

__all__ = ["EXPERIMENTS", "ExperimentResult", "ExperimentStopped", "run_experiment"]
