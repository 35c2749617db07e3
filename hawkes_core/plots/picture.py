"""What a chart needs so that its camera button saves a picture fit for a slide, in the app and in a report."""

import re
from functools import cache
from importlib import resources

import plotly.graph_objects as go

from hawkes_core.plots.text import plotly_text

_LONGEST_TITLE = 120
_LONGEST_FILE_NAME = 80


def name_picture(figure: go.Figure, title: str, subtitle: str = "") -> None:
    """Both are plain text. They show in the saved picture only, since the page has its own headings."""
    file = re.sub(r"\W+", "-", title.lower())[:_LONGEST_FILE_NAME].strip("-")
    figure.layout.meta = {
        "title": plotly_text(title, _LONGEST_TITLE),
        "subtitle": plotly_text(subtitle, _LONGEST_TITLE),
        "file": file or "chart",
    }


@cache
def picture_script() -> str:
    return resources.files(__package__).joinpath("picture.js").read_text("utf-8")
