"""A program written against a release keeps working. Each JSON file here describes one release, and never changes."""

import importlib
import json
from pathlib import Path

import pytest

from hawkes_core.ui.components.navigation import PAGES
from tests.released import surface

RELEASES = [json.loads(path.read_text(encoding="utf-8")) for path in sorted(Path(__file__).parent.glob("*.json"))]
NAMES = [
    (module, name, was) for one in RELEASES for module, names in one["python"].items() for name, was in names.items()
]


def assert_old_calls_work(was, now):
    by_position = [name for name, positional, _ in was if positional]
    assert [name for name, positional, _ in now if positional][: len(by_position)] == by_position
    assert {name for name, _, _ in was} <= {name for name, _, _ in now}
    assert {name for name, _, needed in now if needed} <= {name for name, _, needed in was if needed}


def assert_kept(was, now):
    assert_old_calls_work(was.get("parameters", []), now.get("parameters", []))
    assert set(was.get("keys", [])) <= set(now.get("keys", []))
    assert set(was.get("gives", [])) <= set(now.get("gives", []))
    for name, member in was.get("members", {}).items():
        assert_kept(member, now["members"][name])


@pytest.mark.parametrize(("module", "name", "was"), NAMES, ids=[f"{module}.{name}" for module, name, _ in NAMES])
def test_a_released_name_imports_and_takes_and_gives_what_it_did(module, name, was):
    assert_kept(was, surface.describe(getattr(importlib.import_module(module), name)))


@pytest.mark.parametrize("release", RELEASES)
def test_released_flags_remain(release):
    now = surface.flags()
    for command, flags in release["flags"].items():
        for flag, was in flags.items():
            assert now[command][flag]["takes"] == was["takes"], (command, flag)
            if now[command][flag]["choices"]:
                assert was["choices"] and set(was["choices"]) <= set(now[command][flag]["choices"]), (command, flag)


@pytest.mark.parametrize("run", surface.RUNS)
def test_released_json_names_files_and_columns_remain(run, tmp_path):
    now = surface.outputs(surface.RUNS[run], tmp_path)
    for release in RELEASES:
        was = release["outputs"][run]
        assert set(was["json"]) <= set(now["json"])
        for file, columns in was["files"].items():
            assert now["files"][file][: len(columns)] == columns, file


@pytest.mark.parametrize("release", RELEASES)
def test_released_page_addresses_remain(release):
    assert set(release["pages"]) <= set(surface.pages()) & {entry.stem for entry in PAGES}
