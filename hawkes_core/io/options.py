"""Everything a user can say about how a file is read."""

import dataclasses
import datetime
import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from hawkes_core.errors import HawkesError
from hawkes_core.events.presets import PRESETS
from hawkes_core.events.window import Box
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

_SEPARATOR_NAMES = {"tab": "\t", "\\t": "\t", "space": " ", "comma": ",", "semicolon": ";", "pipe": "|"}


@dataclass(frozen=True)
class DataOptions:
    """How to read a file. What is left unset is guessed. Hashable, and JSON through :meth:`to_dict`."""

    preset: str | None = None
    """A key of ``PRESETS``. Its box and types apply unless other options set them."""
    bbox: Box | None = None
    """West, south, east, north; for planar data xmin, ymin, xmax, ymax."""
    start: str | float | None = None
    """Inclusive. ISO 8601, or a number where times are numbers."""
    end: str | float | None = None
    """Exclusive."""
    min_magnitude: float | None = None

    time_column: tuple[str, ...] = ()
    """One column; a date and a time of day; or year, month, day and optionally hour, minute, second."""
    x_column: str | None = None
    """Longitude or x. For a column that holds both coordinates, give it as ``x_column`` and ``y_column``."""
    y_column: str | None = None
    type_column: str | None = None
    magnitude_column: str | None = None

    no_types: bool = False
    """All events get one type. This wins over ``magnitude_bins``, which wins over a type column."""
    magnitude_bins: tuple[float, ...] = ()
    """Cut points: (5, 6) gives three types, and 5.0 falls in the second."""
    type_groups: tuple[tuple[str, str], ...] = ()
    """Pairs of a value in the type column and its type. An empty type leaves the rows out."""
    max_types: int = MAX_TYPES
    """Past this many types, the rarest fold into "other"."""

    day_first: bool | None = None
    time_format: str | None = None
    """A key of ``TIME_FORMATS``, or a ``strptime`` pattern."""
    geographic: bool | None = None
    """True for degrees, False for a plane."""
    crs: str | None = None
    """The system of projected x and y, such as ``EPSG:32610``. They are converted to degrees."""

    separator: str | None = None
    """One character; a space stands for any run of blanks."""
    encoding: str | None = None
    decimal: str | None = None
    header_row: int | None = None
    """The line or sheet row with the column names, from 1; 0 where there is none."""
    sheet: str | None = None
    """The sheet of a workbook, or the file inside a zip."""

    drop_duplicates: bool = False
    trim_outliers: bool = False
    earthquakes_only: bool = False
    spread_times: bool = False
    """Move each rounded or tied time to a random moment within its rounding step."""
    spread_seed: int = 0
    swap_axes: bool = False
    """For a file whose longitude and latitude are the wrong way round."""

    def __post_init__(self) -> None:
        for field in dataclasses.fields(self):
            value = getattr(self, field.name)
            if value is None or (isinstance(value, str) and not value):
                value = field.default
            elif field.name in _CONVERTERS:
                convert, wanted = _CONVERTERS[field.name]
                try:
                    value = convert(value)
                except (TypeError, ValueError, OverflowError):
                    label = field.name.replace("_", " ")
                    raise HawkesError(f"The {label} cannot be {value!r}. Give {wanted}.") from None
            object.__setattr__(self, field.name, value)

    def replace(self, **changes: Any) -> "DataOptions":
        return self.from_dict({**vars(self), **changes})

    def file_options(self) -> "DataOptions":
        """Only the options that ``read_table`` looks at: with the file, the key for caching it."""
        return DataOptions(
            separator=self.separator, encoding=self.encoding, header_row=self.header_row, sheet=self.sheet
        )

    def to_dict(self) -> dict[str, Any]:
        """The options that are set, ready for ``json.dumps``."""
        values = {field: getattr(self, field.name) for field in dataclasses.fields(self)}
        return {field.name: _listed(value) for field, value in values.items() if value != field.default}

    @classmethod
    def from_dict(cls, values: Mapping[str, Any]) -> "DataOptions":
        """Also takes looser forms: a name for ``time_column``, a dict for ``type_groups``, dates."""
        known = [field.name for field in dataclasses.fields(cls)]
        for name in values:
            if name not in known:
                raise HawkesError(f"There is no data option '{name}'. Choose from {', '.join(known)}.")
        return cls(**values)


