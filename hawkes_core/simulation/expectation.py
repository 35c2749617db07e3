"""How many events a run of the paper's model gives, allowing for the window's edge and the period's end."""

import numpy as np

from hawkes_core.arrays import Floats
from hawkes_core.model import HawkesModel
from hawkes_core.simulation.sampling import background_events, offsets

_STEPS = 400_000
"""Steps along all lines of descent together, which makes the answer good to about 1%."""
_FEWEST_LINES = 4000
"""Near explosion lines are long, and the steps alone would allow too few of them."""
_GENERATIONS = 5000
"""A line that is still going after this many is counted where it stands."""


def family_sizes(excitation: Floats) -> Floats:
    """[founder's type]: a family is its founder and the families of the founder's offspring, so size = 1 + K @ size."""
    n_types = len(excitation)
    return np.linalg.solve(np.eye(n_types) - excitation, np.ones(n_types))


def expected_counts(model: HawkesModel, duration: float) -> Floats:
    """[type], for a stable model with one term per pair of types.

    Without edges a background event's family has a known mean size. What is left to find is the share of its
    members whose whole line of descent stays inside. So pick members at random, follow only their lines, and
    count. The draws are fixed, so equal settings give equal answers.
    """
    background = model.background
    triggering = model.triggering
    rates = background.rates
    if triggering is None:
        return rates * duration
    n_types = len(model.type_names)
    excitation = triggering.amplitude[0, 0]
    decay = triggering.full_rates[0]
    family_size = family_sizes(excitation)
    # From an event, the line goes on to a type in proportion to the descendants there, or (past the last) stops.
    onward = np.cumsum(excitation * family_size, axis=1) / family_size[:, None]

    rng = np.random.default_rng(0)
    mean_family_size = rates @ family_size / rates.sum()
    lines = max(_STEPS / mean_family_size, _FEWEST_LINES)
    t, x, y, types, _ = background_events(background, 0, duration, rng, copies=lines / (rates.sum() * duration))
    # The lines from founders of one type share out all the events that such founders would give without edges.
    weight = (rates * duration * family_size)[types] / np.bincount(types, minlength=n_types)[types]
    counts = np.zeros(n_types)
    for _ in range(_GENERATIONS):
        next_types = (rng.random(len(t))[:, None] >= onward[types]).sum(axis=1)
        stops = next_types == n_types
        counts += np.bincount(types[stops], weight[stops], n_types)
        next_types = next_types.clip(max=n_types - 1)
        dx, dy = offsets(triggering.covariances, np.zeros_like(types), rng)
        t = t + rng.standard_exponential(len(t)) / decay[types, next_types]
        x = x + dx
        y = y + dy
        goes_on = ~stops & (t < duration) & model.window.contains(x, y)
        t, x, y, types, weight = (values[goes_on] for values in (t, x, y, next_types, weight))
        if len(t) == 0:
            break
    # Close to explosion few lines stop in time, and the background alone is then the better floor.
    return np.maximum(counts + np.bincount(types, weight, n_types), rates * duration)
