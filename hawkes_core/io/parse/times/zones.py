"""Time zones, whether written beside each time or in a column of their own."""

import re
import zoneinfo
from functools import cache
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from hawkes_core.arrays import Bools, Ints
from hawkes_core.errors import HawkesError
from hawkes_core.io.parse import cells, names
from hawkes_core.io.parse.times.numbers import SECOND
from hawkes_core.io.parse.times.text import Fields
from hawkes_core.io.results import Notice, Remedy
from hawkes_core.text import counted

OWN_CLOCK = "the file's own clock"
CONVERTED = "converted to UTC"

# Needed only where one column names several zones, as when summer time begins. Hours ahead of UTC.
_ZONES = {
    "est": -5,
    "edt": -4,
    "cst": -6,
    "cdt": -5,
    "mst": -7,
    "mdt": -6,
    "pst": -8,
    "pdt": -7,
    "akst": -9,
    "akdt": -8,
    "hst": -10,
    "wet": 0,
    "west": 1,
    "bst": 1,
    "cet": 1,
    "cest": 2,
    "mez": 1,
    "mesz": 2,
    "eet": 2,
    "eest": 3,
    "brt": -3,
    "sast": 2,
    "msk": 3,
    "trt": 3,
    "pkt": 5,
    "wib": 7,
    "awst": 8,
    "hkt": 8,
    "sgt": 8,
    "jst": 9,
    "kst": 9,
    "aest": 10,
    "aedt": 11,
    "nzst": 12,
    "nzdt": 13,
}
_UTC = frozenset({"utc", "gmt", "ut", "z", "zulu"})
_US_ZONES = {
    "eastern": "America/New_York",
    "et": "America/New_York",
    "central": "America/Chicago",
    "ct": "America/Chicago",
    "mountain": "America/Denver",
    "mt": "America/Denver",
    "pacific": "America/Los_Angeles",
    "pt": "America/Los_Angeles",
}
_ZONE_WORDS = frozenset({"timezone", "tz", "tzid", "tzname", "utcoffset", "gmtoffset", "zeitzone", "fuseau", "huso"})
_ZONE_PHRASES = ({"time", "zone"}, {"utc", "offset"}, {"gmt", "offset"}, {"zona", "horaria"}, {"fuso", "horario"})
# Such as +03:00, -0500, UTC+3, CST-6 and "(UTC-05:00) Eastern Time".
_OFFSET = re.compile(r"\(?(?:[a-z]{1,4} ?)?(?P<sign>[+-])(?P<hours>\d\d?)(?::?(?P<minutes>[0-5]\d))?(?::00)?(?:\).*)?")
_NUMBER = re.compile(r"[+-]?\d+(\.\d+)?")
_MOST_HOURS = 14
"""No zone is further from UTC."""
_MINUTES_IN_STEP = 15
"""Every zone in use today is a whole number of quarter hours from UTC."""
_MOST_UNKNOWN = 0.1
"""Up to this share of unknown zones are taken for slips of the pen. With more, the column is not understood."""

Zone = int | str
"""Minutes ahead of UTC, or a name from the IANA database, whose offset depends on the date."""


def written_offsets(fields: Fields, rows: Bools, name: str) -> tuple[Ints, str, list[Notice]]:
    """Microseconds to take off each time for the zone written beside it, and what to say about it.

    ``rows`` have a clock time. The others get the commonest offset, which puts a bare date at local midnight.
    """
    minutes = fields.offset.astype(np.int64)
    known = fields.has_offset.copy()
    if len(fields.zones) + known.any() > 1:
        for zone, named in fields.zones.items():
            if zone not in _ZONES:
                raise HawkesError(
                    f"'{name}' mixes time zones, and {zone.upper()} is not a known one. "
                    "Write the times in one zone, or with offsets such as +03:00."
                )
            minutes[named] = 60 * _ZONES[zone]
            known[named] = True
    if not minutes.any():
        return minutes, "UTC" if known.any() else OWN_CLOCK, []
    notices = []
    if bare := int((rows & ~known).sum()):
        message = f"Some times in '{name}' have an offset from UTC. The {bare:,} without were read as UTC."
        notices.append(Notice("time-zone", message))
    dates_alone = ~rows & ~known
    readable = rows & (fields.clock >= 0)
    if dates_alone.any() and readable.any():
        minutes[dates_alone] = pd.Series(minutes[readable]).mode()[0]
    return minutes * 60 * SECOND, CONVERTED, notices


def zone_column(frame: pd.DataFrame, time_columns: tuple[str, ...]) -> str | None:
    """The column with the zone of these times. Times that are named as UTC have none."""
    own_words = {word for name in time_columns for word in names.words(name)}
    if own_words & {"utc", "gmt", "ut", "zulu"}:
        return None
    other_events = (names.UNRELATED | names.AFTERTHOUGHT | names.FOLLOW_UP) - own_words - {"zone", "name"}
    candidates = [
        name
        for name in frame.columns
        if name not in time_columns and not names.has(name, other_events) and _holds_zones(frame[name])
    ]
    return max(candidates, key=lambda name: len(own_words & set(names.words(name))), default=None)


def names_zones(name: str) -> bool:
    return names.has(name, _ZONE_WORDS) or any(phrase <= set(names.words(name)) for phrase in _ZONE_PHRASES)


