import dataclasses
import datetime
import json
import os

import numpy as np
import pytest

from hawkes_core.errors import HawkesError
from hawkes_core.estimators import METHODS, FitSettings, fit
from hawkes_core.io import DataOptions, load
from hawkes_core.io.project import records
from hawkes_core.io.project.saving import Project, open_project, project_bytes, save_project
from hawkes_core.model import negative_log_likelihood
from hawkes_core.simulation import PRESETS, simulate
from tests import worlds
from tests.io.projects import VERSION_1, VERSION_2, assert_same, clustered_events, rescored


def drawn_settings(seed, events):
    rng = np.random.default_rng(seed)
    moment = events.clock_times(events.t[[15, -30]])
    start, test_start = moment.tolist() if events.origin is None else map(str, moment)
    return FitSettings(
        seed=int(rng.integers(2**62)),
        steps=int(rng.integers(2, 6)),
        features=int(rng.integers(8, 20)),
        all_data=seed % 3 == 2,
        fit_start=start if rng.random() < 0.5 else None,
        test_start=test_start if rng.random() < 0.5 else None,
        background="uniform" if seed == 4 else "kernel",
        isotropic=bool(rng.random() < 0.3),
        edge_correction=bool(rng.random() < 0.7),
        zero_excitation=(events.type_names[:2],) if seed == 1 else (),
    )


@pytest.mark.parametrize("seed", range(5))
def test_every_method_reopens_with_every_field_and_identical_scores(seed):
    events = clustered_events(seed)
    settings = drawn_settings(seed, events)
    options = DataOptions(bbox=events.bbox, time_column=("day", "hour"), type_groups=(("a", "=b"),), spread_seed=seed)
    fits = [fit(events, method, settings) for method in METHODS]
    project = Project(events, fits, settings=settings, options=options, credit="Çredit", notice="Notice")
    data = project_bytes(project)
    reopened = open_project(data)
    assert_same(project, reopened)
    assert reopened.catalogue.fingerprint == events.fingerprint
    for before, after in zip(fits, reopened.fits, strict=True):
        assert rescored(after) == rescored(before), before.method
        assert after.test_nll == rescored(after)[2]
    assert project_bytes(reopened) == data


@pytest.mark.parametrize("preset", PRESETS)
def test_a_simulation_keeps_its_truth_and_can_be_repeated(preset):
    specification = PRESETS[preset].specification
    run = simulate(specification, seed=5, duration=specification.duration / 4)
    project = Project(run.catalogue, truth=run.model, simulation={"specification": specification.to_dict(), "seed": 5})
    assert_same(project, open_project(project_bytes(project)))


@pytest.mark.parametrize("order", [(2, 0, 1), (2, 1, 0), (0, 1, 2)])
def test_an_array_keeps_the_layout_that_orders_its_sums(order):
    events = clustered_events(2)
    model = fit(events, "spatial-poisson", FitSettings(steps=1, level="steady")).model
    amplitude = np.random.default_rng(0).random((2, 3, 3)).transpose(order).copy().transpose(np.argsort(order))
    covariances = np.repeat(model.background.covariances, 2, axis=0)
    background = dataclasses.replace(model.background, amplitude=amplitude, covariances=covariances)
    reopened = open_project(project_bytes(Project(events, truth=dataclasses.replace(model, background=background))))
    assert_same(reopened.truth.background, background)
    assert reopened.truth.background.amplitude.strides == amplitude.strides


def test_no_setting_is_left_out_of_the_format():
    assert set(records.store_settings(FitSettings())) == {f.name for f in dataclasses.fields(FitSettings)}


def test_dates_in_settings_are_stored_as_text():
    events = clustered_events(1)
    settings = FitSettings(fit_start=datetime.date(1969, 12, 5), test_start=np.datetime64("1970-01-20T12"))
    assert open_project(project_bytes(Project(events, settings=settings))).settings.split(events) == settings.split(
        events
    )


