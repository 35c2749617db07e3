"""Every command that writes, tried on its own input and on a full disk."""

import sys
from pathlib import Path

import click
import pytest
from click.testing import CliRunner

from hawkes_core.cli import COMMANDS, fitting, main
from hawkes_core.cli.outputs import OutputFile
from hawkes_core.errors import HawkesError
from tests.ui.events import clustered_frame, csv

resource = pytest.importorskip("resource", reason="needs POSIX links and limits")

# Each command's words before --out, and the last file that it writes in a folder, or None if it writes one file.
WRITERS = {
    "fit": ("{events} -m poisson", "project.hawkes"),
    "forecast": ("{events} -m poisson --horizon 5", "forecast_hot_spots.csv"),
    "backtest": ("{events} -m poisson --horizon 20", "backtest_windows.csv"),
    "decluster": ("{events} -m em", None),
    "report": ("{events} -m poisson", None),
    "simulate": ("{events} --method poisson", None),
    "download": ("turkey", None),
}
EVENTS = csv(clustered_frame(parents=40))


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    (tmp_path / "work").mkdir()
    monkeypatch.chdir(tmp_path / "work")
    monkeypatch.setenv("HOME", str(tmp_path / "work"))


def run(name, events, out):
    return CliRunner().invoke(main, [name, *WRITERS[name][0].format(events=events).split(), "--out", out])


def everything():
    return {path: path.read_bytes() for path in Path().rglob("*") if path.is_file()}


def test_no_command_that_writes_is_left_out_here():
    commands = {name: main.get_command(None, name) for name in COMMANDS}
    assert {name for name in commands if "out" in [option.name for option in commands[name].params]} == set(WRITERS)


@pytest.mark.parametrize("name", [name for name in WRITERS if name != "download"])
@pytest.mark.parametrize("way", ["same", "home", "detour", "link to input", "link to output", "hard link"])
def test_no_command_writes_over_its_input_by_any_name(name, way, monkeypatch):
    monkeypatch.setattr(fitting, "fit", lambda *_, **__: pytest.fail("the refusal must come before the work"))
    in_folder = WRITERS[name][1]
    target = Path(in_folder or "out.csv")
    events = Path("events.csv") if "link" in way else target
    if way == "link to output":
        events.symlink_to(target)
    events.write_bytes(EVENTS)
    if way == "link to input":
        target.symlink_to(events)
    if way == "hard link":
        target.hardlink_to(events)
    before = everything()
    prefix = {"home": "~/", "detour": "absent/../"}.get(way, "./")
    done = run(name, events, prefix if in_folder else f"{prefix}{target}")
    assert done.exit_code == 2
    assert "would overwrite the input" in done.stderr
    assert everything() == before


@pytest.mark.parametrize("out", ["region.geojson", "second.csv", "areas.dbf"])
def test_any_parameter_that_names_a_file_is_an_input(out):
    @click.command()
    @click.option("--region", metavar="FILE")
    @click.option("--table", type=click.Path(), multiple=True)
    @click.option("--title")
    def command(**_):
        OutputFile(Path("title"))
        OutputFile(Path(out))

    Path(out).touch()
    Path("title").touch()
    words = "--region region.geojson --table areas.shp --table second.csv --title title"
    with pytest.raises(HawkesError, match=f"overwrite the input '{out}'"):
        command.main(words.split(), standalone_mode=False)


@pytest.mark.parametrize("name", WRITERS)
def test_a_full_disk_leaves_the_earlier_output(name, request, monkeypatch):
    if name == "download":
        request.getfixturevalue("publishers")
    Path("events.csv").write_bytes(EVENTS)
    in_folder = WRITERS[name][1]
    out = "." if in_folder else "out.csv"
    room = 100
    if in_folder:
        assert run(name, "events.csv", out).exit_code == 0
        outputs = [path for path in everything() if path.name != "events.csv"]
        room = max(path.stat().st_size for path in outputs) - 50  # all but the largest file will fit
    else:
        outputs = [Path(out)]
    for path in outputs:
        path.write_text("earlier")
    before = everything()

    monkeypatch.setattr(sys, "dont_write_bytecode", True)  # some Pythons would keep a cut .pyc file
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (room, limits[1]))
    try:
        done = run(name, "events.csv", out)
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert done.exit_code == 2
    assert "so nothing was changed" in done.stderr
    assert everything() == before


def test_a_file_that_this_run_does_not_write_is_pointed_out_and_kept():
    Path("events.csv").write_bytes(EVENTS)
    for name in ("csep_gridded.dat", "notes.txt"):
        Path(name).write_text("earlier")
    done = run("forecast", "events.csv", ".")
    assert "not from this run: csep_gridded.dat." in done.stderr
    assert Path("csep_gridded.dat").read_text() == "earlier"
    assert Path("notes.txt").exists()


def test_standard_output_holds_the_events_alone(capfd):
    words = ["simulate", "one-way", "--out"]
    CliRunner().invoke(main, [*words, "events.csv"])
    done = CliRunner().invoke(main, [*words, "/dev/stdout"])
    assert capfd.readouterr().out == Path("events.csv").read_bytes().decode()
    assert done.stdout == ""
    assert "triggered" in done.stderr


@pytest.mark.parametrize("words", ["decluster events.csv", "download usgs --start 2020-01-01"])
def test_the_file_of_a_region_is_an_input(words):
    Path("events.csv").write_bytes(EVENTS)
    region = '{"type": "Polygon", "coordinates": [[[0, 0], [1, 0], [1, 1], [0, 0]]]}'
    Path("region.json").write_text(region)
    done = CliRunner().invoke(main, [*words.split(), "--region", "region.json", "--out", "region.json"])
    assert "would overwrite the input" in done.stderr
    assert Path("region.json").read_text() == region
