"""The shares of background, prompt offspring and slow swells among a fit's events, with an interval for the second.

A fit's own prompt share comes out too high where hot spots wax and wane, because its kernel stretches to cover some of
the drift. So the kernel's prompt part has to compete with drifting maps for the fitted events:

    lambda = sum over shapes m of a_m * prompt_m + b * (background + slow) + sum over maps k of c_k * drifting_k

Each term is scaled to a density over the fit span, the window and the types, so its weight is its share of the events.
The weights, none negative, are fitted by maximum likelihood. What the prompt part loses counts as slow swells, and the
curvature of the same likelihood gives its standard error. None of this is in the paper.
"""

import math
import weakref
from dataclasses import dataclass, replace
from functools import partial
from numbers import Real

import numpy as np

from hawkes_core.analysis.shares.drifting_map import drifting_maps
from hawkes_core.analysis.shares.prompt import Spectrum, slow_intensity
from hawkes_core.arrays import Bools, Floats
from hawkes_core.confidence import UNSEEN_OFFSPRING, Z_95
from hawkes_core.errors import HawkesError
from hawkes_core.estimators import FitResult
from hawkes_core.estimators.optimise import minimise
from hawkes_core.events import Catalogue, Span
from hawkes_core.kernels import points
from hawkes_core.model import HawkesModel, Triggering
from hawkes_core.runtime import blas, pool

SAMPLE = 20_000
"""The most events that the weights are fitted to. Their sampling error is then below the allowance for shape."""
SHAPE_ALLOWANCE = 0.04
"""No method's kernel has quite the true shape. On simulations that moves the prompt share by about this part of itself,
which more events would not cure, so it counts as one more standard error."""
GAIN_FROM_SHAPE = 1.5
"""A kernel that is free to choose its delay and its width gains about this many nats from noise alone, and half a nat
more for each pair of types."""
CLEAR_DEVIATIONS = 3.0
"""Unless the gain is this many standard deviations above chance, the interval reaches down to zero."""
NEGLIGIBLE = 1e-3
"""A part that explains less than this share of the events takes no part in the competition."""
NARROWER = 0.5
"""A kernel with one shape also competes with its variance multiplied by this, in case drift has widened it."""
_SAME_VARIANCE = 0.01
"""Kernels whose variances differ by less than this share are one."""
KERNEL_WIDTHS = 1.5
BACKGROUND_WIDTHS = (1.0, 2.0)
"""The drifting maps' widths, as multiples of the kernel's and of the background's typical widths."""
UNIFORM_WIDTH = 1 / 20
"""Of the window's diagonal. It stands in for the width of a background that has no hot spots."""
_TINY = 1e-300
"""Keeps a zero out of a logarithm or a divisor."""
_MOST_STEPS = 200
_TOLERANCE = 1e-6
"""In nats per event. Even over the largest sample, that is far less than the gain that chance would give."""
_ROOT_LIMIT = 2.0
"""A bound on the square root of a weight. At the optimum none is above 1, so it only keeps the search finite."""


@dataclass(frozen=True, eq=False)
class Shares:
    """Of the events that a model expects in its fit span. The three shares add up to 1."""

    background: float
    prompt: float
    """Offspring that follow their parent promptly."""
    slow: float
    """Slow swells: long-lived triggering or a drifting map, which no method can tell apart."""
    low: float
    high: float
    """The 95% interval of ``prompt``."""
    within: float
    """The time limit of prompt triggering, in the catalogue's unit of time."""
    spectrum: Spectrum
    """The fitted kernel's own offspring, before any competition."""

    @property
    def kept(self) -> float:
        """How much of the kernel's own prompt part stood up to the drifting maps, from 0 to 1."""
        own = self.spectrum.prompt_share(self.within)
        return self.prompt / own if own > 0 else 1.0


_known: "weakref.WeakKeyDictionary[HawkesModel, dict[float, Shares]]" = weakref.WeakKeyDictionary()
"""The shares worked out so far, by model and time limit."""


def natural_limit(result: FitResult) -> float:
    """The time limit that suits this fit: a fiftieth of its fit span, or more for a slow kernel with a clear scale.

    It is never shorter than the step that the times are known to.
    """
    suited = Spectrum.of(result.model, result.catalogue, result.split.fit).natural_limit()
    return min(float(result.limits.resolved_delay(suited)), result.split.fit.duration)


def stated_shares(model: HawkesModel, events: Catalogue, span: Span, within: float) -> Shares:
    """The shares of a model that is known to be true, such as a simulation's. They have no error."""
    spectrum = Spectrum.of(model, events, span)
    prompt = spectrum.prompt_share(within)
    return _shares(spectrum, within, prompt, prompt, prompt)


