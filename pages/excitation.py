"""What triggers what, how soon and how far."""

from hawkes_core.ui.components import navigation
from hawkes_core.ui.views.excitation import page

page.show(navigation.enter("excitation"))
