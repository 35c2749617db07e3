"""Parts that several pages share."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager, nullcontext
from typing import Any

import pandas as pd
import plotly.graph_objects as go
import streamlit as st

from hawkes_core.errors import HawkesError
from hawkes_core.estimators import FitResult
from hawkes_core.events import Catalogue
from hawkes_core.events.common_types import shown_order
from hawkes_core.events.regions.naming import PLACE_COLUMN
from hawkes_core.io.export import to_csv_bytes
from hawkes_core.plots.picture import name_picture
from hawkes_core.runtime import compiling
from hawkes_core.ui.components import fit_status, messages
from hawkes_core.ui.components.text import literal
from hawkes_core.ui.state import session
from hawkes_core.ui.state.jobs import Job
from hawkes_core.ui.state.workspace import Workspace


@contextmanager
def explained(*, stop: bool = True) -> Iterator[None]:
    """Shows a ``HawkesError`` as a message and, with ``stop``, ends the page there."""
    try:
        yield
    except HawkesError as error:
        st.error(messages.shown(error), icon=":material/error:")
        if stop:
            st.stop()


def chart(
    figure: go.Figure,
    key: str,
    alt: str | None = None,
    *,
    of_the_events: bool = True,
    wide: bool = False,
    **options: Any,
) -> None:
    """Every page shows its charts through this. ``options`` go to ``st.plotly_chart``.

    ``alt`` is read out by screen readers, and heads the picture that the camera button saves. A chart
    ``of_the_events`` has their name below that. A ``wide`` one scrolls sideways on a phone.
    """
    name_picture(figure, alt or key, session.current().data.title if of_the_events else "")
    config = {"displaylogo": False, "modeBarButtons": [["toImage", "resetScale2d"]]}
    with st.container(key=f"wide-{key}") if wide else nullcontext():
        st.plotly_chart(figure, key=key, config=config, alt=alt, **options)


def written_table(rows: Sequence[Sequence[str]]) -> None:
    """A few rows of plain text, of which the first is the header."""
    header, *body = ([literal(cell) for cell in row] for row in rows)
    st.table(pd.DataFrame(body, columns=header), hide_index=True, border="horizontal")


def table(frame: pd.DataFrame, name: str, **options: Any) -> None:
    """A table and a button that downloads it as ``<name>.csv``. ``options`` go to ``st.dataframe``."""
    st.dataframe(frame, **{"hide_index": True, "placeholder": "", **options})
    download(lambda: frame, name)


def table_of_places(frame: pd.DataFrame, config: Mapping[str, Any], **options: Any) -> None:
    """Hot spots or peaks. Their names, if they have any, come first, where a narrow table cannot hide them."""
    order = sorted(frame.columns, key=lambda column: column not in ("rank", PLACE_COLUMN))
    st.dataframe(frame[order], hide_index=True, column_config={**config, PLACE_COLUMN: "Place"}, **options)


def download(frame: Callable[[], pd.DataFrame] | pd.DataFrame, name: str, label: str = "Download CSV") -> None:
    """``name`` must be unique on the page.

    A function builds its table only on a click, but Streamlit loses that click if the page reruns just then. So give
    a small table itself where a job is likely to end at that moment.
    """
    st.download_button(
        label,
        to_csv_bytes(frame) if isinstance(frame, pd.DataFrame) else lambda: to_csv_bytes(frame()),
        f"{name}.csv",
        "text/csv",
        key=f"download-{name}",
        on_click="ignore",
        type="tertiary",
        icon=":material/download:",
    )


def download_geojson(content: Callable[[], bytes], name: str, label: str) -> None:
    st.download_button(
        label,
        content,
        f"{name}.geojson",
        "application/geo+json",
        key=f"geojson-{name}",
        on_click="ignore",
        type="tertiary",
        icon=":material/download:",
    )


def need_fits(workspace: Workspace) -> dict[str, FitResult]:
    """The current fits. Without any, the page ends here with a button that makes them."""
    fits = workspace.refits | workspace.fits
    if workspace.fitting:
        _fit_progress(workspace, stoppable=not fits)
        if not fits:
            st.stop()
    if fits := workspace.refits | workspace.fits:
        return fits
    fit_status.show_errors(workspace)
    st.info("This needs a fitted model, and these events have none yet.", icon=":material/info:")
    plan = fit_status.usual_plan(workspace)
    fit_status.show_refusals(plan)
    with st.container(horizontal=True, vertical_alignment="center"):
        st.button(
            "Fit now",
            type="primary",
            icon=":material/play_arrow:",
            disabled=not plan.methods,
            on_click=workspace.start_fits,
            args=(plan.methods,),
        )
        st.page_link("pages/fit.py", label="Or choose methods and settings", icon=":material/tune:")
    st.caption(fit_status.describe(plan))
    st.stop()


def pick_fit_group(label: str, groups: Mapping[str, dict[str, FitResult]], key: str) -> dict[str, FitResult]:
    """One of ``model_choices.fit_groups``. The user is asked only if there are several."""
    title = next(iter(groups))
    if len(groups) > 1:
        title = st.segmented_control(label, list(groups), default=title, required=True, key=key)
    return groups[title]


def pick_type(label: str, catalogue: Catalogue, key: str, **options: Any) -> int | None:
    """A type's index, or None for all types together. ``options`` go to ``st.selectbox``."""
    if catalogue.n_types == 1:
        return None
    index: int = st.selectbox(
        label,
        [-1, *shown_order(catalogue)],
        format_func=lambda index: "All types" if index < 0 else catalogue.type_names[index],
        key=f"{key}-{catalogue.fingerprint}",
        persist_state="session",
        **options,
    )
    return None if index < 0 else index


def job_progress(job: Job[Any], key: str, draw: Callable[[], object] | None = None) -> None:
    """A live bar with a stop button, above whatever ``draw`` adds. The page reruns when the job ends."""

    @st.fragment(run_every=0.5)
    def live() -> None:
        if job.done:
            st.rerun()
        with st.container(horizontal=True, vertical_alignment="center"):
            note = "waiting for its turn" if job.queued else ", ".join(filter(None, [job.note, f"{job.seconds:.0f} s"]))
            st.progress(min(max(job.fraction or 0.0, 0.0), 1.0), literal(f"{job.label}: {note}"))
            st.button("Stop", key=f"stop-{key}", icon=":material/stop:", on_click=job.stop)
        if compiling.is_under_way():
            st.caption(compiling.NOTICE)
        if draw is not None:
            draw()

    if not job.done:
        live()
    elif job.error:
        st.error(messages.shown(job.error), icon=":material/error:")


@st.fragment(run_every=0.5)
def _fit_progress(workspace: Workspace, stoppable: bool) -> None:
    if not workspace.fitting:
        st.rerun()
    fit_status.show_status(workspace)
    if stoppable:
        st.button("Stop fit", icon=":material/stop:", on_click=workspace.stop_fits)
