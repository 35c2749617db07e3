import os
import time
from dataclasses import replace

from hawkes_core.estimators import FitSettings, fit
from hawkes_core.io.samples import SAMPLES
from hawkes_core.ui.state import sources
from hawkes_core.ui.state.dataset import Source
from hawkes_core.ui.state.jobs import Job
from tests.ui.events import clustered_frame, csv, finish, fitted, workspace_of

ENDLESS = FitSettings(steps=100_000, patience=100_000)


def shortened(workspace):
    return workspace.data.source.read(workspace.data.options.replace(end="2021-08-01"))


def start_endless_fit(workspace):
    workspace.configure(ENDLESS)
    workspace.start_fits(["rff-gd"])
    job = workspace.fit_jobs["rff-gd"]
    while not job.history and not job.done:
        time.sleep(0.01)
    return job


def test_five_users_fitting_at_once_each_get_their_own_answer():
    workspaces = [workspace_of(clustered_frame(seed=seed)) for seed in range(5)]
    for workspace in workspaces:
        workspace.start_fits(["em", "exact"])
    for workspace in map(finish, workspaces):
        scores = {method: result.test_nll for method, result in workspace.fits.items()}
        assert scores == {method: fit(workspace.catalogue, method).test_nll for method in ("em", "exact")}


def test_fits_leave_with_their_data_and_return_with_it():
    workspace = fitted(workspace_of(), "em")
    original, result = workspace.data, workspace.fits["em"]
    workspace.use(shortened(workspace))
    workspace.add_fit(result)
    assert workspace.fits == {}
    workspace.use(original)
    assert workspace.fits == {"em": result}


def test_a_running_fit_stops_when_the_data_changes_and_is_not_shown():
    workspace = workspace_of()
    job = start_endless_fit(workspace)
    workspace.use(shortened(workspace))
    assert job.wait(30) and job.result.stopped
    assert workspace.fits == {} and not workspace.fitting


def test_a_stopped_fit_keeps_its_best_state():
    workspace = workspace_of()
    job = start_endless_fit(workspace)
    workspace.stop_fits()
    assert job.wait(30) and workspace.fits["rff-gd"].stopped


def test_fits_under_another_split_are_never_mixed_in():
    workspace = fitted(workspace_of(), "em")
    workspace.configure(FitSettings(test_start="2021-07-01"))
    assert list(fitted(workspace, "poisson").fits) == ["poisson"]
    workspace.configure(FitSettings())
    assert list(workspace.fits) == ["em"]


def test_a_refit_takes_its_fits_settings_and_goes_when_they_change():
    workspace = fitted(workspace_of(), "em")
    workspace.configure(FitSettings(background="uniform"))
    workspace.start_fits(["em"], all_data=True)
    assert finish(workspace).refits["em"].settings == FitSettings(all_data=True)
    assert workspace.fits["em"].test_nll is not None
    assert fitted(workspace, "em").refits == {}


def test_settings_in_one_catalogues_terms_do_not_follow_to_another():
    workspace = workspace_of()
    workspace.configure(FitSettings(seed=3, min_scale=2, test_start="2021-07-01", zero_excitation=[("a", "b")]))
    workspace.use(workspace_of(clustered_frame(("c", "d"))).data)
    assert workspace.settings == FitSettings(seed=3)


def test_derived_results_and_jobs_go_when_a_fit_changes():
    workspace = workspace_of()
    first, lasting = workspace.cached("a", object), workspace.cached("b", object, uses_fits=False)
    workspace.start("forecast", Job("Forecast", lambda job: 1))
    workspace.start("download", Job("Download", lambda job: 1), lasting=True)
    assert workspace.cached("a", object) is first
    fitted(workspace, "poisson")
    assert workspace.cached("a", object) is not first and list(workspace.jobs) == ["download"]
    assert workspace.cached("b", object, uses_fits=False) is lasting
    workspace.use(shortened(workspace))
    assert workspace.cached("b", object, uses_fits=False) is not lasting


def test_the_truth_holds_only_for_the_events_that_were_simulated():
    source = sources.sample(next(name for name, sample in SAMPLES.items() if sample.specification))
    assert source.read(source.options.replace(drop_duplicates=True)).truth is source.truth is not None
    assert source.read(source.options.replace(no_types=True)).truth is None


def test_a_file_that_changes_on_disk_is_noticed(tmp_path):
    path = tmp_path / "events.csv"
    path.write_bytes(csv(clustered_frame()))
    source = Source(path.name, path)
    assert len(source.read().catalogue) == 300 and not source.changed_on_disk
    path.write_bytes(csv(clustered_frame(parents=50)))
    os.utime(path, (0, 0))
    assert source.changed_on_disk and len(replace(source).read().catalogue) == 100
