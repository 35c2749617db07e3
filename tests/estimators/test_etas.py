"""Stochastic declustering against an ETAS simulation that shares no code with the library, and against noise."""

import numpy as np
import pytest

from benchmarks.aftershocks import DAYS, SIDE, TRUTH, magnitudes, simulated_etas
from hawkes_core import Catalogue, FitSettings, fit


def estimates(result):
    triggering = result.model.triggering
    c, p = triggering.omori
    rate_at_once = triggering.rates.ravel() @ triggering.amplitude.ravel()  # A (p - 1) / c
    return {
        "A": rate_at_once * c / (p - 1),
        "alpha": triggering.classes.widening,
        "c": c,
        "p": p,
        "d": triggering.covariances[0, 0, 0],
    }


@pytest.mark.parametrize("seed", range(2))
def test_the_parameters_of_a_simulation_are_recovered(seed):
    """Each tolerance is about four standard deviations of the estimate over ten other seeds."""
    result = fit(simulated_etas(seed), "sd", FitSettings(all_data=True))
    assert result.converged
    assert not result.warnings
    tolerances = {"A": 0.12, "alpha": 0.07, "c": 0.5, "p": 0.07, "d": 0.06}
    for name, estimate in estimates(result).items():
        assert estimate == pytest.approx(TRUTH[name], rel=tolerances[name]), name


def noise(seed, count=400):
    """No clustering at all, and a wide range of magnitudes."""
    rng = np.random.default_rng(seed)
    t = rng.uniform(0, DAYS, count)
    x, y = rng.uniform(0, SIDE, (2, count))
    return Catalogue.from_arrays(t, x, y, magnitudes=magnitudes(rng, count, b_value=0.6), bbox=(0, 0, SIDE, SIDE))


def widest_kernel(result):
    """The width of the kernel around the largest fitted event."""
    mark = np.ptp(result.catalogue.magnitudes[result.split.fit.events])
    fitted = estimates(result)
    return np.sqrt(fitted["d"] * np.exp(fitted["alpha"] * mark))


@pytest.mark.parametrize("seed", range(8))
def test_noise_cannot_hide_offspring_outside_the_window(seed):
    """A limit on d alone would give seven of these eight fits a spectral radius between 3 and eight million."""
    result = fit(noise(seed), "sd", FitSettings(all_data=True))
    assert result.converged
    share_of_limit = widest_kernel(result) / result.limits.max_reach
    assert share_of_limit <= 1 + 1e-9
    assert any("kernel sits on its widest" in text for text in result.warnings) == (share_of_limit > np.exp(-0.1))
    assert result.spectral_radius < 2
    assert result.spectral_radius < 0.02 or any("pure chance" in text for text in result.warnings)
