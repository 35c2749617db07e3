"""Every analytic gradient against finite differences, and the objectives against brute force."""

import itertools
from dataclasses import replace

import numpy as np
import pytest

from hawkes_core import FitSettings
from hawkes_core.estimators.etas.likelihood import Etas
from hawkes_core.estimators.etas.omori_law import omori_mixture
from hawkes_core.estimators.multiscale.training import first_objective
from hawkes_core.estimators.paper import em, rff_gd
from hawkes_core.estimators.paper.batches.runs import runs
from hawkes_core.estimators.paper.likelihood import Likelihood
from hawkes_core.estimators.paper.softplus import SoftplusCoordinates
from hawkes_core.estimators.paper.square_roots import SquareRootCoordinates
from hawkes_core.estimators.paper.sums import FeatureDraw, FeatureSums, Tiling
from hawkes_core.estimators.paper.whitening import covariance_from_whitening
from hawkes_core.estimators.problem import Problem
from hawkes_core.estimators.result import Progress
from hawkes_core.estimators.start import Start
from hawkes_core.kernels.features import independent_features, paired_features
from hawkes_core.model import negative_log_likelihood
from tests import reference, worlds

START = Start(background_width=0.2, uniform_share=0.3, width=0.08, delay=0.7, triggered_share=0.4)
OPTIONS = [
    {},
    {"background": "uniform", "isotropic": True},
    {"edge_correction": False, "fit_start": 30.0, "zero_excitation": (("B", "A"),)},
]


def pose(magnitudes=False, **options):
    settings, events = FitSettings(min_scale=0.02, **options), worlds.small(magnitudes)
    return Problem.pose(events, settings.split(events), settings)


def nudged(vector, size=0.15):
    return vector + size * np.random.default_rng(0).standard_normal(len(vector))


