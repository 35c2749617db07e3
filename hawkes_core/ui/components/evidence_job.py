"""The user's time limit of prompt triggering, and the job that works out the headline under it."""

from collections.abc import Hashable, Mapping

import streamlit as st

from hawkes_core.analysis.excitation.evidence import Evidence, gather_evidence
from hawkes_core.analysis.shares.limit import limit_forms, read_limit
from hawkes_core.errors import HawkesError
from hawkes_core.estimators import FitResult
from hawkes_core.ui.components import messages
from hawkes_core.ui.components.job_result import answer
from hawkes_core.ui.state.jobs import Job
from hawkes_core.ui.state.workspace import Workspace

JOB = "evidence"


def ask_limit(workspace: Workspace) -> None:
    """The box for the limit. What is typed stays with these events, and every page and the report use it."""
    dated = workspace.catalogue.origin is not None
    forms = limit_forms(workspace.catalogue)
    key = f"within-{workspace.catalogue.fingerprint}"
    st.session_state.setdefault(key, workspace.kept.get(_kept_key(workspace), ""))
    workspace.kept[_kept_key(workspace)] = st.text_input(
        "Time limit for prompt triggering",
        placeholder="Automatic, or such as 12h or 3d" if dated else "Automatic",
        key=key,
        width=280,
        help=f"Offspring count as prompt up to this delay. Give {forms}. Left empty, it is a fiftieth to a twentieth "
        "of the fit span. A long limit lets trends and drifting hot spots pass for triggering.",
    )


def chosen_limit(workspace: Workspace, fits: Mapping[str, FitResult]) -> float | None:
    """None for the automatic limit. A limit that cannot be used is reported, and the automatic one stands in."""
    written = workspace.kept.get(_kept_key(workspace), "")
    if not written.strip():
        return None
    any_fit = next(iter(fits.values()))
    try:
        return read_limit(written, any_fit.catalogue, any_fit.split.fit)
    except HawkesError as error:
        st.error(messages.shown(f"{error} The automatic limit is used instead."), icon=":material/error:")
        return None


def evidence(workspace: Workspace, fits: Mapping[str, FitResult]) -> Evidence | None:
    """None, with a progress bar on the page, until the job has it."""
    within = chosen_limit(workspace, fits)
    truth = workspace.data.truth

    def work(job: Job[Evidence]) -> Evidence:
        return gather_evidence(fits.values(), truth, within, job.report)

    return answer(workspace, JOB, (within, *fits.values()), "Working out the headline", work)


def _kept_key(workspace: Workspace) -> Hashable:
    return "within", workspace.catalogue.fingerprint
