"""The expert settings of a fit."""

from typing import Any

import streamlit as st

from hawkes_core.estimators import FitSettings
from hawkes_core.estimators.settings import RANGES
from hawkes_core.ui.components.text import literal
from hawkes_core.ui.state.workspace import Workspace

_LARGEST_EXACT = 2**53 - 1


def ask(workspace: Workspace) -> dict[str, Any]:
    """Arguments for ``FitSettings``, starting from those of the latest fit."""
    catalogue, values = workspace.catalogue, dict[str, Any]()
    resets = workspace.kept.get("settings-resets", 0)
    start = FitSettings() if workspace.kept.get("settings-reset-from") is workspace.settings else workspace.settings

    def field(widget: Any, name: str, label: str, help: str, **options: Any) -> None:
        key = f"setting-{name}-{hash((start, catalogue.type_names, resets))}"
        values[name] = widget(label, key=key, help=help, persist_state="session", **options)

    def number(name: str, label: str, help: str, automatic: str | None = None) -> None:
        low, high = RANGES[name]
        form = {} if isinstance(low, int) else {"format": "%g"}
        # A number input can be emptied only if it starts empty, so an optional one gets its value through its key.
        key = f"setting-{name}-{hash((start, catalogue.type_names, resets))}"
        if automatic:
            st.session_state.setdefault(key, getattr(start, name))
        field(
            st.number_input, name, label, help, min_value=low, max_value=min(high, _LARGEST_EXACT),
            value=None if automatic else min(getattr(start, name), _LARGEST_EXACT), placeholder=automatic, **form,
        )  # fmt: skip

    def moment(name: str, label: str, help: str, automatic: str) -> None:
        form = "A number." if catalogue.origin is None else "A date such as 2020-01-31, or 2020-01-31 14:30."
        value = getattr(start, name)
        field(
            st.text_input,
            name,
            label,
            f"{help} {form}",
            value="" if value is None else str(value),
            placeholder=automatic,
        )
        values[name] = values[name].strip() or None

    def choice(name: str, label: str, help: str, options: dict[str, str]) -> None:
        index = list(options).index(getattr(start, name))
        field(st.selectbox, name, label, help, options=list(options), index=index, format_func=options.get)

    spans, model, training, features = st.columns(4, gap="medium")
    with spans:
        st.markdown("**Spans**")
        moment("fit_start", "Fit from", "Earlier events can trigger later ones but are not fitted.", "first event")
        moment(
            "test_start", "Test from",
            "Later events are kept for the test score, and the last tenth before it for validation.", "last 20%",
        )  # fmt: skip
        pairs = [(a, b) for a in catalogue.type_names for b in catalogue.type_names]
        field(
            st.multiselect, "zero_excitation", "Pairs without triggering",
            "Fix the excitation from one type to another at zero, where you know that there is none.",
            options=pairs, default=list(start.zero_excitation), format_func=" → ".join, placeholder="none",
        )  # fmt: skip
    with model:
        st.markdown("**Model**")
        choice(
            "background", "Background", "Steady hot spots learned from the events, or the same rate everywhere.",
            {"kernel": "Hot spots", "uniform": "Uniform"},
        )  # fmt: skip
        choice(
            "rhythm", "Weekly rhythm",
            "Lets the background follow the hour and the weekday, in methods that can, if validation prefers it.",
            {"auto": "Where it helps", "off": "Off"},
        )  # fmt: skip
        number(
            "min_scale", f"Narrowest kernel ({literal(catalogue.length_unit)})",
            "No kernel may be narrower. This stops repeated addresses from passing for very tight clusters.",
            "from the data" if catalogue.min_scale is None else f"{catalogue.min_scale:g}, from the preset",
        )  # fmt: skip
        field(
            st.checkbox, "isotropic", "Round kernels", "Triggering reaches equally far in all directions.",
            value=start.isotropic,
        )  # fmt: skip
        field(
            st.checkbox, "edge_correction", "Allow for the edges",
            "Training allows for offspring that fall outside the box. Off, as in the paper, excitation comes out low.",
            value=start.edge_correction,
        )  # fmt: skip
    with training:
        st.markdown("**Training**")
        number("seed", "Seed", "The same seed gives the same fit. Try another to see how much is chance.")
        number("steps", "Most steps", "Raise it if a method warns that it had not settled.", "each method's own")
        number(
            "patience", "Patience", "Gradient descent stops after this many checks without a better validation score."
        )
    with features:
        st.markdown("**Random features (RFF-GD)**")
        number("features", "Features (D)", "More features follow the kernel more closely, and take longer.")
        number("learning_rate", "Learning rate", "The size of a step, in the logarithm of a parameter.", "automatic")
        number("batch_size", "Batch size", "Consecutive events used for each step.", "automatic")
        number("softplus_scale", "Softplus scale (s)", "The paper's s, in the function that keeps parameters positive.")
    st.button(
        "Back to the defaults", type="tertiary", icon=":material/undo:", on_click=workspace.kept.update,
        args=({"settings-resets": resets + 1, "settings-reset-from": workspace.settings},),
    )  # fmt: skip
    return values
