"""Stochastic declustering (Zhuang, Ogata and Vere-Jones 2002): an ETAS model with an adaptive background.

The published method keeps each event in its own background. Here, as for every method, an event's own fold (its
tenth of the fit span) is left out, which improves the validation score on every catalogue tried.
"""

import math
from dataclasses import replace
from functools import partial

import numpy as np
from scipy.optimize import minimize_scalar
from scipy.spatial import KDTree

from hawkes_core.arrays import Floats
from hawkes_core.errors import HawkesError
from hawkes_core.estimators.etas.likelihood import Etas
from hawkes_core.estimators.etas.notes import notes
from hawkes_core.estimators.etas.parameters import Coordinates
from hawkes_core.estimators.etas.search import search
from hawkes_core.estimators.problem import LEAST_EVENTS, Method, Problem, Recorder, State
from hawkes_core.estimators.start import find_start
from hawkes_core.kernels import points
from hawkes_core.model import Background

_NEIGHBOUR = 10
"""An event's Gaussian in the background reaches to this nearest neighbour, so it is narrow where events are dense."""
_UNIFORM_SHARE = 1e-3
"""This share of the background is spread evenly, so that an event in a new place never has zero intensity.
With covariates it follows their map, and is fitted."""
_MOST_ROUNDS = 11
_TOLERANCE = 1e-3
"""The rounds end once neither the score nor any scaled coordinate changes by this much."""
_LAST_ROUND_TOLERANCE = 10 * _TOLERANCE
"""A fit that runs out of rounds still counts as converged if its last change was below this."""
_STEPS_PER_ROUND = 60
"""The default limit. A search over six parameters usually needs far fewer."""

# A rough time on two cores.
_SECONDS_TO_START = 0.3
_SECONDS_PER_EVENT = 2.5e-4
_SECONDS_PER_PAIR = 6e-8
_MOST_SECONDS = 3600
_PAIR_SAMPLE = 5000
"""Close pairs are counted among about this many events, so that the estimate is quick at any size."""
_REACH_IN_WIDTHS = 10
"""Pairs are visited out to several widths, and a large event's kernel is wider than the usual one."""


def run(problem: Problem, record: Recorder) -> bool:
    """Estimate the background's shape u and the six parameters in turn, until neither changes.

    1. Build u from the fitted events, each weighted by its probability phi of being background. At first phi is 1.
    2. With u fixed, maximise the likelihood over nu, A, alpha, c, p and d.
    3. Set ``phi = nu u / lambda`` at each event, and go back to 1.
    """
    fitted = problem.fitted
    settings = problem.settings
    etas = Etas(problem, find_start(problem))
    queries = points.queries(fitted.t, fitted.x, fitted.y)
    bandwidths = _bandwidths(problem)

    shape = _background_shape(problem, bandwidths, probabilities=np.ones(len(fitted)))
    vector = etas.space.initial
    value = math.inf
    step = 0
    record(step, partial(_state, problem, etas, shape, vector, None))

    for _ in range(_MOST_ROUNDS):
        density = shape.intensity(queries, leave_out=True) * problem.factor_at(fitted.t, fitted.types)
        inside = float(shape.rates[0]) if settings.edge_correction else 1.0
        objective = partial(etas.objective, density=density, inside=inside)
        best = search(objective, etas.space, vector, settings.steps or _STEPS_PER_ROUND)

        largest_move = np.abs((best.vector - vector) * etas.space.scale).max()
        change = max(largest_move, abs(best.value - value))
        vector = best.vector
        value = best.value
        step += max(best.steps, 1)
        record(step, partial(_state, problem, etas, shape, vector, value), always=True)
        if change < _TOLERANCE or settings.background == "uniform":
            return best.converged

        probabilities = etas.background_probabilities(etas.space.parameters(vector), density)
        shape = _background_shape(problem, bandwidths, probabilities)
    return best.converged and change < _LAST_ROUND_TOLERANCE


def _bandwidths(problem: Problem) -> Floats:
    """``h_j``: the distance from each fitted event to its tenth neighbour, but no less than the narrowest width."""
    places = np.stack([problem.fitted.x, problem.fitted.y], axis=1)
    distances, _ = KDTree(places).query(places, k=[_NEIGHBOUR + 1])  # the nearest point is the event itself
    return np.maximum(np.ravel(distances), problem.limits.min_scale)