def shares(result: FitResult, within: float | None = None) -> Shares:
    """Divide a fit's events into background, prompt offspring and slow swells.

    Parameters
    ----------
    result
        A fit.
    within
        The time limit of prompt triggering, in days or the file's own unit of time. By default it is a fiftieth of the
        fit span, or up to a twentieth where the fitted kernel is slower and has a clear scale.

    Returns
    -------
    The ``background``, ``prompt`` and ``slow`` shares, the 95% interval of the prompt share from ``low`` to ``high``,
    and the limit that was used, ``within``.
    """
    if within is None:
        within = natural_limit(result)
    if not (isinstance(within, Real) and 0 < within <= result.split.fit.duration):
        raise HawkesError(
            f"The time limit for prompt triggering is {within!r}, but it must be above 0 and no longer than the fit "
            f"span, {result.split.fit.duration:.4g} {result.catalogue.time_unit}."
        )
    known = _known.setdefault(result.model, {})
    if within not in known:
        with blas.single_threaded():
            known[within] = _estimate(result, float(within))
    return known[within]


def _shares(spectrum: Spectrum, within: float, prompt: float, low: float, high: float) -> Shares:
    triggered = spectrum.triggered_share
    return Shares(1 - triggered, prompt, max(triggered - prompt, 0.0), low, high, within, spectrum)


def _estimate(result: FitResult, within: float) -> Shares:
    span = result.split.fit
    spectrum = Spectrum.of(result.model, result.catalogue, span)
    own = spectrum.prompt_share(within)
    if result.model.triggering is None:
        return _shares(spectrum, within, 0.0, 0.0, 0.0)
    least_high = UNSEEN_OFFSPRING / len(span)
    prompt_parts, other_parts = _competitors(result, spectrum, within)
    if not prompt_parts:
        return _shares(spectrum, within, own, 0.0, own + max(least_high, NEGLIGIBLE))

    densities = np.column_stack([*prompt_parts, *other_parts])
    is_prompt = np.arange(densities.shape[1]) < len(prompt_parts)
    weights, log_likelihood = _best_mixture(densities)
    prompt = min(float(weights[is_prompt].sum()), own)

    sampling_error = _standard_error(densities, weights, is_prompt)
    shape_error = SHAPE_ALLOWANCE * prompt
    drift_error = (own - prompt) / 2  # the maps may have taken too much or too little
    error = math.hypot(sampling_error, shape_error, drift_error)
    high = min(prompt + max(Z_95 * error, least_high), 1.0)

    # A share cannot be negative, so noise always adds to it. The gain in log-likelihood grows with the square of the
    # share, and the part of the gain that chance would give is taken out.
    _, without_prompt = _best_mixture(densities[:, ~is_prompt])
    gain = (log_likelihood - without_prompt) * len(span)
    by_chance, chance_deviation = _gain_by_chance(result, len(densities))
    prompt *= math.sqrt(1 - by_chance / max(gain, by_chance))
    is_clear = gain > by_chance + CLEAR_DEVIATIONS * chance_deviation
    low = max(prompt - Z_95 * error, 0.0) if is_clear else 0.0
    return _shares(spectrum, within, prompt, low, high)


def _gain_by_chance(result: FitResult, n_sampled: int) -> tuple[float, float]:
    """The mean and the standard deviation of the nats that a prompt part would gain from noise alone.

    With k idle parameters the gain is half a chi-squared variable, whose mean and variance are both k / 2.
    """
    free_pairs = min(result.catalogue.n_types**2, result.n_parameters)
    from_fit = GAIN_FROM_SHAPE + free_pairs / 2
    # On a sample, one more parameter is fitted to the sample's own noise. Its gain is scaled up with the rest.
    scale = len(result.split.fit) / n_sampled - 1
    mean = from_fit + scale / 2
    variance = from_fit + scale**2 / 2
    return mean, math.sqrt(variance)


