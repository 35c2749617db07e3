from hawkes_core.analysis.forecast.findings import about_forecast
from tests.report.running import run_python, scores
from tests.ui.events import checked, clustered_frame, csv, fitted, labelled, open_page, text_of, workspace_of


def test_the_page_asks_for_a_fit_and_then_offers_the_report_and_working_lines(tmp_path, monkeypatch):
    workspace = workspace_of()
    app = open_page("share", workspace)
    assert "needs a fitted model" in text_of(app)
    fitted(workspace, "spatial-poisson")
    checked(labelled(checked(app.run()).text_input, "Title").set_value("Second try").run())
    assert workspace.jobs["report"].wait(180) and b"<h1>Second try</h1>" in workspace.jobs["report"].result
    labelled(checked(app.run()).get("download_button"), "Download the report")
    monkeypatch.chdir(tmp_path)
    (tmp_path / "events.csv").write_bytes(csv(clustered_frame()))
    assert run_python(app.code[1].value) == scores(workspace.fits.values())


def test_the_report_takes_up_the_forecast_the_random_features_and_the_experiment_unless_unticked():
    workspace = fitted(workspace_of(clustered_frame(parents=60)), "spatial-poisson")
    open_page("forecast", workspace)
    assert workspace.jobs["forecast"].wait(180)
    features = open_page("random_features", workspace, **{"experiment-steps": 2, "experiment-dimensions": [10, 20]})
    checked(labelled(features.button, "See what D does to a fit").click().run())
    checked(labelled(features.switch_page("pages/experiments.py").button, "Run").click().run())
    assert workspace.jobs["experiment", "features"].wait(180)

    def report():
        assert workspace.jobs["report"].wait(180)
        return workspace.jobs["report"].result.decode()

    app = open_page("share", workspace)
    headline = about_forecast(workspace.jobs["forecast"].result)[0]
    assert report().count(headline) == 2 and "by magnitude</h3>" in report()
    assert "With D = 20 the kernel is typically off" in report() and "With D = 20 in place of 10" in report()
    checked(app.checkbox[0].uncheck().run())
    assert headline not in report() and 'id="experiment-number-of-features"' in report()
