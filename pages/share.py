"""A report to hand on, and the lines that reproduce the fits."""

from hawkes_core.ui.components import navigation
from hawkes_core.ui.views.share import page

page.show(navigation.enter("share"))
