import numpy as np

from tests.events.test_completeness import incomplete
from tests.ui.events import checked, clustered_frame, fitted, labelled, open_page, text_of, workspace_of

TAB = {"data-tab": "Magnitudes"}


def test_one_click_cuts_at_the_magnitude_of_completeness():
    frame = clustered_frame(parents=1500)
    frame["mag"] = incomplete(np.random.default_rng(0), len(frame))
    workspace = workspace_of(frame)
    app = open_page("data", workspace, **TAB)
    button = app.button("cut-at-mc")
    mc = float(button.label.split()[-1])
    assert f"complete from about magnitude {mc}" in text_of(app)
    button.click()
    app.session_state["data-tab"] = "Magnitudes"
    checked(app.run())
    assert len(workspace.catalogue) == (frame["mag"] >= mc).sum() < len(frame)


def test_without_magnitudes_the_tab_says_why():
    workspace = workspace_of(clustered_frame().drop(columns="mag"))
    assert "no magnitudes" in text_of(open_page("data", workspace, **TAB))


def test_the_excitation_page_lists_any_fitted_methods_parameters():
    app = open_page("excitation", fitted(workspace_of(), "em", "poisson"))
    assert "K[a -> b]" in app.dataframe[-1].value["Parameter"].tolist()
    checked(labelled(app.selectbox, "Parameters of").select("poisson").run())
    assert app.dataframe[-1].value["Parameter"].tolist() == ["background_rate[a]", "background_rate[b]"]
