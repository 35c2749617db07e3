"""Repeat the paper's experiments, and see which of its claims hold."""

from hawkes_core.ui.components import navigation
from hawkes_core.ui.views.experiments import page

page.show(navigation.enter("experiments"))
