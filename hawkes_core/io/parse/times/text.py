"""Written dates and clock times, taken apart into their fields.

Cells are grouped by shape (``00/00/0000 00:00 pm``). Each shape is matched once, and its digits are then read
for all its rows together, which is fast and lets a column mix spellings. Whether the day or the month comes
first is left open here, to be settled once for the whole column.
"""

import re
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
import pandas as pd
import pyarrow as pa

from hawkes_core.arrays import Bools, Ints
from hawkes_core.io.parse import cells, names
from hawkes_core.io.parse.times.numbers import UNKNOWN_FIELDS

_MAX_SHAPES = 10_000
_MAX_LENGTH = 80
_BLOCK = 2**14  # rows whose text fits in the processor's cache
_MONTH_NAMES = (
    "january janvier januar janner enero gennaio janeiro januari ocak январь января",
    "february fevrier februar febrero febbraio fevereiro februari subat февраль февраля",
    "march mars marz maerz mrz marzo marco maart mrt mart март марта",
    "april avril abril aprile nisan апрель апреля",
    "may mai mayo maggio maio mei mayis май мая",
    "june juin juni junio giugno junho haziran июнь июня",
    "july juillet juli julio luglio julho temmuz июль июля",
    "august aout agosto augustus agustos август августа",
    "september septembre septiembre setiembre settembre setembro eylul сентябрь сентября",
    "october octobre oktober octubre ottobre outubro ekim октябрь октября",
    "november novembre noviembre novembro kasim ноябрь ноября",
    "december decembre dezember diciembre dicembre dezembro aralik декабрь декабря",
)
_WORD = r"[^\W\d_]"
_NAME = rf"(?P<name>{_WORD}{{3,}})\.?"
_WEEKDAY = rf"(?:(?:mo|tu|we|th|fr|sa|su|di|mi|do|so|lu|ma|me|je|ju|ve|vi){_WORD}*\.?,? +)?"
_DAY = r"(?P<day>00?)(?:st|nd|rd|th|er)?"
_HALF = r"[ap]\.? ?m\.?|午前|午後|上午|下午|오전|오후"
_ZONE = rf"(?: ?\(?(?P<zone>{_WORD}{{1,5}})\)?)??(?: ?(?P<sign>[+-])(?P<zh>00?)(?::?(?P<zm>00))?(?: ?[a-z]{{3,4}})?)?"
_CLOCK = (
    rf"(?:(?P<early>{_HALF}) ?)?(?P<hour>00?)(?:(?:[:.h時时시-] ?|(?=00))(?P<minute>00?)"
    rf"(?:(?:[:.m分분] ?|(?<=-00)-|(?<=0000))(?P<second>00?)(?:[.,:](?P<fraction>0*))?[s秒초]?|[分분])?"
    rf"|[h時时시]|(?<=t00)|(?= ?[ap]\.? ?m))(?: ?(?P<half>{_HALF}))?{_ZONE}(?: ?[\[(][\w/ ]+[\])])?"
)
_UNKNOWN_CLOCK = r"[-?x*]{1,2}:[-?x*]{1,2}(?::[-?x*]{1,2})?|\?+|unk(?:nown)?|n/?a|nan|null|none"
_DATES = (
    r"(?P<year>0000) ?[-/.年년 ] ?(?P<month>00?) ?[-/.月월 ] ?(?P<day>00?)[.日일]?",
    r"(?P<first>00?)[-/. ] ?(?P<middle>00?)[-/. ] ?(?P<year>0000|00)\.?",
    r"(?P<year>0000)(?P<month>00)(?P<day>00)",
    rf"(?P<year>0000)[-/ ]{_NAME}[-/ ]{_DAY}",
    rf"{_DAY}\.?[-/ ]?(?:de |of )?{_NAME},?[-/ ]?(?:de )?(?P<year>0000|00)",
    rf"{_NAME}[-/ ]?{_DAY}(?:, ?|[-/ ])(?P<year>0000|00)",
)
_PATTERNS = [
    *(rf"{_WEEKDAY}{date}(?:(?:[t_:-]|,? +(?:- |at |um |à )?|(?<=[日일])){_CLOCK}|z| utc)?" for date in _DATES),
    r"(?P<year>0000)(?P<month>00)(?P<day>00)(?P<hour>00)(?:(?P<minute>00)(?:(?P<second>00)(?:\.(?P<fraction>0+))?)?)?z?",
    r"(?P<year>0000)[-/年](?P<month>00?)月?",
    r"(?P<month>00?)/(?P<year>0000)",
    rf"{_NAME}[- ](?P<year>0000)",
    rf"{_WEEKDAY}{_NAME} +{_DAY} {_CLOCK} (?P<year>0000)",
    *(rf"(?=00?:){_CLOCK},? {date}" for date in _DATES),
    rf"(?!0+(?:[.,-]0*)?$){_CLOCK}",
    *(rf"{date}[t ] *(?P<unknown>{_UNKNOWN_CLOCK})" for date in _DATES),
]
_FLAGS = ("has_date", "has_clock", "clock_unknown", "unsettled", "short_year", "has_offset")
_DIGIT_FIELDS = ("year", "month", "day", "first", "middle", "hour", "minute", "second", "zh", "zm")


@dataclass(frozen=True)
class Fields:
    """One entry per cell. A date has either ``month`` and ``day``, or the unsettled ``first`` and ``middle``."""

    has_date: Bools
    has_clock: Bools
    clock_unknown: Bools
    """A placeholder such as 99:99 follows the date. The cell then counts as having no clock."""
    unsettled: Bools
    short_year: Bools
    year: Ints
    month: Ints
    day: Ints
    first: Ints
    middle: Ints
    clock: Ints
    """Microseconds since midnight; -1 where the written time does not exist."""
    has_offset: Bools
    offset: Ints
    """Minutes ahead of UTC."""
    zones: dict[str, Ints]
    """The rows that name each time zone, such as ``pst``, without giving its offset."""


