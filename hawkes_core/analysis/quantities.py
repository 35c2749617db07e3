"""The numbers that describe a fitted model's triggering."""

import numpy as np
import pandas as pd

from hawkes_core.arrays import Bools, Floats
from hawkes_core.events import Catalogue, Span
from hawkes_core.model import HawkesModel, Triggering
from hawkes_core.model.profiles import pair_profile

MIN_OFFSPRING = 3
MIN_EXCITATION = 0.001
"""With fewer offspring in all, or per event, a pair's delay and distance are little more than starting guesses."""
_NEARLY_ROUND = 1.1
"""Up to this ratio of a kernel's widths, the direction of its long axis is mostly noise."""


def source_counts(catalogue: Catalogue, span: Span) -> Floats:
    return np.bincount(catalogue.types[span.events], minlength=catalogue.n_types).astype(float)


def has_offspring(model: HawkesModel, counts: Floats) -> Bools:
    """[source, target]: whether a pair has enough offspring for its delay and distance to mean anything."""
    if (excitation := model.excitation) is None:
        return np.zeros((len(counts), len(counts)), dtype=bool)
    return (excitation >= MIN_EXCITATION) & (excitation * counts[:, None] >= MIN_OFFSPRING)


def most_offspring_first(excitation: Floats, counts: Floats, among: Bools) -> list[tuple[int, int]]:
    """The chosen pairs, by the events that they explain. Offspring per event would put a rare type's noise first."""
    offspring = excitation * counts[:, None]
    pairs = [(int(source), int(target)) for source, target in np.argwhere(among)]
    return sorted(pairs, key=lambda pair: -offspring[pair])


def pair_matrix(model: HawkesModel, counts: Floats, quantity: str) -> Floats:
    """[source, target]: ``mean_delay``, ``median_delay`` or ``median_distance``; NaN without offspring."""
    matrix = np.full((len(counts), len(counts)), np.nan)
    for source, target in np.argwhere(has_offspring(model, counts)):
        assert model.triggering is not None
        profile = pair_profile(model.triggering, source, target)
        if quantity == "mean_delay":
            matrix[source, target] = profile.mean_delay
        else:
            quantile = {"median_delay": profile.delay_quantile, "median_distance": profile.distance_quantile}
            matrix[source, target] = quantile[quantity](0.5)
    return matrix


def expected_events(model: HawkesModel, catalogue: Catalogue, span: Span) -> float:
    """The compensator over a span: the events expected in it, each moment given the events before it."""
    return float(model.expected_counts(catalogue, [span.start, span.end]).total.sum())


def kernel_axes(model: HawkesModel) -> tuple[float, float, float | None] | None:
    """Where one Gaussian serves all events: its long and short width, and its bearing unless it is nearly round."""
    triggering = model.triggering
    if triggering is None or len(triggering.covariances) > 1 or triggering.classes.widening:
        return None
    variances, vectors = np.linalg.eigh(triggering.covariances[0])
    short, long = np.sqrt(variances)
    if long <= _NEARLY_ROUND * short:
        return float(long), float(short), None
    east, north = vectors[:, 1]
    bearing = np.degrees(np.arctan2(east, north)) % 180
    return float(long), float(short), float(bearing)


def offspring_by_magnitude(triggering: Triggering) -> pd.Series:
    """The mean direct offspring of the fitted events, by their magnitude to the nearest tenth."""
    parents = triggering.typical
    counts = triggering.typical_counts
    offspring = triggering.offspring(parents, 0.0, triggering.horizon).sum(axis=1)
    frame = pd.DataFrame({"magnitude": triggering.classes.magnitudes(parents), "sum": offspring * counts, "n": counts})
    totals = frame[counts > 0].groupby(frame["magnitude"].round(1))[["sum", "n"]].sum()
    return (totals["sum"] / totals["n"]).rename("offspring")


def size_matters(by_magnitude: pd.Series) -> bool:
    """Whether the largest events have over twice the offspring of the smallest."""
    return bool(by_magnitude.iloc[-1] > 2 * by_magnitude.iloc[0])
