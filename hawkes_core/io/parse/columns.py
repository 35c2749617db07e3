"""Which column means what: the user's choice first, then names checked against contents."""

import difflib
from itertools import product

import numpy as np
import pandas as pd

from hawkes_core.errors import HawkesError
from hawkes_core.io.options import DataOptions
from hawkes_core.io.parse import cells, grouping, names, seismic
from hawkes_core.io.parse.places import point_form
from hawkes_core.io.parse.times.columns import time_candidates, unclaimed_clock
from hawkes_core.io.parse.times.ownership import is_doubtful
from hawkes_core.io.parse.type_column import guess_type, type_notices
from hawkes_core.io.results import Columns, Notice, Remedy
from hawkes_core.io.table import RawTable

_AXES = names.LONGITUDE | names.LATITUDE | names.EASTING | names.NORTHING


def guess_columns(table: RawTable, options: DataOptions | None = None) -> Columns:
    """The columns that ``load`` would use. Never fails: what cannot be found is left empty."""
    options = options or DataOptions()
    x, y = _place(table, options)
    time = tuple(filter(None, (_find(table, name) for name in _time_names(table, options))))
    if not options.time_column:
        time = next(iter(time_candidates(table.frame, {x, y})), ())
    taken = {x, y, *time}
    magnitude = _find(table, options.magnitude_column) if options.magnitude_column else _magnitude(table, taken)
    if options.no_types or grouping.bins_in_use(options):
        kind = None
    elif options.type_column:
        kind = _find(table, options.type_column)
    else:
        kind = guess_type(table, taken | {magnitude}, magnitude is not None)
    return Columns(time, x, y, kind, magnitude)


def require_columns(table: RawTable, options: DataOptions) -> Columns:
    """As :func:`guess_columns`, but a missing time or place, or a name that the file lacks, is an error."""
    chosen = (options.x_column, options.y_column, options.type_column, options.magnitude_column)
    for name in (*_time_names(table, options), *chosen, options.incident_column):
        if name and not _find(table, name):
            close = difflib.get_close_matches(name, table.columns, 1)
            hint = f"Did you mean '{close[0]}'?" if close else f"Choose from: {cells.listing(table.frame)}."
            raise HawkesError(f"The file has no column '{name}'. {hint}")
    columns = guess_columns(table, options)
    lacking = {
        "the time": (not columns.time, "--time-column"),
        "longitude or x": (not columns.x, "--x-column"),
        "latitude or y": (not columns.y, "--y-column"),
    }
    if missing := {what: flag for what, (absent, flag) in lacking.items() if absent}:
        raise HawkesError(
            f"No column was found for {', nor for '.join(missing)}. "
            f"Choose the right ones ({', '.join(missing.values())}). The columns and their first values are: "
            f"{cells.listing(table.frame)}."
        )
    return columns


def column_notices(table: RawTable, columns: Columns, options: DataOptions) -> list[Notice]:
    """Doubts about the choice of columns."""
    notices = []
    first = columns.time[0]
    if len(columns.time) == 1 and options.time_column:
        for longer in time_candidates(table.frame, {columns.x, columns.y}):
            if longer[0] == first and len(longer) > 1:
                message = f"'{first}' is read alone, though '{longer[1]}' seems to complete it."
                notices.append(Notice("time-column", message, Remedy("Use both", {"time_column": longer})))
                break
    elif (
        not options.time_column
        and names.time_rank(first) <= 0
        and names.has(first, names.UNRELATED | names.AFTERTHOUGHT)
    ):
        message = f"The time comes from '{first}', which may not be when the events happened."
        notices.append(Notice("time-column", message))
    if not options.time_column and (clock := unclaimed_clock(table.frame, columns.time)):
        message = f"'{first}' is read alone, because '{clock}' seems to be the time of day of something else."
        remedy = Remedy("Join them, if they are of one moment", {"time_column": (first, clock)})
        notices.append(Notice("other-clock", message, remedy))
    if not options.time_column and len(columns.time) == 2 and is_doubtful(columns.time[1], first):
        message = f"'{first}' is joined to '{columns.time[1]}', which may be the time of day of something else."
        notices.append(Notice("other-clock", message, Remedy("Use the date alone", {"time_column": (first,)})))
    pairs = _pairs(table, names.LONGITUDE, names.LATITUDE)
    others = [pair for pair in pairs if not {columns.x, columns.y} & set(pair)]
    if others and not options.x_column and not table.frame[others[0][0]].equals(table.frame[columns.x]):
        x, y = others[0]
        message = f"Places come from '{columns.x}' and '{columns.y}', but the file also has '{x}' and '{y}'."
        notices.append(Notice("place-columns", message, Remedy("Use those", {"x_column": x, "y_column": y})))
    return notices + type_notices(table, columns, options)


