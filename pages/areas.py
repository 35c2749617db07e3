"""Events by area, and how the areas' numbers go with the background rate."""

from hawkes_core.ui.components import navigation
from hawkes_core.ui.views.areas import page

page.show(navigation.enter("areas"))