def _holds_zones(column: pd.Series) -> bool:
    name = str(column.name)
    if names_zones(name):
        return len(cells.filled(column)) > 0
    if not names.has(name, frozenset({"zone", "offset"})):
        return False
    # A "zone" is more often a district and an "offset" a distance, so only cells that can be nothing else count.
    sample = [cell.lower() for cell in cells.as_text(cells.filled(column)).to_pylist()]
    return cells.share(np.array([_is_plainly_a_zone(cell) for cell in sample])) > 1 - _MOST_UNKNOWN


def _is_plainly_a_zone(cell: str) -> bool:
    if re.fullmatch(r"(utc|gmt) ?([+-][\d:]+)?|[+-]\d\d:\d\d|[ecmp][sd]t|ces?t", cell):
        return True
    return "/" in cell and cell in _iana_names()


def apply_column(local: NDArray[Any], column: pd.Series) -> tuple[NDArray[Any], list[Notice], bool]:
    """The times in UTC by the zone of each row, notices, and whether the column was applied."""
    name = str(column.name)
    coded = cells.as_text(column).dictionary_encode()
    codes = coded.indices.to_numpy()
    written = coded.dictionary.to_pylist()
    blank = cells.is_blank(coded.dictionary)
    stated = {cell.lower() for cell, empty in zip(written, blank, strict=True) if not empty}
    meaning = _meanings(stated, name)
    if len(stated) == 1 and all(re.fullmatch("[a-z]{1,5}", cell) for cell in stated):
        return local, [], False  # one abbreviation throughout only names the file's clock, as it does beside a time

    zones = [meaning.get(cell.lower()) for cell in written]
    counts = np.bincount(codes[~np.isnat(local)], minlength=len(written))
    known = np.array([zone is not None for zone in zones])
    unknown = ~known & ~blank
    if not counts[known].any() or counts[unknown].sum() > _MOST_UNKNOWN * counts[~blank].sum():
        if len(stated) < 2 or not unknown.any():
            return local, [], False
        example = written[int(np.argmax(np.where(unknown, counts, -1)))][:40]
        message = (
            f"'{name}' is not applied to the times, because '{example}' is not a known time zone. If the times "
            "are local, write the zones as offsets such as +03:00, or as names such as Europe/Paris."
        )
        return local, [Notice("time-zone", message)], False

    commonest = int(np.argmax(np.where(known, counts, -1)))
    zones = [zones[commonest] if zone is None else zone for zone in zones]
    utc = local.copy()
    for zone in set(zones) - {None}:
        rows = np.array([other == zone for other in zones])[codes]
        utc[rows] = _to_utc(local[rows], zone or 0)
    if np.array_equal(utc, local, equal_nan=True):
        return local, [], False
    message = f"The times were read as local to the zones in '{name}', and converted to UTC."
    if missing := int(counts[~known].sum()):
        message += f" For {counted(missing, 'row')} without a known zone, {written[commonest]} was assumed."
    return utc, [Notice("time-zone", message, Remedy("Keep the times as written", {"ignore_zone_column": True}))], True


def _to_utc(local: NDArray[Any], zone: Zone) -> NDArray[Any]:
    if isinstance(zone, int):
        return local - np.timedelta64(zone, "m")
    # The hour that autumn repeats is taken as its first pass. In the hour that spring skips, the clock was not yet set.
    first_pass = np.ones(len(local), dtype=bool)
    stamps = pd.DatetimeIndex(local).tz_localize(zone, ambiguous=first_pass, nonexistent=pd.Timedelta(hours=1))
    return np.asarray(stamps.tz_convert(None).to_numpy("datetime64[us]"))


def _meanings(stated: set[str], name: str) -> dict[str, Zone | None]:
    numbers = {cell for cell in stated if _NUMBER.fullmatch(cell)}
    meanings = {cell: _zone(cell) for cell in stated - numbers}
    return meanings | _numeric_offsets(numbers, name)


def _zone(cell: str) -> Zone | None:
    if cell in _UTC:
        return 0
    if cell in _ZONES:
        return 60 * _ZONES[cell]
    if offset := _OFFSET.fullmatch(cell):
        minutes = 60 * int(offset["hours"]) + int(offset["minutes"] or 0)
        if minutes > 60 * _MOST_HOURS:
            return None
        return -minutes if offset["sign"] == "-" else minutes
    # Windows calls the zone "Eastern Standard Time" all year round, so the date decides on summer time.
    region = re.sub("( standard| daylight)? time$", "", cell)
    return _US_ZONES.get(region) or _iana_names().get(cell)


def _numeric_offsets(written: set[str], name: str) -> dict[str, Zone | None]:
    """Bare numbers are hours, minutes, HHMM or seconds: the first of these that suits them all."""
    values = np.array([float(cell) for cell in written])
    signed = any(cell[0] in "+-" for cell in written)
    if not signed and not any("offset" in word or word in _UTC for word in names.words(name)):
        return {}  # they may be codes, as where 3 stands for Central time
    readings = {
        "hours": 60 * values,
        "minutes": values,
        "HHMM": 60 * np.trunc(values / 100) + np.fmod(values, 100),
        "seconds": values / 60,
    }
    if any(re.fullmatch(r"[+-]?0\d{3}", cell) for cell in written):
        del readings["minutes"]  # -0300 is three hours, not 300 minutes
    for minutes in readings.values():
        if (np.abs(minutes) <= 60 * _MOST_HOURS).all() and not (minutes % _MINUTES_IN_STEP).any():
            return {cell: int(offset) for cell, offset in zip(written, minutes, strict=True)}
    return {}


@cache
def _iana_names() -> dict[str, str]:
    return {name.lower(): name for name in zoneinfo.available_timezones() - {"localtime"}}
