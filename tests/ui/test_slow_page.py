import pytest
from streamlit.delta_generator import DeltaGenerator
from streamlit.testing.v1 import AppTest

from hawkes_core.runtime import stopping
from hawkes_core.ui.components import opening, slow_page
from hawkes_core.ui.state import sources
from hawkes_core.ui.state.workspace import Workspace


def endless_at_first():
    import time

    import streamlit as st

    from hawkes_core.runtime import stopping
    from hawkes_core.ui.components import slow_page

    def page():
        st.session_state["visits"] = st.session_state.get("visits", 0) + 1
        while st.session_state["visits"] == 1:
            stopping.checkpoint()
            time.sleep(0.01)
        st.title("The page")

    slow_page.run(page)


def test_a_slow_page_offers_a_stop_which_ends_its_work_and_does_not_begin_it_again(monkeypatch):
    app = AppTest.from_function(endless_at_first, default_timeout=60)
    with monkeypatch.context() as patch:
        patch.setattr(slow_page, "_QUIET_SECONDS", 0)
        # AppTest cannot click while a page runs, so the button presses itself.
        patch.setattr(DeltaGenerator, "button", lambda _, label, on_click, args, **rest: on_click(*args))
        app.run()
    assert not app.exception and not app.title and not app.markdown
    assert app.run().title[0].value == "Stopped"
    assert app.session_state["visits"] == 1
    assert app.button[0].click().run().title[0].value == "The page"


def test_a_reading_that_is_stopped_leaves_the_events_as_they_were_and_is_no_fault():
    data = sources.first_data()
    workspace = Workspace(data)
    with pytest.raises(stopping.Stopped), stopping.stoppable(lambda: True):
        opening.attempt(workspace, sources.sample("ridgecrest"))
    assert workspace.data is data and opening.draft(workspace) is None
