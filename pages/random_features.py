"""A Gaussian kernel beside its approximations by random Fourier features."""

from hawkes_core.ui.components import navigation
from hawkes_core.ui.views.random_features import page

page.show(navigation.enter("random_features"))
