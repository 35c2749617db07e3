"""From the first screen to the answer."""

from hawkes_core import fit
from hawkes_core.simulation import simulate
from hawkes_core.ui.state import sources
from hawkes_core.ui.state.dataset import Data
from hawkes_core.ui.state.workspace import Workspace
from hawkes_core.ui.views.answer import page
from tests.ui.events import checked, clustered_frame, finish, fitted, labelled, open_page, text_of, workspace_of


def answer_page(workspace):
    app = open_page("answer", workspace)
    assert workspace.jobs[page.JOB].wait(120)
    return checked(app.run())


def test_one_click_on_the_first_screen_fits_and_leads_to_the_answer():
    workspace = workspace_of()
    workspace.methods = ("em",)
    app = checked(labelled(open_page("data", workspace).button, "Fit and see the answer").click().run())
    assert app.title[0].value == "Answer"
    app = answer_page(finish(workspace))
    assert "promptly follow an earlier one" in app.subheader[0].value
    assert [metric.label for metric in app.metric] == ["How much is triggered?", "How soon?", "How far?"]
    assert "Diagnostics:" in text_of(app) and app.get("bidi_component")

    first_fit = workspace.fits["em"]
    checked(labelled(open_page("data", workspace).button, "See the answer").click().run())
    assert finish(workspace).fits["em"] is first_fit


def test_events_that_cannot_be_fitted_are_told_why():
    app = open_page("data", workspace_of(clustered_frame(parents=5)))
    checked(labelled(app.button, "Fit and see the answer").click().run())
    assert app.title[0].value == "Answer" and "Too few events" in text_of(app)


def test_a_background_alone_gives_no_answer():
    app = open_page("answer", fitted(workspace_of(), "poisson"))
    assert "No method with triggering" in text_of(app) and not app.metric


def test_a_simulation_has_its_truth_beside_each_figure():
    run = simulate("one-way", duration=100)
    app = answer_page(fitted(Workspace(Data(run.catalogue, "A run", run.model)), "em"))
    assert text_of(app).count("Truth: ") == len(app.metric) == 3


def test_the_best_method_has_no_warning_about_the_default_sample():
    data = sources.first_data()
    assert len(data.catalogue) == 3962 and not data.loaded.notices
    assert not fit(data.catalogue, "multiscale").warnings