def _listed(value: Any) -> Any:
    return [_listed(item) for item in value] if isinstance(value, tuple) else value


def _require(value: Any, condition: bool) -> Any:
    if not condition:
        raise ValueError(value)
    return value


def _number(value: Any) -> float:
    return float(_require(value, math.isfinite(float(value))))


def _numbers(value: Any) -> tuple[float, ...]:
    return tuple(map(_number, value.split(",") if isinstance(value, str) else np.atleast_1d(value)))


def _whole(value: Any, low: int, high: float = math.inf) -> int:
    return int(_require(value, int(value) == float(value) and low <= int(value) <= high))


def _moment(value: Any) -> str | float:
    if isinstance(value, datetime.date):
        return value.isoformat()
    return str(value) if isinstance(value, str | np.datetime64) else _number(value)


def _groups(value: Any) -> tuple[tuple[str, str], ...]:
    return tuple((str(raw), str(group or "").strip()) for raw, group in dict(value).items())


def _separator(value: Any) -> str:
    character = _SEPARATOR_NAMES.get(str(value).lower(), str(value))
    return str(_require(character, len(character) == 1 and character.isascii() and character not in '"\r\n\0'))


def _encoding(value: Any) -> str:
    try:
        b"text".decode(value, "replace")
    except LookupError:
        raise ValueError(value) from None
    return str(value)


_FLAGS = ("no_types", "day_first", "geographic", "drop_duplicates", "trim_outliers", "earthquakes_only")
_CONVERTERS: dict[str, tuple[Any, str]] = {
    "preset": (lambda v: _require(str(v).lower(), str(v).lower() in PRESETS), " or ".join(PRESETS)),
    "bbox": (lambda v: _require(_numbers(v), len(_numbers(v)) == 4), "four numbers: west,south,east,north"),
    "start": (_moment, "a date such as 2020-01-31, or a number"),
    "end": (_moment, "a date such as 2020-01-31, or a number"),
    "min_magnitude": (_number, "a number"),
    "time_column": (lambda v: (v,) if isinstance(v, str) else tuple(map(str, v)), "column names"),
    "magnitude_bins": (lambda v: tuple(sorted(set(_numbers(v)))), "numbers such as 5,6"),
    "type_groups": (_groups, "pairs of a value and its type"),
    "max_types": (lambda v: _whole(v, 2, MAX_TYPES), f"a whole number from 2 to {MAX_TYPES}"),
    "time_format": (
        lambda v: _require(v, v in TIME_FORMATS or (isinstance(v, str) and "%" in v)),
        f"a pattern such as %d.%m.%Y %H:%M, or one of {', '.join(TIME_FORMATS)}",
    ),
    "separator": (_separator, "one character, or tab or space"),
    "encoding": (_encoding, "a name such as utf-8, cp1252 or shift_jis"),
    "decimal": (lambda v: _require(v, v in (".", ",")), "a point or a comma"),
    "header_row": (lambda v: _whole(v, 0), "a line number, or 0 for no header"),
    "spread_seed": (lambda v: _whole(v, 0), "a whole number, 0 or more"),
    **dict.fromkeys(("x_column", "y_column", "type_column", "magnitude_column", "crs", "sheet"), (str, "a name")),
    **dict.fromkeys(
        (*_FLAGS, "spread_times", "swap_axes"), (lambda v: bool(_require(v, v in (True, False))), "True or False")
    ),
}
