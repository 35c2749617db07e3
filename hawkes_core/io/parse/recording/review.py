"""The last step of loading: the remedies that were chosen, in their order, and notices of the flaws that remain."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from hawkes_core.arrays import Bools, Ints
from hawkes_core.events import Catalogue
from hawkes_core.events.resolution.jitter import Jitter, find_jitter
from hawkes_core.events.resolution.places import find_snapping
from hawkes_core.events.resolution.times import Rounding, find_rounding
from hawkes_core.io.options import DataOptions
from hawkes_core.io.parse.recording.incident_numbers import find_incident_numbers
from hawkes_core.io.parse.recording.incidents import Incidents, find_incidents
from hawkes_core.io.parse.recording.spreading import rounding_notices, spread, spread_notice
from hawkes_core.io.results import Notice


class Reviewed(NamedTuple):
    catalogue: Catalogue
    merged: Bools
    """[row of the file]: those that were merged into another."""
    rounding: str | None
    """The name of the step that most of the file's times are rounded to."""
    is_snapped: bool
    notices: list[Notice]


class FileRows(NamedTuple):
    """The file behind a catalogue."""

    frame: pd.DataFrame
    positions: Ints
    """Of the rows that the catalogue was built from, so ``positions[catalogue.rows]`` are its events'."""
    duplicates: Bools
    """[row of the file]: equal to an earlier row in time, place, type and magnitude."""
    day_only: Bools
    """[row of the file]: with a date but no time of day."""
    incident_column: str | None
    """As the user chose it."""


def review(catalogue: Catalogue, rows: FileRows, options: DataOptions) -> Reviewed:
    events = replace(catalogue.causes(), time_step=options.time_step or None)  # a region's buffer has the same flaws
    jitter = find_jitter(events)
    rounding, incidents = _examine(events, rows, jitter)
    merged = np.zeros(len(rows.frame), dtype=bool)
    if options.merge_incidents:
        positions = rows.positions[events.rows]
        is_extra = incidents.extra_rows(positions)
        merged[positions[is_extra]] = True
        events = _without(events, is_extra)
        jitter = find_jitter(events)
        rounding, incidents = _examine(events, rows, jitter)

    notices = []
    has_history = rounding.times.min() < rounding.times.max()  # one shared time must not be spread into one
    if has_history:
        notices += incidents.notices(rows.duplicates[rows.positions[events.rows]])
    if snapping := find_snapping(events, jitter):
        notices.append(Notice("snapped-places", snapping.sentence(events.length_unit)))
    if options.spread_times and has_history:
        start = None if options.start is None else catalogue.start
        end = None if options.end is None else catalogue.end
        day_only = rows.day_only[rows.positions[events.rows]]
        events = spread(events, rounding, incidents.together, day_only, (start, end), options.spread_seed)
        notices.append(spread_notice(rounding, day_only, options.spread_seed))
    else:
        notices += rounding_notices(rounding, incidents.together)

    if catalogue.outside is not None:
        is_outside = np.isin(events.rows, catalogue.outside.rows)
        events = replace(events.select(~is_outside), outside=events.select(is_outside) if is_outside.any() else None)
    usual_step = rounding.name(rounding.usual) if rounding.usual > 0 else None
    return Reviewed(events, merged, usual_step, snapping is not None, notices)


def _examine(events: Catalogue, rows: FileRows, jitter: Jitter | None) -> tuple[Rounding, Incidents]:
    rounding = find_rounding(events)
    numbers = find_incident_numbers(rows.frame, rows.positions[events.rows], events, rounding, rows.incident_column)
    return rounding, find_incidents(events, rounding, jitter, numbers)


def _without(events: Catalogue, is_extra: Bools) -> Catalogue:
    """A type that only ever came second, such as 'Warrant', goes with its rows."""
    kept = events.select(~is_extra)
    before = np.bincount(events.types, minlength=events.n_types)
    after = np.bincount(kept.types, minlength=events.n_types)
    stays = (after > 0) | (before == 0)
    names = tuple(name for name, is_kept in zip(events.type_names, stays, strict=True) if is_kept)
    return replace(kept, types=(np.cumsum(stays) - 1)[kept.types], type_names=names)