@lru_cache(maxsize=1024)
def month_number(word: str) -> int:
    """1 to 12 for a month's name or its first three or more letters, otherwise 0."""
    key = "".join(names.words(word.lower()))
    found = [
        number
        for number, spellings in enumerate(_MONTH_NAMES, 1)
        if any(name.startswith(key) for name in names.words(spellings))
    ]
    return found[0] if len(found) == 1 and len(key) >= 3 else 0


@lru_cache(maxsize=4096)
def _match(shape: str) -> re.Match[str] | None:
    if len(shape) > _MAX_LENGTH or "0" not in shape:
        return None
    for pattern in _PATTERNS:
        found = re.fullmatch(pattern, shape, re.IGNORECASE)
        if found and ("name" not in found.groupdict() or month_number(found["name"])):
            return found
    return None


def split_fields(column: pd.Series) -> Fields:
    text = cells.as_text(column)
    count = len(text)
    flags = {key: np.zeros(count, bool) for key in _FLAGS}
    numbers = {key: np.zeros(count, np.int32) for key in ("year", "month", "day", "first", "middle", "offset")}
    clock = np.zeros(count, np.int64)
    zones: dict[str, list[Ints]] = {}
    _, offsets, buffer = text.buffers()
    data = np.frombuffer(buffer or b"", np.uint8)
    starts = np.frombuffer(offsets, np.int64)[text.offset :]
    shaped = pa.py_buffer(_zero_digits(data))
    shapes = pa.LargeStringArray.from_buffers(count, offsets, shaped, offset=text.offset).dictionary_encode()
    codes = shapes.indices.to_numpy()
    sizes = np.bincount(codes)
    order = np.argsort(codes, kind="stable")
    ends = np.cumsum(sizes)
    blocks = (
        (found, order[first : min(first + _BLOCK, ends[code])])
        for code in np.argsort(-sizes, kind="stable")[:_MAX_SHAPES]
        if (found := _match(shapes.dictionary[code].as_py()))
        for first in range(ends[code] - sizes[code], ends[code], _BLOCK)
    )
    for found, members in blocks:
        rows = slice(members[0], members[-1] + 1) if members[-1] - members[0] < len(members) else members
        written = {key: value for key, value in found.groupdict().items() if value}
        at = starts[rows]
        value = {key: _digits(data, at, found, key) for key in _DIGIT_FIELDS if key in written}
        if "year" in written:
            flags["has_date"][rows] = True
            flags["unsettled"][rows] = "first" in written
            flags["short_year"][rows] = len(written["year"]) == 2
            numbers["month"][rows] = month_number(written.get("name", ""))
            numbers["day"][rows] = 1
            for key in value.keys() & numbers.keys():
                numbers[key][rows] = value[key]
        if "hour" in written:
            flags["has_clock"][rows] = True
            fraction = _fraction(data, at, found) if "fraction" in written else 0
            clock[rows] = _clock(value, fraction, written.get("half") or written.get("early"))
            if "year" in written:
                flags["clock_unknown"][rows] = np.isin(value["hour"], UNKNOWN_FIELDS)
        if "unknown" in written:
            flags["clock_unknown"][rows] = True
        zone = written.get("zone", "").lower()
        if "sign" in written or zone in ("z", "utc", "gmt", "ut"):
            flags["has_offset"][rows] = True
            minutes = 60 * value.get("zh", 0) + value.get("zm", 0)
            numbers["offset"][rows] = -minutes if written.get("sign") == "-" else minutes
        elif zone:
            zones.setdefault(zone, []).append(members)
    flags["has_clock"] &= ~flags["clock_unknown"]
    clock[flags["clock_unknown"]] = 0
    clock[np.abs(numbers["offset"]) > 15 * 60] = -1
    named = {zone: np.concatenate(parts) for zone, parts in zones.items()}
    return Fields(**flags, **numbers, clock=clock, zones=named)  # type: ignore[arg-type]


def _zero_digits(data: Ints) -> Ints:
    shaped = np.empty_like(data)
    for at in range(0, len(data), 2**17):
        part = data[at : at + 2**17]
        digit = part - 48
        np.subtract(part, digit * (digit < 10), out=shaped[at : at + 2**17])
    return shaped


def _digits(data: Ints, starts: Ints, found: re.Match[str], group: str, limit: int = 9) -> Ints:
    begin = len(found.string[: found.start(group)].encode())
    value = np.zeros(len(starts), np.int32)
    for position in range(begin, begin + min(len(found[group]), limit)):
        value *= 10
        value += data[position:].take(starts) - 48
    return value


def _fraction(data: Ints, starts: Ints, found: re.Match[str]) -> Ints:
    length = min(len(found["fraction"]), 7)
    return (_digits(data, starts, found, "fraction", 7) * 10 ** (7 - length) + 5) // 10


def _clock(value: dict[str, Ints], fraction: Ints | int, half: str | None) -> Ints:
    hour = value["hour"].astype(np.int64)
    minute = value.get("minute", 0)
    second = value.get("second", 0)
    # Rounding in the publisher's program gives minute 60 and seconds of 60 or 61, which roll over.
    valid = (hour <= 24) & (minute <= 60) & (second <= 61) & ((hour < 24) | (minute == 0))
    if half:
        afternoon = half[0] in "pP" or half in ("午後", "下午", "오후")
        valid &= hour < (24 if afternoon else 13)
        hour = hour % 12 + 12 * afternoon
    return np.where(valid, ((hour * 60 + minute) * 60 + second) * 1_000_000 + fraction, -1)
