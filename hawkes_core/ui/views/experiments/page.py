"""The Experiments page: choosing an experiment, running it, and keeping its result."""

import os
from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import streamlit as st

from hawkes_core import precompile
from hawkes_core.analysis.experiments import EXPERIMENTS, ExperimentResult
from hawkes_core.analysis.experiments.features import DIMENSIONS
from hawkes_core.analysis.experiments.plan import MOST_CANDIDATES, MOST_REPEATS, ExperimentPlan
from hawkes_core.analysis.experiments.result import Experiment
from hawkes_core.analysis.experiments.runs import Failure, Outcome
from hawkes_core.analysis.experiments.search import CANDIDATES
from hawkes_core.analysis.experiments.timing.stopwatch import LARGEST, SIZES
from hawkes_core.errors import HawkesError
from hawkes_core.estimators import FitSettings
from hawkes_core.runtime.dask_cluster import SCHEDULER_VARIABLE, open_executor
from hawkes_core.text import describe_wait
from hawkes_core.ui.components import messages, widgets
from hawkes_core.ui.components.text import literal
from hawkes_core.ui.state import results
from hawkes_core.ui.state.jobs import Job
from hawkes_core.ui.state.workspace import Workspace
from hawkes_core.ui.views.experiments import outcome as outcome_view

_OFFERED_DIMENSIONS = sorted({*DIMENSIONS, 30, 60, 100, 400, 2000})
_KEPT_RESULTS = 12
_ABOUT_STOPPING = "You can stop at any time, and keep the repeats that have finished."


@dataclass
class _Attempt:
    """The latest run of one experiment. The job's thread writes here and the page reads."""

    plan: ExperimentPlan
    title: str
    outcomes: Mapping[int, Outcome] = field(default_factory=dict)
    drawn: tuple[int, Callable[[], None]] | None = None
    """How many outcomes the preview shows, and what draws it."""

    def preview(self) -> None:
        outcomes = self.outcomes
        if all(isinstance(outcome, Failure) for outcome in outcomes.values()):
            return
        if self.drawn is None or self.drawn[0] != len(outcomes):
            self.drawn = len(outcomes), outcome_view.preview(self.plan.result(outcomes))
        self.drawn[1]()


def show(workspace: Workspace) -> None:
    experiment = _choose()
    _controls(workspace, experiment)
    _results(workspace, experiment)


def _choose() -> Experiment:
    st.session_state.setdefault("experiment", "synthetic")  # another page may have chosen
    name = st.segmented_control(
        "Experiment",
        list(EXPERIMENTS),
        required=True,
        key="experiment",
        format_func=lambda name: EXPERIMENTS[name].title,
        label_visibility="collapsed",
        persist_state="session",
    )
    return EXPERIMENTS[name or "synthetic"]


def _controls(workspace: Workspace, experiment: Experiment) -> None:
    job = workspace.jobs.get(_key(experiment))
    busy = job is not None and not job.done
    name = experiment.name
    st.markdown(experiment.description)
    actions = st.container()
    with st.expander("Expert settings", icon=":material/tune:"):
        settings, choices = _expert_settings(workspace, experiment)
    with actions, st.container(horizontal=True, vertical_alignment="bottom"):
        repeats = st.number_input(
            "Repeats",
            1,
            MOST_REPEATS,
            experiment.repeats,
            key=f"experiment-repeats-{name}",
            width=140,
            persist_state="session",
            help="Each repeat has another seed. The paper uses 10.",
        )
        if experiment.name == "timing":
            choices["largest"] = st.selectbox(
                "Most events",
                SIZES,
                SIZES.index(LARGEST),
                "{:,}".format,
                key="experiment-largest",
                width=160,
                persist_state="session",
                help="The catalogues grow from a thousand events to this many.",
            )
        catalogue = workspace.catalogue if experiment.needs_events else None
        try:
            plan = ExperimentPlan.make(name, catalogue, settings, repeats=repeats, **choices)
            seconds = workspace.cached(("experiment-seconds", plan.trials), plan.seconds, uses_fits=False)
        except HawkesError as error:
            st.button("Run", type="primary", icon=":material/play_arrow:", disabled=True)
            actions.error(messages.shown(error), icon=":material/block:")
            return
        go = st.button("Run", type="primary", icon=":material/play_arrow:", disabled=busy, help=_ABOUT_STOPPING)
        data = f" of {literal(workspace.data.title)}" if catalogue else ""
        length = describe_wait(max(seconds, 5))
        where = "on this server's Dask cluster" if _scheduler(experiment) else f"in roughly {length}"
        st.caption(f"{len(plan.trials):,} {experiment.unit}{data}, {where}.")
    if go and not busy:
        _start(workspace, plan)
        st.rerun()


