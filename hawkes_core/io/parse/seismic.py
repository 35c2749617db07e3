"""What earthquake catalogues need: magnitudes with their placeholders, scales, and kinds of event."""

import numpy as np
import pandas as pd
import pyarrow.compute as pc

from hawkes_core.arrays import Bools, Floats
from hawkes_core.errors import HawkesError
from hawkes_core.io.options import DataOptions
from hawkes_core.io.parse import cells, names
from hawkes_core.io.parse.grouping import Labels
from hawkes_core.io.results import Columns, Notice, Remedy
from hawkes_core.io.table import RawTable

_SCALE = r"(?i)^(m(w[a-z]{0,2}|l[a-z_]{0,3}|b_?(lg)?|s_?(20|z)?|j(ma)?|[cdehintv])?|[bdlw]|unk)(\(\w+\))?\.?$"
_NO_SCALE = r"(?i)^(unk|unknown|un|uk|n|none|-*)$"
_EARTHQUAKE = r"(?i)earthquake|^(deprem|terremoto|sismo|s[eé]isme|erdbeben|地震|землетрясение)$"
_EARTHQUAKE_CODE = r"(?i)^(eq|le|re|ts|ke|se|fe|de|qu)$"
_NOT_STATED = r"(?i)^(|not reported|null|unknown|uk|n/?a|[^\pL]*)$"
_WITH_SCALE = r"(?i)^(?:m[a-z_]{0,4}[ =:]*)?(?P<value>-?\d+(?:[.,]\d+)?) ?(?:m[a-z_]{0,4}|[vdw])?$"
_PLACEHOLDERS = (-9, -9.9, -9.99, -10, -99, -99.9, -99.99, -999, -999.9, -9999, 9.99, 99, 99.9, 999, 9999)


def magnitude_numbers(column: pd.Series, decimal: str | None = None) -> Floats:
    """Also reads ``M 4.5`` and ``4.5 Mw``. A column that is not called a magnitude may hold large numbers."""
    small = bool(names.magnitude_score(str(column.name)))
    values = cells.to_numbers(column, decimal, small=small)
    odd = np.isnan(values)
    if odd.any() and column.dtype.kind == "O":
        found = pc.struct_field(pc.extract_regex(cells.as_text(column[odd]), _WITH_SCALE), "value")
        values[odd] = cells.to_numbers(pd.Series(found, dtype="str"), small=True)
    return values


def read_magnitudes(table: RawTable, columns: Columns, options: DataOptions) -> tuple[Floats | None, list[Notice]]:
    """NaN where an event has none, or only a placeholder."""
    if columns.magnitude is None:
        return None, []
    column = table.frame[columns.magnitude]
    values = magnitude_numbers(column, options.decimal)
    if np.isnan(values).all():
        raise HawkesError(
            f"'{column.name}' holds {cells.example(column)}, not magnitudes. "
            "Choose another column (--magnitude-column)."
        )
    stand_in = np.abs(values) >= 9
    stand_in[stand_in] = np.isin(values[stand_in], _PLACEHOLDERS)
    real = values[~stand_in & np.isfinite(values) & (values != 0)]
    if not names.magnitude_score(columns.magnitude) or (len(real) and np.abs(real).max() > 10):
        stand_in[:] = False
    elif (zero := values == 0).any() and not table.is_own_layout:
        scale = next((name for name in table.columns if names.is_scale(name)), None)
        if len(real) >= 20 and real.min() >= 1:
            stand_in |= zero
        elif scale and len(cells.filled(table.frame[scale])):
            stand_in[zero] = cells.matches(cells.as_text(table.frame[scale][zero]), _NO_SCALE)
    notices = []
    if stand_in.any():
        message = (
            f"A placeholder such as {values[stand_in][0]:g} stands in '{column.name}' for {stand_in.sum():,} "
            "of the rows, which count as having no magnitude."
        )
        notices.append(Notice("magnitude-placeholders", message, is_remark=True))
    return np.where(stand_in, np.nan, values), notices


def holds_scales(column: pd.Series) -> bool:
    """ML, Mw, mb: how a magnitude was measured, not what kind of event it was."""
    sample = cells.as_text(cells.filled(column))
    scales = cells.matches(sample, _SCALE)
    return cells.share(scales) > 0.9 or cells.share(scales & cells.matches(sample, "..")) > 0.2


def holds_kinds(column: pd.Series, has_magnitudes: bool) -> bool:
    """Mostly "earthquake", as in the ``type`` column of USGS files."""
    sample = cells.as_text(cells.filled(column))
    earthquakes = cells.matches(sample, _EARTHQUAKE) | (has_magnitudes & cells.matches(sample, _EARTHQUAKE_CODE))
    if cells.matches(sample, "(?i)earthquake").all() and not cells.matches(sample, "(?i)^earthquake$").any():
        return False  # "small earthquake" and "large earthquake" are types
    return cells.share(earthquakes[~cells.matches(sample, _NOT_STATED)]) > 0.5


def other_kinds(table: RawTable, keep: Bools, columns: Columns, options: DataOptions) -> tuple[Bools, list[Notice]]:
    """The rows to drop as not earthquakes, or a notice that there are such rows."""
    nothing = np.zeros_like(keep)
    candidates = [
        name for name in table.columns if names.type_score(name) or names.words(name) in (("et",), ("etype",))
    ]
    found = [name for name in candidates if holds_kinds(table.frame[name], columns.magnitude is not None)]
    if options.earthquakes_only and not found:
        found = [n for n in candidates if cells.matches(cells.as_text(table.frame[n]), _EARTHQUAKE).any()]
    if not found or (found[0] == columns.type and not options.earthquakes_only):
        return nothing, []
    labels = Labels.of(table.frame[found[0]])
    values = cells.as_text(pd.Series(labels.values, dtype="str"))
    fine = np.logical_or.reduce(
        [cells.matches(values, p) for p in (_EARTHQUAKE, _EARTHQUAKE_CODE, _NOT_STATED, r"^\(")]
    )
    others = keep & ~fine[labels.codes]
    if options.earthquakes_only or not others.any():
        return others, []
    kinds = ", ".join(f"{kind}: {count:,}" for kind, count in list(labels.counts(others).items())[:4])
    message = f"'{found[0]}' marks {others.sum():,} of the events as something other than an earthquake ({kinds})."
    return nothing, [Notice("not-earthquakes", message, Remedy("Keep earthquakes only", {"earthquakes_only": True}))]
