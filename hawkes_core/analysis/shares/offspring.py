"""The prompt offspring of each pair of types: what the sentences and the default heatmap speak of.

A term of the kernel with amplitude K and decay W has ``K * prompt_fraction(W, H) * kept`` prompt offspring, where H is
the time limit and ``kept`` is the part that stood up to the drifting maps.
"""

from dataclasses import replace

import numpy as np
from scipy.optimize import brentq

from hawkes_core.analysis.shares.estimate import Shares
from hawkes_core.analysis.shares.prompt import prompt_fraction
from hawkes_core.analysis.uncertainty.interval import Interval
from hawkes_core.arrays import Floats
from hawkes_core.model import HawkesModel, Triggering
from hawkes_core.model.profiles import PairProfile


def prompt_model(model: HawkesModel, shares: Shares) -> HawkesModel:
    """The model with its prompt offspring alone. Read counts and distances from it, but not delays or intensities."""
    assert model.triggering is not None
    return replace(model, triggering=prompt_kernel(model.triggering, shares.within, shares.kept))


def prompt_kernel(triggering: Triggering, within: float, kept: float = 1.0) -> Triggering:
    amplitude = triggering.amplitude * prompt_fraction(triggering.full_rates, within) * kept
    return replace(triggering, amplitude=amplitude, horizon=np.inf, omori=None)


def median_prompt_delay(profile: PairProfile, within: float) -> float:
    """``profile`` is of a pair's whole kernel, and has prompt offspring."""

    def prompt_by(delay: float) -> float:
        """The integral of ``g(t) - g(H)`` from 0 to the delay."""
        all_offspring = profile.by_rate @ -np.expm1(-profile.rates * delay)
        return float(all_offspring - delay * profile.rate_at(np.array([within]))[0])

    half = prompt_by(within) / 2
    return float(brentq(lambda delay: prompt_by(delay) - half, 0.0, within, xtol=1e-12 * within))


def prompt_interval(prompt: Floats, total: Interval, shares: Shares) -> Interval:
    """An approximate interval for the prompt part of an excitation or a spectral radius, from that of the total.

    Relative to the estimate, each side is as wide as the total's interval or the prompt share's, whichever is wider.
    The first knows how few events a pair has, and the second how much may be drift.
    """
    nothing = np.zeros(np.shape(prompt))
    if shares.prompt == 0:
        return Interval(prompt, nothing, total.high, nothing + np.nan)
    has_any = total.estimate > 0
    fraction = np.where(has_any, prompt / np.where(has_any, total.estimate, 1.0), 1.0)
    low = np.minimum(fraction * total.low, prompt * shares.low / shares.prompt)
    high = np.maximum(fraction * total.high, prompt * shares.high / shares.prompt)
    return Interval(prompt, low, high, nothing + np.nan)
