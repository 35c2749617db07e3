"""Where and when a model expects events."""

from hawkes_core.ui.components import navigation
from hawkes_core.ui.views.intensity_map import page

page.show(navigation.enter("intensity_map"))
