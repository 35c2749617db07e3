"""From a raw table to a catalogue, accounting for every row."""

import warnings
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from hawkes_core.arrays import Bools, Floats, Ints
from hawkes_core.errors import HawkesError
from hawkes_core.events import Catalogue, Projection, Window, clock
from hawkes_core.events.presets import PRESETS
from hawkes_core.events.window import Box
from hawkes_core.io.formats.detect import Source, read_table
from hawkes_core.io.gis.area_options import lay_areas
from hawkes_core.io.gis.study import IN_BUFFER, Study, buffer_notices
from hawkes_core.io.gis.suggestion import region_suggestions
from hawkes_core.io.options import DataOptions
from hawkes_core.io.parse import checks, far_places, grouping, seismic
from hawkes_core.io.parse.columns import column_notices, incident_column, require_columns
from hawkes_core.io.parse.places import Places, read_places
from hawkes_core.io.parse.recording.review import FileRows, review
from hawkes_core.io.parse.runs import run_notices
from hawkes_core.io.parse.times.assembly import read_times
from hawkes_core.io.parse.times.clocks import day_only_notices
from hawkes_core.io.parse.times.spans import span_notices
from hawkes_core.io.results import Columns, DataWarning, Loaded, Notice, Remedy
from hawkes_core.io.table import RawTable
from hawkes_core.runtime import stopping


def read(source: Source, **options: Any) -> Catalogue:
    """Read the events in a file or a DataFrame. Its format and its columns are recognised.

    Parameters
    ----------
    source
        A path, a file's content as bytes, or a DataFrame, with one event per row.
    **options
        Any field of ``DataOptions``, to filter the events or to correct a guess, such as ``min_magnitude=3``.

    Returns
    -------
    Catalogue
        The events in order of time.

    Warns
    -----
    DataWarning
        Of dropped rows, and of flaws that may bend a fit. ``load`` returns these instead.
    """
    loaded = load(source, DataOptions.from_dict(options))
    messages = [f"Dropped rows: {_tally(loaded.dropped)}."] if loaded.dropped else []
    for notice in loaded.notices:
        changes = notice.remedy.changes.items() if notice.remedy else ()
        remedy = ", ".join(f"{name}={value!r}" for name, value in changes)
        messages.append(notice.message + (f" {notice.remedy.label}: {remedy}." if notice.remedy else ""))
    for message in messages:
        warnings.warn(message, DataWarning, stacklevel=2)
    return loaded.catalogue


