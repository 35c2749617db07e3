"""A small world whose triggering depends on each parent's context, and its formulas written out for all pairs."""

import numpy as np

from hawkes_core.events import Catalogue, Window
from hawkes_core.model import Background, HawkesModel, Triggering
from hawkes_core.model.context import Context
from hawkes_core.model.parents import Parents, SourceClasses
from hawkes_core.simulation.branching import branch
from hawkes_core.simulation.magnitudes import MagnitudeLaw

WINDOW = Window(0.0, 0.0, 10.0, 10.0)
RADIUS = 0.8
LONGEST = 200.0
LULL_KNOTS = np.log([0.3, 3.0, 30.0])
MAGNITUDE_KNOTS = np.array([2.0, 3.0, 6.0])
DELAYS = np.array([0.1, 2.0])
WIDTHS = np.array([0.05, 0.3])
BY_LULL = np.array([[[0.6, 0.1], [0.1, 0.02]], [[0.2, 0.1], [0.1, 0.1]], [[0.03, 0.02], [0.02, 0.15]]])
"""[lull knot, width, delay] at magnitude 2. At magnitude 3 there are 1.2 times as many."""
LARGE = np.full((2, 2), 2.0)
"""At magnitude 6, whatever the lull."""


def magnitude_law():
    sizes = (2 + np.random.default_rng(0).exponential(0.4, 2000)).round(1)
    return MagnitudeLaw.fit(Catalogue.from_arrays(np.arange(2000.0), sizes, sizes, magnitudes=sizes))


def model(window=WINDOW, rate=2.0, with_context=True):
    """Without context, every parent has the kernel of a usual lull."""
    by_lull = BY_LULL if with_context else BY_LULL[1:2]
    by_class = np.concatenate([by_lull, 1.2 * by_lull, LARGE[None]])
    context = Context(RADIUS, LONGEST, LULL_KNOTS, n_magnitude_knots=2) if with_context else None
    triggering = Triggering(
        amplitude=np.ascontiguousarray(by_class.transpose(1, 2, 0)[..., None]),
        rates=1 / DELAYS[:, None, None],
        covariances=WIDTHS[:, None, None] ** 2 * np.eye(2),
        classes=SourceClasses(1, MAGNITUDE_KNOTS, context=context),
        typical=Parents(np.zeros(1, dtype=np.int64), MAGNITUDE_KNOTS[:1], LULL_KNOTS[1:2]),
        typical_counts=np.ones(1),
    )
    return HawkesModel(("event",), Background(window, np.array([rate])), triggering)


def catalogue_of(runs, run, end, window=WINDOW):
    own = runs.replicate == run
    columns = runs.t[own], runs.x[own], runs.y[own], runs.types[own], ("event",), runs.magnitudes[own]
    return Catalogue(*columns, np.arange(own.sum()), window, 0.0, end)


def simulated(duration, seed=0, with_context=True):
    rng = np.random.default_rng(seed)
    runs = branch(model(with_context=with_context), 0.0, duration, rng, magnitudes=magnitude_law())
    return catalogue_of(runs, 0, duration)


def log_lull(t, x, y, earlier_t, earlier_x, earlier_y):
    near = (np.hypot(earlier_x - x, earlier_y - y) <= RADIUS) & (earlier_t < t)
    return np.log(np.sort(np.r_[t - earlier_t[near], [LONGEST] * 3])[:3]).mean()


def log_lulls(events):
    return np.array(
        [log_lull(*event, events.t, events.x, events.y) for event in zip(events.t, events.x, events.y, strict=True)]
    )


def offspring(magnitude, lull):
    """[width, delay], for one parent."""
    small = np.tensordot([np.interp(lull, LULL_KNOTS, unit) for unit in np.eye(3)], BY_LULL, 1)
    low, middle, high = (np.interp(magnitude, MAGNITUDE_KNOTS, unit) for unit in np.eye(3))
    return (low + 1.2 * middle) * small + high * LARGE


def pair_intensities(events):
    """[parent, child]"""
    amplitudes = np.array([offspring(*parent) for parent in zip(events.magnitudes, log_lulls(events), strict=True)])
    delay = (events.t - events.t[:, None])[..., None]
    squared = ((events.x - events.x[:, None]) ** 2 + (events.y - events.y[:, None]) ** 2)[..., None]
    in_time = np.exp(-np.abs(delay) / DELAYS) / DELAYS * (delay > 0)
    in_space = np.exp(-squared / (2 * WIDTHS**2)) / (2 * np.pi * WIDTHS**2)
    return np.einsum("jwd,jiw,jid->ji", amplitudes, in_space, in_time)
