"""The catalogues of the relocation programs hypoDD and GrowClust, which have no header.

A table is taken for one of them when it has that program's number of columns, and their values fit their meanings.
"""

import re

import numpy as np
import pandas as pd

from hawkes_core.io import limits
from hawkes_core.io.formats.seismic import origins
from hawkes_core.io.parse import cells
from hawkes_core.io.table import RawTable

# The first columns of each file, in order. A dash stands for one that is not needed.
_HYPODD = "id latitude longitude depth - - - - - - year month day hour minute second magnitude"
_HYPODD_EVENTS = "date clock latitude longitude depth magnitude - - - id"
_HYPODD_PHASES = "year month day hour minute second latitude longitude depth magnitude - - - id"
_GROWCLUST = "year month day hour minute second id latitude longitude depth magnitude"
_BY_WIDTH = {
    24: ("hypoDD", _HYPODD),  # hypoDD.reloc
    18: ("hypoDD", _HYPODD),  # hypoDD.loc
    10: ("hypoDD", _HYPODD_EVENTS),  # event.dat and event.sel
    25: ("GrowClust", _GROWCLUST),  # out.growclust_cat
}
_RANGES = {
    "year": (1000, 2200),
    "month": (1, 12),
    "day": (1, 31),
    "hour": (0, 24),
    "minute": (0, 60),
    "second": (-60, 120),
    "latitude": (-90, 90),
    "longitude": (-180, 360),
}
_WHOLE = ("id", "year", "month", "day", "hour", "minute")
_FITTING_SHARE = 0.75
"""Of the rows, so that a few damaged ones do not hide the format."""
_SAMPLE_ROWS = 300
_LARGEST_HHMMSS = 240_000
_PHASE_HEADER = re.compile(rb"(?m)^[ \t]*#[ \t]*(\d{4}[ \t][^\n]*)")
_HEADER_THEN_PICK = re.compile(rb"(?m)^[ \t]*#[ \t]*\d{4}([ \t]+\S+){13,14}\s*\n[ \t]*\S+([ \t]+[-\d.]+){2}[ \t]+[PS]")


def recognise_table(frame: pd.DataFrame) -> tuple[str, pd.DataFrame] | None:
    """The program that wrote a table without a header, and its events in named columns."""
    if frame.shape[1] not in _BY_WIDTH:
        return None
    program, order = _BY_WIDTH[frame.shape[1]]
    sample = _fields(frame.iloc[:: len(frame) // _SAMPLE_ROWS + 1], order)
    if not _fits(sample):
        return None
    return program, origins.to_frame(_fields(frame, order))


def is_phase_file(head: bytes) -> bool:
    """hypoDD's input: each event is a line that starts with ``#``, above the lines of its arrival times."""
    return bool(_HEADER_THEN_PICK.search(head))


def read_phase_file(data: bytes) -> RawTable:
    lines = _PHASE_HEADER.findall(data)
    limits.check_shape(len(lines))
    width = len(_HYPODD_PHASES.split())
    rows = [line.decode().split(maxsplit=width)[:width] for line in lines]
    incomplete = np.array([len(row) < width for row in rows])
    fields = _fields(pd.DataFrame(rows, dtype="str"), _HYPODD_PHASES)
    return RawTable(origins.to_frame(fields), "hypoDD", faults={"incomplete record": incomplete})


def _fields(frame: pd.DataFrame, order: str) -> pd.DataFrame:
    named = {name: frame.iloc[:, position] for position, name in enumerate(order.split()) if name != "-"}
    fields = pd.DataFrame(named)
    return _with_time_unpacked(fields) if "clock" in fields else fields


def _with_time_unpacked(fields: pd.DataFrame) -> pd.DataFrame:
    """The date is YYYYMMDD. The clock is HHMMSS and two digits of hundredths, without its leading zeros."""
    date = origins.numbers(fields["date"])
    clock = origins.numbers(fields["clock"])
    return fields.assign(
        year=date // 10_000,
        month=date // 100 % 100,
        day=date % 100,
        hour=clock // 1_000_000,
        minute=clock // 10_000 % 100,
        second=clock % 10_000 / 100,
    )


def _fits(fields: pd.DataFrame) -> bool:
    fitting = np.ones(len(fields), dtype=bool)
    for name, (low, high) in _RANGES.items():
        values = origins.numbers(fields[name])
        fitting &= (values >= low) & (values <= high)
    for name in _WHOLE:
        fitting &= origins.numbers(fields[name]) % 1 == 0
    if "clock" in fields and not (origins.numbers(fields["clock"]) > _LARGEST_HHMMSS).any():
        return False  # another program's table, whose clock has no hundredths
    return cells.share(fitting) > _FITTING_SHARE
