"""The Diagnostics page, and the command's p-value."""

import json

import pytest
from click.testing import CliRunner

from hawkes_core import fit, read, simulate
from hawkes_core.analysis.residuals.diagnosis import diagnose
from hawkes_core.cli.commands.fit import command
from hawkes_core.ui.state.dataset import Data
from hawkes_core.ui.state.workspace import Workspace
from tests.ui.events import AWKWARD, checked, clustered_frame, csv, fitted, labelled, open_page, text_of, workspace_of


def settled(app, workspace, tab="Checks"):
    for _ in range(2):
        app.session_state["diagnostics-tab"] = tab
        checked(app.run())
        assert all(job.wait(180) for job in workspace.jobs.values())
    return app


def test_opened_first_it_offers_a_fit():
    assert labelled(open_page("diagnostics", workspace_of()).button, "Fit now")


def test_the_verdict_follows_the_method_and_the_span():
    workspace = fitted(workspace_of(clustered_frame(AWKWARD)), "em", "poisson")
    app = settled(open_page("diagnostics", workspace), workspace)
    assert diagnose(workspace.fits["em"]).verdict.headline in text_of(app) and "In-sample" not in text_of(app)
    labelled(app.radio, "Events checked").set_value("Fit span (in-sample)")
    labelled(app.selectbox, "Type in the pictures").set_value(1)
    labelled(app.selectbox, "Method").set_value("Poisson")
    text = text_of(settled(app, workspace))
    assert "Do not rely on the share" in text and "Fit a method that has" in text and "In-sample" in text
    assert "takes every event as background" in text_of(settled(app, workspace, "Declustering"))


def test_a_simulations_truth_needs_no_fit():
    run = simulate("one-way", duration=60)
    workspace = Workspace(Data(run.catalogue, "Simulated", run.model))
    app = settled(open_page("diagnostics", workspace), workspace, "Declustering")
    assert "belong to slow swells" in text_of(app) and "the very parent drawn" in text_of(app)
    counts, families = (table.value for table in app.dataframe)
    assert counts[["background", "prompt", "slow"]].sum(axis=1).tolist() == pytest.approx(counts["events"].tolist())
    assert families["events"].is_monotonic_decreasing and "drops only prompt offspring" in text_of(app)

    labelled(app.toggle, "Count slow swells as offspring").set_value(True)
    assert "drops prompt offspring and slow swells" in text_of(settled(app, workspace, "Declustering"))
    assert app.dataframe[1].value["events"].sum() > families["events"].sum()


@pytest.mark.filterwarnings("ignore::hawkes_core.io.DataWarning")
def test_the_command_gives_the_pages_p_value_or_null(tmp_path):
    (path := tmp_path / "events.csv").write_bytes(csv(clustered_frame()))

    def printed(*flags):
        output = CliRunner().invoke(command, [str(path), "--method", "poisson", "--json", *flags]).stdout
        return json.loads(output)["fits"]["poisson"]["residual_ks_p"]

    assert printed() == diagnose(fit(read(path), "poisson")).ks_p and printed("--all-data") is None