def test_version_1_still_opens_with_its_scores():
    """The file was saved by release 0.1.0. Never save it again: users' files are not saved again either."""
    project, pinned = open_project(VERSION_1), json.loads(VERSION_1.with_suffix(".json").read_text())
    assert project.catalogue.type_counts() == pinned["types"]
    assert (project.settings.seed, project.simulation["seed"], project.options.min_magnitude) == (7, 3, 3.0)
    assert [result.method for result in project.fits] == [entry["method"] for entry in pinned["fits"]]
    for result, entry in zip(project.fits, pinned["fits"], strict=True):
        assert [result.train_nll, result.validation_nll, result.test_nll] == entry["scores"]
        assert rescored(result) == pytest.approx(entry["rescored"], abs=1e-6), result.method
        assert result.spectral_radius == pytest.approx(entry["spectral_radius"], abs=1e-9)
    truth = negative_log_likelihood(project.truth, project.catalogue, project.fits[0].split.test)
    assert truth == pytest.approx(pinned["truth_test_nll"], abs=1e-6)
    assert {project.settings.level, *(result.settings.level for result in project.fits)} == {"steady"}


def test_version_2_still_opens_with_its_scores():
    """Never save this file again either. It also guards the formula by which a stored rule gives the level."""
    project = open_project(VERSION_2)
    pinned = json.loads(VERSION_2.with_suffix(".json").read_text())
    for result, entry in zip(project.fits, pinned["fits"], strict=True):
        factor = result.model.time_factor(project.catalogue)
        assert factor.level is not None and factor.season is not None and factor.rhythm is not None
        assert (result.method, result.settings.level) == (entry["method"], "changing")
        assert [result.train_nll, result.validation_nll, result.test_nll] == entry["scores"]
        assert rescored(result) == pytest.approx(entry["rescored"], abs=1e-6), result.method
        assert result.background_rate == pytest.approx(entry["background_rate"], rel=1e-6)
    truth = negative_log_likelihood(project.truth, project.catalogue, project.fits[0].split.test)
    assert project.truth.background.level_path is not None
    assert truth == pytest.approx(pinned["truth_test_nll"], abs=1e-6)


def test_a_changing_background_reopens_with_identical_scores_and_is_stored_once():
    events = worlds.drifting()
    fits = [worlds.drifting_fit(method) for method in ("em", "sd", "spatial-poisson")]
    project = Project(events, fits, truth=fits[0].model.with_fixed_level(events))
    data = project_bytes(project)
    reopened = open_project(data)
    assert_same(project, reopened)
    assert [rescored(result) for result in reopened.fits] == [rescored(result) for result in fits]
    assert project_bytes(reopened) == data
    by_em, by_sd, _ = (result.model.level for result in reopened.fits)
    assert by_em.weigher.background.anchors.weight is by_sd.weigher.background.anchors.weight


def test_a_failed_save_leaves_the_earlier_file(tmp_path, monkeypatch):
    path = tmp_path / "work.hawkes"
    save_project(Project(clustered_events(0)), path)

    def full(_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(HawkesError, match="No space left"):
        save_project(Project(clustered_events(1)), path)
    assert list(tmp_path.iterdir()) == [path] and open_project(path).catalogue.name == "Seed 0"


def test_what_would_not_open_again_is_not_saved():
    events, other = clustered_events(0), clustered_events(3)
    result = fit(events, "poisson")
    for project, message in (
        (Project(other, [result]), "other events"),
        (Project(other, truth=result.model), "true model"),
        (Project(events, [dataclasses.replace(result, test_nll=float("nan"))]), "would not open again"),
        (Project(events, simulation={"rng": object()}), "cannot be saved"),
    ):
        with pytest.raises(HawkesError, match=message):
            project_bytes(project)


def test_a_project_opened_as_events_says_what_it_is():
    with pytest.raises(HawkesError, match="saved project"):
        load(VERSION_1.with_suffix(".hawkes"))
