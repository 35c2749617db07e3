"""Repeat the paper's experiments, and see which of its claims hold."""

from hawkes_core.ui.components import navigation
from hawkes_core.ui.views.experiments import page as experiments_page

workspace = navigation.page(
    "Experiments", "Repeat the experiments of Ilhan and Kozat's paper, and see which of its claims hold."
)
experiment = experiments_page.choose()
experiments_page.controls(workspace, experiment)
experiments_page.results(workspace, experiment)
