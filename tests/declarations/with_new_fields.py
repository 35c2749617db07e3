"""Adds one declaration to the source of FitSettings and one to DataOptions, then follows both through the product.

test_one_declaration.py runs this in a process of its own, since the front ends read the declarations on import.
"""

import json
import sys
from importlib.machinery import SourceFileLoader
from pathlib import Path

NEW_FIELDS = {
    "hawkes_core.estimators.settings": """
    tide_model: str = declare(
        "auto", Choice({"auto": "Where it helps", "still": "Still", "lunar": "Lunar"}),
        label="Tide", help="Follows the tide.", section=MODEL, in_old_projects={1: "still"},
    )
""",
    "hawkes_core.io.options": """
    drop_wet: bool = declare(
        True, Switch(), label="Drop wet events", help="Drops events at sea.", section=CLEANING,
        in_old_projects={1: False},
    )
""",
}
usual_code = SourceFileLoader.get_code


def code_with_new_field(loader, name):
    if name not in NEW_FIELDS:
        return usual_code(loader, name)
    last_method = "    def __post_init__"
    return compile(loader.get_source(name).replace(last_method, NEW_FIELDS[name] + last_method), loader.path, "exec")


def follow(folder):
    from click.testing import CliRunner

    from hawkes_core import FitSettings, HawkesError
    from hawkes_core.cli import main
    from hawkes_core.io import DataOptions
    from hawkes_core.io.project import Project, open_project, project_bytes
    from hawkes_core.report.reproduce import Origin, recipe
    from tests.io.projects import VERSION_1
    from tests.ui.events import checked, clustered_frame, csv, finish, labelled, open_page, workspace_of

    seen = {"docstring": FitSettings.__doc__ + DataOptions.__doc__}
    try:
        FitSettings(tide_model="solar")
    except HawkesError as error:
        seen["refusal"] = str(error)

    file = folder / "events.csv"
    file.write_bytes(csv(clustered_frame()))
    seen["help"] = " ".join(CliRunner().invoke(main, ["fit", "--help"]).stdout.split())
    words = ["fit", str(file), "-m", "poisson", "--tide-model", "lunar", "--no-drop-wet", "--out", str(folder)]
    CliRunner().invoke(main, words, catch_exceptions=False)
    saved = open_project(folder / "project.hawkes")
    seen["from flags"] = [saved.fits[0].settings.tide_model, saved.options.drop_wet]

    lines = recipe(Origin("events.csv", saved.options), saved.fits)
    seen["shell"] = lines.shell
    seen["python"] = lines.python

    old = open_project(VERSION_1)
    seen["old project"] = [sorted({fit.settings.tide_model for fit in old.fits}), old.options.drop_wet]
    new = open_project(project_bytes(Project(saved.catalogue)))
    seen["new project"] = [new.settings.tide_model, new.options.drop_wet]

    workspace = workspace_of()
    workspace.methods = ("poisson",)
    app = open_page("fit", workspace)
    tide = labelled(app.selectbox, "Tide")
    seen["setting's widget"] = [tide.options, tide.help]
    tide.select("lunar")
    checked(labelled(app.button, "Fit").click().run())
    finish(workspace)
    setting = workspace.fits["poisson"].settings.tide_model

    app = open_page("data", workspace)
    app.session_state["data-tab"] = "Filters"
    labelled(checked(app.run()).checkbox, "Drop wet events").uncheck()
    labelled(app.button, "Apply filters").click()
    app.session_state["data-tab"] = "Filters"
    checked(app.run())
    seen["from widgets"] = [setting, workspace.data.loaded.options.drop_wet]
    return seen


if __name__ == "__main__":
    SourceFileLoader.get_code = code_with_new_field
    folder = Path(sys.argv[1])
    (folder / "seen.json").write_text(json.dumps(follow(folder)))
