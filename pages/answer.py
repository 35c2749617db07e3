"""How much is triggered, how soon and how far, and how sure that is."""

from hawkes_core.ui.components import navigation
from hawkes_core.ui.views.answer import page

page.show(navigation.enter("answer"))
