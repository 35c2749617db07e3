"""Forms for everything in ``DataOptions``. Each starts from the options in use, and reads the file again."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
import streamlit as st

from hawkes_core.declarations import values
from hawkes_core.declarations.fields import Declaration, declarations
from hawkes_core.errors import HawkesError
from hawkes_core.io import PRESETS, Columns, DataOptions, Loaded, RawTable, guess_columns
from hawkes_core.io.limits import MAX_TYPES
from hawkes_core.io.options import CLEANING, COLUMNS, FILE, FILTERS, VALUES
from hawkes_core.io.parse.cells import first_values
from hawkes_core.io.parse.grouping import bins_in_use
from hawkes_core.ui.components import opening, widgets
from hawkes_core.ui.state.dataset import Source
from hawkes_core.ui.state.workspace import Workspace

_EDITABLE_VALUES = 1000
_GUESS = "\0guess"
_SIDES = ("West (°)", "South (°)", "East (°)", "North (°)")
_PLANAR_SIDES = ("Least x", "Least y", "Most x", "Most y")
_OPTIONS = declarations(DataOptions)
_NO_TYPES: dict[str, Any] = {"no_types": False, "magnitude_bins": (), "type_groups": (), "type_column": None}


@dataclass(frozen=True)
class Editing:
    """The file that the forms are about. A draft has no ``loaded``, and perhaps no ``table``."""

    workspace: Workspace
    source: Source
    options: DataOptions
    table: RawTable | None
    loaded: Loaded | None

    def key(self, name: str) -> str:
        return f"data-{name}-{hash((self.source, self.options))}"

    def apply(self, **changes: Any) -> None:
        opening.change(self.workspace, self.source, self.options, **changes)

    @cached_property
    def columns(self) -> Columns:
        if self.loaded is not None:
            return self.loaded.columns
        return Columns() if self.table is None else guess_columns(self.table, self.options)

    @property
    def column_names(self) -> list[str]:
        return list(self.table.columns) if self.table else []

    @cached_property
    def column_labels(self) -> dict[str, str]:
        """While the file does not read yet, each name comes with the first values, to choose it by."""
        if self.table is None or self.loaded is not None:
            return {name: name for name in self.column_names}
        return {name: f"{name} ({first_values(self.table.frame[name])})" for name in self.column_names}

    @cached_property
    def facts(self) -> Mapping[str, str]:
        """What is known of the file, by label."""
        if self.loaded is not None:
            return self.loaded.guessed
        return self.table.describe() if self.table else {}

    @cached_property
    def guesses(self) -> dict[str, str | None]:
        """What an option that is left empty has come to, by its name."""
        guesses = {
            "time_column": " + ".join(self.columns.time),
            "x_column": self.columns.x,
            "y_column": self.columns.y,
            "magnitude_column": self.columns.magnitude,
            "separator": self.facts.get("Separator"),
            "encoding": self.facts.get("Encoding"),
            "header_row": self.facts.get("Header row"),
            "sheet": self.facts.get("Sheet or file"),
        }
        if self.loaded is not None:
            guesses["start"] = _moment(self.loaded.first_time)
            guesses["end"] = _moment(self.loaded.last_time)
        return guesses


def filters(edit: Editing) -> None:
    _preset(edit)
    with st.form(edit.key("filters"), border=False):
        options = _section(FILTERS)
        widths = [3 if isinstance(option.accepts, values.Moment) else 2.4 for option in options]
        cells = st.columns([2] * len(_SIDES) + widths)
        box = _box(edit, cells[: len(_SIDES)])
        changes = {}
        for option, cell in zip(options, cells[len(_SIDES) :], strict=True):
            with cell:
                changes[option.name] = _widget(edit, option)
        with st.container(horizontal=True, vertical_alignment="center"):
            submitted = st.form_submit_button("Apply filters", type="primary")
            for option in _section(CLEANING):
                if option.name != "spread_seed" or edit.options.spread_times:
                    changes[option.name] = _widget(edit, option)
    if submitted:
        if any(box) and not all(box):  # an empty side takes that of all the events
            with suppress(HawkesError), st.spinner("Measuring the box"):
                whole = edit.source.read(edit.options.replace(bbox=None)).catalogue.bbox
                box = [given or whole[side] for side, given in enumerate(box)]
        edit.apply(bbox=box if any(box) else None, **changes)


def _preset(edit: Editing) -> None:
    titles = {"": "None"} | {name: preset.title for name, preset in PRESETS.items()}
    current = edit.options.preset or ""
    chosen = st.selectbox(
        options=list(titles),
        index=list(titles).index(current),
        format_func=titles.__getitem__,
        width=320,
        **_described(edit, "preset"),
    )
    if chosen != current:
        edit.apply(preset=chosen, bbox=None, **_NO_TYPES)


def _box(edit: Editing, cells: Sequence[Any]) -> list[Any]:
    """The text in the box of each side."""
    catalogue = edit.loaded.catalogue if edit.loaded else None
    planar = catalogue is not None and catalogue.projection is None
    typed = []
    for side, label in enumerate(_PLANAR_SIDES if planar else _SIDES):
        given = edit.options.bbox[side] if edit.options.bbox else None
        in_use = None if catalogue is None else f"{catalogue.bbox[side]:.7g}"
        with cells[side]:
            typed.append(_text(given, label=label, key=edit.key(label), placeholder=in_use))
    return typed


def types(edit: Editing) -> None:
    by_column = "A column"
    by_magnitude = "Magnitude bins"
    one_type = _OPTIONS["no_types"].label
    sources = [by_column, by_magnitude, one_type]
    if bins_in_use(edit.options):
        current = by_magnitude
    elif edit.columns.type:
        current = by_column
    else:
        current = one_type
    chosen = st.radio("Types come from", sources, sources.index(current), horizontal=True, key=edit.key("kind"))
    if chosen == by_column:
        _types_from_column(edit)
    elif chosen == by_magnitude:
        _types_from_magnitudes(edit)
    elif chosen != current and not edit.options.no_types:
        edit.apply(**_NO_TYPES | {"no_types": True})


def _types_from_magnitudes(edit: Editing) -> None:
    if edit.columns.magnitude is None:
        st.info("No magnitude column was found. Choose one under Columns and format.", icon=":material/info:")
        return
    offered = ", ".join(f"{cut:g}" for cut in bins_in_use(edit.options) or _suggested_cuts(edit.loaded))
    with st.form(edit.key("bins"), border=False), st.container(horizontal=True, vertical_alignment="bottom"):
        cuts = st.text_input(value=offered, width=320, **_described(edit, "magnitude_bins")).strip(", ")
        submitted = st.form_submit_button("Apply bins", type="primary")
    if submitted:
        edit.apply(**_NO_TYPES | {"magnitude_bins": cuts, "no_types": not cuts})


def _types_from_column(edit: Editing) -> None:
    options = edit.options
    names = edit.column_names
    current = edit.columns.type
    left, right = st.columns([1, 2], gap="medium")
    index = names.index(current) if current in names else None
    column = left.selectbox(options=names, index=index, **_described(edit, "type_column"))
    if column not in (None, current, options.type_column):
        edit.apply(**_NO_TYPES | {"type_column": column})
    if edit.loaded is None or current is None:
        return
    most = left.number_input(min_value=2, max_value=MAX_TYPES, value=options.max_types, **_described(edit, "max_types"))
    if most != options.max_types:
        edit.apply(max_types=most)
    left.caption(f"{_OPTIONS['type_groups'].help} Double-click a type to edit it.")
    with right:
        changes = _grouping(edit, edit.loaded)
    if changes is not None:
        edit.apply(**changes)


def _grouping(edit: Editing, loaded: Loaded) -> dict[str, Any] | None:
    """The table of values and their types. Gives the options to change once a button is pressed."""
    groups = pd.DataFrame(
        {
            "Value": list(loaded.type_values),
            "Rows": loaded.type_values.values(),
            "Type": [loaded.type_groups.get(value, "") for value in loaded.type_values],
        }
    )
    shown = groups.head(_EDITABLE_VALUES)
    with st.form(edit.key("groups"), border=False):
        edited = st.data_editor(
            shown,
            hide_index=True,
            disabled=["Value", "Rows"],
            key=edit.key("editor"),
            height=250 if len(shown) > 6 else "content",
            placeholder="",
        )
        submitted = st.form_submit_button("Apply grouping", type="primary")
    if len(groups) > len(shown):
        st.caption(f"The {len(shown):,} commonest of {len(groups):,} values are shown.")
    with st.container(horizontal=True):
        widgets.download(lambda: groups, "types")
        undo = bool(edit.options.type_groups) and st.button("Undo grouping", type="tertiary", icon=":material/undo:")
    if undo:
        return {"type_groups": ()}
    if not submitted:
        return None
    new_types = edited["Type"].fillna("")
    differs = new_types != shown["Type"]
    regrouped = dict(zip(shown["Value"][differs], new_types[differs], strict=True))
    return {"type_groups": dict(edit.options.type_groups) | regrouped, "type_column": edit.columns.type}


def columns_and_format(edit: Editing) -> None:
    table = edit.table
    if table is not None:
        left, right = st.columns([2, 3])
        with left:
            st.markdown("**How the file was understood**" if edit.loaded else "**What is known so far**")
            st.text("\n".join(f"{label}: {value}" for label, value in edit.facts.items()))
        with right:
            st.markdown(f"**The first rows, of {len(table):,}**")
            widgets.table(table.preview().astype("str"), "preview", height=190)
    changes = {}
    with st.form(edit.key("columns")):
        for section in (COLUMNS, VALUES, FILE):
            options = _section(section)
            for option, cell in zip(options, st.columns(len(options), vertical_alignment="bottom"), strict=True):
                with cell:
                    changes[option.name] = _widget(edit, option)
        submitted = st.form_submit_button("Read again", type="primary")
    if submitted:
        edit.apply(**changes)


def _section(section: str) -> list[Declaration]:
    return [option for option in _OPTIONS.values() if option.section == section]


def _described(edit: Editing, name: str) -> dict[str, Any]:
    """The arguments that every option's widget takes."""
    return {"label": _OPTIONS[name].label, "help": _OPTIONS[name].help, "key": edit.key(name)}


