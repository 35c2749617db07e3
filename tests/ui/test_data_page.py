import pandas as pd
import pytest

from hawkes_core.io import DataOptions
from hawkes_core.io.samples import SAMPLES
from tests.ui.events import checked, clustered_frame, csv, fitted, labelled, open_page, text_of, workspace_of


def upload(app, content, name="mine.csv"):
    return checked(labelled(app.file_uploader, "Or open your own file").set_value((name, content, "text/csv")).run())


def run_in(app, tab):
    """AppTest does not send the open tab back as a browser does."""
    app.session_state["data-tab"] = tab
    return checked(app.run())


def submit(app, tab, button, **texts):
    for label, text in texts.items():
        labelled(app.text_input, label).set_value(text)
    labelled(app.button, button).click()
    return run_in(app, tab)


def test_samples_and_folder_files_open_and_the_earlier_work_comes_back(tmp_path, monkeypatch):
    (tmp_path / "local.csv").write_bytes(csv(clustered_frame(parents=40)))
    (tmp_path / "notes.md").write_text("Not events")
    monkeypatch.setenv("HAWKES_LAB_DATA_DIR", str(tmp_path))
    workspace = fitted(workspace_of(), "poisson")
    app = open_page("data", workspace)
    assert "notes.md" not in labelled(app.selectbox, "Events").options
    checked(labelled(app.selectbox, "Events").select("local.csv").run())
    assert len(workspace.catalogue) == 80 and not workspace.fits
    checked(labelled(app.selectbox, "Events").select("events.csv").run())
    assert list(workspace.fits) == ["poisson"]
    for sample in SAMPLES.values():
        checked(labelled(app.selectbox, "Events").select(sample.title).run())
        assert workspace.data.title == sample.title
        assert sample.credit in text_of(app) and (sample.notice or "") in text_of(app)


@pytest.mark.parametrize("content", [b"", b"%PDF-1.4 a report", b"name,colour\nx,red\ny,blue\n"])
def test_a_failed_load_explains_itself_and_leaves_the_work_alone(content):
    workspace = fitted(workspace_of(), "poisson")
    data, app = workspace.data, upload(open_page("data", workspace), content)
    assert "mine" in app.error[0].value and "still working on events.csv" in text_of(app)
    assert workspace.data is data and list(workspace.fits) == ["poisson"]
    assert not checked(labelled(app.button, "Cancel").click().run()).error


@pytest.mark.parametrize(("answer", "first"), [(True, "2021-02-01"), (False, "2021-01-02")])
def test_day_or_month_is_asked_and_the_answer_is_used(answer, first):
    rows = [f"{a:02}/{b:02}/2021 10:{a + b:02},{10 + a / 9},{50 + b / 9}" for a in range(1, 13) for b in range(2, 13)]
    workspace = workspace_of()
    app = upload(open_page("data", workspace), "\n".join(["date,lon,lat", *rows]).encode())
    assert workspace.data.title == "events.csv" and "day first" in text_of(app) and "--day" not in text_of(app)
    choices = workspace.kept["data-draft"].choices
    index = next(i for i, choice in enumerate(choices) if choice.changes["day_first"] is answer)
    checked(app.button(key=f"data-answer-{index}").click().run())
    assert workspace.data.loaded.first_time.startswith(first)


def test_columns_that_cannot_be_guessed_can_be_chosen():
    workspace, frame = workspace_of(), clustered_frame(parents=30).rename(columns={"lon": "p", "lat": "q"})
    app = upload(open_page("data", workspace), csv(frame))
    assert app.error
    labelled(app.selectbox, "Longitude or x").select("p")
    labelled(app.selectbox, "Latitude or y").select("q")
    labelled(app.selectbox, "Coordinates").select(True)
    checked(labelled(app.button, "Read again").click().run())
    assert workspace.catalogue.bbox == pytest.approx((frame.p.min(), frame.q.min(), frame.p.max(), frame.q.max()))


