from hawkes_core.ui import navigation, widgets

workspace = navigation.page("Fit")
widgets.table(widgets.pick_fit(workspace, "fit-method").summary(), "summary")
