"""``hawkes-lab decluster``: what it writes, and what it leaves alone."""

import os
import signal

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner

from hawkes_core import FitSettings, decluster, fit, read
from hawkes_core.cli import fitting, main
from hawkes_core.io.export import to_csv_bytes
from tests import worlds

pytestmark = pytest.mark.filterwarnings("ignore::hawkes_core.io.DataWarning")


@pytest.fixture
def source(tmp_path):
    path = tmp_path / "events.csv"
    path.write_bytes(to_csv_bytes(worlds.small().to_frame()))
    return path


def run(source, out, *flags):
    return CliRunner().invoke(main, ["decluster", str(source), "--out", str(out), *flags])


def test_it_writes_what_the_library_gives_for_the_best_method_with_triggering(source, tmp_path):
    out = tmp_path / "new" / "origins.csv"
    done = run(source, out, "--method", "poisson,em,exact", "--level", "steady", "--within", "2")
    assert done.exit_code == 0, done.output
    fits = [fit(read(source), method, FitSettings(level="steady")) for method in ("em", "exact")]
    expected = decluster(min(fits, key=lambda result: result.test_nll), within=2.0)
    assert out.read_bytes() == to_csv_bytes(expected.to_frame())
    written = pd.read_csv(out)[["background_probability", "prompt_probability", "slow_probability"]]
    assert written.sum(axis=1).to_numpy() == pytest.approx(1)
    assert "within 2 time units" in done.stdout and "slow swells" in done.stdout


def test_thinning_follows_the_seed_and_the_choice_about_slow_swells(source, tmp_path):
    out = tmp_path / "kept.csv"
    done = run(source, out, "-m", "em", "--keep", "random", "--seed", "4", "--slow-as-offspring")
    assert done.exit_code == 0, done.output
    origins = decluster(fit(read(source), "em", FitSettings(seed=4)), slow_as_offspring=True)
    written = pd.read_csv(out)
    assert np.array_equal(written["id"] - 1, origins.kept("random", 4))
    assert "background probability (seed 4); model: EM" in written["thinning"][0]


def test_it_refuses_to_write_over_its_input_by_any_name(source, tmp_path):
    before = source.read_bytes()
    (tmp_path / "link.csv").symlink_to(source)
    for out in (source, tmp_path / "link.csv"):
        done = run(source, out)
        assert done.exit_code == 2 and "would overwrite" in done.stderr
    assert source.read_bytes() == before


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["-m", "poisson"], "without triggering"),
        (["--within", "0"], "time limit"),
        (["-m", "em", "--within", "1e9"], "no longer than the fit span"),
    ],
)
def test_a_mistake_writes_nothing(source, tmp_path, flags, message):
    done = run(source, tmp_path / "out.csv", *flags)
    assert done.exit_code == 2 and message in done.stderr
    assert list(tmp_path.iterdir()) == [source]


def test_a_full_disk_leaves_the_earlier_file(source, tmp_path, monkeypatch):
    def full(_):
        raise OSError(28, "No space left on device")

    out = tmp_path / "out.csv"
    out.write_text("earlier")
    monkeypatch.setattr(os, "fsync", full)
    done = run(source, out, "-m", "em")
    assert done.exit_code == 2 and "No space left" in done.stderr
    assert out.read_text() == "earlier" and sorted(tmp_path.iterdir()) == [source, out]


def test_ctrl_c_writes_nothing(source, tmp_path, monkeypatch):
    def interrupted_after_the_fit(*arguments, **options):
        result = fit(*arguments, **options)
        signal.raise_signal(signal.SIGINT)
        return result

    monkeypatch.setattr(fitting, "fit", interrupted_after_the_fit)
    done = run(source, tmp_path / "out.csv", "-m", "em,exact")
    assert done.exit_code == 130 and "nothing was written" in done.stderr
    assert list(tmp_path.iterdir()) == [source]
