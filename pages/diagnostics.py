"""Whether to trust a fit, and which events it takes to be triggered."""

from hawkes_core.ui.components import navigation
from hawkes_core.ui.views.diagnostics import page

page.show(navigation.enter("diagnostics"))
