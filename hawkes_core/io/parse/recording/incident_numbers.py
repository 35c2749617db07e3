"""The column that numbers incidents, and the rows that it joins."""

import re
from typing import NamedTuple

import numpy as np
import pandas as pd

from hawkes_core.arrays import Bools, Ints
from hawkes_core.events import Catalogue
from hawkes_core.events.resolution.jitter import linked_groups
from hawkes_core.events.resolution.times import Rounding
from hawkes_core.io.parse.names import words

_SUBJECTS = (
    "incident|incidents|inc|incid|case|report|rpt|event|evt|occurrence|occ|complaint|cmplnt|crime|offense|offence|"
    "call|cad|crash|collision|accident|dr|dc|rd|go|fall|vorgangs|vorgang|caso|carpeta|expediente|ocorrencia|dossier"
)
_FILLERS = "unique|master|police|primary|general|offense|report|de|do|du|of"
_NUMBERS = "number|num|nbr|no|nr|id|key|ref|reference|uid|nummer|numero|folio"
_NAME = re.compile(f"({_SUBJECTS})({_FILLERS})*({_NUMBERS})|({_NUMBERS})({_FILLERS})*({_SUBJECTS})|ccn|aktenzeichen")
"""Matched against a name's words, run together. A bare 'id' numbers rows, or anything else."""
_PLACEHOLDER = r"[\W0]*|\W*9{3,}|-1(\.0)?|\D*"
"""Cells such as '', '0', '9999' and 'N/A' number no incident."""
_SAMPLE_SIZE = 20_000
"""Consecutive events. A column that repeats no value among them numbers the rows, and is not read in full."""
_MOST_ROWS_PER_NUMBER = 10
"""On average. A column with fewer different values holds counts or the codes of types."""


class IncidentNumbers(NamedTuple):
    column: str
    group: Ints
    """[event]: the same for the rows of one incident."""


def find_incident_numbers(
    frame: pd.DataFrame, rows: Ints, events: Catalogue, rounding: Rounding, chosen: str | None
) -> IncidentNumbers | None:
    """``rows`` are the events' positions in ``frame``. A ``chosen`` column is believed, and any other must convince."""
    if chosen is not None:
        return IncidentNumbers(chosen, linked_groups(len(events), *_repeats(frame[chosen].iloc[rows])))
    for name in frame.columns:
        if not _NAME.fullmatch("".join(words(name))) or frame[name].iloc[rows[:_SAMPLE_SIZE]].astype("str").is_unique:
            continue
        earlier, later = _repeats(frame[name].iloc[rows])
        n_different = len(events) - len(later)
        if len(later) == 0 or _MOST_ROWS_PER_NUMBER * n_different < len(events):
            continue
        plausible = _could_be_one(events, rounding, earlier, later)
        if plausible.mean() > 0.5:
            return IncidentNumbers(name, linked_groups(len(events), earlier[plausible], later[plausible]))
    return None


def _repeats(column: pd.Series) -> tuple[Ints, Ints]:
    """For each event whose number an earlier one has: the latest such earlier event, and the event itself."""
    codes, values = pd.factorize(column.astype("str").str.strip())
    order = np.argsort(codes, kind="stable")
    code = codes[order]
    is_repeat = (code[1:] == code[:-1]) & (code[1:] >= 0)
    is_repeat[is_repeat] = ~np.asarray(values[code[1:][is_repeat]].str.fullmatch(_PLACEHOLDER), dtype=bool)
    return order[:-1][is_repeat], order[1:][is_repeat]


def _could_be_one(events: Catalogue, rounding: Rounding, earlier: Ints, later: Ints) -> Bools:
    """Counters start again each year or in each district, so rows must also share a place, or be within a day."""
    same_place = (events.x[earlier] == events.x[later]) & (events.y[earlier] == events.y[later])
    longest_delay = 0.0 if events.origin is None else 1.0
    return same_place | (rounding.times[later] - rounding.times[earlier] <= longest_delay)
