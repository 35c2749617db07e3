import datetime

import pytest

from hawkes_core import simulate
from hawkes_core.analysis.forecast import prediction, what_if
from hawkes_core.analysis.forecast.runs import Effort
from hawkes_core.ui.state.dataset import Data
from hawkes_core.ui.state.workspace import Workspace
from tests.earthquakes import SHOCK_DAY, with_a_large_shock
from tests.ui.events import AWKWARD, checked, clustered_frame, fitted, labelled, open_page, text_of, workspace_of


@pytest.fixture(autouse=True)
def few_runs(monkeypatch):
    for module in (prediction, what_if):
        monkeypatch.setattr(module, "Effort", lambda: Effort(runs=100, events=0))


def settled(app, workspace, tab="Forecast"):
    """AppTest forgets the open tab at each run."""
    for _ in range(6):
        app.session_state["forecast-tab"] = tab
        checked(app.run())
        if all(job.done for job in workspace.jobs.values()) and not app.get("progress"):
            break
        assert all(job.wait(120) for job in workspace.jobs.values())
    return text_of(app)


def how_it_was_made(app):
    return next(heading.help for heading in app.subheader if heading.value == "How the count builds up")


def test_a_forecast_fits_on_earlier_events_by_default_and_is_otherwise_labelled_in_sample():
    workspace = workspace_of(clustered_frame(AWKWARD, parents=40))
    assert "needs a fitted model" in text_of(open_page("forecast", workspace))
    app = open_page("forecast", fitted(workspace, "em"))
    text = settled(app, workspace)
    assert "95% interval" in text and "not official warnings" in text and "In-sample" not in text
    assert app.dataframe[0].value["Type"].tolist() == [*workspace.catalogue.type_names, "All types"]
    assert "fitted again" in how_it_was_made(app) and "Intervals like this one held in" in text
    labelled(app.toggle, "Fit on earlier events only").set_value(False)
    labelled(app.datetime_input, "Start").set_value(datetime.datetime(2021, 6, 1))
    assert "In-sample" in settled(app, workspace)
    labelled(app.button, "Fit on earlier events").click()
    text = settled(app, workspace)
    assert "In-sample" not in text and "fitted again" in how_it_was_made(app) and "In fact" in text
    labelled(app.number_input, "Horizon (days)").set_value(-1.0)
    assert "must be a number above 0" in settled(app, workspace)


def test_after_a_large_shock_the_page_names_it_and_gives_chances_up_to_a_settable_limit():
    workspace = workspace_of(with_a_large_shock().before(SHOCK_DAY + 1).to_frame())
    app = open_page("forecast", fitted(workspace, "em"))
    text = settled(app, workspace)
    assert "magnitude 7.0 shock" in text and "exceed magnitude 8;" in text
    assert list(app.dataframe[-1].value) == ["Magnitude", "Next day", "Next week", "Next month", "Next year"]
    labelled(app.number_input, "Largest possible magnitude").set_value(6.0)
    assert "the largest on record" in settled(app, workspace)
    events = workspace.catalogue
    shock = events.clock_times(events.t[events.magnitudes.argmax()]).item()
    go_to = labelled(app.selectbox, "Go to")
    assert f"A day after M7.0, {shock:%Y-%m-%d %H:%M}" not in go_to.options  # the data end before then
    day_after = next(option for option in go_to.options if option.startswith("A day after"))
    checked(go_to.set_value(day_after).run())
    delay = labelled(app.datetime_input, "Start").value - datetime.datetime.fromisoformat(day_after[-16:])
    assert delay / datetime.timedelta(days=1) == pytest.approx(1, abs=0.001)


def test_a_simulations_truth_forecasts_without_a_fit_but_has_no_backtest():
    run = simulate("one-way", duration=40)
    workspace = Workspace(Data(run.catalogue, "run", run.model))
    app = open_page("forecast", workspace)
    assert "extra events" in settled(app, workspace, "What if")
    labelled(app.number_input, "X").set_value(99.0)
    assert "outside the study window" in settled(app, workspace, "What if")
    assert "needs a fit that kept a test span" in settled(app, workspace, "Backtest")
