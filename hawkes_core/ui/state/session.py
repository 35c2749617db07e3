"""Ties a browser to its workspace.

The token travels in a cookie, never in the URL, so a reload finds the work again and a copied link does not.
Only tokens that this process issued are accepted.
"""

import threading

import streamlit as st

from hawkes_core.ui.state import sources
from hawkes_core.ui.state.store import HEARTBEAT_SECONDS, Store
from hawkes_core.ui.state.workspace import Workspace

_STORE = Store()
threading.Thread(target=_STORE.sweep_forever, name="hawkes-expiry", daemon=True).start()


def current() -> Workspace:
    """This user's workspace. Tests find it, or put one, in ``session_state["workspace"]``."""
    state = st.session_state
    if "workspace_token" not in state:
        token = str(st.context.cookies.get(_cookie_name(), ""))
        found = _STORE.find(token)
        if "workspace" not in state:
            state["workspace"] = found or Workspace(sources.first_data())
        state["workspace_token"] = token if state["workspace"] is found else _STORE.new_token()
    workspace: Workspace = state["workspace"]
    _STORE.keep(state["workspace_token"], workspace)
    return workspace


def hold() -> None:
    """Give the browser its cookie, and keep the workspace from expiring while the tab is open."""
    cookie = f"{_cookie_name()}={st.session_state['workspace_token']}; path=/; SameSite=Strict"
    script = f"document.cookie = '{cookie}' + (location.protocol === 'https:' ? '; Secure' : '')"
    st.html(f"<script>{script}</script>", unsafe_allow_javascript=True)
    _heartbeat()


@st.fragment(run_every=HEARTBEAT_SECONDS)
def _heartbeat() -> None:
    current()


def _cookie_name() -> str:
    """Cookies ignore ports, so two apps on one machine need different names."""
    return f"hawkes_lab_{st.get_option('server.port')}"