def load(source: RawTable | Source, options: DataOptions | None = None) -> Loaded:
    """Read events as ``read`` does, with an account of every row.

    Parameters
    ----------
    source
        A path, a file's content as bytes, a DataFrame, or a table from ``hawkes_core.io.read_table``.
    options
        A ``DataOptions``. What it leaves unset is guessed.

    Returns
    -------
    Loaded
        The ``catalogue``, what was ``guessed``, the ``dropped`` counts, the ``dropped_rows`` and the ``notices``.
    """
    options = options or DataOptions()
    table = source if isinstance(source, RawTable) else read_table(source, options)
    if not len(table):
        raise HawkesError("The file has no rows of events. Export it again with a wider selection.")
    columns = require_columns(table, options)
    times = read_times(table, columns, options)
    places = read_places(table, columns, options, numeric_time=times.values.dtype.kind != "M")
    magnitudes, magnitude_notices = seismic.read_magnitudes(table, columns, options)
    notices = [Notice("file", remark) for remark in table.remarks]
    notices += [*column_notices(table, columns, options), *times.notices, *places.notices, *magnitude_notices]

    # A row is counted under the first reason that drops it, so the order of these steps is what the user sees.
    rows = _Rows(len(table))
    for reason, faulty in table.faults.items():
        rows.drop(reason, faulty)
    rows.drop("unreadable time", pd.isna(times.values))
    for reason, faulty in places.faults.items():
        rows.drop(reason, faulty)
    notices += _heavy_losses(rows)
    bbox = None
    crs = options.crs or table.column_crs.get(str(columns.x)) or table.crs
    study = Study.of(options, places, crs)
    if study is None:
        bbox = _filter_box(rows, places, options)
    else:
        notices += _filter_region(rows, study)
    start, end = _filter_period(rows, times.values, options)
    _filter_magnitudes(rows, magnitudes, options)
    others, kind_notices = seismic.other_kinds(table, rows.keep, columns, options)
    rows.drop("not an earthquake", others)

    labels = grouping.Labels.of(table.frame[columns.type]) if columns.type else None
    by_time = checks.in_time_order(rows.keep, times.values)
    repeated = checks.duplicates(by_time, times.values, places, labels.codes if labels else None, magnitudes)
    if options.drop_duplicates:
        rows.drop("duplicate", repeated)
    if options.trim_outliers:
        rows.drop("far outlier", far_places.outliers(rows.keep, places)[0])
    type_values = labels.counts(rows.keep) if labels else {}
    codes, names, groups, type_notices = _types(rows, table, columns, labels, magnitudes, options)
    notices += [*kind_notices, *type_notices]
    if table.encoding_guessed and not "".join(type_values).isascii():
        message = f"The file does not state its encoding and was read as {table.encoding}."
        notices.append(Notice("encoding", f"{message} If the type names look wrong, choose another."))
    if bbox is None and (study is None or study.boundary is None) and not options.trim_outliers:
        notices += far_places.outlier_notices(rows.keep, places)
    if study is not None:
        study = _settle_region(rows, study)
        notices += study.notices
    notices += day_only_notices(times.day_only[rows.keep], are_spread=options.spread_times)
    notices += span_notices(table, columns, options, times, rows.keep)
    notices += run_notices(table.frame, times.values, rows.keep)

    kept = by_time[rows.keep[by_time]]
    x = places.x[kept]
    y = places.y[kept]
    moments = times.values[kept]
    codes, magnitudes = (None if values is None else values[kept] for values in (codes, magnitudes))
    notices += checks.time_notices(moments)
    if bbox is None and study is None and np.ptp(x) < 180:
        bbox = (x.min(), y.min(), x.max(), y.max())  # it cannot cross the 180th meridian, so no gap is searched for
    catalogue = Catalogue.from_arrays(
        moments,
        x,
        y,
        codes,
        type_names=names,
        magnitudes=magnitudes,
        geographic=places.geographic,
        bbox=bbox,
        region=None if study is None else study.boundary,
        start=start,
        end=end,
        name=table.name,
        min_scale=PRESETS[options.preset].min_scale if options.preset and places.geographic else None,
    )
    file_rows = FileRows(table.frame, kept, repeated, times.day_only, incident_column(table, options))
    reviewed = review(catalogue, file_rows, options)
    catalogue = reviewed.catalogue
    rows.drop("same incident", reviewed.merged)
    if catalogue.outside is not None:
        rows.drop(IN_BUFFER, np.isin(np.arange(len(table)), kept[catalogue.outside.rows]))
    notices += buffer_notices(options, has_outside=catalogue.outside is not None)
    if study is None and not any(notice.kind == "outliers" for notice in notices):
        notices += region_suggestions(catalogue, options, is_snapped=reviewed.is_snapped)
    catalogue, area_notices, area_facts = lay_areas(catalogue, options, crs)
    notices += area_notices
    moments = catalogue.clock_times(catalogue.t) if options.spread_times else times.values[kept[catalogue.rows]]
    guessed = {
        **table.describe(),
        "Time": f"{' + '.join(columns.time)} ({times.description})",
        "Place": f"{', '.join(dict.fromkeys(map(str, (columns.x, columns.y))))} ({places.description})",
        "Types": "magnitude bins" if grouping.bins_in_use(options) else columns.type or "none",
        "Magnitude": columns.magnitude or "none",
        **({} if study is None else study.facts()),
        **area_facts,
    }
    return Loaded(
        catalogue=catalogue,
        table=table,
        options=options,
        columns=columns,
        guessed=guessed,
        first_time=_shown(moments.min()),
        last_time=_shown(moments.max()),
        dropped=rows.dropped,
        type_values=type_values,
        type_groups=groups,
        notices=(*notices, *reviewed.notices),
        event_rows=kept[catalogue.rows],
        _verdicts=rows.verdicts,
        rounding=reviewed.rounding,
    )


class _Rows:
    """Which rows are still in, and why each of the others is out."""

    def __init__(self, count: int) -> None:
        self.keep: Bools = np.ones(count, dtype=bool)
        self.verdicts: Ints = np.zeros(count, dtype=np.int8)
        self.dropped: dict[str, int] = {}

    def drop(self, reason: str, faulty: Bools, remedy: str = "Check the columns and the filters.") -> None:
        stopping.checkpoint()  # since nearly every step of reading passes here
        newly = faulty & self.keep
        if count := int(newly.sum()):
            self.dropped[reason] = self.dropped.get(reason, 0) + count
            self.verdicts[newly] = list(self.dropped).index(reason) + 1
            self.keep = self.keep & ~newly
            if not self.keep.any():
                raise HawkesError(f"No events are left, as every row was dropped ({_tally(self.dropped)}). {remedy}")


def _tally(dropped: dict[str, int]) -> str:
    return "; ".join(f"{reason}: {count:,}" for reason, count in dropped.items())


def _shown(moment: Any) -> str | float:
    return str(moment.item().isoformat()) if isinstance(moment, np.datetime64) else float(moment)


