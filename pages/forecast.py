"""What comes next, what one more event would change, and how such forecasts have done."""

from hawkes_core.ui.components import navigation
from hawkes_core.ui.views.forecast import page

page.show(navigation.enter("forecast"))
