import time

from tests.ui.events import checked, clustered_frame, labelled, open_page, text_of, workspace_of


def start(workspace, name, **state):
    app = open_page("experiments", workspace, **{"experiment": name, "experiment-steps": 2} | state)
    checked(labelled(app.button, "Run").click().run())
    return app, workspace.jobs["experiment", name]


def test_one_click_adopts_the_winner_and_the_result_belongs_to_its_data():
    workspace = workspace_of(clustered_frame(parents=60))
    app, job = start(workspace, "search", **{"experiment-repeats-search": 1, "experiment-candidates": 1})
    assert job.wait(180)
    winner = job.result.winner
    assert winner.batch_size is not None
    checked(labelled(app.run().button, "Adopt the winner").click().run())
    shown = {box.label: box.value for box in checked(app.switch_page("pages/fit.py").run()).number_input}
    assert [shown[label] for label in ("Features (D)", "Learning rate", "Batch size", "Softplus scale (s)")] == [
        winner.features, winner.learning_rate, winner.batch_size, winner.softplus_scale,
    ]  # fmt: skip
    assert shown["Most steps"] is None

    first = workspace.data
    workspace.use(workspace_of(clustered_frame(parents=60, seed=1)).data)
    assert "best on validation" not in text_of(open_page("experiments", workspace, experiment="search"))
    workspace.use(first)
    assert "best on validation" in text_of(open_page("experiments", workspace, experiment="search"))


def test_a_stop_shows_the_finished_repeats():
    app, job = start(workspace_of(clustered_frame(parents=60)), "compare", **{"experiment-repeats-compare": 100})
    while not job.fraction and not job.done:
        time.sleep(0.01)
    job.stop()
    assert job.wait(180)
    assert f"Stopped after {job.result.finished} of 102 fits" in text_of(checked(app.run()))
    scores = next(table.value for table in app.table if "Runs" in table.value)
    assert scores["Runs"].astype(int).sum() == job.result.finished


def test_too_few_events_are_refused_before_the_run():
    app = open_page("experiments", workspace_of(clustered_frame(parents=8)), experiment="compare")
    assert labelled(app.button, "Run").disabled and "Too few events" in text_of(app)
