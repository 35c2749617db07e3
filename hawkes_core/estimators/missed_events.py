"""The caution for a fit that uses earthquakes well below the magnitude of completeness."""

from collections.abc import Iterator

import numpy as np

from hawkes_core.arrays import Floats
from hawkes_core.declarations.notices import Notice, Remedy
from hawkes_core.errors import HawkesError
from hawkes_core.events.completeness import BIN, Completeness, completeness

_WELL_BELOW_BINS = 3
"""Chance often puts the Mc of a complete catalogue a bin or two too high."""
_SMALL_SHARE = 0.05
"""The catalogue is judged from the magnitude with this share of its events below, so that a few strays do not count."""
_MOST_RECORDED_SHARE = 2 / 3
"""The caution needs a third of the events to be missing, even by the lowest b in its interval."""
_LEAST_B = 0.5
_MOST_B = 2.5
"""Earthquakes have a b-value between these, swarms and induced ones included."""
_TAIL_SHARE = 0.01
_LEAST_TAIL_RATIO = 1.5
"""Magnitudes reach much further above their median than below it. For bell-shaped or even sizes the ratio is 1."""


def about_missed_events(magnitudes: Floats | None) -> Iterator[Notice]:
    """``magnitudes`` are those of the fitted events. Sizes that do not behave like earthquakes' get no caution."""
    try:
        law = completeness(magnitudes)
    except HawkesError:
        return
    if not _looks_seismic(law):
        return
    frequencies = law.frequencies
    small = _bin_of_quantile(law, _SMALL_SHARE)
    bins_below = round((law.mc - frequencies.magnitudes[small]) / BIN)
    expected = law.expected_from(frequencies.magnitudes, law.b_low)[small]
    if bins_below < _WELL_BELOW_BINS or frequencies.at_or_above[small] > _MOST_RECORDED_SHARE * expected:
        return
    share_below = law.n_below / frequencies.counts.sum()
    message = (
        f"The fitted events' magnitude of completeness is about {law.mc:.1f}, and {share_below:.0%} of them are below "
        "it. A network misses small events most just after large ones, which biases the triggering. Fit again with a "
        f"least magnitude of {law.cut:g} and compare."
    )
    remedy = Remedy(f"Keep magnitudes from {law.cut:g}", {"min_magnitude": float(law.cut)})
    yield Notice("missed-events", message, remedy)


def _looks_seismic(law: Completeness) -> bool:
    median = _bin_of_quantile(law, 0.5)
    upper_tail = _bin_of_quantile(law, 1 - _TAIL_SHARE) - median
    lower_tail = median - _bin_of_quantile(law, _TAIL_SHARE)
    return _LEAST_B <= law.b <= _MOST_B and upper_tail >= _LEAST_TAIL_RATIO * lower_tail


def _bin_of_quantile(law: Completeness, share: float) -> int:
    up_to = np.cumsum(law.frequencies.counts)
    return int(np.searchsorted(up_to, share * up_to[-1]))
