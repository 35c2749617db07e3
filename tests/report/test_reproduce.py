from dataclasses import fields, replace
from types import SimpleNamespace

import numpy as np
import pytest
from click.testing import CliRunner

import hawkes_core
from hawkes_core.cli import main
from hawkes_core.cli.commands import fit as fit_command
from hawkes_core.declarations.fields import changed
from hawkes_core.estimators import FitSettings, fit
from hawkes_core.io import DataOptions
from hawkes_core.io.downloads.fetching import PAPER_DATA
from hawkes_core.io.samples import SAMPLES
from hawkes_core.report.reproduce import Origin, recipe
from hawkes_core.simulation import PRESETS, Specification, simulate
from hawkes_core.ui.components import project_panel
from hawkes_core.ui.state import sources
from hawkes_core.ui.state.dataset import Data, Source
from hawkes_core.ui.state.workspace import Workspace
from hawkes_core.ui.views.share.page import supply
from tests.report.running import ODD_NAMES, run_python, run_shell, scores, words_of
from tests.ui.events import clustered_frame, csv, workspace_of

ODD = "-a b'c\"$(d);é\\"
EVERY_OPTION = DataOptions(
    areas="-a.zip", covariate_areas="b c.geojson", area_names=ODD, area_layer=ODD,
    preset="turkey", bbox=(-1e-7, -2, 0.1 + 0.2, 4), start="2020-01-01 10:00", end="2021", min_magnitude=-0.5,
    time_column=("a,b", ODD), x_column=ODD, y_column="--y", type_column="t\nu", magnitude_column="*", no_types=True,
    magnitude_bins=(-1, 5), type_groups=(("a=b", ODD), ("c", "")), max_types=3, day_first=False,
    time_format="%d.%m.%Y %H", geographic=False, crs="EPSG:32610", separator="\t", encoding="cp1254", decimal=",",
    header_row=0, sheet="~", drop_duplicates=True, trim_outliers=True, earthquakes_only=True, spread_times=True,
    spread_seed=4, swap_axes=True, ignore_zone_column=True,
    region="-a 'b'.zip", region_feature=(ODD, "c=d"), region_layer="--e", buffer=0.5,
    merge_incidents=True, incident_column=ODD, time_step=0.25,
)  # fmt: skip
EVERY_SETTING = FitSettings(
    seed=2**63 - 1, min_scale=0, fit_start="-3", test_start="7", background="uniform", isotropic=True,
    edge_correction=False, zero_excitation=((ODD, "--json"), ("a", "b")), rhythm="off",
    level="changing", covariates=(ODD, "log(a)"), steps=3, features=8,
    learning_rate=1e-5, batch_size=9, softplus_scale=0.3, patience=2,
)  # fmt: skip
ALL_DATA = FitSettings(all_data=True)


def pretend(settings, stopped=False):
    return SimpleNamespace(method="em", settings=settings, stopped=stopped)


def test_the_examples_set_every_field():
    """A new field fails here until it has a value above, and then below until both kinds of line carry it."""
    assert set(changed(EVERY_OPTION)) == {field.name for field in fields(DataOptions)}
    assert {*changed(EVERY_SETTING), *changed(ALL_DATA)} == {field.name for field in fields(FitSettings)}


@pytest.mark.parametrize(
    ("options", "settings"),
    [(EVERY_OPTION, EVERY_SETTING), (DataOptions(day_first=True, geographic=True, separator=" "), ALL_DATA)],
)
def test_every_field_arrives_unchanged(options, settings, monkeypatch):
    lines, got = recipe(Origin(ODD, options), [pretend(settings)]), {}

    def stop_before_reading(file, options, methods, settings):
        got.update(file=file.name, options=options, settings=settings)
        raise SystemExit

    monkeypatch.setattr(fit_command, "FitBatch", stop_before_reading)
    CliRunner().invoke(main, *words_of(lines.shell))
    assert got == {"file": ODD, "options": options, "settings": settings}

    monkeypatch.setattr(hawkes_core, "read", lambda file, **values: (file, DataOptions.from_dict(values)))
    monkeypatch.setattr(hawkes_core, "fit", lambda *arguments: arguments)
    exec(lines.python, names := {})
    assert names["fits"] == [((f"./{ODD}", options), "em", settings)]


