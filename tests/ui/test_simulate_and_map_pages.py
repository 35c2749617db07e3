"""The Simulate, Intensity map and Random features pages."""

import json

import pytest

from hawkes_core import simulate
from hawkes_core.ui.state import sources
from hawkes_core.ui.state.workspace import Workspace
from tests.ui.events import AWKWARD, checked, clustered_frame, fitted, labelled, open_page, text_of, workspace_of


def press(app, label):
    return checked(labelled(app.button, label).click().run())


def put(app, elements, label, value):
    return checked(labelled(elements, label).set_value(value).run())


def sent(app):
    """What the page gives its map."""
    return json.loads(app.get("bidi_component")[0].proto.json)


def frame(app):
    return sent(app)["film"]["frames"][0]


def layers(app):
    return {layer["name"]: layer for layer in frame(app)["panes"][0]["layers"]}


def colour_scale(app):
    return sent(app)["scene"]["legends"][0]


def move_to(app, moment):
    """As the map's own timeline does."""
    workspace = app.session_state["workspace"]
    workspace.kept["map-player"].moment = workspace.catalogue.model_time(moment)
    return checked(app.run())


def test_one_click_makes_the_librarys_simulation_current_and_another_undoes_it():
    workspace = workspace_of()
    earlier, app = workspace.data, open_page("simulate", workspace)
    assert "0.592" in text_of(app) and "about 2,190 events" in text_of(app)
    press(app, "Simulate and use")
    assert workspace.catalogue.fingerprint == simulate("paper-3").catalogue.fingerprint
    assert workspace.data.truth.excitation[1, 1] == 0.5 and "Settings changed" not in text_of(app)
    assert "Settings changed" in text_of(put(app, app.number_input, "Seed", 3))
    press(press(app, "Simulate and use"), r"Go back to events\.csv")
    assert workspace.data is earlier


def test_edits_outlive_a_mistake_and_the_page():
    workspace = workspace_of()
    app = open_page("simulate", workspace)
    put(app, app.number_input, "Number of types", 3)
    put(app, app.number_input, "Width in x", -1.0)
    assert "'Width in x' is -1" in text_of(app) and labelled(app.button, "Simulate and use").disabled
    app = open_page("simulate", workspace)
    press(put(app, app.number_input, "Width in x", 0.1), "Simulate and use")
    assert workspace.catalogue.type_names == ("A", "B", "C")
    assert workspace.data.truth.triggering.covariances[0, 0, 0] == pytest.approx(0.01)
    assert labelled(press(app, "Reset").number_input, "Width in x").value == 0.2


def test_a_fit_can_be_simulated_again_after_its_data_is_replaced():
    workspace = fitted(workspace_of(), "em")
    result, app = workspace.fits["em"], open_page("simulate", workspace)
    press(put(app, app.selectbox, "Start from", "EM fit of events.csv"), "Simulate and use")
    press(put(app, app.number_input, "Seed", 1), "Simulate and use")
    assert workspace.catalogue.fingerprint == simulate(result, seed=1).catalogue.fingerprint
    assert "must be a number above 0" in text_of(
        press(put(app, app.number_input, "Duration (days)", -1.0), "Simulate and use")
    )
    press(app, r"Go back to events\.csv")
    assert workspace.fits == {"em": result}


def test_the_map_asks_for_a_fit_unless_the_truth_is_known():
    assert "needs a fitted model" in text_of(open_page("intensity_map", workspace_of()))
    workspace = Workspace(sources.sample("one-way").read())
    app = open_page("intensity_map", workspace)
    move_to(app, 100.0)
    expected = workspace.data.truth.expected_counts(workspace.catalogue, [100, 101]).total.sum()
    assert frame(app)["when"].endswith("from t = 100")
    assert frame(app)["finding"].startswith(f"the model expects {expected:.2g} events")


def test_two_methods_stand_side_by_side_with_the_truth():
    workspace = fitted(Workspace(sources.sample("one-way").read()), "em", "poisson")
    app = open_page("intensity_map", workspace)
    move_to(put(app, app.selectbox, "Compare with", "Poisson"), 100.0)
    models = [workspace.fits["em"].model, workspace.fits["poisson"].model, workspace.data.truth]
    for pane, model in zip(frame(app)["panes"], models, strict=True):
        expected = model.expected_counts(workspace.catalogue, [100, 101]).total.sum()
        assert pane["says"].startswith(f"expects {expected:.2g} events")
    assert [pane["title"] for pane in frame(app)["panes"]][:2] == ["EM", "Poisson"]


def test_the_colours_stay_while_the_time_the_part_and_the_method_change():
    workspace = fitted(workspace_of(clustered_frame(AWKWARD)), "em", "poisson")
    app = open_page("intensity_map", workspace)
    first, images = colour_scale(app), {layers(app)["values"]["uri"]}
    for change in (
        lambda: move_to(app, "2021-06-01"),
        lambda: move_to(app, "2021-03-04"),
        lambda: put(app, app.selectbox, "Part", "triggered"),
        lambda: put(app, app.selectbox, "Method", "Poisson"),
    ):
        assert colour_scale(change()) == first
        images.add(layers(app)["values"]["uri"])
    assert len(images) == 5 and "from 2021-03-04" in frame(app)["when"] and "no peak" in text_of(app)
    put(app, app.selectbox, "Type", 3)
    jump = labelled(app.selectbox, "Busiest moments").options[0]
    rows = layers(put(app, app.selectbox, "Busiest moments", jump))["events"]["tooltips"]
    assert jump == f"{rows[0][:10]}: {len(rows)} events"
    assert "times their average rate" in frame(put(app, app.toggle, "One instant", True))["finding"]


def test_random_features_redraw_and_take_a_fitted_kernel():
    workspace = fitted(workspace_of(), "em", "poisson")
    app = open_page("random_features", workspace)
    before = text_of(app)
    assert "Widths 3 in x and 1 in y (units), correlation 0.80" in before
    assert text_of(press(app, "Redraw")) != before
    width = workspace.fits["em"].model.triggering.covariances[0, 0, 0] ** 0.5
    assert labelled(app.selectbox, "Kernel").options[1:] == ["EM"]
    assert f"Widths {width:.3g} in x" in text_of(put(app, app.selectbox, "Kernel", "EM"))
