"""Five hands-on steps, on made-up events."""

from hawkes_core.ui.components import navigation
from hawkes_core.ui.views.learn import page as learn_steps

navigation.page("Learn")
learn_steps.show()
