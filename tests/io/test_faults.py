"""Made-up files with the flaws of real exports. ``expected.json`` has the right reading of each."""

import json
from pathlib import Path

import pandas as pd
import pytest
from click.testing import CliRunner

from hawkes_core.cli import main

FAULTS = Path(__file__).parent / "fixtures" / "faults"
EXPECTED = json.loads((FAULTS / "expected.json").read_text("utf-8"))

# What the entries ask for in words: the kinds of notice that must be given, and those that must not.
NOTICES = {
    "arcgis_one_page.json": {"file"},
    "date_without_clock.csv": {"day-only"},
    "degrees_mixed_with_feet.csv": {"mixed-units"},
    "duplicates_called_rounding.csv": {"duplicates"},
    "grid_digit_lost.csv": {"outliers"},
    "one_incident_two_offences.csv": {"repeated-incidents"},
    "onset_plus_admission_clock.csv": {"other-clock", "rounded-times"},
    "snapped_to_towns.csv": {"snapped-places"},
    "ties_nudged_by_hand.csv": {"rounded-times"},
}
FALSE_NOTICES = {
    "degrees_mixed_with_feet.csv": {"planar"},
    "duplicates_called_rounding.csv": {"rounded-times", "ties"},
}
REMEDIES = {"grid_digit_lost.csv": ["--trim-outliers"]}
"""The flags with which an entry's figures hold."""


def inspect(name, *flags):
    result = CliRunner().invoke(main, ["inspect", str(FAULTS / name), *flags])
    assert result.exit_code == 0, result.stderr
    return result.stdout


@pytest.mark.parametrize("name", EXPECTED)
def test_the_file_reads_as_expected(name):
    expected = EXPECTED[name]
    summary = json.loads(inspect(name, "--json"))
    notices = {notice["kind"]: notice["message"] for notice in summary["notices"]}
    assert NOTICES.get(name, set()) <= notices.keys()
    assert not FALSE_NOTICES.get(name, set()) & notices.keys()
    if "rounding" in expected:
        assert f"rounded to the {expected['rounding']}" in notices["rounded-times"]
    if "time_columns" in expected:
        assert f" {' + '.join(expected['time_columns'])} (" in inspect(name).partition("  Time ")[2].splitlines()[0]

    if name in REMEDIES:
        summary = json.loads(inspect(name, "--json", *REMEDIES[name]))
    assert summary["events"] == expected["events"]
    assert summary["bbox"] == pytest.approx(expected["bbox"], abs=1e-4)  # the entries have four decimals
    if "types" in expected:
        assert summary["types"] == expected["types"]
    for key in ("first_time", "last_time"):
        if isinstance(expected[key], str):
            assert pd.Timestamp(summary[key]) == pd.Timestamp(expected[key])
        else:
            assert summary[key] == pytest.approx(expected[key], abs=1e-9)