def incident_column(table: RawTable, options: DataOptions) -> str | None:
    """The one that the user chose, as the file spells it."""
    return _find(table, options.incident_column)


def _find(table: RawTable, name: str | None) -> str | None:
    if name is None or name in table.columns:
        return name
    wanted = " ".join(name.lstrip("#").casefold().split())
    return next((column for column in table.columns if column.casefold() == wanted), None)


def _time_names(table: RawTable, options: DataOptions) -> tuple[str, ...]:
    """Several names may come as one, joined by commas or plus signs."""
    chosen = options.time_column
    if len(chosen) == 1 and not _find(table, chosen[0]):
        return tuple(name.strip() for name in chosen[0].replace("+", ",").split(",") if name.strip()) or chosen
    return chosen


def _numeric_share(column: pd.Series) -> float:
    sample = cells.filled(column)
    return cells.share(np.isfinite(cells.to_degrees(sample)) | np.isfinite(cells.loose_numbers(sample)))


def _axis(table: RawTable, wanted: frozenset[str], opposite: frozenset[str]) -> dict[str, float]:
    scores = {name: names.coordinate_score(name, wanted, opposite) for name in table.columns}
    return {name: score for name, score in scores.items() if score > 5 and _numeric_share(table.frame[name]) > 0.3}


def _pairs(table: RawTable, across: frozenset[str], up: frozenset[str]) -> list[tuple[str, str]]:
    """Pairs of coordinate columns, best first. Those with matching names (pickup_lon, pickup_lat) win."""
    xs, ys = (dict(list(_axis(table, *axis).items())[:20]) for axis in ((across, up), (up, across)))

    def score(pair: tuple[str, str]) -> float:
        mismatch = names.qualifiers(pair[0], _AXES) ^ names.qualifiers(pair[1], _AXES)
        return xs[pair[0]] + ys[pair[1]] - 2 * len(mismatch - set("nsew"))

    return sorted(product(xs, ys), key=score, reverse=True)


def _place(table: RawTable, options: DataOptions) -> tuple[str | None, str | None]:
    x = _find(table, options.x_column)
    y = _find(table, options.y_column)
    if options.x_column and options.y_column:
        return x, y
    if (only := x or y) and point_form(table.frame[only]):
        return only, only
    degrees = _pairs(table, names.LONGITUDE, names.LATITUDE)
    planar = _pairs(table, names.EASTING, names.NORTHING)
    searched = () if only or (degrees and not options.crs) else table.columns
    points = [(name, name) for name in searched if point_form(table.frame[name])]
    points.sort(key=lambda pair: names.role(pair[0]) != "point")
    projected = options.crs and options.crs.upper().removeprefix("EPSG:") != "4326"
    exact = [pair for pair in planar if {name.lower() for name in pair} == {"x", "y"}]
    if projected or options.geographic is False:
        pairs = [*planar, *degrees, *points]
    elif exact and "t" in table.columns and not degrees:
        pairs = exact
    else:
        pairs = [*degrees, *points, *planar]
    fitting = [pair for pair in pairs if x in (None, pair[0]) and y in (None, pair[1])]
    if fitting:
        return fitting[0]
    across = names.LONGITUDE | names.EASTING
    up = names.LATITUDE | names.NORTHING
    lone_x, lone_y = (
        next((name for name in table.columns if names.coordinate_score(name, *axis) >= 9.5 and name != only), None)
        for axis in ((across, up), (up, across))
    )
    return x or lone_x, y or lone_y


def _magnitude(table: RawTable, taken: set[str | None]) -> str | None:
    scored = {}
    for name in table.columns:
        if name not in taken and (score := names.magnitude_score(name)):
            column = table.frame[name]
            values = seismic.magnitude_numbers(cells.filled(column))
            usable = np.isfinite(values) if score > 5 else (values > -4) & (values < 10)
            if cells.share(usable) > (0.3 if score > 5 else 0.8):
                given = seismic.magnitude_numbers(column.iloc[:: len(column) // 1000 + 1])
                scored[name] = (score, round(cells.share(np.nan_to_num(given) != 0), 1), name.lower() == "mw")
    return max(scored, key=scored.__getitem__, default=None)
