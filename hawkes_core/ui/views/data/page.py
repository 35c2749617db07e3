"""The Data page: choosing events, seeing how they were read, and correcting or filtering them."""

from collections.abc import Callable, Mapping
from functools import partial

import pandas as pd
import streamlit as st

from hawkes_core.events import Catalogue, Region
from hawkes_core.io import Loaded
from hawkes_core.io.gis.study import describe_area
from hawkes_core.text import counted
from hawkes_core.ui.components import answer_button, messages, notices, opening, widgets
from hawkes_core.ui.components.text import literal
from hawkes_core.ui.state.workspace import Workspace
from hawkes_core.ui.views.data import areas, download_panel, forms, magnitudes, overview, region

_ROWS_SHOWN = 2000


def show(workspace: Workspace) -> None:
    opening.chooser(workspace)
    download_panel.show(workspace)
    if (draft := opening.draft(workspace)) is not None:
        _show_draft(workspace, draft)
    else:
        _show_data(workspace)


def _show_draft(workspace: Workspace, draft: opening.Draft) -> None:
    opening.explain(workspace, draft)
    edit = forms.Editing(workspace, draft.source, draft.options, draft.table, None)
    tabs = {messages.FORMAT_TAB: partial(forms.columns_and_format, edit)}
    if edit.table is not None:
        tabs |= {messages.FILTERS_TAB: partial(forms.filters, edit), messages.TYPES_TAB: partial(forms.types, edit)}
        tabs[messages.REGION_TAB] = partial(region.show, edit)
        tabs[messages.AREAS_TAB] = partial(areas.show, workspace, edit)
    last = st.session_state.get("data-tab")
    _tabs(tabs, "draft-tab", last if last in tabs and draft.source is workspace.data.source else None)


def _show_data(workspace: Workspace) -> None:
    data = workspace.data
    with st.container(horizontal=True, vertical_alignment="center"):
        with st.container(gap=None, key="about-events"):
            st.markdown(_headline(workspace))
            if data.source is not None and data.source.description:
                st.caption(literal(data.source.description))
        answer_button.show(workspace)
    tabs: dict[str, Callable[[], object]] = {"Overview": partial(overview.show, workspace, None)}
    if data.source is not None and data.loaded is not None:
        edit = forms.Editing(workspace, data.source, data.options, data.loaded.table, data.loaded)
        if remedy := notices.of_file(data.loaded.notices, "file"):
            edit.apply(**remedy.changes)
        tabs |= {
            "Overview": partial(overview.show, workspace, edit),
            messages.FILTERS_TAB: partial(_above_overview, forms.filters, edit),
            messages.REGION_TAB: partial(_above_overview, region.show, edit),
            messages.AREAS_TAB: partial(areas.show, workspace, edit),
            messages.TYPES_TAB: partial(_above_overview, forms.types, edit),
            messages.FORMAT_TAB: partial(forms.columns_and_format, edit),
            "Dropped rows": partial(_dropped, data.loaded),
        }
    else:
        tabs[messages.AREAS_TAB] = partial(areas.show, workspace, None)
    tabs["Magnitudes"] = partial(magnitudes.show, workspace)
    _tabs(tabs | {"Table of events": partial(_events, data.catalogue)}, "data-tab")
    about = [data.credit and f"Source: {data.credit}", data.notice]
    if any(about):
        st.caption("  \n".join(literal(text) for text in about if text))


def _tabs(tabs: Mapping[str, Callable[[], object]], key: str, default: str | None = None) -> None:
    """Only the open tab is drawn."""
    if st.session_state.get(key) not in tabs:
        st.session_state.pop(key, None)
    for tab, draw in zip(st.tabs(list(tabs), key=key, default=default, on_change="rerun"), tabs.values(), strict=True):
        if tab.open:
            with tab:
                draw()


def _headline(workspace: Workspace) -> str:
    catalogue = workspace.catalogue
    loaded = workspace.data.loaded
    times = catalogue.clock_times(catalogue.t[[0, -1]]).tolist()
    first, last = (f"time {t:.6g}" if catalogue.origin is None else f"{t.day} {t:%B} {t.year}" for t in times)
    text = f"**{counted(len(catalogue), 'event')}** from {first} to {last}, in {literal(_window(catalogue))}."
    if loaded is not None and (dropped := sum(loaded.dropped.values())):
        reasons = "; ".join(f"{reason}: {count:,}" for reason, count in loaded.dropped.items())
        if len(loaded.dropped) == 1:
            (reasons,) = loaded.dropped
        verb = "was" if dropped == 1 else "were"
        text += f" {counted(dropped, 'row')} {verb} dropped ({literal(reasons)})."
    if workspace.data.truth is not None:
        text += " They are simulated, so later pages show the truth beside each estimate."
    return text


def _window(catalogue: Catalogue) -> str:
    window = catalogue.window
    if isinstance(window, Region):
        return f"{window.name} ({describe_area(window.area, catalogue.length_unit)})"
    sides = window.cell_sides((1, 1))  # one cell is the whole box
    width, height = (f"{side:,.0f}" if side >= 100 else f"{side:.3g}" for side in sides)
    return f"a box of {width} by {height} {catalogue.length_unit}"


def _above_overview(form: Callable[[forms.Editing], None], edit: forms.Editing) -> None:
    form(edit)
    overview.show(edit.workspace, edit)


def _dropped(loaded: Loaded) -> None:
    if not loaded.dropped:
        st.success(f"All {len(loaded.table):,} rows became events.", icon=":material/check:")
        return
    left, right = st.columns([1, 2], gap="medium")
    with left:
        reasons = pd.DataFrame({"Reason": loaded.dropped.keys(), "Rows": loaded.dropped.values()})
        widgets.table(reasons, "dropped-by-reason", column_config={"Rows": st.column_config.NumberColumn(format="%,d")})
        st.caption("A row counts under the first reason that applies to it.")
    with right:
        rows = loaded.dropped_rows
        shown = rows.groupby(rows.columns[1], sort=False).head(_ROWS_SHOWN // len(reasons))
        st.dataframe(shown.astype(dict.fromkeys(shown.columns[1:], "str")), hide_index=True, placeholder="")
        widgets.download(lambda: rows, "dropped-rows", "Download the dropped rows")
        if len(shown) < len(rows):
            st.caption(f"{len(shown):,} of {len(rows):,} are shown, some for each reason. The download has them all.")


def _events(catalogue: Catalogue) -> None:
    st.dataframe(catalogue.select(slice(_ROWS_SHOWN)).to_frame(), hide_index=True, height=340, placeholder="")
    widgets.download(catalogue.to_frame, "events", "Download the events")
    if len(catalogue) > _ROWS_SHOWN:
        st.caption(f"The first {_ROWS_SHOWN:,} of {len(catalogue):,} are shown. The download has them all.")
