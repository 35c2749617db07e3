"""Train methods side by side and compare them on held-out events."""

from hawkes_core.ui.components import navigation
from hawkes_core.ui.views.fit import page

page.show(navigation.enter("fit"))
