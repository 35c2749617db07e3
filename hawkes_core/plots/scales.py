"""Numbers and ticks as people would write them."""

import math

import numpy as np

from hawkes_core.text import describe_duration, rounded

_ABBREVIATIONS = {"second": "s", "minute": "min", "hour": "h", "day": "d", "year": "yr"}
_DAYS = (1 / 86400, 1 / 8640, 1 / 1440, 1 / 144, 1 / 24, 1 / 4, 1, 7, 30, 180, 730.5, 3652.5, 36525)


def short_duration(duration: float, calendar: bool) -> str:
    if not calendar:
        return rounded(duration)
    number, unit = describe_duration(duration, True).split()
    return f"{number} {_ABBREVIATIONS[unit.removesuffix('s')]}"


def log_ticks(low: float, high: float, *, days: bool = False) -> tuple[list[float], list[str]]:
    """Two to eight round values from ``low`` to ``high``, and their labels."""

    def label(value: float) -> str:
        return short_duration(value, days)

    decades = 10.0 ** np.arange(np.floor(np.log10(low)), np.ceil(np.log10(high)) + 1)
    for candidates in (_DAYS if days else decades, np.outer(decades, [1, 2, 5]).ravel()):
        values = [float(value) for value in candidates if low <= value <= high]
        if len(values) >= 3:
            values = values[:: math.ceil(len(values) / 8)]
            return values, list(map(label, values))
    return [low, high], [label(low), label(high)]
