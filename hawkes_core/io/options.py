"""Everything a user can say about how a file is read. To add an option, declare it here and use it."""

import os
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from hawkes_core.declarations.fields import changed, declarations, declare, documented
from hawkes_core.declarations.values import Column, Columns, Grouping, Moment, Number, Switch, Text, Whole, require
from hawkes_core.errors import HawkesError
from hawkes_core.events.presets import PRESETS
from hawkes_core.events.window import Box
from hawkes_core.io.gis.files import GisFile
from hawkes_core.io.limits import MAX_TYPES

TIME_FORMATS = {
    "number": "plain numbers",
    "epoch-s": "seconds since 1970",
    "epoch-ms": "milliseconds since 1970",
    "epoch-us": "microseconds since 1970",
    "epoch-ns": "nanoseconds since 1970",
    "excel": "Excel day numbers",
    "decimal-year": "decimal years",
    "year-first": "dates that start with a two-digit year",
}
"""Named formats. ``time_format`` also takes a pattern such as ``%d.%m.%Y %H:%M``."""

OUTLINE = "outline"
"""As a region: one that is drawn around the events."""

# The rows of the forms on the Data page. The preset, the box, the region and the types have controls of their own.
FILTERS = "filters"
CLEANING = "cleaning"
COLUMNS = "columns"
VALUES = "values"
FILE = "file"

_LONGEST_STEP = 1e18
"""Even a year in nanoseconds is less."""
_WIDEST_BUFFER = 1e15
"""No coordinate on a plane is larger."""
_SEPARATORS = {",": "comma", ";": "semicolon", "\t": "tab", "|": "pipe", " ": "space"}
_COMMON_ENCODINGS = ("utf-8", "utf-16", "cp1250", "cp1251", "cp1252", "cp1254", "shift_jis", "gb18030")


def _preset(value: Any) -> str:
    name = str(value).lower()
    require(name in PRESETS)
    return name


def _numbers(value: Any) -> tuple[float, ...]:
    items = value.split(",") if isinstance(value, str) else np.atleast_1d(value)
    return tuple(Number().convert(item) for item in items)


def _with_commas(numbers: tuple[float, ...]) -> str:
    return ",".join(map(str, numbers))


def _box(value: Any) -> tuple[float, ...]:
    sides = _numbers(value)
    require(len(sides) == 4)
    return sides


def _region(value: Any) -> str | GisFile:
    if isinstance(value, GisFile | bytes):
        return GisFile.of(value, "region")
    text = os.fspath(value)
    require(isinstance(text, str) and "\0" not in text)
    if isinstance(value, os.PathLike) and os.path.basename(text) == text and "." not in text:
        return os.path.join(".", text)  # a Path is never the name of a bundled region
    return str(text)


def _areas(value: Any) -> str | GisFile:
    if isinstance(value, GisFile | bytes):
        return GisFile.of(value, "areas")
    path = os.fspath(value)
    require(isinstance(path, str) and "\0" not in path)
    return str(path)


def _spell_file(file: str | GisFile) -> str:
    return file.name if isinstance(file, GisFile) else file


def _cuts(value: Any) -> tuple[float, ...]:
    return tuple(sorted(set(_numbers(value))))


def _time_format(value: Any) -> str:
    require(isinstance(value, str) and (value in TIME_FORMATS or "%" in value))
    return str(value)


def _separator(value: Any) -> str:
    by_name = {name: character for character, name in _SEPARATORS.items()} | {"\\t": "\t"}
    character = by_name.get(str(value).lower(), str(value))
    require(len(character) == 1 and character.isascii() and character not in '"\r\n\0')
    return character


def _spell_separator(character: str) -> str:
    return _SEPARATORS[character] if character in "\t " else character


def _encoding(value: Any) -> str:
    try:
        b"text".decode(value, "replace")
    except LookupError:
        raise ValueError(value) from None
    return str(value)


def _decimal_mark(value: Any) -> str:
    require(value in (".", ","))
    return str(value)