def _heavy_losses(rows: _Rows) -> list[Notice]:
    if rows.keep.mean() > 0.75:
        return []
    message = f"{1 - rows.keep.mean():.0%} of the rows cannot be used ({_tally(rows.dropped)})."
    return [Notice("many-dropped", f"{message} Check the dropped rows and the choice of columns.")]


def _filter_box(rows: _Rows, places: Places, options: DataOptions) -> Box | None:
    bbox = options.bbox
    if bbox is None and options.preset:
        if not places.geographic:
            raise HawkesError(
                f"The {options.preset} preset needs longitude and latitude, but these places are planar. "
                "Give their EPSG code (--crs), or leave out the preset."
            )
        bbox = PRESETS[options.preset].bbox
    if bbox is None:
        return None
    box = Projection(*bbox) if places.geographic else Window(*bbox)
    x = places.x[rows.keep]
    y = places.y[rows.keep]
    span = f"{x.min():g},{y.min():g},{x.max():g},{y.max():g}"
    inside = np.zeros_like(rows.keep)
    inside[rows.keep] = box.contains(x, y)
    rows.drop("outside the box", ~inside, f"Choose a box that overlaps the events, which lie within {span}.")
    return bbox


def _filter_region(rows: _Rows, study: Study) -> list[Notice]:
    beyond, notices = study.beyond(rows.keep)
    rows.drop(study.reason, beyond)
    return notices


def _settle_region(rows: _Rows, study: Study) -> Study:
    """A region that depends on the events can shrink, which leaves some of its buffer out of reach."""
    settled = study.settled(rows.keep)
    if settled is not study:
        _filter_region(rows, settled)
    return settled


def _filter_period(rows: _Rows, times: NDArray[Any], options: DataOptions) -> tuple[Any, Any]:
    def parse(moment: str | float | None) -> Any:
        if moment is None:
            return None
        return clock.parse_calendar(moment) if times.dtype.kind == "M" else clock.parse_number(moment)

    start = parse(options.start)
    end = parse(options.end)
    if start is not None and end is not None and start >= end:
        raise HawkesError(f"The start ({options.start}) is not before the end ({options.end}). Change one.")
    if start is not None or end is not None:
        first = _shown(times[rows.keep].min())
        last = _shown(times[rows.keep].max())
        outside = (False if start is None else times < start) | (False if end is None else times >= end)
        remedy = f"Choose a period that overlaps the events, which run from {first} to {last}."
        rows.drop("outside the period", np.asarray(outside), remedy)
    return start, end


def _filter_magnitudes(rows: _Rows, magnitudes: Floats | None, options: DataOptions) -> None:
    if options.min_magnitude is None and not grouping.bins_in_use(options):
        return
    if magnitudes is None:
        raise HawkesError(
            "No magnitude column was found, and the minimum magnitude, bins or preset need one. "
            "Choose the column (--magnitude-column), or leave that option out."
        )
    rows.drop("no magnitude", np.isnan(magnitudes), "Choose another magnitude column.")
    if options.min_magnitude is not None:
        remedy = f"Lower the minimum: the largest magnitude is {magnitudes[rows.keep].max():g}."
        rows.drop("below the minimum magnitude", magnitudes < options.min_magnitude, remedy)


def _types(
    rows: _Rows,
    table: RawTable,
    columns: Columns,
    labels: grouping.Labels | None,
    magnitudes: Floats | None,
    options: DataOptions,
) -> tuple[Any, list[str] | None, dict[str, str], list[Notice]]:
    """Each row's type code, the types' names, the type of each value in the type column, and notices."""
    if magnitudes is not None and grouping.bins_in_use(options):
        return *grouping.bin_magnitudes(magnitudes, options), {}, []
    if labels is None or columns.type is None:
        if grouping.keyword_preset(options) or (options.type_groups and not options.no_types):
            raise HawkesError(
                "No type column was found, and the preset or grouping needs one. "
                "Choose the column (--type-column), or use no types (--no-types)."
            )
        return None, None, {}, []
    column = table.frame[columns.type]
    order = list(map(str, column.cat.categories)) if isinstance(column.dtype, pd.CategoricalDtype) else []
    groups, names, notices = grouping.group_values(labels.counts(rows.keep), options, order)
    rows.drop("type left out", labels.among({v for v, g in groups.items() if not g}), "Keep at least one type.")
    if len(groups) > 100 and len(groups) > rows.keep.sum() / 2:
        message = f"Most rows have their own value in '{columns.type}', so it hardly describes types."
        notices.append(Notice("unique-types", message, Remedy("Use no types", {"no_types": True})))
    index = {name: position for position, name in enumerate(names)}
    codes = np.array([index.get(groups.get(value, ""), -1) for value in labels.values])[labels.codes]
    return codes, names, groups, notices