def test_a_remedy_is_one_click_and_the_dropped_rows_are_listed():
    frame = clustered_frame()
    workspace = workspace_of(pd.concat([frame, frame.head(3), frame.head(2).assign(lat=None)]))
    app = checked(labelled(open_page("data", workspace).button, ":primary[Drop the duplicates]").click().run())
    assert len(workspace.catalogue) == len(frame)
    reasons, rows = (table.value for table in run_in(app, "Dropped rows").dataframe)
    assert sorted(reasons["Rows"]) == [2, 3] and list(rows["row"]) == [301, 302, 303, 304, 305]


def test_a_remedy_that_two_notices_share_has_one_button():
    frame = clustered_frame()
    frame["time"] = frame["time"].dt.floor("h")
    app = open_page("data", workspace_of(frame))
    assert "Tied events" in text_of(app) and "rounded" in text_of(app)
    assert sum("Spread the times" in button.label for button in app.button) == 1


def test_only_what_needs_a_decision_looks_like_a_warning():
    frame = clustered_frame()
    frame["time"] = frame["time"].dt.floor("h")
    frame["type"] = [f"kind {row % 25}" for row in range(len(frame))]
    workspace = workspace_of(pd.concat([frame, frame.head(3), frame.tail(9).assign(type="kind 0")]))

    def warnings(app):
        return [line.value for line in app.markdown if ":material/warning:" in line.value]

    app = open_page("data", workspace)
    repeated, rounded = warnings(app)
    assert "several rows" in repeated and "rounded" in rounded and len(workspace.data.loaded.notices) == 5
    for label in ("Keep the 4 commonest types", "Merge the rows of each incident", "Spread the times within their"):
        app = checked(next(button for button in app.button if label in button.label).click().run())
    assert warnings(app) == [] and "folded into" in text_of(app)


def test_filters_apply_and_bad_ones_change_nothing():
    frame, workspace = clustered_frame(), workspace_of()
    app = run_in(open_page("data", workspace), "Filters")
    submit(app, "Filters", "Apply filters", **{"West (°)": "10.5", "Before": "2021-07-01", "Least magnitude": "3.2"})
    expected = ((frame.lon >= 10.5) & (frame.time < "2021-07-01") & (frame.mag >= 3.2)).sum()
    assert len(workspace.catalogue) == expected
    assert "Give a number" in text_of(submit(app, "Filters", "Apply filters", **{"Least magnitude": "big"}))
    assert "No events are left" in text_of(submit(app, "Filters", "Apply filters", **{"Least magnitude": "9"}))
    assert len(workspace.catalogue) == expected


def test_types_come_from_bins_a_column_or_nothing():
    workspace = workspace_of()
    app = run_in(open_page("data", workspace), "Types")
    labelled(app.radio, "Types come from").set_value("Magnitude bins")
    submit(run_in(app, "Types"), "Types", "Apply bins", **{"Cut at magnitudes": "3.2, 4"})
    assert workspace.catalogue.type_names == ("M<3.2", "3.2≤M<4", "M≥4")
    labelled(app.radio, "Types come from").set_value("One type for all")
    run_in(app, "Types")
    assert workspace.catalogue.n_types == 1
    labelled(app.radio, "Types come from").set_value("A column")
    labelled(run_in(app, "Types").selectbox, "Type column").select("type")
    run_in(app, "Types")
    assert workspace.catalogue.type_names == ("a", "b")


@pytest.mark.parametrize(("tab", "button"), [("Filters", "Apply filters"), ("Columns and format", "Read again")])
def test_submitting_an_untouched_form_keeps_every_option(tab, button):
    options = DataOptions(
        bbox=(10.123456789, 50, 11, 51), start="2021-02-01", min_magnitude=3, x_column="lon", time_column=("time",),
        day_first=False, geographic=True, separator=",", encoding="latin-1", header_row=1, spread_times=True,
        spread_seed=4, time_format="%Y-%m-%d %H:%M:%S", decimal=".",
    )  # fmt: skip
    workspace = workspace_of()
    workspace.use(before := workspace.data.source.read(options))
    submit(run_in(open_page("data", workspace), tab), tab, button)
    assert workspace.data is not before and workspace.data.options == options