class _FeatureNames(Columns):
    @property
    def wanted(self) -> str:
        return "the names of features"


class _Distance(Number):
    @property
    def wanted(self) -> str:
        return "a distance of 0 or more"


class _HeaderRow(Whole):
    """Also takes True for the first line, and False for no header."""

    def convert(self, value: Any) -> int:
        return int(value) if isinstance(value, bool) else super().convert(value)


@documented
@dataclass(frozen=True)
class DataOptions:
    """How to read a file. What is left unset is guessed. Hashable, and JSON through :meth:`to_dict`."""

    # The order of the fields is public, since they can be given by position. A new one goes last.
    preset: str | None = declare(
        None,
        Text(" or ".join(PRESETS), "|".join(PRESETS), _preset),
        label="Preset",
        help="The box, the types and the narrowest kernel of one of the paper's two studies, "
        "unless other options set them. It sets no dates.",
        section=None,
    )
    bbox: Box | None = declare(
        None,
        Text("four numbers: west,south,east,north", "W,S,E,N", _box, _with_commas),
        label="Box",
        help="Keep events in this box. On a plane, its sides are xmin, ymin, xmax and ymax.",
        section=None,
    )
    start: str | float | None = declare(
        None,
        Moment(),
        label="From",
        help="Keep events from this time on: a date such as 2020-01-31 or 2020-01-31 14:30, "
        "or a number where times are numbers.",
        section=FILTERS,
    )
    end: str | float | None = declare(
        None,
        Moment(),
        label="Before",
        help="Keep events before this time, written as the start is.",
        section=FILTERS,
    )
    min_magnitude: float | None = declare(
        None,
        Number(),
        label="Least magnitude",
        help="Keep events of at least this magnitude.",
        section=FILTERS,
        automatic="any",
    )

    time_column: tuple[str, ...] = declare(
        (),
        Columns(),
        label="Time",
        help="One column; a date and a time of day; or year, month, day and optionally hour, minute and second, "
        "in that order.",
        section=COLUMNS,
    )
    x_column: str | None = declare(
        None,
        Column(),
        label="Longitude or x",
        help="The column with the longitude or x, or one that holds both coordinates.",
        section=COLUMNS,
    )
    y_column: str | None = declare(
        None,
        Column(),
        label="Latitude or y",
        help="The column with the latitude or y.",
        section=COLUMNS,
    )
    type_column: str | None = declare(
        None,
        Column(),
        label="Type column",
        help="The column with each event's type.",
        section=None,
    )
    magnitude_column: str | None = declare(
        None,
        Column(),
        label="Magnitude",
        help="The column with each event's magnitude.",
        section=COLUMNS,
    )

    no_types: bool = declare(
        False,
        Switch(),
        label="One type for all",
        help="Give all events one type. This wins over magnitude bins, which win over a type column.",
        section=None,
    )
    magnitude_bins: tuple[float, ...] = declare(
        (),
        Text("numbers such as 5,6", "5,6", _cuts, _with_commas),
        label="Cut at magnitudes",
        help="Make types by cutting the magnitudes. 5,6 gives three: below 5, from 5 to below 6, and 6 or more.",
        section=None,
    )
    type_groups: tuple[tuple[str, str], ...] = declare(
        (),
        Grouping(),
        label="Grouping",
        help="Give a type to a value of the type column. Values with the same type are grouped, "
        "and an empty type leaves them out.",
        section=None,
        flag="--type-group",
    )
    max_types: int = declare(
        MAX_TYPES,
        Whole(2, MAX_TYPES),
        label="Most types",
        help='Past this many types, the rarest fold into "other". Fewer types give steadier estimates.',
        section=None,
    )

    day_first: bool | None = declare(
        None,
        Switch(on="Day first", off="Month first"),
        label="Order in dates",
        help="Whether the day comes first in dates such as 01/02/2024.",
        section=VALUES,
        opposite="--month-first",
    )
    time_format: str | None = declare(
        None,
        Text(
            f"a pattern such as %d.%m.%Y %H:%M, or one of {', '.join(TIME_FORMATS)}",
            "FORMAT",
            _time_format,
            suggestions=TIME_FORMATS,
        ),
        label="Time format",
        help=f"How times are written: a pattern such as %d.%m.%Y %H:%M, or one of {', '.join(TIME_FORMATS)}.",
        section=VALUES,
    )
    geographic: bool | None = declare(
        None,
        Switch(on="Degrees", off="A plane, in its own units"),
        label="Coordinates",
        help="Whether x and y are degrees, or places on a plane.",
        section=VALUES,
        opposite="--planar",
    )
    crs: str | None = declare(
        None,
        Text("a name", "EPSG:N"),
        label="Coordinate system",
        help="The system of projected x and y, such as EPSG:32610. They are then converted to degrees.",
        section=VALUES,
        automatic="none",
    )

    separator: str | None = declare(
        None,
        Text("one character, or tab or space", "CHAR", _separator, _spell_separator, _SEPARATORS),
        label="Separator",
        help="The character between cells, or tab or space. A space stands for any run of blanks.",
        section=FILE,
    )
    encoding: str | None = declare(
        None,
        Text(
            "a name such as utf-8, cp1252 or shift_jis",
            "NAME",
            _encoding,
            suggestions={name: name for name in _COMMON_ENCODINGS},
        ),
        label="Encoding",
        help="The text encoding, such as utf-8 or cp1254.",
        section=FILE,
    )
    decimal: str | None = declare(
        None,
        Text("a point or a comma", ".|,", _decimal_mark, suggestions={".": "point", ",": "comma"}),
        label="Decimal mark",
        help="The mark between the whole part of a number and its decimals.",
        section=FILE,
    )
    header_row: int | None = declare(
        None,
        _HeaderRow(0),
        label="Header row",
        help="The line or sheet row with the column names, counted from 1; 0 if there is none.",
        section=FILE,
    )
    sheet: str | None = declare(
        None,
        Text("a name", "NAME"),
        label="Sheet, or file in a zip",
        help="The sheet of a workbook, or the file inside a zip.",
        section=FILE,
    )

    drop_duplicates: bool = declare(
        False,
        Switch(),
        label="Drop duplicates",
        help="Drop rows with the same time, place and type as an earlier row.",
        section=CLEANING,
    )
    trim_outliers: bool = declare(
        False,
        Switch(),
        label="Drop far outliers",
        help="Drop the few events far from all the rest, which inflate the box.",
        section=CLEANING,
    )
    earthquakes_only: bool = declare(
        False,
        Switch(),
        label="Earthquakes only",
        help="Drop blasts and other events that the file marks as not being earthquakes.",
        section=CLEANING,
    )
    spread_times: bool = declare(
        False,
        Switch(),
        label="Spread rounded times",
        help="Move each rounded or tied time to a random moment within its rounding step. Rows that share a "
        "time and a place, or an incident number, move together.",
        section=CLEANING,
    )
    spread_seed: int = declare(
        0,
        Whole(0),
        label="Seed of the spreading",
        help="The seed for spreading rounded times.",
        section=CLEANING,
    )
    swap_axes: bool = declare(
        False,
        Switch(),
        label="Swap the axes",
        help="Swap longitude and latitude, for a file that has them the wrong way round.",
        section=COLUMNS,
    )
    ignore_zone_column: bool = declare(
        False,
        Switch(),
        label="Ignore zones",
        help="Keep the times as written, in a file whose column of time zones would convert them to UTC.",
        section=VALUES,
    )
    merge_incidents: bool = declare(
        False,
        Switch(),
        label="Merge incidents",
        help="Keep one row of those that share an incident number, or a time and a place, whatever their types. "
        "It is the earliest, and then the first in the file.",
        section=CLEANING,
    )
    incident_column: str | None = declare(
        None,
        Column(),
        label="Incident number",
        help="The column whose value the rows of one incident share.",
        section=COLUMNS,
    )
    time_step: float | None = declare(
        None,
        Number(0, _LONGEST_STEP),
        label="Times known to (days)",
        help="The step that times are known to, in days or the file's own unit, where they were spread before and no "
        "longer show it. No fit then reports a finer rhythm or delay.",
        section=VALUES,
        automatic="as they show",
    )
    region: str | GisFile | None = declare(
        None,
        Text(f"a file's path or bytes, a country, Chicago or {OUTLINE}", "FILE", _region, _spell_file),
        label="Region",
        help="Study this region, and not a rectangle: a file of polygons (GeoJSON, Shapefile, GeoPackage or KML), a "
        f"country's name, Chicago, or the word {OUTLINE} for one drawn around the events. A box cuts it.",
        section=None,
    )
    region_feature: tuple[str, ...] = declare(
        (),
        _FeatureNames(),
        label="Features",
        help="Use only these features of the region's file, by name or as COLUMN=VALUE. Otherwise all are joined.",
        section=None,
    )
    region_layer: str | None = declare(
        None,
        Text("a name", "NAME"),
        label="Layer",
        help="The layer with the region, in a GeoPackage or a zip that holds several.",
        section=None,
    )
    buffer: float | None = declare(
        None,
        _Distance(0, _WIDEST_BUFFER, is_length=True),
        label="Buffer",
        help="Keep the events up to this far outside the region or the box, in km or a plane's own units. "
        "They can trigger others, but are not counted or scored.",
        section=None,
        automatic="none",
    )
    areas: str | GisFile | None = declare(
        None,
        Text("a file's path or bytes", "FILE", _areas, _spell_file),
        label="Upload a layer of areas",
        help="A file of named polygons, such as districts, by which events and forecasts are tabulated. "
        "Its columns of numbers can serve as covariates.",
        section=None,
    )
    covariate_areas: str | GisFile | None = declare(
        None,
        Text("a file's path or bytes", "FILE", _areas, _spell_file),
        label="Upload a layer of areas",
        help="A file of polygons that holds the covariates. Without other areas, it serves as those too.",
        section=None,
        flag="--covariates",
    )
    area_names: str | None = declare(
        None,
        Column(),
        label="Names of the areas",
        help="The column of the areas' file that names them.",
        section=None,
    )
    area_layer: str | None = declare(
        None,
        Text("a name", "NAME"),
        label="Layer of the areas",
        help="The layer with the areas, in a GeoPackage or a zip that holds several.",
        section=None,
    )

    def __post_init__(self) -> None:
        for name, declaration in declarations(self).items():
            value = getattr(self, name)
            left_empty = value is None or (isinstance(value, str) and not value)
            try:
                object.__setattr__(self, name, declaration.default if left_empty else declaration.convert(value))
            except ValueError:
                wanted = declaration.accepts.wanted
                raise HawkesError(f"The {name.replace('_', ' ')} cannot be {value!r}. Give {wanted}.") from None

    def replace(self, **changes: Any) -> "DataOptions":
        """A copy with some options changed."""
        return self.from_dict({**vars(self), **changes})

    def file_options(self) -> "DataOptions":
        """Only the options that ``read_table`` looks at: with the file, the key for caching it."""
        return DataOptions(
            separator=self.separator, encoding=self.encoding, header_row=self.header_row, sheet=self.sheet
        )

    def to_dict(self) -> dict[str, Any]:
        """The options that are set, ready for ``json.dumps``. A file that was given as bytes keeps only its name."""
        return {name: _as_json(value) for name, value in changed(self).items()}

    @classmethod
    def from_dict(cls, values: Mapping[str, Any]) -> "DataOptions":
        """Also takes looser forms: a name for ``time_column``, a dict for ``type_groups``, dates."""
        known = declarations(cls)
        for name in values:
            if name not in known:
                raise HawkesError(f"There is no data option '{name}'. Choose from {', '.join(known)}.")
        return cls(**values)


def _as_json(value: Any) -> Any:
    if isinstance(value, GisFile):
        return value.name
    return [_as_json(item) for item in value] if isinstance(value, tuple) else value
