"""The list of pages, and the frame around each."""

from contextvars import ContextVar
from functools import partial
from pathlib import Path
from typing import NamedTuple

import streamlit as st

from hawkes_core import precompile
from hawkes_core.plots.picture import picture_script
from hawkes_core.ui.components import sidebar, slow_page, widgets
from hawkes_core.ui.state import session
from hawkes_core.ui.state.workspace import Workspace


class PageEntry(NamedTuple):
    section: str
    stem: str
    """The script is ``pages/<stem>.py``, its content ``ui/views/<stem>/page.py`` and its URL ``/<stem>``."""
    title: str
    icon: str
    purpose: str = ""
    """A line under the title."""
    heading: str = ""
    """In place of the title, at the top of the page."""


PAGES = (
    PageEntry(
        "1. Get events",
        "data",
        "Data",
        "table",
        "Do earthquakes, crimes or cases set each other off? Pick a sample or open your own events, and see how many "
        "follow an earlier one, how soon and how far away.",
        heading="Hawkes Lab",
    ),
    PageEntry(
        "1. Get events",
        "simulate",
        "Simulate",
        "casino",
        "Make events from a known model. Later pages show the truth beside each estimate.",
    ),
    PageEntry(
        "2. Fit and read",
        "fit",
        "Fit",
        "play_circle",
        "Train several methods on the same events, and see which predicts best.",
    ),
    PageEntry("2. Fit and read", "answer", "Answer", "lightbulb"),
    PageEntry(
        "2. Fit and read",
        "excitation",
        "Excitation",
        "grid_on",
        "Which events follow which, how soon and how far away.",
    ),
    PageEntry("2. Fit and read", "intensity_map", "Intensity map", "map"),
    PageEntry("2. Fit and read", "areas", "Areas", "holiday_village"),
    PageEntry("3. Check and use", "diagnostics", "Diagnostics", "fact_check"),
    PageEntry("3. Check and use", "forecast", "Forecast", "online_prediction"),
    PageEntry("3. Check and use", "share", "Share", "share"),
    PageEntry("How it works", "learn", "Learn", "school"),
    PageEntry(
        "How it works",
        "random_features",
        "Random features",
        "waves",
        "RFF-GD replaces the Gaussian kernel with D random waves, so it never visits a pair of events.",
    ),
    PageEntry(
        "How it works",
        "experiments",
        "Experiments",
        "science",
        "Repeat the experiments of Ilhan and Kozat's paper, and see which of its claims hold.",
    ),
)

_PACKAGE = Path(__file__).resolve().parents[2]
_ROOT = _PACKAGE / "_app" if (_PACKAGE / "_app" / "pages").is_dir() else _PACKAGE.parent
_STYLE = """<style>
[data-testid="stMainBlockContainer"] {padding: 3.2rem 2.5rem 4rem; max-width: 1600px}
[data-testid="stFileUploaderDropzone"] {padding: 0 .75rem 0 0; min-height: 0; height: auto}
[class*="st-key-remedy-"] button {min-height: 0; padding: 0; margin-top: 3px}
/* A remedy stands beside its notice, so that it cannot be taken for the next one's. */
@media (min-width: 641px) {
    [class*="st-key-notice-"] {flex-wrap: nowrap !important}
    [class*="st-key-notice-"] > div {flex-shrink: 1 !important; min-width: 0}
    [class*="st-key-notice-"] > [class*="st-key-remedy-"] {flex-shrink: 0 !important}
}
/* A chart of cells, or of several panels, scrolls on a phone, where squeezing it would run its labels together. */
@media (max-width: 640px) {
    [class*="st-key-wide-"] {overflow: auto hidden}
    [class*="st-key-wide-"] > div {min-width: 760px}
    [class*="st-key-wide-"] .draglayer * {pointer-events: none !important} /* or Plotly takes a swipe for a zoom */
    [class*="st-key-wide-"]::before {content: "Swipe sideways to see it all."; font-size: .875rem; opacity: .6}
}
[data-testid="stMetricValue"] {font-size: clamp(1.6rem, 2vw, 2.25rem); line-height: 1.25}
[data-testid="stMetricValue"] * {white-space: normal !important}
[data-testid="stTable"] td > div {max-width: none !important}
.st-key-session {display: none}
.st-key-heading h1 {padding: .5rem 0 .25rem}
.st-key-heading [data-testid="stMarkdownContainer"] {margin-bottom: 0}
.st-key-heading p {margin-bottom: 0}
div:has(> .st-key-about-events) {min-width: 18rem}
.st-key-next-steps a {border: 1px solid rgba(133, 139, 148, .4); padding: .2rem .7rem}
@media (max-width: 640px) {[data-testid="stMainBlockContainer"] {padding-left: 1rem; padding-right: 1rem}}
</style>"""
_ICON = (
    '<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 32 32" fill="none" stroke="#2E86C8" stroke-width="3">'
    '<circle cx="16" cy="16" r="14"/><circle cx="16" cy="16" r="8"/><circle cx="16" cy="16" r="2"/></svg>'
)
_navigating: ContextVar[bool] = ContextVar("navigating", default=False)


def run() -> None:
    # Set before the navigation, or the browser fetches the page's own icon from the internet.
    st.set_page_config(page_icon=_ICON, layout="wide")
    precompile.start_for_app()
    sections: dict[str, list[st.Page]] = {}
    for entry in PAGES:
        script = _ROOT / "pages" / f"{entry.stem}.py"
        icon = f":material/{entry.icon}:"
        pages = sections.setdefault(entry.section, [])
        if entry is PAGES[0]:  # Streamlit serves the first page at / only, so its own address leads there.
            pages.append(home := st.Page(script, title=entry.title, icon=icon, url_path="home", default=True))
            pages.append(
                st.Page(partial(st.switch_page, home), title=entry.title, url_path=entry.stem, visibility="hidden")
            )
        else:
            pages.append(st.Page(script, title=entry.title, icon=icon))
    chosen = st.navigation(sections, expanded=True)
    st.set_page_config(f"{chosen.title} · Hawkes Lab", _ICON)
    st.html(_STYLE)
    workspace = session.current()
    with st.sidebar:
        sidebar.show(workspace)
        with st.container(key="session"):
            session.hold()
            st.html(f"<script>{picture_script()}</script>", unsafe_allow_javascript=True)
    token = _navigating.set(True)
    try:
        with widgets.explained(stop=False):
            slow_page.run(chosen.run)
    finally:
        _navigating.reset(token)


def enter(stem: str) -> Workspace:
    """The first call of every page: draws its heading and returns the user's workspace.

    Streamlit runs a file in ``pages/`` without ``app.py`` when a link to it is the server's first visit.
    The navigation is then started from here, and runs the page again inside its frame.
    """
    if not _navigating.get():
        run()
        st.stop()
    entry = next(entry for entry in PAGES if entry.stem == stem)
    with st.container(gap=None, key="heading"):
        st.title(entry.heading or entry.title, anchor=False)
        if entry.purpose:
            st.markdown(entry.purpose)
    return session.current()
