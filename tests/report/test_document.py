import html
import re
from dataclasses import replace

import numpy as np
import pytest
from click.testing import CliRunner

from hawkes_core.analysis.uncertainty import intervals
from hawkes_core.cli import main
from hawkes_core.errors import HawkesError
from hawkes_core.estimators import FitSettings, fit
from hawkes_core.events import Catalogue
from hawkes_core.io.samples import CHICAGO_NOTICE, SAMPLES
from hawkes_core.report import analyses
from hawkes_core.report.document import render
from hawkes_core.report.maps import Sheet
from hawkes_core.report.reproduce import Origin
from hawkes_core.report.subject import ReportSubject
from hawkes_core.simulation import PRESETS, simulate
from tests.report.running import run_shell
from tests.ui.events import clustered_frame, csv


def text_of(page):
    body = re.sub(r"(?s)<(script|style)>.*?</\1>", "", page.decode())
    return " ".join(html.unescape(re.sub(r"<[^>]*>", " ", body)).split())


def subject_of(*fits, **more):
    return ReportSubject(title="A study", source="a.csv", fits=fits, origin=Origin("a.csv"), **more)


def report(*arguments):
    return CliRunner().invoke(main, ["report", *map(str, arguments)])


@pytest.fixture(scope="module")
def run():
    return simulate(PRESETS["one-way"].specification, duration=80)


def test_the_command_reports_the_scores_that_its_own_lines_give(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    frame = clustered_frame().astype({"time": str})
    frame.loc[:2, "time"] = "unknown"
    (tmp_path / "a b.csv").write_bytes(csv(frame))
    done = report(tmp_path / "a b.csv", "-m", "em", "--seed", 41, "--credit", "The county")
    assert done.exit_code == 0, done.output
    page = (tmp_path / "report.html").read_bytes()
    text = text_of(page)
    ((_, train, test),) = run_shell(html.unescape(re.search(r'id="shell">(.*?)</pre>', page.decode())[1]))
    assert re.search(rf"EM {test:.3f} best \S+ {train:.3f}", text)
    for wanted in ("3 of the file's 300 rows", "unreadable time 3", "seed 41", "The county", "not proof of cause"):
        assert wanted in text
    assert str(tmp_path) not in text and "Chicago" not in text and not re.search(r"\b(nan|None|inf)\b", text)


def test_a_sample_brings_its_credit_and_notice_and_no_triggering_is_no_error(tmp_path):
    sample = SAMPLES["chicago-shootings"]
    assert report(sample.path, "-m", "poisson", "--all-data", "--out", tmp_path / "new" / "r.html").exit_code == 0
    text = text_of((tmp_path / "new" / "r.html").read_bytes())
    assert sample.credit in text and text.count(CHICAGO_NOTICE) == 1
    assert "cannot be ranked" in text and "No method with triggering" in text and "In-sample" in text


def test_mistakes_cost_no_file(tmp_path):
    (path := tmp_path / "a.csv").write_bytes(content := csv(clustered_frame()))
    (out := tmp_path / "old.html").write_text("old")
    for arguments, said in (
        ([path, "--out", path], "overwrite"),
        ([path, "--out", path / "r.html"], "Choose another --out"),
        ([path, "--out", out, "--end", "2021-01-05"], "Too few events"),
        ([tmp_path / "none.csv", "--out", out], "no file"),
    ):
        done = report(*arguments)
        assert done.exit_code == 2 and said in done.stderr
    assert path.read_bytes() == content and out.read_text() == "old"


def test_intervals_are_given_or_their_absence_is_explained(run):
    exact, stopped = fit(run.catalogue, "exact"), replace(fit(run.catalogue, "em"), stopped=True)
    unsettled = replace(fit(run.catalogue, "sd"), converged=False)
    text = text_of(render(subject_of(exact, stopped, unsettled, truth=run.model)))
    value, low, high, _ = (part[0, 1] for part in intervals(exact)["excitation"])
    with_range = r"[\d.]+ \(.{14}\)"
    assert re.search(rf"A B {with_range} {value:.3f} \({low:.3f} to {high:.3f}\)", text)
    assert re.search(rf"B A {with_range} {with_range} may be zero", text)
    assert "No intervals for Stochastic declustering. The fit is not at a clear peak" in text
    assert "EM (stopped early)" in text and "No intervals for EM. This fit was stopped" in text and "Truth" in text


def test_a_large_catalogue_is_diagnosed_for_its_best_fit_only(run, monkeypatch):
    monkeypatch.setattr(analyses, "LARGE", 100)
    subject = subject_of(fit(run.catalogue, "em"), fit(run.catalogue, "exact"))
    done = analyses.analyse(subject, False, lambda *_: None)
    best, other = (result.method for result in subject.ranked)
    assert list(done.excitation.intervals) == [best, other] and not done.no_intervals
    assert list(done.diagnoses) == [best] and list(done.no_diagnosis) == [other]


def test_fits_that_cannot_be_compared_are_refused(run):
    with pytest.raises(HawkesError, match="different events or spans"):
        subject_of(fit(run.catalogue, "poisson"), fit(run.catalogue, "poisson", FitSettings(all_data=True)))


def test_the_map_stays_small_and_agrees_with_its_graticule_across_the_180th_meridian():
    rng, count = np.random.default_rng(0), 100_000
    lon, lat = rng.uniform(170, 190, count), rng.uniform(-40, -10, count)
    events = Catalogue.from_arrays(np.arange(count), lon, lat, geographic=True, bbox=(170, -40, -170, -10))
    sheet = Sheet(events)
    drawing = sheet.events()
    assert len(drawing) < 400_000 and "of 100,000 events" in drawing and "175°W" in drawing
    np.testing.assert_allclose(sheet.pixels(events.x, events.y), sheet.from_degrees(lon, lat), atol=1e-6)
    assert ">Auckland<" in drawing and "GeoNames" in sheet.credit
    bar, km = re.search(r"v5h([\d.]+)v-5.*?>(\d+) km<", drawing).groups()
    degrees = float(bar) / sheet.size[0] * 20
    assert float(km) == pytest.approx(degrees * 111.32 * np.cos(np.radians(25)), rel=0.005)
    x, y = sheet.from_degrees([170, 190], [-10, -40])
    np.testing.assert_allclose([x, y], [[0, sheet.size[0]], [0, sheet.size[1]]], atol=1e-6)
