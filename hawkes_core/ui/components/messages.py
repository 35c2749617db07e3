"""The library's errors, notices and warnings, in the words of the app.

A message is written once, and names an option by its flag: "Choose the column (--type-column)". Here each declared
flag becomes the label and the place of its control, so a new option needs nothing more than its declaration.
"""

import re
from collections.abc import Mapping
from typing import NamedTuple

from hawkes_core.declarations import values
from hawkes_core.declarations.fields import Declaration, declarations
from hawkes_core.estimators import FitSettings
from hawkes_core.io import DataOptions
from hawkes_core.io.options import CLEANING, COLUMNS, FILE, FILTERS, VALUES
from hawkes_core.ui.components.text import literal

FILTERS_TAB = "Filters"
REGION_TAB = "Region"
AREAS_TAB = "Areas"
TYPES_TAB = "Types"
FORMAT_TAB = "Columns and format"
EXPERT_SETTINGS = "Expert settings"

_TAB_OF_SECTION = {
    FILTERS: FILTERS_TAB,
    CLEANING: FILTERS_TAB,
    COLUMNS: FORMAT_TAB,
    VALUES: FORMAT_TAB,
    FILE: FORMAT_TAB,
}
_TAB_OF_OPTION = {
    **dict.fromkeys(("preset", "bbox"), FILTERS_TAB),
    **dict.fromkeys(("region", "region_feature", "region_layer", "buffer"), REGION_TAB),
    **dict.fromkeys(("areas", "covariate_areas", "area_names", "area_layer"), AREAS_TAB),
    **dict.fromkeys(("type_column", "no_types", "magnitude_bins", "type_groups", "max_types"), TYPES_TAB),
}
"""The options that are in no section, because they have controls of their own."""
# Text in single quotes comes from the user's file. It is matched first so that it can be left alone.
_QUOTED_OR_FLAG = re.compile(r"(?<!\w)'[^']*'(?!\w)|(?<![\w-])--[a-z][a-z0-9]*(?:-[a-z0-9]+)*")
_JOINT = r"(?:,? or |,? and |, )"
_ENDS_WORD = r"(?![\w-])"


class _Control(NamedTuple):
    option: Declaration
    place: str
    """Empty where it is not known."""


def shown(message: object) -> str:
    """Markdown for an error, a notice or a warning."""
    return literal(with_controls(str(message)))


def with_controls(message: str) -> str:
    """The message with each declared flag, and its value, replaced by the name of its control."""
    text = ""
    position = 0
    while flag := _QUOTED_OR_FLAG.search(message, position):
        control = _CONTROLS.get(flag[0])
        if control is None:
            text += message[position : flag.end()]
            position = flag.end()
            continue
        text += message[position : flag.start()]
        setting, length = _setting(control.option, flag[0], message[flag.end() :])
        position = flag.end() + length
        text += f"“{control.option.label}”"
        if setting:
            text += f" set to {setting}"
        if control.place and not _next_is_in(control.place, message[position:]):
            text += f" {control.place}"
    return text + message[position:]


def _next_is_in(place: str, rest: str) -> bool:
    """Whether a control in the same place follows in a list, so that the place need be named only once."""
    following = re.match(rf"(?:{_JOINT}| )(--[a-z0-9-]+)", rest)
    return following is not None and following[1] in _CONTROLS and _CONTROLS[following[1]].place == place


def _setting(option: Declaration, flag: str, rest: str) -> tuple[str, int]:
    """What the flag sets its control to, and how many characters after the flag say so."""
    accepts = option.accepts
    labels: Mapping[str, str] = {}
    match accepts:
        case values.Switch() if option.default is None:
            return f"“{accepts.on if flag == option.flag else accepts.off}”", 0
        case values.Switch():
            return ("" if flag == option.flag else "off"), 0
        case values.Choice():
            labels = accepts.labels
        case values.Text():
            labels = accepts.suggestions
    if labels:
        choice = "(?:" + "|".join(map(re.escape, labels)) + ")" + _ENDS_WORD
        if listed := re.match(rf"[ =]({choice}(?:{_JOINT}{choice})*)", rest):
            return re.sub(choice, lambda value: f"“{labels[value[0]]}”", listed[1]), listed.end()
    if value := re.match(r"(?:=| (?=-?\d))([^\s()]*[^\s().,;])", rest):
        return value[1], value.end()
    placeholder = re.match(r" [A-Z][A-Z,:=]*[A-Z]" + _ENDS_WORD, rest)  # such as NAME
    return "", placeholder.end() if placeholder else 0


def _controls() -> dict[str, _Control]:
    controls = []
    for option in declarations(DataOptions).values():
        tab = _TAB_OF_SECTION.get(option.section or "") or _TAB_OF_OPTION.get(option.name)
        controls.append(_Control(option, f"in the Data page's {tab} tab" if tab else "on the Data page"))
    for setting in declarations(FitSettings).values():
        controls.append(_Control(setting, f"in the Fit page's {EXPERT_SETTINGS}" if setting.section else ""))
    return {flag: control for control in controls for flag in (control.option.flag, control.option.opposite) if flag}


_CONTROLS = _controls()
