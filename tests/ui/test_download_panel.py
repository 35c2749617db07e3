import datetime
import threading

from hawkes_core.io.samples import CHICAGO_NOTICE
from tests.ui.events import checked, labelled, open_page, text_of, workspace_of


def click(app, label):
    return checked(labelled(app.button, label).click().run())


def after_download(app, workspace):
    assert workspace.jobs["download"].wait(60)
    return checked(app.run())


def hold(publishers):
    gate = threading.Event()
    publishers.fault = lambda *_: gate.wait(60) and None
    return gate


def test_one_click_opens_chicago_with_its_preset_and_notice(publishers):
    workspace = workspace_of()
    after_download(click(open_page("data", workspace), "Crime in Chicago, June 2019"), workspace)
    assert (workspace.catalogue.n_types, workspace.catalogue.min_scale) == (4, 0.05)
    assert workspace.data.notice == CHICAGO_NOTICE


def test_the_form_includes_its_last_day_and_waits_if_the_user_has_moved_on(publishers):
    workspace, gate = workspace_of(), hold(publishers)
    app = open_page("data", workspace)
    for label, value in {"West (°)": 25.0, "South (°)": 30.0, "East (°)": 45.0, "North (°)": 45.0}.items():
        labelled(app.number_input, label).set_value(value)
    labelled(app.date_input, "First day").set_value(datetime.date(1990, 1, 1))
    labelled(app.date_input, "Last day").set_value(datetime.date(1999, 12, 31))
    click(app, "Download earthquakes")
    workspace.use(other := workspace_of().data)
    gate.set()
    assert "has arrived" in text_of(after_download(app, workspace)) and workspace.data is other
    click(app, "Open these events")
    assert workspace.catalogue.bbox == (25, 30, 45, 45)
    assert publishers.requests[-1][1]["endtime"] == "2000-01-01T00:00:00"


def test_a_cancelled_or_failed_download_changes_nothing(publishers):
    workspace, gate = workspace_of(), hold(publishers)
    data, app = workspace.data, click(open_page("data", workspace), "Crime in Chicago, June 2019")
    workspace.jobs["download"].stop()
    assert "was cancelled" in text_of(after_download(app, workspace))
    publishers.fault = lambda *_: gate.wait(60) and (503, {}, b"")
    click(app, "Crime in Chicago, June 2019")
    gate.set()
    assert "Try again later" in text_of(after_download(app, workspace)) and workspace.data is data
