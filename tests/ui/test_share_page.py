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
