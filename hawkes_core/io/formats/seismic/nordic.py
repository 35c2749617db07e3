"""SEISAN's Nordic format, in both versions: lines of 80 columns, whose last column gives the line's type.

An event is a run of lines that a blank one ends. Its first line of type 1 is its hypocentre, and any others are other
agencies' solutions. A line of type H repeats a hypocentre with more digits. A compact file has only lines of type 1,
one for each event.
"""

import re
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from hawkes_core.arrays import Bools, Ints
from hawkes_core.io import limits
from hawkes_core.io.formats.seismic import origins
from hawkes_core.io.table import RawTable

_WIDTH = 80
_DATED = re.compile(r" [ \d]{2}\d\d [ \d]\d[ \d]\d.[ \d]{4} [ \d.]{4}")
_LOCAL_REGIONAL_OR_DISTANT = "LRD"

# The first and last column of each field, counted from 1 as in SEISAN's manual.
_MINUTE = {"year": (2, 5), "month": (7, 8), "day": (9, 10), "hour": (12, 13), "minute": (14, 15)}
_TYPE_1 = _MINUTE | {"second": (17, 20), "latitude": (24, 30), "longitude": (31, 38), "depth": (39, 43)}
_TYPE_H = _MINUTE | {"second": (17, 22), "latitude": (24, 32), "longitude": (34, 43), "depth": (45, 52)}
_DISTANCE_COLUMN = 22
_EVENT_TYPE_COLUMN = 23
_MAGNITUDE_COLUMNS = ((56, 59), (64, 67), (72, 75))
"""Each is followed by a letter for its scale."""

_SCALES = {"L": "ML", "b": "mb", "B": "mB", "s": "Ms", "S": "MS", "W": "Mw", "w": "Mw", "G": "MbLg", "C": "Mc"}
_EVENT_TYPES = {
    " ": "earthquake",
    "Q": "earthquake",
    "*": "earthquake",
    "E": "explosion",
    "P": "probable explosion",
    "I": "induced event",
    "V": "volcanic event",
    "L": "landslide",
    "X": "landslide",
}
_SAME_EVENT = np.timedelta64(5, "m")
"""Agencies' times for one event differ by seconds. Lines further apart than this are not of one event."""
_TYPE_1_ROUNDING = {"latitude": 0.001, "longitude": 0.001}
_TYPE_1_TIME_ROUNDING = np.timedelta64(100, "ms")


@dataclass
class _Scan:
    """The lines that matter, in the file's order."""

    hypocentres: list[str] = field(default_factory=list)
    after_gap: list[bool] = field(default_factory=list)
    """For each hypocentre, whether a blank line or arrival times lie between it and the one before."""
    precise: list[str] = field(default_factory=list)
    above_precise: list[int] = field(default_factory=list)
    """For each line of type H, the last hypocentre above it."""
    has_other_lines: bool = False


def recognise(head: bytes) -> bool:
    for line in map(_padded, head.decode(errors="replace").split("\n")):
        if _DATED.match(line) and line[_DISTANCE_COLUMN - 1] in _LOCAL_REGIONAL_OR_DISTANT and line[-1] in "1 ":
            return True
    return False


def read(data: bytes) -> RawTable:
    scan = _scan(data)
    fields = _cut(scan.hypocentres, _TYPE_1)
    magnitudes = [_first_magnitude(line) for line in scan.hypocentres]
    fields[["magnitude", "magnitude type"]] = pd.DataFrame(magnitudes, dtype="str")
    codes = [line[_EVENT_TYPE_COLUMN - 1] for line in scan.hypocentres]
    fields["event type"] = [_EVENT_TYPES.get(code, f"event of type {code}") for code in codes]
    frame = origins.to_frame(fields)

    is_first = _first_of_each_event(scan, frame)
    events = frame[is_first].reset_index(drop=True)
    event_of_line = np.cumsum(is_first) - 1
    _add_precision(events, origins.to_frame(_cut(scan.precise, _TYPE_H)), event_of_line[scan.above_precise])
    remarks = []
    if others := int((~is_first).sum()):
        remarks.append(
            f"Each event's first hypocentre was read. Lines with further solutions were left out: {others:,}."
        )
    return RawTable(events, "Nordic", remarks=tuple(remarks))


def _padded(line: str) -> str:
    """Editors trim the blanks at a line's end, and copying may lose the one before the year or change them all."""
    line = line.replace("\N{NO-BREAK SPACE}", " ")
    if line[:4].isdigit() and _DATED.match(f" {line}"):
        line = f" {line}"
    return line[:_WIDTH].rstrip().ljust(_WIDTH)


def _scan(data: bytes) -> _Scan:
    scan = _Scan()
    gap = True
    for line in map(_padded, data.decode().split("\n")):
        line_type = line[-1]
        if line_type == "1" or (line_type == " " and _DATED.match(line)):
            scan.hypocentres.append(line)
            scan.after_gap.append(gap)
            limits.check_shape(len(scan.hypocentres))
            gap = False
        elif line.isspace():
            gap = True
        elif scan.hypocentres and line_type.isalnum():
            scan.has_other_lines = True
            gap = gap or line_type in "47"  # arrival times, or their heading
            if line_type == "H":
                scan.precise.append(line)
                scan.above_precise.append(len(scan.hypocentres) - 1)
    return scan


def _cut(lines: list[str], columns: dict[str, tuple[int, int]]) -> pd.DataFrame:
    """As in Fortran, a blank hour, minute or second is 0. Years had two digits only before 2000."""
    cut = {name: [line[first - 1 : last].strip() for line in lines] for name, (first, last) in columns.items()}
    for name in ("hour", "minute", "second"):
        cut[name] = [text or "0" for text in cut[name]]
    cut["year"] = [f"19{text}" if len(text) == 2 else text for text in cut["year"]]
    return pd.DataFrame(cut, dtype="str")


def _first_magnitude(line: str) -> tuple[str, str]:
    for first, last in _MAGNITUDE_COLUMNS:
        if value := line[first - 1 : last].strip():
            letter = line[last].strip()
            return value, _SCALES.get(letter, f"M{letter}")
    return "", ""


def _first_of_each_event(scan: _Scan, hypocentres: pd.DataFrame) -> Bools:
    after_gap = np.array(scan.after_gap)
    # A line without a place only adds magnitudes or remarks, and its date may be anything.
    located_times = hypocentres["time"].where(hypocentres["latitude"] != "")
    runs = np.cumsum(after_gap)
    previous = located_times.groupby(runs).ffill().groupby(runs).shift()
    far_from_previous = ((located_times - previous).abs() > _SAME_EVENT).to_numpy()
    has_gaps = after_gap[1:].any()
    is_compact = not scan.has_other_lines and (far_from_previous.any() or not has_gaps)
    if is_compact:
        return np.ones(len(after_gap), dtype=bool)
    return after_gap | far_from_previous


def _add_precision(events: pd.DataFrame, precise: pd.DataFrame, event_of_line: Ints) -> None:
    """A line of type H is used where it rounds to the event's hypocentre, since it may be of another solution."""
    rounded = events.iloc[event_of_line]
    agrees = np.abs(precise["time"].to_numpy() - rounded["time"].to_numpy()) <= _TYPE_1_TIME_ROUNDING
    for name, step in _TYPE_1_ROUNDING.items():
        agrees &= np.abs(origins.numbers(precise[name]) - origins.numbers(rounded[name])) <= step
    for name in precise.columns:
        events.loc[event_of_line[agrees], name] = precise[name].to_numpy()[agrees]
