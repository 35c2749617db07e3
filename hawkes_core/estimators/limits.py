"""How narrow and how fast a kernel may be: no finer than the fitted events can resolve."""

from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree

from hawkes_core.arrays import Floats
from hawkes_core.events import Catalogue

_CLOCK_SECONDS = (1, 60, 300, 900, 1800, 3600, 86400)


@dataclass(frozen=True)
class Limits:
    """Bounds on a Gaussian's width and on the mean delay, in the catalogue's units."""

    min_scale: float
    max_scale: float
    min_delay: float
    max_delay: float

    @property
    def max_reach(self) -> float:
        """The widest triggering kernel. A wider one drops most offspring outside the window, where none is counted,
        so noise could give it any excitation."""
        return max(self.max_scale / 4, 2 * self.min_scale)


def find_limits(fitted: Catalogue, duration: float, min_scale: float | None) -> Limits:
    window = fitted.window
    if min_scale is None:
        min_scale = place_resolution(fitted)
    max_delay = duration / 5
    min_delay = min(max(time_resolution(fitted), 1e-10 * duration), max_delay / 2)
    narrowest = min(max(min_scale, 1e-6 * window.diagonal), window.diagonal / 4)
    return Limits(narrowest, window.diagonal, min_delay, max_delay)


def place_resolution(events: Catalogue) -> float:
    """Half the step that coordinates are rounded to, or more where events repeat a place.

    A repeated place is an address or a block, whose size the file does not give. The more events repeat, the larger
    it must be next to the spacing of places. Near-repeats (points shifted within a block) crowd the low end of that
    spacing, so the quantile taken is the square root of the repeating share, up to the median.
    """
    tiny = 1e-9 * events.window.diagonal
    rounding = max(_smallest_gap(events.x, tiny), _smallest_gap(events.y, tiny)) / 2
    place = events.x + 1j * events.y
    places = np.unique(place)
    copies = np.count_nonzero((np.diff(events.t) == 0) & (np.diff(place) == 0))  # ties never excite each other
    repeating = (len(events) - copies - len(places)) / len(events)
    if repeating <= 0 or len(places) < 2:
        return rounding
    xy = np.stack([places.real, places.imag], axis=1)
    spacing = KDTree(xy).query(xy, k=[2])[0]
    return max(rounding, float(np.quantile(spacing, min(repeating**0.5, 0.5))))


def time_resolution(events: Catalogue) -> float:
    """The smallest gap between times or, for clock times, the mean step that they are rounded to.

    Reports heap on the hour, the half hour and so on. The share rounded to each step is what lies on it beyond
    what finer rounding puts there by chance. A step counts only when that excess is clearly more than noise.
    """
    gap = _smallest_gap(events.t, 0.0)
    if events.origin is None:
        return gap
    milliseconds = np.rint((events.t - events.t[0]) * 86_400_000).astype(np.int64)
    mean_step, finer_share, finer = 0.0, 1.0, 1
    for step in (1000 * seconds for seconds in _CLOCK_SECONDS):
        on_step = int(np.unique(milliseconds % step, return_counts=True)[1].max())
        expected, slots = finer_share * len(events) * finer / step, min(step / finer, len(events))
        if on_step <= expected + np.sqrt(2 * expected * np.log(1e3 * slots)) + np.log(1e3 * slots):
            break
        if step > milliseconds[-1] / 3:
            break
        share = on_step / len(events)
        rounded = (share - finer_share * finer / step) / (1 - finer / step)
        if step == 86_400_000 and rounded < 0.25:  # a busy hour of the day is a rhythm, not rounding
            break
        mean_step += rounded * (step - finer)
        finer_share, finer = share, step
    return max(gap, mean_step / 86_400_000)


def _smallest_gap(values: Floats, tiny: float) -> float:
    gaps = np.diff(np.sort(values))
    gaps = gaps[gaps > tiny]
    return float(gaps.min()) if len(gaps) else 0.0
