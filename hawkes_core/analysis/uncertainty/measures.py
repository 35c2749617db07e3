"""The numbers that get intervals."""

import numpy as np

from hawkes_core.analysis.quantities import kernel_axes, pair_matrix
from hawkes_core.arrays import Floats
from hawkes_core.model import HawkesModel


def measure(model: HawkesModel, counts: Floats) -> dict[str, Floats]:
    """The estimates that :attr:`Intervals.quantities` lists. ``counts`` are the fitted events by type."""
    found = {"excitation": np.array(model.excitation), "spectral_radius": np.array(model.spectral_radius)}
    found |= {name: pair_matrix(model, counts, name) for name in ("mean_delay", "median_delay", "median_distance")}
    if model.decay is not None:
        found["decay"] = 1 / found["mean_delay"]
    if (axes := kernel_axes(model)) is not None:
        found |= {"long_width": np.array(axes[0]), "short_width": np.array(axes[1])}
    return found | {"background_rate": model.background.rates}