def _widget(edit: Editing, option: Declaration) -> Any:
    """The widget that suits an option's declaration, and its value."""
    accepts = option.accepts
    value = getattr(edit.options, option.name)
    guess = edit.guesses.get(option.name)
    described = _described(edit, option.name)
    names = edit.column_names
    match accepts:
        case values.Switch() if option.default is None:
            return _pick(value, {True: accepts.on, False: accepts.off}, guess, **described)
        case values.Switch():
            return st.checkbox(value=value, **described)
        case values.Choice():
            choices = list(accepts.labels)
            return st.selectbox(
                options=choices, index=choices.index(value), format_func=accepts.labels.__getitem__, **described
            )
        case values.Column():
            return _pick(value, edit.column_labels, guess, **described)
        case values.Columns():
            chosen = [name for name in value if name in names]
            placeholder = f"Guess: {guess}" if guess else "Choose"
            return st.multiselect(
                options=names,
                default=chosen,
                format_func=edit.column_labels.__getitem__,
                placeholder=placeholder,
                **described,
            )
        case values.Text() if option.name == "sheet":
            sheets = edit.table.sheets if edit.table else ()
            return _pick(value, {name: name for name in sheets}, guess, accept_new_options=not edit.table, **described)
        case values.Text() if accepts.suggestions:
            return _pick(value, accepts.suggestions, guess, accept_new_options=True, **described)
    return _text(value, placeholder=guess or option.automatic, **described)


