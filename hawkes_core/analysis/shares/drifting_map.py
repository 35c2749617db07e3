"""Maps of the background that drift: at each moment, a kernel density of the events around that moment.

Hot spots that wax and wane put events close together in time and space, as triggering does. These maps can explain
that, but not a burst, because an event's weight in them is flat over the whole time limit H (``within``):

    weight(delay) = 1 for an earlier event up to H ago, and exp(-(|delay| - H) / memory) for any event further off.

Later events within H get no weight, since they may be the offspring of the event that the map is to explain.
"""

import numpy as np

from hawkes_core.arrays import Floats
from hawkes_core.events import Catalogue, Span
from hawkes_core.kernels import points
from hawkes_core.kernels.sums import gaussian_sums

MEMORIES = np.array([1 / 40, 1 / 10])
"""As shares of the fit span: one map for quick drift, and one for slow."""
_LEAST_INTEGRAL = 1e-9
"""In events. A moment with no events around it gets a map of zero, and does not divide by zero."""


def drifting_maps(fitted: Catalogue, span: Span, at: points.Queries, width: float, within: float) -> Floats:
    """[query, memory]: densities over the window, at each query's own time."""
    covariance = width**2 * np.eye(2)
    whiten = points.whitening(covariance)
    memories = MEMORIES * span.duration
    sums = _weighted_sums(fitted.t, fitted.x, fitted.y, np.ones(len(fitted)), at, whiten, memories, within)
    # The same sums with every event and query at one place, and with the events' mass in the window as their weights,
    # give the integrals over the window.
    mass = fitted.window.mass(fitted.x, fitted.y, covariance)[:, 0]
    origin = np.zeros(len(fitted))
    at_origin = points.queries(at.t, np.zeros(len(at.t)), np.zeros(len(at.t)))
    integrals = _weighted_sums(fitted.t, origin, origin, mass, at_origin, whiten, memories, within)
    return points.peak(whiten) * sums / np.maximum(integrals, _LEAST_INTEGRAL)


def _weighted_sums(
    t: Floats,
    x: Floats,
    y: Floats,
    weights: Floats,
    at: points.Queries,
    whiten: Floats,
    memories: Floats,
    within: float,
) -> Floats:
    """[query, memory]: the sum over events of ``weights * weight(delay) * exp(-|offset @ whiten|^2 / 2)``."""
    one_kind = np.zeros(len(t), dtype=np.int64)

    def from_earlier(shift: float, rates: Floats) -> Floats:
        """[rate, query]: over the events more than ``shift`` earlier, fading only from that age on."""
        sources = points.sources(t + shift, x, y, one_kind, weights)
        return gaussian_sums(sources, points.queries(at.t, at.x, at.y), whiten, rates[None, :, None])[0, :, :, 0]

    def from_later(shift: float, rates: Floats) -> Floats:
        """The same for later events. The sums only look back, so time is reversed."""
        sources = points.sources(shift - t[::-1], x[::-1], y[::-1], one_kind, weights[::-1])
        queries = points.queries(-at.t[::-1], at.x[::-1], at.y[::-1])
        return gaussian_sums(sources, queries, whiten, rates[None, :, None])[0, :, ::-1, 0]

    all_earlier = from_earlier(0.0, np.zeros(1))[0]
    older = from_earlier(within, np.r_[0.0, 1 / memories])
    older_in_full = older[0]
    older_faded = older[1:]
    recent = np.maximum(all_earlier - older_in_full, 0.0)
    later_faded = from_later(within, 1 / memories)
    return (recent + older_faded + later_faded).T
