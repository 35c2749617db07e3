"""The steps of the Learn page: the words, the slider and the picture of each."""

from collections.abc import Callable
from dataclasses import dataclass

import plotly.graph_objects as go
import streamlit as st

from hawkes_core.analysis.teaching import lessons
from hawkes_core.plots import learn as plots
from hawkes_core.text import counted
from hawkes_core.ui.components import widgets
from hawkes_core.ui.state.workspace import Workspace

_STEP = "learn-step"


@dataclass(frozen=True)
class Step:
    idea: str
    slider: str
    values: tuple[float, ...]
    start: float
    write: str
    """The format of a value."""
    run: Callable[[float], tuple[str, go.Figure]]
    """Gives the finding and the picture."""
    task: str
    more: str
    """Detail and terms, behind the task's help icon."""
    page: str
    """Where the idea is put to use, and ``link`` says how."""
    link: str


def _ripple(days: float) -> tuple[str, go.Figure]:
    lesson = lessons.ripple(days)
    when = "Just after the event" if days == 0 else f"After {counted(days, 'day')}"
    return (
        f"**{when}, another at the same spot is {lesson.now / lesson.background:.1f} times as likely as usual.** "
        f"The ripple brings {lesson.offspring:.1f} extra events on average, and "
        f"{lesson.offspring_so_far / lesson.offspring:.0%} of that is spent.",
        plots.ripple(lesson),
    )


def _cascades(ratio: float) -> tuple[str, go.Figure]:
    lesson = lessons.cascades(ratio)
    sizes = lesson.sizes
    return (
        f"**One event grows into a family of {sizes.mean():.1f} on average.** Of {len(sizes):,} simulated families, "
        f"{(sizes == 1).mean():.0%} never got past their first event"
        + (f", yet the largest reached {sizes.max():,}." if sizes.max() > 1 else "."),
        plots.cascades(lesson),
    )


def _mixture(share: float) -> tuple[str, go.Figure]:
    lesson = lessons.mixture(share)
    return (
        f"**In this run {lesson.true_share:.0%} of the {len(lesson.events):,} events were triggered. From times and "
        f"places alone, the model estimates {lesson.fitted_share:.0%}.** Event by event, its best guess is right "
        f"{lesson.guessed_right:.0%} of the time.",
        plots.mixture(lesson),
    )


def _waves(count: float) -> tuple[str, go.Figure]:
    lesson = lessons.waves(int(count))
    return (
        f"**With {counted(count, 'wave')}, the picture is typically off by {lesson.error:.0%} of the bump's "
        "height.** All waves have a crest at the centre, so there they agree. Further out they cancel.",
        plots.waves(lesson),
    )


def _memory(width: float) -> tuple[str, go.Figure]:
    lesson = lessons.memory()
    at = lessons.WIDTHS.index(width)
    loss = lesson.unseen_scores[at] - lesson.unseen_scores.min()
    if loss < 0.05:
        verdict = "This is about the best blur: the map has learned the hot spots, and not the single events."
    elif width < lesson.best_width:
        verdict = "Too sharp: the map has learned the past by heart, and new events catch it out."
    else:
        verdict = "Too blurred: the map smears the hot spots, so it does worse on past and new events alike."
    return (
        f"**{verdict}** Its surprise is {lesson.seen_scores[at]:.1f} on past events and "
        f"{lesson.unseen_scores[at]:.1f} on new ones.",
        plots.memory(lesson, width),
    )


STEPS = {
    "1. One ripple": Step(
        "In a **Hawkes process**, events come at a steady **background** rate, and each adds a ripple that fades.",
        "Days since the event",
        tuple(step / 4 for step in range(int(4 * lessons.RIPPLE_DAYS) + 1)),
        0.5,
        "{:g}",
        _ripple,
        "Find the moment when half of the ripple is spent: the *median delay*.",
        "An earthquake makes more earthquakes likely nearby, for a while. The ripple's shape is called the *kernel*, "
        "and the rate on the map the *intensity*.",
        "intensity_map",
        "See the ripples of real events",
    ),
    "2. Cascades": Step(
        "A ripple brings **offspring**, which make ripples of their own. The **branching ratio** is their number per "
        "event.",
        "Branching ratio",
        (0.0, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.85, 0.9, 0.95, 0.98),
        0.7,
        "{:g}",
        _cascades,
        "Go from 0.1 to 0.2, and then from 0.8 to 0.9. Which step matters more?",
        "Above 1, a family may never end. With several types of event, the *spectral radius* plays this part.",
        "simulate",
        "Simulate a world of your own",
    ),
    "3. Background or triggered?": Step(
        "Real data never says which events were **triggered**. So we simulate some, hide the answer, and **fit** a "
        "model.",
        "Share of triggered events to aim for",
        tuple(step / 10 for step in range(9)),
        0.5,
        "{:.0%}",
        _mixture,
        "Set the share to 0%. Some dots still bunch by chance. Is the model fooled?",
        "A fit looks for the background and the ripple that explain these 100 days best. Unlike your eye, it also "
        "knows *when* each event happened.",
        "answer",
        "See how much of your data is triggered",
    ),
    "4. Random features": Step(
        "Adding up every ripple at every event is slow. The shortcut builds the ripple from waves, called **random "
        "features**.",
        "Number of waves",
        (1, 2, 3, 5, 10, 20, 30, 50, 100, 200, 500, lessons.MOST_WAVES),
        5,
        "{:,}",
        _waves,
        "Start from one wave and add more. When do you first see a bump?",
        "One running total per wave stands in for all past events. Four times as many waves halve the error. Each "
        "wave is two features, a sine and a cosine.",
        "random_features",
        "Try other kernels",
    ),
    "5. Honest scores": Step(
        "Blur past events into a risk map, and score it by how **surprised** it is. But by past events, or by new "
        "ones?",
        "Blur (km)",
        lessons.WIDTHS,
        0.1,
        "{:g}",
        _memory,
        "Find the best blur for past events, and then for new ones.",
        "The less likely a map finds an event, the greater its surprise. A score on past events (*in-sample*) rewards "
        "memory, so methods are ranked on later events: the *test NLL* is this surprise.",
        "fit",
        "Compare methods on unseen events",
    ),
}


def show(workspace: Workspace) -> None:
    """The steps make their own events, so they leave the workspace alone."""
    titles = list(STEPS)
    st.session_state.setdefault(_STEP, titles[0])
    with st.container(horizontal=True, vertical_alignment="center"):
        title = st.segmented_control(
            "Step", titles, required=True, key=_STEP, label_visibility="collapsed", persist_state="session"
        )
        step = STEPS[str(title)]
        number = titles.index(str(title))
        if number + 1 < len(titles):
            st.button(
                "Next step",
                type="primary",
                icon=":material/arrow_forward:",
                on_click=st.session_state.update,
                args=({_STEP: titles[number + 1]},),
            )
    st.markdown(step.idea)
    left, right = st.columns([2, 3], gap="medium", vertical_alignment="center")
    value = left.select_slider(
        step.slider, step.values, step.start, step.write.format, key=f"learn-{number}", persist_state="session"
    )
    with right:
        with st.spinner("Working it out"):
            finding, figure = step.run(value)
        st.markdown(finding)
    widgets.chart(figure, f"learn-picture-{number}", titles[number], of_the_events=False, wide=True)
    st.markdown(f"**Try it.** {step.task}", help=step.more)
    st.page_link(f"pages/{step.page}.py", label=step.link, icon=":material/arrow_outward:")
