"""A bar with the seconds and a stop button, for any page that keeps its user waiting.

Work that is known to be long runs as a job, with a bar of its own. This is for the rest, whose length depends on the
events: reading a file, simulating, or drawing a large map. It wraps every page, so no page has to ask for it.
"""

import threading
import time
import uuid
from collections.abc import Callable

import streamlit as st
from streamlit.delta_generator import DeltaGenerator
from streamlit.runtime.scriptrunner import add_script_run_ctx

from hawkes_core.runtime import compiling, stopping

_STYLE = """<style>
.st-key-slow-page {
    position: fixed; bottom: 1rem; right: 1rem; z-index: 1000; width: auto; max-width: min(90vw, 32rem);
    padding: .5rem 1rem; border: 1px solid rgba(133, 139, 148, .4); border-radius: .5rem; background: Canvas;
}
div:has(> .st-key-slow-page) {display: contents}
</style>"""
_QUIET_SECONDS = 1.5
"""A page that is drawn sooner than this shows no bar."""
_TICK_SECONDS = 0.5
_STOPPED = "slow-page-stopped"


def run(page: Callable[[], object]) -> None:
    """After a stop the page is left out once, since drawing it would begin the same work again."""
    st.html(_STYLE)
    place = st.empty()
    if st.session_state.pop(_STOPPED, False):
        st.title("Stopped", anchor=False)
        st.markdown("Nothing was lost. Your events and fits are as they were.")
        st.button("Back to the page", type="primary")
        return
    stop = threading.Event()
    finished = threading.Event()
    # The page's own thread is busy, so another draws the bar, as Streamlit's spinner does.
    bar = threading.Thread(target=_show_bar, args=(place, stop, finished), name="hawkes-slow-page", daemon=True)
    add_script_run_ctx(bar).start()
    try:
        with stopping.stoppable(stop.is_set):
            page()
    except stopping.Stopped:
        pass  # the click on the button has already begun a new run, which says so
    finally:
        finished.set()
        bar.join()


def _show_bar(place: DeltaGenerator, stop: threading.Event, finished: threading.Event) -> None:
    began = time.monotonic()
    if finished.wait(_QUIET_SECONDS):
        return
    row = place.container(horizontal=True, vertical_alignment="center", key="slow-page")
    words = row.empty()
    # A run that was overtaken by a newer one may still be working, so each has its own button.
    row.button("Stop this", key=uuid.uuid4().hex, icon=":material/stop:", on_click=_stop, args=(stop,))
    while not finished.is_set():
        doing = compiling.NOTICE if compiling.is_under_way() else "Working on this page."
        words.markdown(f"{doing} **{time.monotonic() - began:.0f}&nbsp;s**", width="content")
        finished.wait(_TICK_SECONDS)
    place.empty()


def _stop(stop: threading.Event) -> None:
    stop.set()
    st.session_state[_STOPPED] = True
