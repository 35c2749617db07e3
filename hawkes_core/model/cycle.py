"""A weekly rhythm: a factor for every hour of the week and every type, with mean 1."""

import numpy as np

from hawkes_core.arrays import Floats, Ints

HOURS = 7 * 24


def hour_of_week(t: Floats) -> Ints:
    """Hours count from time 0, which is a midnight. The nudge keeps a time on the hour in that hour."""
    return np.floor(t * 24 + 1e-8).astype(np.int64) % HOURS


def exposure(edges: Floats, factors: Floats) -> Floats:
    """[interval, type]: the integral of ``factors`` [hour, type] between consecutive edges, in days."""
    weeks, hours = np.divmod(np.asarray(edges, dtype=float) * 24, HOURS)
    hour = np.minimum(hours.astype(np.int64), HOURS - 1)
    before = np.cumsum(factors, axis=0) - factors
    within = before[hour] + (hours - hour)[:, None] * factors[hour]
    return (np.diff(weeks)[:, None] * factors.sum(axis=0) + np.diff(within, axis=0)) / 24
