from hawkes_core.ui import navigation, widgets

workspace = navigation.page("Data")
widgets.table(widgets.pick_fit(workspace, "data-method").summary(), "summary")
