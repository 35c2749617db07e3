"""How many events a run of the paper's model gives, allowing for the window's edge and the period's end."""

import numpy as np

from hawkes_core.arrays import Floats
from hawkes_core.model import HawkesModel
from hawkes_core.simulation.sampling import background_events, offsets

_STEPS = 400_000
_GENERATIONS = 5000


def expected_counts(model: HawkesModel, duration: float) -> Floats:
    """[type], for a stable model with one term per pair of types.

    Without edges a background event's family has a known mean size. What is left to find is the share of its
    members whose whole line of descent stays inside. So pick members at random, follow only their lines, and
    count. The draws are fixed, so equal settings give equal answers.
    """
    background, triggering = model.background, model.triggering
    if triggering is None:
        return background.rates * duration
    excitation, decay, n_types = triggering.amplitude[0, 0], triggering.full_rates[0], len(model.type_names)
    family = np.linalg.solve(np.eye(n_types) - excitation, np.ones(n_types))
    # From an event, the line goes on to a type in proportion to the descendants there, or (past the last) stops.
    onward = np.cumsum(excitation * family, axis=1) / family[:, None]

    rng, rates = np.random.default_rng(0), background.rates
    lines = max(_STEPS / (rates @ family / rates.sum()), 4000)
    t, x, y, types, _ = background_events(background, 0, duration, rng, lines / (rates.sum() * duration))
    weight = (rates * duration * family)[types] / np.bincount(types, minlength=n_types)[types]
    counts = np.zeros(n_types)
    for _ in range(_GENERATIONS):
        following = (rng.random(len(t))[:, None] >= onward[types]).sum(axis=1)
        stops = following == n_types
        counts += np.bincount(types[stops], weight[stops], n_types)
        following = following.clip(max=n_types - 1)
        dx, dy = offsets(triggering.covariances, np.zeros_like(types), rng)
        t, x, y = t + rng.standard_exponential(len(t)) / decay[types, following], x + dx, y + dy
        alive = ~stops & (t < duration) & model.window.contains(x, y)
        t, x, y, types, weight = (values[alive] for values in (t, x, y, following, weight))
        if len(t) == 0:
            break
    # Close to explosion few lines stop in time, and the background alone is then the better floor.
    return np.maximum(counts + np.bincount(types, weight, n_types), rates * duration)