def _background_shape(problem: Problem, bandwidths: Floats, probabilities: Floats) -> Background:
    """``u(s)``, in proportion to the sum of ``phi_j Gaussian(s - s_j; h_j)``. Its integral over the plane is 1."""
    window = problem.events.window
    if problem.settings.background == "uniform":
        return Background(window, uniform=np.ones(1), covariate_map=problem.covariate_map)
    one_type = np.zeros(len(probabilities), dtype=np.int64)
    hot_spots = Background(
        window,
        uniform=np.zeros(1),
        anchors=replace(problem.anchors, kind=one_type, weight=probabilities, scale=bandwidths),
        covariances=np.eye(2)[None],
        amplitude=np.full((1, 1, 1), 1 / probabilities.sum()),
        covariate_map=problem.covariate_map,
    )
    share = _UNIFORM_SHARE if problem.covariate_map is None else _covariate_share(problem, hot_spots, probabilities)
    return replace(
        hot_spots, uniform=np.array([share]), amplitude=np.full((1, 1, 1), (1 - share) / probabilities.sum())
    )


def _covariate_share(problem: Problem, hot_spots: Background, probabilities: Floats) -> float:
    """The share of u for the covariates' map that makes the places of the background events most likely."""
    fitted = problem.fitted
    by_covariates = problem.base_density[: len(fitted)] / fitted.window.area
    by_hot_spots = hot_spots.intensity(points.queries(fitted.t, fitted.x, fitted.y), leave_out=True)
    inside = hot_spots.rates[0]

    def cost(share: float) -> float:
        density = (share * by_covariates + (1 - share) * by_hot_spots) / (share + (1 - share) * inside)
        return -float(probabilities @ np.log(density))

    return float(minimize_scalar(cost, bounds=(_UNIFORM_SHARE, 1 - _UNIFORM_SHARE), method="bounded").x)


def _state(problem: Problem, etas: Etas, shape: Background, vector: Floats, value: float | None) -> State:
    """The model at a point of the search, where the objective has this ``value``.

    ETAS has no types. Each type gets the share of the intensity that it has of the fitted events, so that the score
    can be compared with other methods' scores.
    """
    counts = np.maximum(problem.counts, LEAST_EVENTS)
    frequencies = counts / counts.sum()
    parameters = etas.space.parameters(vector)
    rates = parameters.background_rate * frequencies
    model = problem.model(shape.scaled(rates), etas.triggering(parameters, frequencies))

    n_parameters = len(Coordinates._fields) + problem.factor_parameters
    if not problem.has_magnitudes:
        n_parameters -= 1  # alpha is held at zero
    if shape.covariate_map is not None and shape.anchors is not None:
        n_parameters += 1  # the covariates' share
    n_parameters += int(np.count_nonzero(problem.counts)) - 1  # the frequencies, which sum to 1

    train_nll = None
    if value is not None:
        score_of_types = -float(problem.counts @ np.log(frequencies)) / len(problem.fit)
        train_nll = value + (problem.poisson_score + score_of_types)
    return State(model, n_parameters, train_nll, notes=tuple(notes(problem, etas.space, vector)))


def _close_pairs(problem: Problem) -> float:
    """About how many pairs of events a power law must visit: all within reach in space, however far apart in time.

    The kernel's width is guessed to be half the spacing of a sample, and may be out by a few times.
    """
    causes = problem.causes
    stride = math.ceil(len(causes) / _PAIR_SAMPLE)
    tree = KDTree(np.stack([causes.x[::stride], causes.y[::stride]], axis=1))
    to_nearest, _ = tree.query(tree.data, k=[2])
    width = max(problem.limits.min_scale, float(np.median(to_nearest)) / 2)
    # The tree counts every pair twice, and every point with itself.
    pairs_in_sample = float(tree.count_neighbors(tree, _REACH_IN_WIDTHS * width) - tree.n) / 2
    return pairs_in_sample * stride**2


def _seconds(problem: Problem) -> float:
    seconds = _SECONDS_TO_START + _SECONDS_PER_EVENT * len(problem.events) + _SECONDS_PER_PAIR * _close_pairs(problem)
    if seconds > _MOST_SECONDS:
        raise HawkesError(
            f"Stochastic declustering visits every pair of nearby events, and {len(problem.events):,} events this "
            "dense would take it over an hour. Use fewer events (a smaller box, say), or choose Multiscale."
        )
    return seconds


DECLUSTERING = Method(
    name="sd",
    label="Stochastic declustering",
    description="The seismologists' ETAS model: slowly fading offspring that grow with magnitude. Ignores types.",
    run=run,
    seconds=_seconds,
    default=True,
)
