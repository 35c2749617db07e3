"""Intervals for a multiscale fit: by the delta method, and for excitations along the likelihood itself."""

import numpy as np

from hawkes_core.analysis.uncertainty.amounts import amount_intervals
from hawkes_core.analysis.uncertainty.interval import (
    FROM_INFORMATION,
    NO_TRIGGERING_NOTE,
    Intervals,
    log_interval,
    stretched,
)
from hawkes_core.analysis.uncertainty.measures import measure_fit, unseen_excitation
from hawkes_core.analysis.uncertainty.multiscale.posterior import Posterior
from hawkes_core.analysis.uncertainty.multiscale.summaries import SummaryGradients
from hawkes_core.arrays import Floats
from hawkes_core.confidence import Z_95
from hawkes_core.estimators import FitResult
from hawkes_core.runtime import stopping


def multiscale_intervals(result: FitResult) -> Intervals:
    triggering = result.model.triggering
    assert triggering is not None
    n_types = triggering.n_types
    estimates = measure_fit(result)
    posterior = Posterior(result)
    summaries = SummaryGradients(triggering)

    def whitened(name: str) -> Floats:
        """[source, target, coefficient], with zeros for a pair that lacks this summary."""
        stopping.checkpoint()
        by_target = []
        for target, values in enumerate(estimates[name].T):
            gradients = np.zeros((n_types, *posterior.weights.shape[1:]))
            for source in np.flatnonzero(values > 0).tolist():
                gradients[source].flat = summaries.of(name, source, target, values[source])
            by_target.append(posterior.of_triggering(gradients, target))
        by_pair = np.stack(by_target, axis=1).reshape(n_types**2, -1)
        return posterior.whitened(by_pair).reshape(n_types, n_types, -1)

    excitation = estimates["excitation"]
    parts = {}
    for source, target in np.argwhere(excitation > 0).tolist():
        group = source if triggering.classes.n_types > 1 else 0
        if (group, target) in posterior.parts:
            parts[source, target] = posterior.parts[group, target]
    by_pair = whitened("excitation").reshape(n_types**2, -1)
    quantities = amount_intervals(excitation, parts, by_pair @ by_pair.T, unseen_excitation(result))

    # A mixture's mean delay rests on its slowest rungs, which the events can hardly tell from background.
    quantities["mean_delay"] = log_interval(estimates["mean_delay"], np.full(excitation.shape, np.nan), Z_95)
    for name in ("median_delay", "median_distance"):
        gradients = whitened(name)
        around_fit = log_interval(estimates[name], np.linalg.norm(gradients, axis=2), Z_95)
        quantities[name] = stretched(around_fit, gradients @ posterior.step)
    of_rates = posterior.whitened(np.array([posterior.of_log_background_rate(target) for target in range(n_types)]))
    quantities["background_rate"] = log_interval(estimates["background_rate"], np.linalg.norm(of_rates, axis=1), Z_95)
    notes = () if excitation.any() else (NO_TRIGGERING_NOTE,)
    return Intervals(result.model.type_names, quantities, FROM_INFORMATION, notes)
