"""Rows with exactly the same time and place. They are one piece of evidence, however many they are."""

import numpy as np

from hawkes_core.arrays import Bools
from hawkes_core.events.catalogue import Catalogue


def repeats_previous(events: Catalogue) -> Bools:
    """[event]: whether it has the time and the place of the one before. The canonical order puts such rows together."""
    repeats = np.zeros(len(events), dtype=bool)
    repeats[1:] = (np.diff(events.t) == 0) & (np.diff(events.x) == 0) & (np.diff(events.y) == 0)
    return repeats


def rows_per_incident(events: Catalogue) -> float:
    """The mean, over events, of how many share the event's time and place. It multiplies the variance of a count."""
    sizes = np.bincount(np.cumsum(~repeats_previous(events)))
    return float(sizes @ sizes / len(events))
