"""Train methods side by side and compare them on held-out events."""

from hawkes_core.ui.components import navigation
from hawkes_core.ui.views.fit import page as fit_page

workspace = navigation.page("Fit", "Train several methods on the same events, and see which predicts best.")
busy = bool(workspace.fitting)
fit_page.controls(workspace, busy)
fit_page.results(workspace, busy)
