"""Train methods side by side and compare them on held-out events."""

from hawkes_core.ui import fit_page, navigation

workspace = navigation.page("Fit", "Train several methods on the same events, and see which predicts best.")
busy = bool(workspace.fitting)
fit_page.controls(workspace, busy)
fit_page.results(workspace, busy)
