"""The way from a page's result to the report."""

import streamlit as st


def show(label: str) -> None:
    st.page_link("pages/share.py", label=label, icon=":material/share:")
