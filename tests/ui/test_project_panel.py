from dataclasses import replace

from hawkes_core.estimators import FitSettings, fit
from hawkes_core.io.project.saving import Project, open_project, project_bytes
from hawkes_core.io.samples import SAMPLES
from hawkes_core.ui.components import project_panel
from hawkes_core.ui.state import sources
from hawkes_core.ui.state.workspace import Workspace
from tests.io.projects import VERSION_1, assert_same
from tests.ui.events import checked, labelled, open_page, text_of, workspace_of


def upload(app, content):
    file = ("work.hawkes", content, "application/octet-stream")
    return checked(labelled(app.file_uploader, "A saved project (.hawkes)").set_value(file).run())


def test_a_damaged_file_changes_nothing_and_a_sound_one_brings_everything_back():
    workspace = workspace_of()
    data, app = workspace.data, open_page("data", workspace)
    checked(labelled(app.button, "Open project").click().run())
    assert "damaged" in text_of(upload(app, VERSION_1.read_bytes()[:-9])) and workspace.data is data
    upload(app, VERSION_1.read_bytes())
    assert "9 fits" in app.toast[0].value and data.title in workspace.recent
    saved, original = project_panel.snapshot(workspace), open_project(VERSION_1)
    by_name = [sorted(p.fits, key=lambda f: (f.method, f.settings.all_data)) for p in (saved, original)]
    assert_same(replace(saved, fits=by_name[0]), replace(original, fits=by_name[1]))


def test_every_sample_can_be_saved_with_its_truth_and_notice():
    for name, sample in SAMPLES.items():
        project = open_project(project_bytes(project_panel.snapshot(Workspace(sources.sample(name).read()))))
        assert (project.truth is None, project.notice) == (sample.specification is None, sample.notice or "")


def test_fits_saved_under_another_split_are_shown_or_counted():
    workspace = workspace_of()
    fits = [fit(workspace.catalogue, "poisson", FitSettings(test_start=f"2021-0{month}-01")) for month in (8, 9)]
    message = project_panel.use(workspace, Project(workspace.catalogue, fits))
    assert workspace.fits == {"poisson": fits[0]} and "1 more" in message