def _results(workspace: Workspace, experiment: Experiment) -> None:
    job = workspace.jobs.get(_key(experiment))
    attempt = workspace.kept.get(_key(experiment))
    ours = False
    if job is not None and attempt is not None:
        shelf_key = partial(results.shelf_key, experiment.name)
        ours = shelf_key(attempt.plan.design.catalogue) == shelf_key(workspace.catalogue)
        if not job.done:
            if not ours:
                st.caption(f"This run is on the data that was open when it began: {literal(attempt.title)}.")
            widgets.job_progress(job, experiment.name, attempt.preview)
            return
        if ours and job.error:
            st.error(messages.shown(job.error), icon=":material/error:")
        elif ours and job.result is None:
            st.info("Stopped before the first repeat ended, so that run left nothing to keep.", icon=":material/info:")
    result = results.experiment(workspace, experiment.name)
    if job is not None and job.result is not None and result is not None and job.result is not result and ours:
        st.info(
            "The latest run was stopped. This earlier one with the same settings got further.", icon=":material/info:"
        )
    if result is None:
        st.info("Press **Run**. Results appear here as the repeats finish.", icon=":material/info:")
    else:
        outcome_view.show(workspace, result)


def _expert_settings(workspace: Workspace, experiment: Experiment) -> tuple[FitSettings, dict[str, Any]]:
    settings = workspace.settings if experiment.needs_events else FitSettings()
    choices = dict[str, Any]()
    keep: dict[str, Any] = {"persist_state": "session"}
    with st.container(horizontal=True):
        seed = st.number_input(
            "First seed", 0, 10**9, 0, key="experiment-seed", width=160, help="Each repeat adds 1 to it.", **keep
        )
        if experiment.measures_time:
            features = st.selectbox(
                "Features (D)",
                _OFFERED_DIMENSIONS,
                _OFFERED_DIMENSIONS.index(settings.features),
                key="experiment-features",
                width=160,
                help="More random features take longer, and miss the likelihood by less.",
                **keep,
            )
            settings = replace(settings, features=features)
        else:
            steps = st.number_input(
                "Most steps",
                1,
                100_000,
                None,
                key="experiment-steps",
                width=200,
                placeholder="as usual",
                help="Fewer steps give a quick look, with fits that may not have settled.",
                **keep,
            )
            settings = replace(settings, steps=steps or settings.steps)
        if experiment.name == "features":
            choices["dimensions"] = st.multiselect(
                "Values of D",
                _OFFERED_DIMENSIONS,
                list(DIMENSIONS),
                key="experiment-dimensions",
                help="The numbers of random features to try. The largest take most of the time.",
                **keep,
            )
        if experiment.name == "search":
            choices["candidates"] = st.number_input(
                "Random candidates",
                1,
                MOST_CANDIDATES,
                CANDIDATES,
                key="experiment-candidates",
                width=200,
                help="The starting settings and the paper's choice are tried as well.",
                **keep,
            )
    if experiment.needs_events:
        st.caption("All other settings are those of the Fit page.")
    if experiment.judges_paper and settings.level == "auto":
        st.caption("The background is kept steady, as in the paper.")
    return replace(settings, seed=seed), choices


def _key(experiment: Experiment) -> Hashable:
    return "experiment", experiment.name


def _scheduler(experiment: Experiment) -> str | None:
    """Set by whoever starts the server. A scheduler can run code here, so visitors cannot name one."""
    return experiment.scheduler(os.environ.get(SCHEDULER_VARIABLE) or None)


def _start(workspace: Workspace, plan: ExperimentPlan) -> None:
    attempt = workspace.kept[_key(plan.experiment)] = _Attempt(plan, workspace.data.title)
    job = Job(plan.experiment.title, partial(_work, workspace, attempt), heavy=True)
    workspace.start(_key(plan.experiment), job, lasting=True)


def _work(workspace: Workspace, attempt: _Attempt, job: Job[ExperimentResult]) -> ExperimentResult:
    plan = attempt.plan

    def report(outcomes: Mapping[int, Outcome]) -> None:
        attempt.outcomes = outcomes
        job.report(
            len(outcomes) / len(plan.trials), f"{len(outcomes):,} of {len(plan.trials):,} {plan.experiment.unit}"
        )

    job.report(0, "preparing")
    precompile.wait_for_fit()
    with open_executor(_scheduler(plan.experiment)) as executor:
        report({})
        result = plan.run(executor, report, job.stop_requested)
    key = results.shelf_key(plan.experiment.name, plan.design.catalogue)
    shelf = workspace.kept.setdefault(results.EXPERIMENT_SHELF, {})
    earlier = shelf.pop(key, None)
    # A stopped repeat of a finished experiment adds nothing to it, and must not replace it.
    redundant = earlier is not None and earlier.finished > result.finished and _same(earlier, plan)
    shelf[key] = earlier if redundant else result
    for old in list(shelf)[:-_KEPT_RESULTS]:
        shelf.pop(old, None)
    return result


def _same(earlier: ExperimentResult, plan: ExperimentPlan) -> bool:
    return tuple(plan.experiment.trials(earlier.design)) == plan.trials
