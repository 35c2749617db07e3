"""Maps of the background that drift: at each moment, a kernel density of the events around that moment.

Hot spots that wax and wane put events close together in time and space, as triggering does. These maps can explain
that, but not a burst, because an event's weight in them is flat over the whole time limit H:

    weight(delay) = 1 for an earlier event up to H ago, and exp(-(|delay| - H) / memory) for any event further off.

Later events within H get no weight, since they may be the offspring of the event that the map is to explain.
"""

import numpy as np

from hawkes_core.arrays import Floats
from hawkes_core.events import Catalogue, Span
from hawkes_core.kernels import points
from hawkes_core.kernels.sums import gaussian_sums

MEMORIES = np.array([1 / 40, 1 / 10])
"""As shares of the fit span."""


def drifting_maps(fitted: Catalogue, span: Span, at: points.Queries, width: float, within: float) -> Floats:
    """[query, memory]: densities over the window, at each query's own time."""
    covariance = width**2 * np.eye(2)
    whiten = points.whitening(covariance)
    memories = MEMORIES * span.duration
    sums = _weighted_sums(fitted.t, fitted.x, fitted.y, np.ones(len(fitted)), at, whiten, memories, within)
    # The same sums with every event and query at one place, and with the events' mass in the window as their weights,
    # give the integrals over the window.
    mass = fitted.window.mass(fitted.x, fitted.y, covariance)[:, 0]
    nowhere = np.zeros(len(fitted))
    at_nowhere = points.queries(at.t, np.zeros(len(at.t)), np.zeros(len(at.t)))
    integrals = _weighted_sums(fitted.t, nowhere, nowhere, mass, at_nowhere, whiten, memories, within)
    return points.peak(whiten) * sums / np.maximum(integrals, 1e-9)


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
        sources = points.sources(t + shift, x, y, one_kind, weights)
        return gaussian_sums(sources, points.queries(at.t, at.x, at.y), whiten, rates[None, :, None])[0, :, :, 0]

    def from_later(shift: float, rates: Floats) -> Floats:
        """The sums only look back, so time is reversed."""
        sources = points.sources(shift - t[::-1], x[::-1], y[::-1], one_kind, weights[::-1])
        queries = points.queries(-at.t[::-1], at.x[::-1], at.y[::-1])
        return gaussian_sums(sources, queries, whiten, rates[None, :, None])[0, :, ::-1, 0]

    all_earlier = from_earlier(0.0, np.zeros(1))[0]
    older = from_earlier(within, np.r_[0.0, 1 / memories])
    recent = np.maximum(all_earlier - older[0], 0.0)
    return (recent + older[1:] + from_later(within, 1 / memories)).T
