import ast
import re
from pathlib import Path

import pytest

import hawkes_core
from hawkes_core.declarations.fields import declarations
from hawkes_core.estimators import FitSettings
from hawkes_core.io import DataOptions
from hawkes_core.ui.components.messages import with_controls
from tests.ui.events import labelled, open_page, text_of, workspace_of
from tests.ui.test_data_page import upload

FORMAT = "in the Data page's Columns and format tab"
EXPERT = "in the Fit page's Expert settings"
OPTIONS = [*declarations(DataOptions).values(), *declarations(FitSettings).values()]


@pytest.mark.parametrize(
    ("written", "shown"),
    [
        ("Choose (--x-column, --y-column).", f"Choose (“Longitude or x”, “Latitude or y” {FORMAT})."),
        ("Use --planar.", f"Use “Coordinates” set to “A plane, in its own units” {FORMAT}."),
        ("(--level steady)", f"(“Changing background” set to “Steady, as in the paper” {EXPERT})"),
        ("(--no-edge-correction)", f"(“Allow for the edges” set to off {EXPERT})"),
        ("(--sheet NAME)", f"(“Sheet, or file in a zip” {FORMAT})"),
        ("Try --min-scale=0.5.", f"Try “Narrowest kernel” set to 0.5 {EXPERT}."),
        (
            "(--decimal , or --decimal .)",
            f"(“Decimal mark” set to “comma” or “Decimal mark” set to “point” {FORMAT})",
        ),
        (
            "(--time-format epoch-s or number)",
            f"(“Time format” set to “seconds since 1970” or “plain numbers” {FORMAT})",
        ),
        ("The file's '--crs' holds a--crs, --:-- and --crsx.", "The file's '--crs' holds a--crs, --:-- and --crsx."),
    ],
)
def test_flags_become_controls(written, shown):
    assert with_controls(written) == shown


def test_every_declared_flag_has_a_control():
    for option in OPTIONS:
        for flag in filter(None, (option.flag, option.opposite)):
            assert with_controls(f"({flag})").startswith(f"(“{option.label}”")


def test_no_message_of_the_readers_or_the_fits_keeps_a_flag():
    package = Path(hawkes_core.__file__).parent
    texts = [
        node.value
        for folder in ("io/parse", "io/formats", "events", "estimators", "simulation")
        for path in (package / folder).rglob("*.py")
        if "--" in (source := path.read_text(encoding="utf-8"))
        for node in ast.walk(ast.parse(source))
        if isinstance(node, ast.Constant) and isinstance(node.value, str) and "--" in node.value
    ]
    assert len(texts) > 15
    assert [text for text in texts if re.search("--[a-z]{2}", with_controls(text))] == []


def test_a_refusal_names_the_controls_and_they_show_first_values():
    app = upload(open_page("data", workspace_of()), b"date,p,q\n2021-03-14,1.5,7\n2021-03-15,2.5,8\n")
    text = text_of(app).replace("\\", "").replace("\u2060", "")
    assert f"“Latitude or y” {FORMAT}" in text and "--" not in text
    assert "p (1.5, 2.5)" in labelled(app.selectbox, "Longitude or x").options
