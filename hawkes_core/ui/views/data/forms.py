"""Forms for everything in ``DataOptions``. Each starts from the options in use, and reads the file again."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import streamlit as st

from hawkes_core.errors import HawkesError
from hawkes_core.io import PRESETS, TIME_FORMATS, Columns, DataOptions, Loaded, RawTable, guess_columns
from hawkes_core.io.limits import MAX_TYPES
from hawkes_core.io.parse.grouping import bins_in_use
from hawkes_core.ui.components import opening, widgets
from hawkes_core.ui.state.dataset import Source
from hawkes_core.ui.state.workspace import Workspace

_EDITABLE_VALUES = 1000
_GUESS = "\0guess"
_SIDES = ("West (°)", "South (°)", "East (°)", "North (°)")
_CLEANING = {
    "drop_duplicates": ("Drop duplicates", "Rows with the same time, place and type as an earlier row."),
    "trim_outliers": ("Drop far outliers", "A few places far from all the rest, which inflate the box."),
    "earthquakes_only": ("Earthquakes only", "Leaves out blasts and other events that the file marks as such."),
    "spread_times": ("Spread rounded times", "Moves each time to a random moment within its rounding step."),
}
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

    @property
    def columns(self) -> Columns:
        if self.loaded is not None:
            return self.loaded.columns
        return Columns() if self.table is None else guess_columns(self.table, self.options)


def filters(edit: Editing) -> None:
    options, loaded = edit.options, edit.loaded
    presets = {"": "None"} | {name: preset.title for name, preset in PRESETS.items()}
    preset = st.selectbox(
        "Preset", list(presets), list(presets).index(options.preset or ""), format_func=presets.__getitem__,
        key=edit.key("preset"), width=320,
        help="The box, the types and the narrowest kernel of one of the paper's two studies. It sets no dates.",
    )  # fmt: skip
    if preset != (options.preset or ""):
        edit.apply(preset=preset, bbox=None, **_NO_TYPES)
    planar = loaded is not None and loaded.catalogue.projection is None
    with st.form(edit.key("filters"), border=False):
        cells, box = st.columns([2, 2, 2, 2, 3, 3, 2.4]), []
        for side, name in enumerate(("Least x", "Least y", "Most x", "Most y") if planar else _SIDES):
            given, used = options.bbox and options.bbox[side], loaded and loaded.catalogue.bbox[side]
            box.append(_text(cells[side], edit, name, given, "" if used is None else f"{used:.7g}"))
        form = "A date such as 2020-01-31 or 2020-01-31 14:30, or a number where times are numbers."
        changes = {
            "start": _text(cells[4], edit, "From", options.start, loaded and _moment(loaded.first_time), form),
            "end": _text(cells[5], edit, "Before", options.end, loaded and _moment(loaded.last_time), form),
            "min_magnitude": _text(cells[6], edit, "Least magnitude", options.min_magnitude, "any"),
        }
        with st.container(horizontal=True, vertical_alignment="center"):
            submitted = st.form_submit_button("Apply filters", type="primary")
            for name, (label, help) in _CLEANING.items():
                changes[name] = st.checkbox(label, getattr(options, name), help=help, key=edit.key(name))
            if options.spread_times:
                changes["spread_seed"] = _text(st, edit, "Seed of the spreading", options.spread_seed, "0")
    if submitted:
        if any(box) and not all(box):
            with suppress(HawkesError), st.spinner("Measuring the box"):
                whole = edit.source.read(options.replace(bbox=None)).catalogue.bbox
                box = [given or whole[side] for side, given in enumerate(box)]
        edit.apply(bbox=box if any(box) else None, **changes)


def types(edit: Editing) -> None:
    options, columns = edit.options, edit.columns
    bins = bins_in_use(options)
    kinds = ["A column", "Magnitude bins", "One type for all"]
    now = kinds[1] if bins else kinds[0] if columns.type else kinds[2]
    kind = st.radio("Types come from", kinds, kinds.index(now), horizontal=True, key=edit.key("kind"))
    if kind == kinds[0]:
        _types_from_column(edit)
    elif kind == kinds[2]:
        if kind != now and not options.no_types:
            edit.apply(**_NO_TYPES | {"no_types": True})
    elif columns.magnitude is None:
        st.info("No magnitude column was found. Choose one under Columns and format.", icon=":material/info:")
    else:
        with st.form(edit.key("bins"), border=False), st.container(horizontal=True, vertical_alignment="bottom"):
            cuts = st.text_input(
                "Cut at magnitudes", ", ".join(f"{cut:g}" for cut in bins or _suggested_cuts(edit.loaded)), width=320,
                key=edit.key("cuts"), help="5, 6 gives three types: below 5, from 5 to below 6, and 6 or more.",
            )  # fmt: skip
            submitted = st.form_submit_button("Apply bins", type="primary")
        if submitted:
            edit.apply(**_NO_TYPES | {"magnitude_bins": cuts.strip(", "), "no_types": not cuts.strip(", ")})


def _types_from_column(edit: Editing) -> None:
    options, loaded, names = edit.options, edit.loaded, list(edit.table.columns if edit.table else ())
    now = edit.columns.type
    left, right = st.columns([1, 2], gap="medium")
    column = left.selectbox("Type column", names, names.index(now) if now in names else None, key=edit.key("types"))
    if column not in (None, now, options.type_column):
        edit.apply(**_NO_TYPES | {"type_column": column})
    if loaded is None or now is None:
        return
    most = left.number_input(
        "Most types", 2, MAX_TYPES, options.max_types, key=edit.key("most"),
        help="The rarest fold into “other”. Fewer types give steadier estimates and clearer pictures.",
    )  # fmt: skip
    if most != options.max_types:
        edit.apply(max_types=most)
    left.caption(
        "Double-click a type to edit it. Values with the same type are grouped; an empty type leaves them out."
    )
    values = list(loaded.type_values)
    groups = pd.DataFrame(
        {"Value": values, "Rows": loaded.type_values.values(), "Type": [loaded.type_groups.get(v, "") for v in values]}
    )
    with right:
        with st.form(edit.key("groups"), border=False):
            shown = groups.head(_EDITABLE_VALUES)
            edited = st.data_editor(
                shown, hide_index=True, disabled=["Value", "Rows"], key=edit.key("editor"),
                height=250 if len(shown) > 6 else "content", placeholder="",
            )  # fmt: skip
            submitted = st.form_submit_button("Apply grouping", type="primary")
        if len(groups) > len(shown):
            st.caption(f"The {len(shown):,} commonest of {len(groups):,} values are shown.")
        with st.container(horizontal=True):
            widgets.download(lambda: groups, "types")
            undo = bool(options.type_groups) and st.button("Undo grouping", type="tertiary", icon=":material/undo:")
    if undo:
        edit.apply(type_groups=())
    if submitted:
        new = edited["Type"].fillna("")
        changed = dict(zip(shown["Value"][new != shown["Type"]], new[new != shown["Type"]], strict=True))
        edit.apply(type_groups=dict(options.type_groups) | changed, type_column=now)


def columns_and_format(edit: Editing) -> None:
    options, table, found = edit.options, edit.table, edit.columns
    names, changes = list(table.columns if table else ()), dict[str, Any]()
    facts = edit.loaded.guessed if edit.loaded else table.describe() if table else {}

    def pick(where: Any, name: str, label: str, choices: Mapping[Any, str], guess: object = None, **extra: Any) -> None:
        value = getattr(options, name)
        choices = {_GUESS: f"Guess: {guess}" if guess and value is None else "Guess", **choices}
        choices |= {} if value is None or value in choices else {value: str(value)}
        chosen = where.selectbox(
            label, list(choices), list(choices).index(_GUESS if value is None else value), key=edit.key(name),
            format_func=lambda choice: choices.get(choice, choice), **extra,
        )  # fmt: skip
        changes[name] = None if chosen == _GUESS else chosen

    def plain(*values: str) -> dict[str, str]:
        return dict(zip(values, values, strict=True))

    if table is not None:
        left, right = st.columns([2, 3])
        with left:
            st.markdown("**How the file was understood**" if edit.loaded else "**What is known so far**")
            st.text("\n".join(f"{label}: {value}" for label, value in facts.items()))
        with right:
            st.markdown(f"**The first rows, of {len(table):,}**")
            widgets.table(table.preview().astype("str"), "preview", height=190)
    with st.form(edit.key("columns")):
        a, b, c, d = st.columns(4)
        changes["time_column"] = a.multiselect(
            "Time", names, [name for name in options.time_column if name in names], key=edit.key("time_column"),
            placeholder=f"Guess: {' + '.join(found.time)}" if found.time else "Choose",
            help="One column; a date and a time of day; or year, month, day, hour, minute and second, in that order.",
        )  # fmt: skip
        pick(b, "x_column", "Longitude or x", plain(*names), found.x, help="One column may hold both coordinates.")
        pick(c, "y_column", "Latitude or y", plain(*names), found.y)
        pick(d, "magnitude_column", "Magnitude", plain(*names), found.magnitude)
        a, b, c, d = st.columns(4)
        pick(
            a, "time_format", "Time format", TIME_FORMATS, accept_new_options=True,
            help="Pick one, or type a pattern such as `%d.%m.%Y %H:%M`.",
        )  # fmt: skip
        pick(b, "day_first", "Order in dates", {True: "Day first", False: "Month first"})
        pick(c, "geographic", "Coordinates", {True: "Degrees", False: "A plane, in its own units"})
        system = "For projected x and y, such as EPSG:32610. They are then converted to degrees and get a real map."
        changes["crs"] = _text(d, edit, "Coordinate system", options.crs, "none", system)
        a, b, c, d, e = st.columns(5)
        separators = {",": "comma", ";": "semicolon", "\t": "tab", "|": "pipe", " ": "spaces"}
        pick(a, "separator", "Separator", separators, facts.get("Separator"), accept_new_options=True)
        pick(b, "decimal", "Decimal mark", {".": "point", ",": "comma"})
        encodings = plain("utf-8", "utf-16", "cp1250", "cp1251", "cp1252", "cp1254", "shift_jis", "gb18030")
        pick(c, "encoding", "Encoding", encodings, facts.get("Encoding"), accept_new_options=True)
        header = "The line with the column names, counted from 1; 0 if there is none."
        changes["header_row"] = _text(d, edit, "Header row", options.header_row, facts.get("Header row"), header)
        sheets = plain(*table.sheets) if table else {}
        pick(e, "sheet", "Sheet, or file in a zip", sheets, facts.get("Sheet or file"), accept_new_options=not table)
        with st.container(horizontal=True, vertical_alignment="center"):
            submitted = st.form_submit_button("Read again", type="primary")
            changes["swap_axes"] = st.checkbox("Swap longitude and latitude", options.swap_axes, key=edit.key("swap"))
    if submitted:
        edit.apply(**changes)


def _text(where: Any, edit: Editing, label: str, value: Any, placeholder: Any, help: str | None = None) -> Any:
    """Text even for numbers, so that it can be left empty; ``DataOptions`` checks it."""
    shown = "" if value is None else str(value).removesuffix(".0")
    return where.text_input(label, shown, key=edit.key(label), placeholder=placeholder or "", help=help).strip()


def _moment(moment: str | float) -> str:
    return moment[:16].replace("T", " ") if isinstance(moment, str) else f"{moment:.7g}"


def _suggested_cuts(loaded: Loaded | None) -> list[float]:
    if loaded is None or loaded.catalogue.magnitudes is None:
        return []
    return [float(np.ceil(2 * np.nanquantile(loaded.catalogue.magnitudes, 0.7)) / 2)]
