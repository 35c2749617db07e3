"""The map in the browser: plain JavaScript on a 2D canvas, with no library and no build step.

``st.pydeck_chart`` loses its camera, has a fixed height, and can neither take a box nor save a picture.
"""

from pathlib import Path

import streamlit as st

_FOLDER = Path(__file__).parent
_SCRIPTS = (
    "elements.js",
    "camera.js",
    "ground.js",
    "vector_tile.js",
    "streets.js",
    "layers.js",
    "guides.js",
    "drawing.js",
    "legend.js",
    "picture.js",
    "gestures.js",
    "timeline.js",
    "player.js",
    "view.js",
)
"""Streamlit takes one module, so these are joined into it. Each file may use the names of those before it."""

SCRIPT = "\n".join((_FOLDER / name).read_text(encoding="utf-8") for name in _SCRIPTS)
STYLE = (_FOLDER / "map.css").read_text(encoding="utf-8")

mount = st.components.v2.component("hawkes_map", js=SCRIPT, css=STYLE, isolate_styles=False)