def test_what_the_lines_cannot_do_is_said():
    lines = recipe(Origin("a.csv", DataOptions(type_groups={"a": "M>=5"})), [pretend(FitSettings(), stopped=True)])
    assert lines.shell == "" and "M>=5" in lines.python
    assert "stopped early" in lines.notes[0] and "No command" in lines.notes[1]


@pytest.fixture
def repeat(tmp_path, monkeypatch):
    """Fits as the app would, saves the files on offer, and gives the lines and the app's scores."""
    monkeypatch.chdir(tmp_path)

    def prepare(workspace, *requests):
        requests = requests or [("em", FitSettings(steps=3))]
        fits, source = [fit(workspace.catalogue, *request) for request in requests], supply(workspace)
        for name, content in source.files.items():
            (tmp_path / name).write_bytes(content())
        return recipe(source.origin, fits), scores(fits)

    return prepare


def assert_exact(lines, expected):
    assert run_shell(lines.shell) == expected and run_python(lines.python) == expected and not lines.notes


def test_an_upload_with_odd_names_and_several_settings(repeat, tmp_path):
    name, content = "-my 'events' $1.csv", csv(clustered_frame(ODD_NAMES, parents=50))
    (tmp_path / name).write_bytes(content)
    options = DataOptions(start="2021-01-10", spread_times=True, spread_seed=3, type_groups={"$a$": "a & b"})
    settings = FitSettings(seed=5, steps=4, features=8, test_start="2021-09-01", zero_excitation=[ODD_NAMES[::3]])
    requests = ("rff-gd", settings), ("em", settings), ("exact", replace(settings, all_data=True))
    lines, expected = repeat(Workspace(Source(name, content).read(options)), *requests)
    assert len(words_of(lines.shell)) == 2
    assert_exact(lines, expected)


@pytest.mark.parametrize("name", SAMPLES)
def test_a_sample(name, repeat):
    lines, expected = repeat(Workspace(sources.sample(name).read()), ("spatial-poisson", FitSettings(steps=1)))
    assert str(SAMPLES[name].path.parent) not in lines.shell + lines.python
    assert_exact(lines, expected)


def test_a_file_in_the_data_folder_is_named_but_not_handed_out(repeat, tmp_path):
    (path := tmp_path / "events.csv").write_bytes(csv(clustered_frame(parents=50)))
    workspace = Workspace(Source(path.name, path).read())
    assert supply(workspace).files == {}
    assert_exact(*repeat(workspace))


def test_a_download(repeat):
    selection = PAPER_DATA["turkey"]
    frame = clustered_frame(parents=50)
    frame = frame.assign(time=frame.time - np.timedelta64(3000, "D"), lon=frame.lon + 20, lat=frame.lat - 12, mag=5.2)
    source = Source(selection.name, csv(frame.drop(columns="type")), selection.options, selection.credit)
    assert_exact(*repeat(Workspace(source.read())))


def test_a_simulation_whose_types_are_not_in_alphabetical_order(repeat):
    run = simulate(PRESETS["one-way"].specification.replace(duration=40, type_names=["z", "a"]), seed=3)
    assert_exact(*repeat(Workspace(Data(run.catalogue, "Run 1", run.model))))


def test_an_opened_project_keeps_its_presets_floor(repeat):
    workspace = workspace_of(clustered_frame(parents=50))
    project = project_panel.snapshot(workspace)
    project_panel.use(workspace, replace(project, catalogue=replace(project.catalogue, min_scale=2.0)))
    lines, expected = repeat(workspace)
    assert "--min-scale=2.0" in lines.shell and run_python(lines.python) == expected
    assert run_shell(lines.shell)[0] == pytest.approx(expected[0], abs=1e-6)


def test_a_simulation_on_the_globe_is_exact_in_python_and_close_in_the_shell(repeat):
    original = fit(workspace_of(clustered_frame(parents=50)).catalogue, "em", FitSettings(steps=3))
    lines, expected = repeat(Workspace(Data(simulate(original).catalogue, "Run 2")))
    assert run_python(lines.python) == expected and "can differ slightly" in lines.notes[0]
    assert run_shell(lines.shell)[0] == pytest.approx(expected[0], abs=1e-4)


def test_events_that_no_csv_can_hold_get_python_lines_only(repeat):
    run = simulate(Specification(duration=100, background_rate=(1, 0)))
    lines, expected = repeat(Workspace(Data(run.catalogue, "Run 3")), ("poisson", FitSettings()))
    assert lines.shell == "" and "No command" in lines.notes[0] and run_python(lines.python) == expected
