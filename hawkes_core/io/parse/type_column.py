"""Which column holds the events' types, and which others could."""

import numpy as np
import pandas as pd

from hawkes_core.io.limits import MAX_TYPES
from hawkes_core.io.options import DataOptions
from hawkes_core.io.parse import cells, grouping, names, seismic
from hawkes_core.io.parse.times import zones
from hawkes_core.io.parse.times.columns import content
from hawkes_core.io.results import Columns, Notice, Remedy
from hawkes_core.io.table import RawTable

_OF_SOMETHING_ELSE = names.vocabulary(
    "location loc place premise premises premis address street road highway junction intersection block area region "
    "district division precinct ward beat sector zone city town village county state province country borough "
    "neighbourhood neighborhood community site land building property weather surface light vehicle "
    "victim vict suspect offender person patient age race sex gender ethnicity blood "
    "geometry geom geo geocode feature coordinate depth time date day weekday dow month season shift hemisphere "
    "source data file record report agency author net network catalog contributor station unit method "
    "status outcome disposition clearance resolution quality precision accuracy evaluation mode error"
)
"""A column with one of these words describes an event's setting, people or record, and not the event."""
_PLAINLY_A_KIND = names.vocabulary("type category kind tipo typ kategorie categoria categorie")
_NOT_A_LABEL = r"(?i)^(y|n|yes|no|true|false|t|f|[nsew]|[ap]\.?m\.?)$"
_SURE_SCORE = 8
"""From this score of its name, a column is the type whatever it holds."""
_MANY_VALUES = 100
_CANDIDATES_SHOWN = 5


def guess_type(table: RawTable, taken: set[str | None], has_magnitudes: bool) -> str | None:
    if table.is_own_layout:
        return "type"
    scored = {}
    for name in table.columns:
        if name in taken or not (score := names.type_score(name)):
            continue
        column = table.frame[name]
        sample = cells.filled(column).astype("str")
        distinct = sample.nunique()
        if not distinct or (distinct > max(_MANY_VALUES, 0.9 * len(sample)) and score < _SURE_SCORE):
            continue
        if not _describes_earthquakes(column, has_magnitudes):
            scored[name] = (distinct > 1, score, _holds_words(sample))
    if scored or has_magnitudes:
        return max(scored, key=scored.__getitem__, default=None)
    # A type of something that is not in our vocabulary, such as shark_type, is taken if it has no rival.
    unfamiliar = [name for name in table.columns if name not in taken and _is_unfamiliar_type(table.frame[name])]
    return unfamiliar[0] if len(unfamiliar) == 1 else None


def type_notices(table: RawTable, columns: Columns, options: DataOptions) -> list[Notice]:
    no_types = Remedy("Use no types", {"no_types": True})
    if columns.type and columns.magnitude and seismic.holds_scales(table.frame[columns.type]):
        message = f"The types in '{columns.type}' look like magnitude scales, not kinds of event."
        return [Notice("type-column", message, no_types)]
    if columns.type and not options.type_column and not names.type_score(columns.type):
        message = f"The types come from '{columns.type}', which may describe something other than the events."
        return [Notice("type-column", message, no_types)]
    if columns.type or options.no_types or grouping.bins_in_use(options):
        return []
    candidates = _candidates(table, columns)[:_CANDIDATES_SHOWN]
    if not candidates:
        return []
    shown = cells.listing(table.frame[candidates])
    message = f"No column was taken for the types, so all events have one type. These could give them: {shown}."
    return [Notice("type-candidates", message, Remedy(f"Use '{candidates[0]}'", {"type_column": candidates[0]}))]


def _candidates(table: RawTable, columns: Columns) -> list[str]:
    """Columns with a few values that repeat. Those named as a kind of something come first."""
    taken = {columns.x, columns.y, columns.magnitude, *columns.time}
    has_magnitudes = columns.magnitude is not None
    ranks = {}
    for name in table.columns:
        named = names.has(name, names.KIND) and not names.is_scale(name)
        of_the_event = not names.has(name, _OF_SOMETHING_ELSE) and not zones.names_zones(name)
        worth_a_look = named or of_the_event
        if has_magnitudes:
            # An earthquake catalogue is full of columns about its own making, so one must say what it is a type of.
            worth_a_look = named and of_the_event and bool(names.qualifiers(name, names.KIND | {"name"}))
        if name in taken or not worth_a_look:
            continue
        column = table.frame[name]
        sample = cells.filled(column).astype("str")
        if not _repeats(sample, _MANY_VALUES if named else MAX_TYPES) or _describes_earthquakes(column, has_magnitudes):
            continue
        words = _holds_words(sample)
        if named or (words and content(column) is None):
            ranks[name] = (named, of_the_event, words)
    return sorted(ranks, key=ranks.__getitem__, reverse=True)


def _is_unfamiliar_type(column: pd.Series) -> bool:
    name = str(column.name)
    if not names.has(name, _PLAINLY_A_KIND) or names.has(name, _OF_SOMETHING_ELSE | names.MAGNITUDE):
        return False
    sample = cells.filled(column).astype("str")
    mostly_given = cells.share(cells.is_blank(cells.as_text(column.iloc[:: len(column) // 1000 + 1]))) < 0.5
    labels = _repeats(sample, MAX_TYPES) and _holds_words(sample)
    return mostly_given and labels and not _describes_earthquakes(column, has_magnitudes=False)


def _describes_earthquakes(column: pd.Series, has_magnitudes: bool) -> bool:
    return (has_magnitudes and seismic.holds_scales(column)) or seismic.holds_kinds(column, has_magnitudes)


def _repeats(sample: pd.Series, most_values: int) -> bool:
    return 2 <= sample.nunique() <= min(most_values, len(sample) / 2)


def _holds_words(sample: pd.Series) -> bool:
    """Labels, as opposed to numbers, or to the answers to a question."""
    numbers = cells.share(np.isfinite(cells.loose_numbers(sample)))
    return numbers < 0.5 and not cells.matches(cells.as_text(sample), _NOT_A_LABEL).all()
