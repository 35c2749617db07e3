"""The time limit of prompt triggering, as a user writes it."""

import re

from hawkes_core.errors import HawkesError
from hawkes_core.events import Catalogue, Span
from hawkes_core.events.resolution.times import time_resolution
from hawkes_core.text import describe_duration, rounded

_DAYS_BY_SPELLINGS = {
    ("s", "sec", "second", "seconds"): 1 / 86_400,
    ("min", "minute", "minutes"): 1 / 1440,
    ("h", "hour", "hours"): 1 / 24,
    ("d", "day", "days"): 1.0,
    ("w", "week", "weeks"): 7.0,
    ("y", "yr", "year", "years"): 365.25,
}
"""A bare "m" is left out, since it could mean minutes or months."""
_NEARLY = 0.95
"""A step is written with two digits, and the limit that a user copies from the message must pass."""
_DAYS_BY_UNIT = {unit: days for spellings, days in _DAYS_BY_SPELLINGS.items() for unit in spellings}
_AMOUNT_AND_UNIT = re.compile(r"([-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?)\s*([a-z]*)")


def limit_forms(catalogue: Catalogue) -> str:
    """What a user may write for these events."""
    if catalogue.origin is None:
        return "a number of time units"
    return "a number of days, or a form such as 30min, 12h, 3d or 2w"


def read_limit(written: str, catalogue: Catalogue, span: Span) -> float:
    """The limit in the catalogue's unit of time. Dated events also take forms such as '12h' and '3 days'."""
    dated = catalogue.origin is not None
    match = _AMOUNT_AND_UNIT.fullmatch(written.strip().lower())
    if match is None or (match[2] and match[2] not in _DAYS_BY_UNIT):
        raise HawkesError(f"'{written}' is no time limit for prompt triggering. Give {limit_forms(catalogue)}.")
    amount, unit = match.groups()
    if unit and not dated:
        raise HawkesError(
            f"The times of these events are plain numbers, so the time limit '{written}' has no meaning for them. "
            "Give a number in the file's own unit of time."
        )
    limit = float(amount) * _DAYS_BY_UNIT.get(unit, 1.0)
    if not 0 < limit <= span.duration:
        raise HawkesError(
            f"The time limit for prompt triggering is '{written}', but it must be above 0 and no longer than the fit "
            f"span, which is about {rounded(span.duration)} {catalogue.time_unit}."
        )
    step = time_resolution(catalogue.select(span.events))
    if limit < _NEARLY * step:
        raise HawkesError(
            f"The time limit for prompt triggering is '{written}', but these times show nothing finer than about "
            f"{describe_duration(step, dated)}. Give at least that."
        )
    return limit
