"""The Fit and Excitation pages."""

import json
import re
import threading
from dataclasses import fields

import pytest
from streamlit.testing.v1 import AppTest

from hawkes_core import shares
from hawkes_core.analysis.excitation.evidence import gather_evidence
from hawkes_core.analysis.excitation.wording import MATRICES
from hawkes_core.estimators import METHODS, FitSettings, fit
from hawkes_core.io.samples import SAMPLES
from hawkes_core.ui.components import evidence_job
from hawkes_core.ui.state import sources
from hawkes_core.ui.state.workspace import Workspace
from tests.ui.events import APP, checked, clustered_frame, finish, fitted, labelled, open_page, text_of, workspace_of


def press(app, label):
    checked(labelled(app.button, label).click().run())
    finish(app.session_state["workspace"])
    return checked(app.run())


def charts(app):
    return [json.loads(chart.proto.spec) for chart in app.get("plotly_chart")]


def chart(app, key):
    return next(json.loads(each.proto.spec) for each in app.get("plotly_chart") if each.proto.id.endswith(f"-{key}"))


def setting(elements, name):
    return next(element for element in elements if (element.key or "").startswith(f"setting-{name}-"))


def test_the_leaderboard_shows_the_librarys_scores_for_the_chosen_settings():
    workspace = workspace_of()
    workspace.methods = ("em", "exact")
    app = open_page("fit", workspace)
    setting(app.text_input, "test_start").set_value("2021-08-01")
    setting(app.number_input, "min_scale").set_value(2.0)
    board = press(app, "Fit").dataframe[0].value.set_index("Method")
    settings = FitSettings(test_start="2021-08-01", min_scale=2)
    em, poisson = (fit(workspace.catalogue, method, settings).test_nll for method in ("em", "poisson"))
    assert board.loc["EM", ["Test NLL", "Gain over Poisson"]].tolist() == pytest.approx([em, poisson - em])
    assert board["Test NLL"].is_monotonic_increasing and len(board) == 3
    assert setting(open_page("fit", workspace).number_input, "min_scale").value == 2.0
    assert "Refitted on all data: EM and Exact kernels" in text_of(press(app, "Refit on all data"))
    assert app.dataframe[0].value.set_index("Method").equals(board)
    assert setting(press(app, "Back to the defaults").number_input, "min_scale").value is None
    assert "settings have changed" in text_of(app)


def test_every_setting_is_offered_with_help():
    app = open_page("fit", workspace_of())
    widgets = [*app.number_input, *app.text_input, *app.selectbox, *app.checkbox, *app.multiselect]
    assert all(setting(widgets, field.name).help for field in fields(FitSettings) if field.name != "all_data")


@pytest.mark.parametrize(("page", "button"), [("fit", "Fit"), ("excitation", "Fit now")])
@pytest.mark.parametrize(
    ("frame", "reason"),
    [
        (clustered_frame(parents=5), "Too few events"),
        (clustered_frame().assign(time="2021-01-01"), "share one time"),
        (clustered_frame().assign(lon=10.5, lat=50.5), "one location"),
    ],
)
def test_events_that_cannot_be_fitted_are_refused_before_the_start(page, button, frame, reason):
    workspace = workspace_of(frame)
    app = open_page(page, workspace)
    assert reason in text_of(app) and labelled(app.button, button).disabled
    assert len(charts(open_page("data", workspace))) == 2


def test_a_bad_date_is_refused_before_the_start():
    app = open_page("fit", workspace_of())
    checked(setting(app.text_input, "test_start").set_value("soon").run())
    assert "is not a date" in text_of(app) and labelled(app.button, "Fit").disabled


def test_excitation_fits_in_one_click_and_finds_the_planted_pair():
    workspace = workspace_of()
    workspace.methods = ("exact",)
    app = press(open_page("excitation", workspace), "Fit now")
    assert re.search(r"“a” event is promptly followed by about 1 \([\d.]+ to [\d.]+\) extra “b” events", text_of(app))
    assert "not proof of cause" in text_of(app)
    checked(app.button_group(key="excitation-matrix").set_value("Mean delay").run())
    (a_to_a, a_to_b), from_b = chart(app, "matrices")["data"][0]["text"]
    assert [a_to_a, *from_b] == ["", "", ""]
    a_to_b, _interval = a_to_b.split("<br>")
    assert a_to_b.endswith(" h") and float(a_to_b[:-2]) == pytest.approx(0.2 * 24, rel=0.25)


