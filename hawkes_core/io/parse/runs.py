"""A notice for files that hold several separate runs, such as repeated simulations, which are not one history."""

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from hawkes_core.arrays import Bools
from hawkes_core.io.parse import names
from hawkes_core.io.results import Notice

_RUN = names.vocabulary(
    "run sim simulation replicate replication realization realisation ensemble scenario experiment catalog catalogue"
)
_PERHAPS_RUN = names.vocabulary(
    "seq sequence series rep repeat repetition trial sample draw seed iteration iter member path trajectory episode "
    "batch chain"
)
"""These often number something else, such as the offences within an incident."""
_NUMBERING = names.vocabulary("id no nr num number index idx")
_LEAST_EVENTS = 3
"""Runs with fewer events than this, on average, are more likely the rows of single incidents."""
_LEAST_EVENTS_IN_TURN = 10
"""The same for runs that follow one another in time, as an ambulance's do."""
_OVERLAP = 1.3
"""Runs share their period if their lengths add up to this many times the whole."""


def run_notices(frame: pd.DataFrame, times: NDArray[Any], keep: Bools) -> list[Notice]:
    for name in frame.columns:
        subject = names.qualifiers(name, _NUMBERING)
        if subject and subject <= _RUN | _PERHAPS_RUN and (count := _count_runs(frame[name][keep], times[keep])):
            message = (
                f"'{name}' has {count:,} values, so the file may hold separate runs or catalogues. They are read as "
                "one history, in which the events of one can trigger those of another. Keep only one in the file."
            )
            return [Notice("several-catalogues", message)]
    return []


def _count_runs(column: pd.Series, times: NDArray[Any]) -> int:
    """How many separate runs the column marks; 0 if it does not seem to mark any."""
    name = str(column.name)
    codes, values = pd.factorize(column)
    count = len(values)
    if count < 2:
        return 0
    if name == "catalog_id":  # the name that CSEP's format gives its simulated catalogues
        return count
    if len(column) < _LEAST_EVENTS * count:
        return 0
    if names.words(name) in (("catalog",), ("catalogue",)):
        return 0  # in FDSN text, the agency that each event came from
    by_run = pd.Series(times).groupby(codes)
    overlap = (by_run.max() - by_run.min()).sum() > _OVERLAP * (times.max() - times.min())
    if names.has(name, _RUN):
        return count if overlap or len(column) >= _LEAST_EVENTS_IN_TURN * count else 0
    in_blocks = np.count_nonzero(np.diff(codes)) < count
    return count if overlap and (in_blocks or times.dtype.kind != "M") else 0
