"""Users' text made harmless for each place that would otherwise interpret it."""

import html


def plotly_text(text: str, limit: int | None = None) -> str:
    """For a name, title, tick or hover label. Plotly reads tags, ``$maths$`` and ``%{fields}``."""
    return html.escape(shortened(text, limit), quote=False).replace("$", "&#36;").replace("%", "&#37;")


def shortened(text: str, limit: int | None) -> str:
    return text if limit is None or len(text) <= limit else f"{text[: limit - 1].rstrip()}…"