def test_the_limit_can_be_changed_and_reaches_the_other_pages():
    workspace = fitted(workspace_of(), "em")
    app = open_page("excitation", workspace)
    label = "Time limit for prompt triggering"
    checked(labelled(app.text_input, label).set_value("12h").run())
    expected = shares(workspace.fits["em"], 0.5)
    assert f"About {expected.prompt:.0%} of the events" in text_of(app)
    assert "within 12 hours" in text_of(app) and "within 12 hours" in text_of(open_page("fit", workspace))
    assert "--within=0.5" in open_page("share", workspace).code[0].value
    assert labelled(open_page("excitation", workspace).text_input, label).value == "12h"
    checked(labelled(app.text_input, label).set_value("soon").run())
    assert "'soon' is no time limit" in text_of(app) and "promptly follow an earlier one" in text_of(app)


def test_the_page_does_not_wait_for_the_headline(monkeypatch):
    release = threading.Event()
    monkeypatch.setattr(evidence_job, "gather_evidence", lambda *given: release.wait(120) and gather_evidence(*given))
    app = AppTest.from_file(APP, default_timeout=120)
    app.session_state["workspace"] = fitted(workspace_of(), "em")
    app.switch_page("pages/excitation.py").run()
    assert chart(app, "kernel-delay") and "promptly follow an earlier one" not in text_of(app)
    release.set()
    assert "promptly follow an earlier one" in text_of(checked(app))


def test_every_method_appears_in_every_view():
    workspace = workspace_of()
    workspace.configure(FitSettings(steps=20))
    fitted(workspace, *METHODS)
    assert len(open_page("fit", workspace).dataframe[0].value) == len(METHODS)
    triggering = {METHODS[method].label for method, result in workspace.fits.items() if result.model.triggering}
    app = open_page("excitation", workspace)
    # Declustering's background ignores types, Multiscale's is built another way, and Poisson's is flat.
    with_background_matrix = {METHODS[method].label for method in METHODS.keys() - {"sd", "multiscale", "poisson"}}
    for title in MATRICES:
        checked(app.button_group(key="excitation-matrix").set_value(title).run())
        panels = {trace["name"] for trace in chart(app, "matrices")["data"] if "name" in trace}
        assert panels == (with_background_matrix if title == "Background" else triggering)
    for table in ("By method", "By pair of types"):
        checked(app.button_group(key="excitation-table").set_value(table).run())
        assert set(app.dataframe[0].value["Method"]) == triggering


def test_a_stopped_fit_is_flagged_and_gives_no_findings():
    workspace, points = workspace_of(), []
    workspace.add_fit(fit(workspace.catalogue, "em", progress=points.append, stop=lambda: bool(points)))
    text = text_of(open_page("excitation", workspace))
    assert "Stopped before the end: EM" in text and "followed by" not in text


def test_without_triggering_the_page_says_what_to_do():
    assert "Fit one that has" in text_of(open_page("excitation", fitted(workspace_of(), "poisson")))


def test_simulated_data_shows_the_truth_beside_each_estimate():
    name = next(name for name, sample in SAMPLES.items() if sample.specification)
    workspace = fitted(Workspace(sources.sample(name).read()), "em")
    assert "Truth" in set(open_page("fit", workspace).dataframe[0].value["Method"])
    app = open_page("excitation", workspace)
    for key in ("matrices", "kernel-delay", "kernel-distance"):
        assert [trace["name"] for trace in chart(app, key)["data"] if "name" in trace] == ["Truth", "EM"]
    assert {trace["name"] for trace in chart(app, "shares")["data"]} == {"Truth", "EM"}
    assert "The truth of this simulation is" in text_of(app)
    assert app.dataframe[0].value["Spectral radius"][0] == workspace.data.truth.spectral_radius


def test_intervals_come_at_once_and_a_bootstrap_on_request():
    workspace = workspace_of()
    for method in ("em", "sd"):
        workspace.add_fit(fit(workspace.catalogue, method))
    app = open_page("excitation", workspace)

    def panels_with_ranges():
        return [
            each["name"]
            for each in chart(app, "matrices")["data"]
            if "name" in each and "95%" in each["hovertext"][0][0]
        ]

    assert panels_with_ranges() == ["EM", "Stochastic declustering"] and "Checks the intervals of EM" in text_of(app)
    checked(labelled(app.button, "Run a bootstrap").click().run())
    assert workspace.jobs["bootstrap"].wait(120)
    checked(app.run())
    assert "Run a bootstrap" not in [button.label for button in app.button]
    checked(app.segmented_control(key="excitation-table").set_value("95% intervals").run())
    table = app.dataframe[0].value.dropna(subset="Low")
    assert ((table["Low"] <= table["Estimate"]) & (table["Estimate"] <= table["High"])).all() and len(table) > 10
    assert "EM: from a parametric bootstrap" in text_of(app) and "declustering: from the information" in text_of(app)
