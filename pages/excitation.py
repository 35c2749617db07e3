from hawkes_core.ui import navigation, widgets

workspace = navigation.page("Excitation")
widgets.table(widgets.pick_fit(workspace, "excitation-method").summary(), "summary")
