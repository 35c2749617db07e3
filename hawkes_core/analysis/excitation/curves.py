"""Which kernels of a pair may be drawn against delay and against distance, and from where on."""

from typing import NamedTuple

from hawkes_core.analysis.comparison.labels import list_methods
from hawkes_core.analysis.excitation.summary import ExcitationSummary, Pair
from hawkes_core.analysis.excitation.wording import MEDIAN_DELAY, MEDIAN_DISTANCE
from hawkes_core.model.profiles import PairProfile
from hawkes_core.text import describe_distance, describe_duration

_MOST = 0.9
_MOST_IN_FINEST = {"delay": 2.6, "distance": 1.83}
"""Nine tenths of an exponential lie within 2.3 mean delays, and of a Gaussian within 1.82 median distances. A kernel
that reaches hardly further than that at the finest delay or distance has the shape of its limit, not of the data."""


class Curves(NamedTuple):
    profiles: dict[str, PairProfile]
    """It may be empty."""
    finest: float
    """No curve is drawn below this."""
    remark: str
    """On what was left out, if that matters."""


def curves(summary: ExcitationSummary, pair: Pair, axis: str) -> Curves:
    """``axis`` is "delay" or "distance"."""
    events = summary.catalogue
    matrix = MEDIAN_DELAY if axis == "delay" else MEDIAN_DISTANCE
    quantile = PairProfile.delay_quantile if axis == "delay" else PairProfile.distance_quantile
    finest = min(summary.finest(method, matrix) for method in summary.fits)
    profiles = summary.profiles(pair)
    drawn = {
        method: profile
        for method, profile in profiles.items()
        if (quantile(profile, _MOST) or 0.0) > _MOST_IN_FINEST[axis] * summary.finest(method, matrix)
    }
    if axis == "delay":
        limit = f"The times are too coarse for delays under {describe_duration(finest, events.origin is not None)}"
    else:
        limit = f"The places are too coarse for distances under {describe_distance(finest, events.length_unit)}"
    remark = ""
    if left_out := [method for method in profiles if method not in drawn]:
        remark = f"{limit}, which leaves no curve to draw for {list_methods(left_out)}."
    elif any((quantile(profile, 1 - _MOST) or 0.0) < finest for profile in drawn.values()):
        remark = f"{limit}, so the curves start there."
    return Curves(drawn, finest, remark)
