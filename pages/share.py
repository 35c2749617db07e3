"""A report to hand on, and the lines that reproduce the fits."""

from hawkes_core.ui.components import navigation
from hawkes_core.ui.views.share import page as share_page

workspace = navigation.page("Share")
fits = share_page.choose(workspace)
source = share_page.supply(workspace)
share_page.report(workspace, fits, source.origin)
share_page.reproduce(fits, source)
