"""The app, the command and the report say the same about the same fits."""

import html
import re
from itertools import pairwise

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner

from hawkes_core.analysis.comparison import leaderboard
from hawkes_core.analysis.excitation.evidence import gather_evidence
from hawkes_core.analysis.excitation.summary import ExcitationSummary
from hawkes_core.cli import main
from hawkes_core.estimators import METHODS, fit
from hawkes_core.io import PRESETS, DataOptions
from hawkes_core.io.project import open_project
from hawkes_core.io.samples import CHICAGO_NOTICE, SAMPLES
from hawkes_core.ui.state.dataset import Source
from hawkes_core.ui.state.workspace import Workspace
from tests.ui.events import csv, labelled, open_page, text_of

FITTED = ("sd", "em")
DECIMALS = {"Test NLL": 3, "Gain over Poisson": 3, "Train NLL": 3, "Parameters": 0, "AIC": 0}


def run(*words):
    done = CliRunner().invoke(main, list(map(str, words)))
    assert done.exit_code == 0, done.output
    return done.stdout


@pytest.fixture(scope="module")
def file(tmp_path_factory):
    """A rare type has the most offspring per event (2), and a common one has the most in all (150 against 60)."""
    rng = np.random.default_rng(0)
    frames = []
    for parent, count, parents_with_offspring in (("rare", 30, [*range(30)] * 2), ("common", 300, range(150))):
        parents = rng.uniform(0, [300, 100, 100], (count, 3))
        offspring = parents[parents_with_offspring]
        offspring += np.c_[rng.exponential(0.2, len(offspring)), rng.normal(0, 1, (len(offspring), 2))]
        for name, events in ((parent, parents), ("offspring", offspring)):
            frames.append(pd.DataFrame(events, columns=["t", "x", "y"]).assign(type=name))
    path = tmp_path_factory.mktemp("front_ends") / "events.csv"
    path.write_bytes(csv(pd.concat(frames)))
    return path


@pytest.fixture(scope="module")
def workspace(file):
    workspace = Workspace(Source(file.name, file).read())
    for method in FITTED:
        workspace.add_fit(fit(workspace.catalogue, method))
    return workspace


@pytest.fixture(scope="module")
def report(file):
    run("report", file, "-m", ",".join(FITTED), "--out", file.with_name("report.html"))
    return file.with_name("report.html").read_text(encoding="utf-8")


def reported_leaderboard(report):
    section = re.search(r'(?s)<section id="leaderboard">.*?</section>', report)[0]
    header, *rows = (re.findall(r"<t[hd] [^>]*>(.*?)</t[hd]>", row) for row in re.findall("<tr>.*?</tr>", section))
    return pd.DataFrame(rows, columns=header).map(html.unescape)


def printed_leaderboard(printed):
    """Every column but the first ends where its title does."""
    header, *lines = printed.split("\n\n")[1].splitlines()
    titles = list(re.finditer(r"\S+( \S+)*", header))
    edges = [0, max(len(line.split()[0]) for line in lines), *(title.end() for title in titles[1:])]
    rows = [[line[start:end].strip() for start, end in pairwise(edges)] for line in lines]
    return pd.DataFrame(rows, columns=[title[0] for title in titles])


def test_the_three_front_ends_give_the_same_leaderboard(file, workspace, report, tmp_path):
    app = open_page("fit", workspace).dataframe[0].value.reset_index(drop=True)
    app = app.drop(columns=["Validation NLL", "Seconds"])
    for title, decimals in DECIMALS.items():
        app[title] = [f"{value:,.{decimals}f}" for value in app[title]]
    printed = printed_leaderboard(run("fit", file, "-m", ",".join(FITTED), "--out", tmp_path))
    printed["Method"] = [METHODS[method].label for method in printed["Method"]]

    assert list(app["Method"]) == ["EM", "Stochastic declustering", "Poisson"]
    for other in (printed, reported_leaderboard(report)):
        assert list(other.drop(columns="Seconds").to_dict("list").items()) == list(app.to_dict("list").items())

    written = pd.read_csv(tmp_path / "leaderboard.csv", index_col="method").rename(
        columns={"gain_over_poisson": "gain"}
    )
    numbers = ["test_nll", "gain", "gap", "gap_low", "gap_high", "aic", "tie"]
    pd.testing.assert_frame_equal(written[numbers], leaderboard(workspace.fits.values()).drop(index="poisson")[numbers])


def test_the_three_front_ends_give_the_same_headline(file, workspace, report):
    summary = ExcitationSummary(workspace.fits.values(), evidence=gather_evidence(workspace.fits.values()))
    sentences = [*summary.headline("em"), *summary.about_background("em")]
    assert "promptly follow an earlier one" in sentences[0]
    page = text_of(open_page("excitation", workspace))
    for shown in (page, run("fit", file, "-m", ",".join(FITTED)), html.unescape(report)):
        assert [sentence for sentence in sentences if sentence not in shown] == []


def test_the_report_opens_with_the_answer_page_and_the_command_has_its_figures(file, workspace, report):
    app = open_page("answer", workspace)
    opening = html.unescape(report[report.index('<div class="summary">') : report.index("<nav>")])
    assert re.search(r'class="lead">(.*?)</p>', opening)[1] == app.subheader[0].value.replace("\\", "")
    figures = [metric.value.replace("\\", "") for metric in app.metric]
    assert re.findall(r"</p><strong>(.*?)</strong>", opening) == figures
    how_much, how_soon, how_far = figures
    printed = run("fit", file, "-m", ",".join(FITTED))
    assert f"About {how_much} of" in printed and f"half within {how_soon}, half within {how_far}." in printed


def test_the_report_takes_a_limit_and_refuses_a_bad_one_before_fitting(file):
    out = file.with_name("limited.html")
    refused = CliRunner().invoke(main, ["report", str(file), "--within", "3d", "--out", str(out)])
    assert refused.exit_code == 2 and "done after" not in refused.stderr and not out.exists()
    run("report", file, "-m", "em", "--within", "2", "--out", out)
    page = out.read_text(encoding="utf-8")
    assert "within 2 time units" in page and "--within=2.0" in page


def test_the_page_and_the_report_feature_the_pair_with_the_most_offspring(workspace, report):
    strongest_source = workspace.fits["em"].excitation.max(axis=1).argmax()
    assert workspace.catalogue.type_names[strongest_source] == "rare"
    boxes = open_page("excitation", workspace).selectbox
    assert [labelled(boxes, label).value for label in ("Earlier event", "Following event")] == ["common", "offspring"]
    assert "From “common” to “offspring”" in report


def test_chicago_s_notice_comes_with_a_copy_of_its_sample_and_with_its_preset(file, tmp_path):
    sample = SAMPLES["chicago-shootings"]
    copy = tmp_path / "copy.csv"
    copy.write_bytes(sample.path.read_bytes())
    run("fit", copy, "-m", "poisson", "--out", tmp_path)
    for holder in (open_project(tmp_path / "project.hawkes"), Source("copy.csv", copy).read()):
        assert (holder.credit, holder.notice) == (sample.credit, CHICAGO_NOTICE)

    west, south, east, north = PRESETS["chicago"].bbox
    place = {"latitude": (south + north) / 2, "longitude": (west + east) / 2}
    crimes = pd.DataFrame({"date": ["2020-01-01", "2020-01-02"], "type": "THEFT", **place})
    upload = Source("crimes.csv", csv(crimes))
    assert upload.read(DataOptions(preset="chicago")).notice == CHICAGO_NOTICE
    assert Source(file.name, file).read().notice == ""