def _pick(value: Any, labels: Mapping[Any, str], guess: str | None, **widget: Any) -> Any:
    """A list whose first entry leaves the option to be guessed, and gives None."""
    offered = {_GUESS: f"Guess: {guess}" if guess and value is None else "Guess", **labels}
    if value is not None:
        offered.setdefault(value, str(value))
    chosen = st.selectbox(
        options=list(offered),
        index=list(offered).index(_GUESS if value is None else value),
        format_func=lambda choice: offered.get(choice, choice),
        **widget,
    )
    return None if chosen == _GUESS else chosen


def _text(value: Any, **widget: Any) -> str:
    """Text even for numbers, so that it can be left empty; ``DataOptions`` checks it."""
    shown = "" if value is None else str(value).removesuffix(".0")
    return st.text_input(value=shown, **widget).strip()


def _moment(moment: str | float) -> str:
    return moment[:16].replace("T", " ") if isinstance(moment, str) else f"{moment:.7g}"


def _suggested_cuts(loaded: Loaded | None) -> list[float]:
    """One cut, at the first half unit of magnitude that has about 70% of the events below it."""
    if loaded is None or loaded.catalogue.magnitudes is None:
        return []
    return [float(np.ceil(2 * np.nanquantile(loaded.catalogue.magnitudes, 0.7)) / 2)]
