import json
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

import pytest

from hawkes_core import FitSettings, HawkesError
from hawkes_core.declarations.fields import declarations, declare
from hawkes_core.declarations.values import Whole
from hawkes_core.io import DataOptions

ROOT = Path(__file__).resolve().parents[2]


def test_one_new_declaration_reaches_every_front_end(tmp_path):
    subprocess.run([sys.executable, "-m", "tests.declarations.with_new_fields", tmp_path], cwd=ROOT, check=True)
    seen = json.loads((tmp_path / "seen.json").read_text())
    assert "tide_model" in seen["docstring"] and "Drops events at sea." in seen["docstring"]
    assert "tide_model is 'solar', but it must be 'auto' or 'still' or 'lunar'" in seen["refusal"]
    assert "--tide-model [auto|still|lunar] Follows the tide. Default: auto." in seen["help"]
    assert seen["setting's widget"] == [["Where it helps", "Still", "Lunar"], "Follows the tide."]
    assert seen["from flags"] == seen["from widgets"] == ["lunar", False]
    assert seen["shell"] == "hawkes-lab fit events.csv --no-drop-wet --method=poisson --tide-model=lunar"
    assert "drop_wet=False" in seen["python"] and "tide_model='lunar'" in seen["python"]
    assert seen["old project"] == [["still"], False]
    assert seen["new project"] == ["auto", True]


def test_each_format_version_takes_its_own_value():
    @dataclass
    class Settings:
        size: int = declare(9, Whole(0), label="Size", help="", section=None, in_old_projects={3: 5, 1: 2})

    size = declarations(Settings)["size"]
    assert [size.value_in_version(version) for version in (1, 2, 3, 4)] == [2, 5, 5, 9]


@pytest.mark.parametrize("declared", [FitSettings, DataOptions])
def test_defaults_and_old_values_pass_their_own_checks(declared):
    for declaration in declarations(declared).values():
        for value in (declaration.default, *declaration.in_old_projects.values()):
            assert declaration.convert(value) == value


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("steps", True),
        ("steps", 2.5),
        ("steps", float("inf")),
        ("seed", None),
        ("seed", 2**63),
        ("min_scale", float("nan")),
        ("background", ["kernel"]),
        ("isotropic", "no"),
        ("test_start", [1, 2]),
        ("zero_excitation", ("ab", "cd")),
        ("zero_excitation", 3),
    ],
)
def test_a_bad_setting_is_named(name, value):
    with pytest.raises(HawkesError, match=f"The setting {name} is"):
        FitSettings(**{name: value})
