import re
import shlex
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner

import hawkes_core
from hawkes_core.cli import main
from hawkes_core.simulation import Specification, simulate
from tests.io.mock_publishers import quakes

ROOT = Path(__file__).resolve().parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
QUAKEML = """<quakeml xmlns="http://quakeml.org/xmlns/bed/1.2"><eventParameters>{}</eventParameters></quakeml>"""
QUAKEML_EVENT = """<event><origin><time><value>{0.time}</value></time><latitude><value>{0.latitude}</value></latitude>
<longitude><value>{0.longitude}</value></longitude></origin><magnitude><mag><value>{0.mag}</value></mag></magnitude>
</event>"""


def examples(page, language):
    return re.findall(rf"```{language}\n(.*?)```", page.read_text(encoding="utf-8"), re.S)


def commands(page):
    """The arguments of each example that runs a subcommand. Those that start the app would never return."""
    lines = [shlex.split(line, comments=True) for example in examples(page, "sh") for line in example.splitlines()]
    calls = [line[1:] for line in lines if line and line[0].endswith("hawkes-lab")]
    return [call for call in calls if call and not call[0].startswith("-")]


def made_up_turkey():
    """Clustered events from 2020 to the middle of 2023, in the box of the preset."""
    world = Specification(duration=1250, background_rate=0.3, bbox=(26, 36, 45, 42), excitation=0.4, covariance=0.01)
    events = simulate(world).catalogue
    times = pd.Timestamp("2020-01-01") + pd.to_timedelta(events.t, unit="D")
    sizes = 4.5 + np.random.default_rng(0).exponential(0.43, len(events))
    columns = {"time": times.strftime("%Y-%m-%dT%H:%M:%SZ"), "longitude": events.x, "latitude": events.y, "mag": sizes}
    return pd.DataFrame(columns)


@pytest.fixture
def readers_folder(tmp_path, monkeypatch, publishers):
    """A working folder with the files that the examples name, and a mock USGS that has the events they ask for."""
    shutil.copytree(ROOT / "sample_data", tmp_path / "sample_data")
    shutil.copy(ROOT / "sample_data" / "chicago_shootings_2022.csv", tmp_path / "crimes.csv")
    shutil.copy(ROOT / "sample_data" / "simulated_one_way.json", tmp_path / "specification.json")
    turkey = made_up_turkey()
    turkey.to_csv(tmp_path / "quakes.csv", index=False)
    (tmp_path / "quakes.xml").write_text(QUAKEML.format("".join(map(QUAKEML_EVENT.format, turkey.itertuples()))))
    publishers.quakes = quakes(start="2019-07-01", end="2019-08-01", box=(-118, 35, -117, 36.5))
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("page", [page for page in PAGES if examples(page, "python")], ids=lambda page: page.name)
def test_python_examples_run_as_written(page, readers_folder, capsys):
    code = "\n".join(examples(page, "python"))
    exec(code, {})
    printed = capsys.readouterr().out
    assert bool(printed) == ("print(" in code)
    if page.name in ("README.md", "python.md"):
        assert "excitation" in printed


@pytest.mark.parametrize("arguments", [call for page in PAGES for call in commands(page)], ids=" ".join)
def test_shell_examples_run_as_written(arguments, readers_folder):
    result = CliRunner().invoke(main, arguments, catch_exceptions=False)
    assert result.exit_code == 0, result.stderr


def test_links_lead_somewhere():
    for page in PAGES:
        for file, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")):
            target = page.parent / file if file else page
            assert target.exists(), (page.name, file)
            if anchor:
                headings = re.findall(r"^#+ (.*)", target.read_text(encoding="utf-8"), re.M)
                assert anchor in [re.sub(r"[^\w -]", "", text).lower().replace(" ", "-") for text in headings], anchor


def test_the_reference_has_every_public_name():
    reference = (ROOT / "docs" / "python.md").read_text(encoding="utf-8")
    assert [name for name in hawkes_core.__all__ if not re.search(rf"[`( ]{name}[`(.]", reference)] == []


def test_the_readme_lists_every_page():
    readme = PAGES[0].read_text(encoding="utf-8")
    assert [page.name for page in PAGES[1:] if f"(docs/{page.name})" not in readme] == []


def test_source_files_that_the_manual_names_exist():
    files = [
        path.as_posix() for folder in ("hawkes_core", "tests", "benchmarks") for path in (ROOT / folder).rglob("*.py")
    ]
    files.append((ROOT / "app.py").as_posix())
    for page in PAGES:
        for name in re.findall(r"`([\w/]+\.py)`", page.read_text(encoding="utf-8")):
            assert any(file.endswith(f"/{name}") for file in files), (page.name, name)
