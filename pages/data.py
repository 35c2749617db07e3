"""Choose events, see how they were read, and correct or filter them."""

from hawkes_core.ui.components import navigation, opening
from hawkes_core.ui.views.data import download_panel
from hawkes_core.ui.views.data import page as data_page

workspace = navigation.page("Data")
opening.chooser(workspace)
download_panel.show(workspace)
if (draft := opening.draft(workspace)) is not None:
    data_page.show_draft(workspace, draft)
else:
    data_page.show(workspace)
