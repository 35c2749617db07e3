"""Five hands-on steps, on made-up events."""

from hawkes_core.ui import learn_steps, navigation

navigation.page("Learn")
learn_steps.show()
