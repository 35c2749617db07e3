"""From a user's file to a catalogue.

``read`` does it in one call. An app takes two steps, so that it can keep the slow one::

    table = read_table(path_or_bytes, options)   # depends only on options.file_options()
    columns = guess_columns(table, options)      # never fails
    loaded = load(table, options)                # may raise HawkesError, or its subclass Question
"""

from hawkes_core.events.presets import PRESETS
from hawkes_core.io.formats.detect import read_table
from hawkes_core.io.options import TIME_FORMATS, DataOptions
from hawkes_core.io.parse.columns import guess_columns
from hawkes_core.io.parse.loading import load, read
from hawkes_core.io.results import Columns, DataWarning, DayOrMonthQuestion, Loaded, Notice, Question, Remedy
from hawkes_core.io.table import RawTable

__all__ = [
    "PRESETS",
    "TIME_FORMATS",
    "Columns",
    "DataOptions",
    "DataWarning",
    "DayOrMonthQuestion",
    "Loaded",
    "Notice",
    "Question",
    "RawTable",
    "Remedy",
    "guess_columns",
    "load",
    "read",
    "read_table",
]
