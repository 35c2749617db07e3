"""What triggers what, how soon and how far."""

from hawkes_core.ui.components import navigation
from hawkes_core.ui.views.excitation import page as excitation_page

workspace = navigation.page("Excitation", "Which events follow which, how soon and how far away.")
view = excitation_page.choose(workspace)
excitation_page.sentences(view)
excitation_page.matrices(view)
excitation_page.kernel_charts(view)
excitation_page.magnitudes(view)
excitation_page.rhythms(view)
excitation_page.numbers(view)