def _competitors(result: FitResult, spectrum: Spectrum, within: float) -> tuple[list[Floats], list[Floats]]:
    """The prompt parts and the others at a sample of the fitted events, each a density over span, window and types."""
    model = result.model
    assert model.triggering is not None
    span = result.split.fit
    causes = result.catalogue.select(slice(span.stop)).causes(until=span.end)
    fitted = result.catalogue.select(span.events)
    sample = fitted.select(slice(None, None, math.ceil(len(span) / SAMPLE)))
    at = points.queries(sample.t, sample.x, sample.y, sample.types)
    factor = model.time_factor(result.catalogue)

    def split(kernel: Triggering) -> tuple[Floats, Floats, float]:
        """A kernel's prompt and slow intensities, and the integral of the first."""
        whole = kernel.intensity(causes, at)
        of_kernel = Spectrum.of(replace(model, triggering=kernel), result.catalogue, span)
        count = of_kernel.prompt_share(within) * of_kernel.total
        if count < NEGLIGIBLE * spectrum.total:
            return np.zeros(len(whole)), whole, 0.0
        slow = np.minimum(slow_intensity(kernel, causes, at, within), whole)
        return whole - slow, slow, count

    own_kernels = _by_shape(model.triggering)
    kernels = own_kernels
    if len(own_kernels) == 1:
        kernels = [*own_kernels, *_narrower(model.triggering, result.limits.min_scale)]
    parts = pool.run_all([partial(split, kernel) for kernel in kernels])
    prompt_parts = [prompt / count for prompt, _, count in parts if count > 0]
    if not prompt_parts:
        return [], []

    own_parts = parts[: len(own_kernels)]
    factor_at_events = factor.at(at.t, at.group)
    background = model.background.steady_intensity(at, leave_out=True) * factor_at_events
    rest = background + sum(slow for _, slow, _ in own_parts)
    rest_count = spectrum.total - sum(count for _, _, count in own_parts)

    # The maps are densities in space alone. The background says how they are spread over time and types.
    rates = model.background.rates
    background_count = model.mean_background_rates(result.catalogue, span).sum() * span.duration
    in_time = factor_at_events * rates[at.group] / background_count
    widths = np.maximum(_map_widths(model), result.limits.min_scale)
    maps = pool.run_all([partial(drifting_maps, fitted, span, at, width, within) for width in widths])
    drifting_parts = np.hstack(maps).T * in_time  # [width and memory, event]
    return prompt_parts, [rest / rest_count, *drifting_parts]


def _narrower(triggering: Triggering, floor: float) -> list[Triggering]:
    """The kernel made narrower, if the places allow it.

    On snapped places, a kernel below the floor would beat every map just by being sharper than any of them may be.
    """
    variances, axes = np.linalg.eigh(triggering.covariances)
    narrower = np.maximum(NARROWER * variances, np.minimum(floor**2, variances))
    if np.allclose(narrower, variances, rtol=_SAME_VARIANCE, atol=0):
        return []
    return [replace(triggering, covariances=(axes * narrower[:, None, :]) @ axes.transpose(0, 2, 1))]


def _by_shape(triggering: Triggering) -> list[Triggering]:
    """One kernel for each Gaussian of the mixture."""
    return [
        replace(triggering, amplitude=amplitude[None], covariances=covariance[None])
        for amplitude, covariance in zip(triggering.amplitude, triggering.covariances, strict=True)
    ]


def _map_widths(model: HawkesModel) -> Floats:
    background = model.background
    assert model.triggering is not None
    of_kernel = _typical_width(model.triggering.covariances, model.triggering.amplitude.sum(axis=(1, 2, 3)))
    of_background = UNIFORM_WIDTH * model.window.diagonal
    if background.anchors is not None:
        of_background = _typical_width(background.covariances, background.shape_rates.sum(axis=1))
        if background.anchors.scale is not None:
            of_background *= float(np.median(background.anchors.scale))
    return np.array([KERNEL_WIDTHS * of_kernel, *(multiple * of_background for multiple in BACKGROUND_WIDTHS)])


def _typical_width(covariances: Floats, weights: Floats) -> float:
    """The weighted geometric mean of the widths."""
    log_widths = np.log(np.linalg.det(covariances)) / 4  # a round Gaussian's determinant is its width^4
    return math.exp(np.average(log_widths, weights=weights + _TINY))


def _best_mixture(densities: Floats) -> tuple[Floats, float]:
    """The weights of the densities [event, part] that make the events most likely, and the mean log-likelihood."""

    def objective(roots: Floats) -> tuple[float, Floats]:
        """Equation (11) per event, in which the compensator is the sum of the weights. At the optimum that is 1.

        The weights are squares, which keeps them from going negative.
        """
        mixture = densities @ roots**2 + _TINY
        gradient = 2 * roots * (1 - (1 / mixture) @ densities / len(mixture))
        return float(roots @ roots - np.log(mixture / typical).mean()), gradient

    count = densities.shape[1]
    typical = float(densities.mean())  # dividing by it frees the objective of units
    start = np.full(count, count**-0.5)
    limit = np.full(count, _ROOT_LIMIT)
    best = minimise(objective, start, -limit, limit, steps=_MOST_STEPS, tolerance=_TOLERANCE)
    weights = best.vector**2 / (best.vector @ best.vector)
    return weights, float(np.log(densities @ weights + _TINY).mean())


def _standard_error(densities: Floats, weights: Floats, is_prompt: Bools) -> float:
    """Of the prompt parts' total weight, from the Fisher information about the weights that are not at zero."""
    free = weights > NEGLIGIBLE
    largest_prompt = np.argmax(np.where(is_prompt, 1 + weights, 0))
    free[largest_prompt] = True  # even if it is at zero
    gradients = densities[:, free] / (densities @ weights + _TINY)[:, None]
    covariance = np.linalg.pinv(gradients.T @ gradients, hermitian=True)
    variance = float(is_prompt[free] @ covariance @ is_prompt[free])
    return math.sqrt(max(variance, 0.0))
