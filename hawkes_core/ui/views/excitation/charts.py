"""The Excitation page's pictures: shares, near repeats, one pair's kernels, magnitudes and the background."""

from functools import partial

import streamlit as st

from hawkes_core.analysis.comparison.labels import list_methods, method_label
from hawkes_core.analysis.excitation import wording
from hawkes_core.analysis.excitation.curves import curves
from hawkes_core.analysis.excitation.headline import about_the_test
from hawkes_core.analysis.excitation.summary import ExcitationSummary, Pair
from hawkes_core.events import Catalogue
from hawkes_core.events.common_types import shown_order
from hawkes_core.plots import triggering
from hawkes_core.plots.near_repeats import near_repeat_heatmap
from hawkes_core.plots.shares import share_curves
from hawkes_core.plots.timeline import background_timeline
from hawkes_core.text import ABOUT_CLOCK_TIME
from hawkes_core.ui.components import widgets
from hawkes_core.ui.components.text import literal
from hawkes_core.ui.state.workspace import Workspace


def shares(workspace: Workspace, summary: ExcitationSummary, method: str) -> None:
    evidence = summary.evidence
    if evidence is None:
        return
    if summary.shares:
        test = about_the_test(evidence, method) if method in summary.shares else None
        said_elsewhere = [test, *summary.about_aftermath(method)]
        rest = [sentence for sentence in summary.headline(method)[1:] if sentence not in said_elsewhere]
        st.markdown(literal(" ".join(rest)))
        st.subheader("The share by delay", anchor=False, help=wording.ABOUT_SHARE_CURVES)
        figure = workspace.cached((summary, "shares"), lambda: share_curves(summary.shares, summary.catalogue))
        widgets.chart(figure, "shares", "The share of events against their delay, by method")
    st.subheader(f"{wording.NEAR_REPEATS_HEADING}?", anchor=False, help=wording.ABOUT_NEAR_REPEATS)
    st.markdown(literal(evidence.test_sentence))
    if (table := evidence.near_repeats) is not None:
        figure = workspace.cached(table, lambda: near_repeat_heatmap(table))
        widgets.chart(figure, "near-repeats", "Pairs of events by distance and delay, against chance", wide=True)
        widgets.download(table.to_frame, "near-repeats", "Download the near-repeat table")


def kernels(workspace: Workspace, summary: ExcitationSummary, method: str) -> None:
    st.subheader("After one event", anchor=False, help=wording.ABOUT_KERNELS)
    with st.container(horizontal=True, vertical_alignment="bottom"):
        pair = _pick_pair(summary.catalogue, summary.featured_pair(method) or (0, 0))
        log = st.toggle("Log axes", True, key="kernel-log", persist_state="session")
    profiles = summary.profiles(pair)
    if not profiles:
        st.info("No method finds more than a trace of triggering for this pair.", icon=":material/info:")
        return
    source, target = (summary.catalogue.type_names[index] for index in pair)
    which = f", from “{source}” to “{target}”" if summary.catalogue.n_types > 1 else ""
    drawers = {"delay": triggering.time_kernels, "distance": triggering.space_kernels}
    for column, (axis, draw) in zip(st.columns(2), drawers.items(), strict=True):
        with column:
            drawn = workspace.cached((summary, axis, pair), partial(curves, summary, pair, axis))
            if not drawn.profiles:
                st.info(literal(drawn.remark), icon=":material/info:")
                continue
            make = partial(draw, drawn.profiles, summary.catalogue, log=log, finest=drawn.finest)
            figure = workspace.cached((summary, axis, pair, log), make)
            widgets.chart(figure, f"kernel-{axis}", f"Triggering against {axis}{which}")
            if drawn.remark:
                st.caption(literal(drawn.remark))
    remarks = summary.doubts()
    if left_out := [name for name in summary.triggerings if name not in profiles]:
        remarks.append(f"Next to no offspring for this pair in: {list_methods(left_out)}.")
    if remarks:
        st.caption(" ".join(remarks))


def magnitudes(summary: ExcitationSummary) -> None:
    if by_method := summary.magnitude_curves():
        st.subheader(wording.MAGNITUDES_HEADING, anchor=False)
        figure = triggering.magnitude_curves(by_method)
        widgets.chart(figure, "magnitudes", "Prompt offspring against magnitude, by method")
        for doubt in summary.doubts():
            st.caption(doubt)


def background(workspace: Workspace, summary: ExcitationSummary, method: str) -> None:
    """It waits for the headline's job, which also works out each level's path."""
    if summary.evidence is None:
        return
    st.subheader(wording.BACKGROUND_HEADING, anchor=False, help=wording.ABOUT_BACKGROUND_TIMELINE)
    sentences = workspace.cached((summary, "background", method), lambda: summary.about_background(method))
    st.markdown(literal(" ".join(sentences)))
    draw = partial(background_timeline, summary.catalogue, summary.fits[method].split, summary.models)
    figure = workspace.cached((summary, "timeline"), draw)
    widgets.chart(figure, "background", "The background over the timeline of events, by method")
    if (factors := summary.rhythm(method)) is not None:
        st.subheader(f"{wording.RHYTHM_HEADING} ({method_label(method)})", anchor=False, help=ABOUT_CLOCK_TIME)
        figure = triggering.rhythm_curves(factors, summary.catalogue)
        widgets.chart(figure, "rhythm", "The background rate through the week")


def _pick_pair(catalogue: Catalogue, at_first: Pair) -> Pair:
    names = catalogue.type_names
    order = shown_order(catalogue)
    if len(names) == 1:
        return at_first

    def pick(label: str, index: int) -> int:
        options = [names[each] for each in order]
        key = f"{label}-{hash(names)}"
        name = st.selectbox(label, options, order.index(index), key=key, width=280, persist_state="session")
        return names.index(name)

    source, target = at_first
    return pick("Earlier event", source), pick("Following event", target)
