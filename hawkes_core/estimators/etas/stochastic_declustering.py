"""Stochastic declustering (Zhuang, Ogata and Vere-Jones 2002): an ETAS model with an adaptive background.

The published method keeps each event in its own background. Here, as for every method, an event's own tenth of the
fit span is left out, which improves the validation score on every catalogue tried.
"""

import math
from dataclasses import replace

import numpy as np
from scipy.spatial import KDTree

from hawkes_core.arrays import Floats
from hawkes_core.errors import HawkesError
from hawkes_core.estimators.etas.likelihood import Etas
from hawkes_core.estimators.optimise import minimise
from hawkes_core.estimators.problem import Method, Problem, Recorder, State
from hawkes_core.estimators.start import find_start
from hawkes_core.kernels import points
from hawkes_core.model import Background, HawkesModel

_NEIGHBOUR = 10
_UNIFORM_SHARE = 1e-3
_ROUNDS = 11
_TOLERANCE = 1e-3
_MOST_SECONDS = 3600


def _bandwidths(problem: Problem) -> Floats:
    xy = np.stack([problem.fitted.x, problem.fitted.y], axis=1)
    return np.maximum(np.ravel(KDTree(xy).query(xy, k=[_NEIGHBOUR + 1])[0]), problem.limits.min_scale)


def _background(problem: Problem, bandwidths: Floats, weights: Floats) -> Background:
    """The paper's u for all types together, scaled to one event per unit of time before edge losses."""
    window = problem.events.window
    if problem.settings.background == "uniform":
        return Background(window, np.ones(1))
    kind = np.zeros(len(weights), dtype=np.int64)
    anchors = replace(problem.anchors, kind=kind, weight=weights, scale=bandwidths)
    return Background(
        window,
        np.array([_UNIFORM_SHARE]),
        anchors,
        np.eye(2)[None],
        np.full((1, 1, 1), (1 - _UNIFORM_SHARE) / weights.sum()),
    )


def run(problem: Problem, report: Recorder) -> bool:
    fitted, settings = problem.fitted, problem.settings
    frequencies = np.maximum(problem.counts, 0.5) / np.maximum(problem.counts, 0.5).sum()
    etas, bandwidths, weights = Etas(problem, find_start(problem)), _bandwidths(problem), np.ones(len(fitted))
    at = points.queries(fitted.t, fitted.x, fitted.y)
    n_parameters = 5 + etas.uses_magnitudes + int(np.count_nonzero(problem.counts)) - 1
    notes = ("Declustering draws types at random, so it cannot fix entries at zero.",) * bool(settings.zero_excitation)
    baseline = problem.poisson_score - problem.counts @ np.log(frequencies) / len(fitted)
    vector, step, value = etas.initial, 0, math.inf

    def state() -> State:
        rate = etas.background_rate(vector) * frequencies
        typed = replace(background, uniform=background.uniform * rate, amplitude=background.amplitude * rate)
        model = HawkesModel(fitted.type_names, typed, etas.triggering(vector, frequencies))
        return State(model, n_parameters, value + baseline if step else None, notes=notes + etas.notes(vector))

    for round_ in range(_ROUNDS):
        background = _background(problem, bandwidths, weights)
        density = background.intensity(at, leave_out=True)
        inside = float(background.rates[0]) if settings.edge_correction else 1.0
        if round_ == 0:
            report(0, state)
        best = minimise(
            lambda vector: etas.objective(vector, density, inside),  # noqa: B023
            vector,
            etas.low,
            etas.high,
            scale=etas.scale,
            steps=settings.steps or 60,
            tolerance=2e-6,
            patience=3,
        )
        change = max(np.abs((best.vector - vector) * etas.scale).max(), abs(best.value - value))
        vector, value, step = best.vector, best.value, step + max(best.steps, 1)
        report(step, state, always=True)
        if change < _TOLERANCE or settings.background == "uniform":
            return best.converged
        steady = etas.background_rate(vector) * density
        weights = steady / (steady + etas.triggered(vector))
    return best.converged and change < 10 * _TOLERANCE


def _close_pairs(problem: Problem) -> float:
    """About how many pairs of events a power law must visit: all within reach in space, however far apart in time.

    The reach is guessed from the spacing of a sample, and may be out by a few times.
    """
    causes = problem.causes
    stride = math.ceil(len(causes) / 5000)
    tree = KDTree(np.stack([causes.x[::stride], causes.y[::stride]], axis=1))
    spacing = float(np.median(tree.query(tree.data, k=[2])[0]))
    reach = 10 * max(problem.limits.min_scale, spacing / 2)
    return float(tree.count_neighbors(tree, reach) - tree.n) / 2 * stride**2


def _seconds(problem: Problem) -> float:
    seconds = 0.3 + 2.5e-4 * len(problem.events) + 6e-8 * _close_pairs(problem)
    if seconds > _MOST_SECONDS:
        raise HawkesError(
            f"Stochastic declustering visits every pair of nearby events, and {len(problem.events):,} events this "
            "dense would take it over an hour. Use fewer events (a smaller box, say), or choose Multiscale."
        )
    return seconds


DECLUSTERING = Method(
    "sd",
    "Stochastic declustering",
    "The seismologists' ETAS model: slowly fading aftershocks that grow with magnitude. Ignores types.",
    run,
    _seconds,
    default=True,
)
