"""The expert settings of a fit: a widget for each field that ``FitSettings`` declares."""

from typing import Any

import streamlit as st

from hawkes_core.declarations import values
from hawkes_core.declarations.fields import Declaration, declarations
from hawkes_core.estimators import FitSettings
from hawkes_core.estimators.covariates.columns import offered_names
from hawkes_core.events import Catalogue
from hawkes_core.ui.components.text import literal
from hawkes_core.ui.state.workspace import Workspace

_LARGEST_EXACT = 2**53 - 1
"""A browser holds every number as a double, so it cannot show a larger whole number."""


def ask(workspace: Workspace) -> dict[str, Any]:
    """Arguments for ``FitSettings``, starting from those of the latest fit."""
    catalogue = workspace.catalogue
    resets = workspace.kept.get("settings-resets", 0)
    was_reset = workspace.kept.get("settings-reset-from") is workspace.settings
    start = FitSettings() if was_reset else workspace.settings
    # A widget keeps what was typed in it until its key changes.
    key_suffix = hash((start, catalogue.type_names, catalogue.covariate_areas is None, resets))

    sections: dict[str, list[Declaration]] = {}
    for setting in declarations(FitSettings).values():
        if setting.section is not None:
            sections.setdefault(setting.section, []).append(setting)

    chosen = {}
    for title, column in zip(sections, st.columns(len(sections), gap="medium"), strict=True):
        with column:
            st.markdown(f"**{title}**")
            for setting in sections[title]:
                key = f"setting-{setting.name}-{key_suffix}"
                chosen[setting.name] = _widget(setting, getattr(start, setting.name), key, catalogue)

    reset = {"settings-resets": resets + 1, "settings-reset-from": workspace.settings}
    st.button(
        "Back to the defaults", type="tertiary", icon=":material/undo:", on_click=workspace.kept.update, args=(reset,)
    )
    return chosen


def _widget(setting: Declaration, value: Any, key: str, catalogue: Catalogue) -> Any:
    accepts = setting.accepts
    common: dict[str, Any] = {"label": setting.label, "help": setting.help, "key": key, "persist_state": "session"}
    match accepts:
        case values.Switch():
            return st.checkbox(value=value, **common)
        case values.Choice():
            options = list(accepts.labels)
            return st.selectbox(
                options=options, index=options.index(value), format_func=accepts.labels.__getitem__, **common
            )
        case values.Whole():
            return _number(setting, accepts, value, catalogue, common)
        case values.Number():
            if accepts.is_length:
                common["label"] += f" ({literal(catalogue.length_unit)})"
            return _number(setting, accepts, value, catalogue, common | {"format": "%g"})
        case values.Moment():
            if catalogue.origin is None:
                common["help"] += " Give a number."
            else:
                common["help"] += " Give a date such as 2020-01-31, or 2020-01-31 14:30."
            typed = st.text_input(value="" if value is None else str(value), placeholder=setting.automatic, **common)
            return typed.strip() or None
        case values.TypePairs():
            pairs = [(source, target) for source in catalogue.type_names for target in catalogue.type_names]
            return st.multiselect(
                options=pairs, default=list(value), format_func=" → ".join, placeholder="none", **common
            )
        case values.Covariates():
            return _covariates(value, catalogue, common)
    raise TypeError(f"The form has no widget for {accepts!r}.")


def _covariates(chosen: tuple[str, ...], catalogue: Catalogue, common: dict[str, Any]) -> list[str]:
    areas = catalogue.covariate_areas
    offered = [] if areas is None else offered_names(areas)
    options = list(dict.fromkeys([*offered, *chosen]))
    placeholder = "add areas on the Data page" if areas is None else "none"
    return st.multiselect(options=options, default=list(chosen), placeholder=placeholder, **common)


def _number(
    setting: Declaration,
    accepts: values.Number | values.Whole,
    value: float | None,
    catalogue: Catalogue,
    common: dict[str, Any],
) -> Any:
    as_type = int if isinstance(accepts, values.Whole) else float
    common["min_value"] = as_type(max(accepts.low, -_LARGEST_EXACT))
    common["max_value"] = as_type(min(accepts.high, _LARGEST_EXACT))
    if value is not None:
        value = min(value, common["max_value"])
    if setting.default is not None:
        return st.number_input(value=value, **common)
    # A number input can be emptied only if it starts empty, so an optional one gets its value through its key.
    st.session_state.setdefault(common["key"], value)
    placeholder = setting.automatic
    if setting.name == "min_scale" and catalogue.min_scale is not None:
        placeholder = f"{catalogue.min_scale:g}, from the preset"
    return st.number_input(value=None, placeholder=placeholder, **common)