def test_the_objective_and_the_score_equal_the_formula():
    problem, events = pose(fit_start=30.0), worlds.small()
    likelihood = Likelihood(problem)
    coordinates = SquareRootCoordinates(likelihood, START.parameters(problem))
    p = coordinates.parameters(nudged(coordinates.initial))
    numbers = (p.background_excitation, p.uniform_share, covariance_from_whitening(p.background_whiten))
    numbers += (p.excitation, p.decay, covariance_from_whitening(p.whiten))
    for span in (problem.settings.split(events).test, problem.fit):
        expected = reference.paper_score(events, problem.fit, span, *numbers)
        assert negative_log_likelihood(likelihood.model(p), events, span) == pytest.approx(expected, abs=1e-5)
    assert likelihood.evaluate(p).value / len(problem.fit) == pytest.approx(expected, abs=1e-5)
    batches = itertools.islice(runs(problem, len(problem.fit) // 5, np.random.default_rng(0)), 5)
    assert sum(likelihood.evaluate(p, b).value for b in batches) / len(problem.fit) == pytest.approx(expected, abs=1e-5)


@pytest.mark.parametrize("options", OPTIONS)
def test_exact_gradient(options):
    likelihood = Likelihood(pose(**options))
    coordinates = SquareRootCoordinates(likelihood, START.parameters(likelihood.problem))
    vector = nudged(coordinates.initial)
    parameters = coordinates.parameters(vector)
    found = coordinates.chain_rule(vector, parameters, likelihood.evaluate(parameters).gradient)
    expected = reference.differences(lambda v: likelihood.evaluate(coordinates.parameters(v)).value, vector)
    assert found == pytest.approx(expected, rel=1e-3, abs=3e-3)


@pytest.mark.parametrize("options", OPTIONS)
@pytest.mark.parametrize("corrected", [True, False])
def test_feature_gradient_on_a_batch(options, corrected):
    likelihood, rng = Likelihood(pose(softplus_scale=0.5, **options)), np.random.default_rng(0)
    coordinates = SoftplusCoordinates(likelihood, START.parameters(likelihood.problem))
    vector = nudged(coordinates.initial)
    parameters = coordinates.parameters(vector)
    if corrected:
        tilings = [Tiling(whiten, rng.random(2)) for whiten in (parameters.whiten, parameters.background_whiten)]
        draws = [FeatureDraw(paired_features(20, rng), tiling) for tiling in tilings]
    else:
        draws = [FeatureDraw(independent_features(20, rng), tiling=None) for _ in range(2)]
    sums = FeatureSums(*draws, centre=np.array([0.1, -0.2]))
    batch, floor = next(runs(likelihood.problem, 80, rng)), None if corrected else 0.01

    def evaluate(vector):
        return likelihood.evaluate(coordinates.parameters(vector), batch, sums, floor)

    found = coordinates.chain_rule(vector, parameters, evaluate(vector).gradient)
    assert found == pytest.approx(reference.differences(lambda v: evaluate(v).value, vector, 1e-7), rel=1e-3, abs=1e-3)


def test_projection_gives_the_nearest_orthonormal_axes():
    likelihood = Likelihood(pose())
    coordinates = SoftplusCoordinates(likelihood, START.parameters(likelihood.problem))
    vector = nudged(coordinates.initial)
    angles = np.linspace(-np.pi, np.pi, 20_001)
    turns = np.stack([np.cos(angles), -np.sin(angles), np.sin(angles), np.cos(angles)], axis=1)
    projected = coordinates.unpack(coordinates.project(vector))
    for before, after in zip(coordinates.unpack(vector).axes, projected.axes, strict=True):
        nearest = turns[((turns - before.ravel()) ** 2).sum(axis=1).argmin()]
        assert after.ravel() == pytest.approx(nearest, abs=1e-3)


@pytest.mark.parametrize(("magnitudes", "options"), [(False, {}), (True, {}), (True, OPTIONS[2])])
def test_etas_gradient(magnitudes, options):
    problem = pose(magnitudes, **options)
    etas, density = Etas(problem, START), np.random.default_rng(0).uniform(0.1, 0.5, len(problem.fit))
    vector = nudged(etas.space.initial, 0.05)
    expected = reference.differences(lambda v: etas.objective(v, density, 0.9)[0], vector)
    assert etas.objective(vector, density, 0.9)[1] == pytest.approx(expected, abs=1e-6)


@pytest.mark.parametrize("p", [1.001, 1.3, 5.0])
def test_omori_is_a_mixture_of_exponentials(p):
    rates, amounts = omori_mixture(0.01, p, 1e4)
    t = np.r_[0, np.geomspace(1e-5, 1e4, 200)]
    assert np.exp(-np.outer(t, rates)) @ (amounts * rates) == pytest.approx((1 + t / 0.01) ** -p, rel=1e-6, abs=0)


@pytest.mark.parametrize(("magnitudes", "options"), [(False, {}), (True, {}), (True, OPTIONS[1]), (False, OPTIONS[2])])
def test_multiscale_gradient(magnitudes, options):
    problem, rng = pose(magnitudes, **options), np.random.default_rng(0)
    objective = replace(first_objective(problem, START.parameters(problem)), slowest=20.0)
    vector = nudged(np.zeros(sum(map(len, objective.tables))))
    directions = rng.standard_normal((12, len(vector))) * (rng.random((12, len(vector))) < 0.2)
    expected = reference.differences(lambda step: objective(vector + step @ directions)[0], np.zeros(12))
    assert directions @ objective(vector)[1] == pytest.approx(expected, rel=1e-5, abs=1e-4)


@pytest.mark.parametrize("options", OPTIONS)
@pytest.mark.parametrize("start", [START, Start(0.03, 0.9, 0.9, 20.0, 0.1), Start(1.5, 0.01, 0.021, 0.02, 0.9)])
def test_em_never_gets_worse(options, start):
    """Plain steps, without the guard that the accelerated loop has."""
    likelihood = Likelihood(pose(**options))
    parameters, values = start.parameters(likelihood.problem), []
    for _ in range(25):
        responsibilities = em.e_step(likelihood, parameters)
        values.append(responsibilities.objective)
        parameters = em.m_step(likelihood, parameters, responsibilities)
    assert np.diff(values).max() < 1e-4
    assert values[-1] < values[0] - 5


def test_the_e_step_adds_up_the_responsibilities_of_all_pairs():
    problem = pose()
    events = problem.fitted
    parameters = START.parameters(problem)
    share = parameters.uniform_share
    is_type = np.eye(2)[events.types]

    # Each cause's term in each event's intensity, as [cause, event].
    pair = np.ix_(events.types, events.types)
    delay = events.t - events.t[:, None]
    half_square = ((events.x - events.x[:, None]) ** 2 + (events.y - events.y[:, None]) ** 2) / 2

    def gaussian(width):
        return np.exp(-half_square / width**2) / (2 * np.pi * width**2)

    fold = np.minimum((10 * (events.t - problem.fit.start) / problem.fit.duration + 1e-7).astype(int), 9)
    other_fold = fold != fold[:, None]
    rescaling = problem.counts[events.types, None] / (is_type.T @ other_fold)[events.types]
    per_anchor = parameters.background_excitation[pair] / problem.fit.duration
    uniform = share * per_anchor / events.window.area
    anchored = (1 - share) * per_anchor * other_fold * rescaling * gaussian(START.background_width)
    in_time = (delay > 0) * np.exp(-np.abs(delay) / START.delay) / START.delay
    triggered = parameters.excitation[pair] * in_time * gaussian(START.width)
    uniform, anchored, triggered = np.array([uniform, anchored, triggered]) / (uniform + anchored + triggered).sum(0)

    expected = {
        "background": is_type.T @ (uniform + anchored) @ is_type,
        "uniform": uniform.sum(),
        "anchored": anchored.sum(),
        "anchored_spread": (anchored * half_square).sum() / START.background_width**2,
        "offspring": is_type.T @ triggered @ is_type,
        "offspring_spread": (triggered * half_square).sum() / START.width**2,
        "offspring_delay": (triggered * delay).sum() / START.delay,
    }
    responsibilities = em.e_step(Likelihood(problem), parameters)
    for name, total in expected.items():
        assert getattr(responsibilities, name) == pytest.approx(total, rel=1e-3), name


@pytest.mark.parametrize(
    ("scores", "learning_rate", "converged"),
    [
        ([2.0, 1.5, 1.1, 1.01, 1.0], 0.06, True),
        ([2.0, 1.5, 1.2, 1.1, 1.0], 0.06, False),  # still falling
        ([2.0, 2.0, 2.0, 2.0, 2.0], 0.001, False),  # steps too small to go anywhere
        ([2.0, 3.0, 3.0, 3.0, 3.0], 0.06, False),  # stuck above its start
    ],
)
def test_gradient_descent_has_converged_only_when_it_has_come_to_rest(scores, learning_rate, converged):
    history = [Progress(25 * check, 0.0, score, None) for check, score in enumerate(scores)]
    assert rff_gd.has_converged(history, 100, learning_rate) == converged
