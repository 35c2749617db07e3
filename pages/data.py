"""Choose events, see how they were read, and correct or filter them."""

from hawkes_core.ui.components import navigation
from hawkes_core.ui.views.data import page

page.show(navigation.enter("data"))
