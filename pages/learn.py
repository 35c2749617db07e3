"""Five hands-on steps, on made-up events."""

from hawkes_core.ui.components import navigation
from hawkes_core.ui.views.learn import page

page.show(navigation.enter("learn"))
