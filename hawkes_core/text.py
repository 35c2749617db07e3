"""How numbers, durations and lists are written, and the sentences that several front ends share.

Everything here is plain text. The module imports nothing else from the package, so every layer can use it.
"""

import math
from collections.abc import Iterable

import numpy as np

NOT_PROOF_OF_CAUSE = "Triggering is association in time and place, not proof of cause."
ABOUT_NLL = "NLL is the negative log-likelihood per event: how surprised a model is. Lower is better."
ABOUT_SPECTRAL_RADIUS = "The spectral radius is the offspring per event in the long run; below 1, chains die out."
ABOUT_CLOCK_TIME = "Times are the file's clock time, or UTC where it gives offsets."

_SECONDS_PER_DAY = 86_400
_UNITS = (
    # The name, its length in days, and how many it takes before a person would count in it.
    ("year", 365.25, 2),
    ("day", 1.0, 1),
    ("hour", 1 / 24, 1),
    ("minute", 1 / 1440, 1),
)
_NEGLIGIBLE = 0.001
"""The digits of a p-value or an expected count below this change no decision."""


def listed(items: Iterable[str]) -> str:
    """Such as 'A', 'A and B' or 'A, B and C'."""
    *others, last = items
    return f"{', '.join(others)} and {last}" if others else last


def counted(count: float, noun: str) -> str:
    """Such as '1 warning' or '1,200 warnings'."""
    return f"1 {noun}" if count == 1 else f"{count:,.10g} {noun}s"


def rounded(value: float) -> str:
    """A whole number from 10 up, and two significant digits below that. It never has an exponent."""
    if value >= 10:
        return f"{value:,.0f}"
    return np.format_float_positional(value, precision=2, fractional=False, trim="-")


def round_near(value: float) -> float:
    """The nearest of 1, 2 and 5 times a power of ten."""
    power = math.floor(math.log10(value))
    return min((float(f"{digit}e{power}") for digit in (1, 2, 5, 10)), key=lambda near: abs(math.log(near / value)))


def percent(share: float) -> str:
    """A whole percentage, with a decimal only where rounding would claim none or all."""
    nearly_none_or_all = _NEGLIGIBLE / 2 <= min(share, 1 - share) < 0.005
    return f"{share:.1%}" if nearly_none_or_all else f"{share:.0%}"


def expected_count(value: float) -> str:
    """As :func:`rounded`, but a value that is next to nothing is not written out."""
    return f"under {_NEGLIGIBLE}" if value < _NEGLIGIBLE else rounded(value)


def p_value(p: float | None) -> str:
    """Three decimals, or nothing for a test that could not be made."""
    if p is None:
        return ""
    return f"under {_NEGLIGIBLE}" if p < _NEGLIGIBLE else f"{p:.3f}"


def describe_duration(duration: float, calendar: bool) -> str:
    """Days in the unit that a person would choose, such as '25 minutes'; other time axes stay as they are."""
    if not calendar:
        return _amount(duration, "time unit")
    for unit, days, least in _UNITS:
        if duration >= least * days:
            return _amount(duration / days, unit)
    return _amount(duration * _SECONDS_PER_DAY, "second")


def describe_distance(distance: float, unit: str) -> str:
    """Such as '2.5 km'. Less than a kilometre is given in metres."""
    if unit == "km" and distance < 1:
        return f"{rounded(1000 * distance)} m"
    return f"{rounded(distance)} {unit}"


def describe_wait(seconds: float) -> str:
    """An estimate of computing time, no finer than it deserves: one digit of seconds, or whole minutes."""
    coarse = float(f"{max(seconds, 1):.1g}")
    if coarse >= 60:
        coarse = 60 * round(seconds / 60)
    return describe_duration(coarse / _SECONDS_PER_DAY, calendar=True)


def _amount(value: float, unit: str) -> str:
    number = rounded(value)
    return f"1 {unit}" if number == "1" else f"{number} {unit}s"
