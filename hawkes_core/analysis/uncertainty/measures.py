"""The numbers that get intervals."""

import numpy as np

from hawkes_core.analysis.quantities import kernel_axes, pair_matrix, source_counts
from hawkes_core.arrays import Bools, Floats
from hawkes_core.confidence import UNSEEN_OFFSPRING
from hawkes_core.estimators import FitResult
from hawkes_core.model import HawkesModel


def measure_fit(result: FitResult) -> dict[str, Floats]:
    """The estimates that :attr:`Intervals.quantities` lists."""
    counts = source_counts(result.catalogue, result.split.fit)
    return measure(result.model, counts) | {"background_rate": result.background_rate}


def measure(model: HawkesModel, counts: Floats) -> dict[str, Floats]:
    """Those that describe the triggering. ``counts`` are the fitted events by type."""
    estimates = {"excitation": np.array(model.excitation), "spectral_radius": np.array(model.spectral_radius)}
    for name in ("mean_delay", "median_delay", "median_distance"):
        estimates[name] = pair_matrix(model, counts, name)
    if model.decay is not None:
        estimates["decay"] = 1 / estimates["mean_delay"]
    axes = kernel_axes(model)
    if axes is not None:
        estimates["long_width"] = np.array(axes[0])
        estimates["short_width"] = np.array(axes[1])
    return estimates


def free_pairs(result: FitResult) -> Bools:
    """[source, target]: False where the user fixed the excitation at zero and the method could do so."""
    names = result.model.type_names
    free = np.ones((len(names), len(names)), dtype=bool)
    for source, target in result.settings.zero_excitation:
        pair = (names.index(source), names.index(target))
        free[pair] = np.asarray(result.excitation)[pair] > 0
    return free


def unseen_excitation(result: FitResult) -> Floats:
    """[source, target]: the excitation that a pair could have, and yet show no offspring."""
    counts = source_counts(result.catalogue, result.split.fit)
    return UNSEEN_OFFSPRING / np.maximum(counts, 1)[:, None] * free_pairs(result)
