"""Make events from a known model, and use them as the current data."""

from hawkes_core.ui.components import navigation
from hawkes_core.ui.views.simulate import page

page.show(navigation.enter("simulate"))
