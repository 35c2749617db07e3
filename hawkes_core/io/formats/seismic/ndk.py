"""The NDK format of the Global CMT catalogue, which gives each earthquake five lines.

They hold the hypocentre, the event's name, the centroid, the moment tensor, and its axes with the scalar moment.
The hypocentre is read, since the rupture starts there and then.
"""

import math
import re

import numpy as np
import pandas as pd

from hawkes_core.io import limits
from hawkes_core.io.formats.seismic import origins
from hawkes_core.io.table import RawTable

_RECORD_LINES = 5
_CENTROID = re.compile(r"CENTROID:\s*-?\d*\.\d+\s")
_LINES_ABOVE_CENTROID = 2
_HYPOCENTRE = re.compile(
    r"[A-Za-z\s-]{0,6}(?P<year>\d{4})/(?P<month>[ \d]?\d)/(?P<day>[ \d]?\d)\s+"
    r"(?P<hour>\d+):(?P<minute>[ \d]?\d):(?P<second> ?[\d.]+)\s+(?P<latitude>\S+)\s+(?P<longitude>\S+)\s+(?P<depth>\S+)"
)
_EXPONENT = re.compile(r"\d\d(?=[\s-]|\d+\.)")
# After a version code come three axes, each an eigenvalue, a plunge and an azimuth. Then the moment, and the planes.
_SCALAR_MOMENT = re.compile(r"\S{1,3}(?:\s*-?\d+\.\d+\s+\d+\s+\d+){3}\s+(\d{1,4}\.\d+)\s")


def recognise(head: bytes) -> bool:
    return any(map(_CENTROID.match, _lines(head)))


def read(data: bytes) -> RawTable:
    limits.check_shape(data.count(b"\n") // _RECORD_LINES)
    lines = _lines(data)
    # A record is found by either of two lines, so that a damaged one is still counted and does not shift the rest.
    by_hypocentre = {index for index, line in enumerate(lines) if _HYPOCENTRE.match(line)}
    starts = sorted(by_hypocentre | _starts_by_centroid(lines, by_hypocentre))
    ends = [*starts[1:], len(lines)]
    records = [lines[start:end] for start, end in zip(starts, ends, strict=True)]
    columns = [*_HYPOCENTRE.groupindex, "magnitude", "id"]
    fields = pd.DataFrame([_fields(record) for record in records], columns=columns, dtype="str")
    incomplete = np.array([len(record) < _RECORD_LINES for record in records])
    return RawTable(origins.to_frame(fields), "GCMT NDK", faults={"incomplete record": incomplete})


def _lines(data: bytes) -> list[str]:
    lines = (line.strip() for line in data.decode(errors="replace").split("\n"))
    return [line for line in lines if line and not line.startswith("#")]


def _starts_by_centroid(lines: list[str], known_starts: set[int]) -> set[int]:
    """A centroid just below a known start belongs to that record, which has lost its second line."""
    centroids = (index for index, line in enumerate(lines) if _CENTROID.match(line))
    unclaimed = (index for index in centroids if index - 1 not in known_starts)
    return {max(index - _LINES_ABOVE_CENTROID, 0) for index in unclaimed}


def _fields(record: list[str]) -> dict[str, str]:
    hypocentre = _HYPOCENTRE.match(record[0])
    fields = hypocentre.groupdict() if hypocentre else {}
    if len(record) >= _RECORD_LINES:
        fields["id"] = record[1].split()[0]
        fields["magnitude"] = _moment_magnitude(tensor_line=record[3], axes_line=record[4])
    return fields


def _moment_magnitude(tensor_line: str, axes_line: str) -> str:
    """Mw = (2/3) (log10 M0 - 16.1), with M0 in dyne cm. The first line's mb and MS saturate, and are often 0."""
    exponent = _EXPONENT.match(tensor_line)
    mantissa = _SCALAR_MOMENT.match(axes_line)
    if not exponent or not mantissa or float(mantissa[1]) == 0:
        return ""
    log_moment = math.log10(float(mantissa[1])) + int(exponent[0])
    return f"{2 / 3 * (log_moment - 16.1):.2f}"
