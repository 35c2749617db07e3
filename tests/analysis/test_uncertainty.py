from dataclasses import replace

import numpy as np
import pytest
from scipy.linalg import expm

from benchmarks.coverage import TWO_TYPES
from hawkes_core import FitSettings, HawkesError, fit, read, simulate
from hawkes_core.analysis.comparison.score_gaps import gaps
from hawkes_core.analysis.uncertainty import bootstrap, intervals, quick_intervals
from hawkes_core.analysis.uncertainty.bootstrap import amount_interval, scale_interval
from hawkes_core.analysis.uncertainty.measures import measure
from hawkes_core.analysis.uncertainty.paper.derivatives import LocalLikelihood
from hawkes_core.estimators import METHODS
from hawkes_core.model import Triggering, negative_log_likelihood
from hawkes_core.runtime import stopping
from hawkes_core.simulation import Specification
from tests import reference, worlds


def test_standard_errors_match_a_separate_hessian(peer_check):
    events = read(peer_check, bbox=(0, 0, 1, 1), start="0", end="262")
    found = intervals(fit(events, "exact", FitSettings(all_data=True, background="uniform", isotropic=True)))
    errors = [found[name].standard_error.item() for name in ("background_rate", "excitation", "decay", "long_width")]
    assert errors == pytest.approx([0.066, 0.0346, 0.108, 0.0014], rel=0.1)


def test_a_changing_backgrounds_rate_is_at_the_peak_and_its_intervals_say_what_they_assume():
    result = worlds.drifting_fit("exact")
    likelihood = LocalLikelihood(result)
    gradient = likelihood.gradient(likelihood.derivatives())
    assert np.abs(gradient[likelihood.layout.background]).max() < 0.5  # in events, of several hundred
    found = intervals(result)
    assert "information" in found.source and any("level and season are taken as given" in n for n in found.notes)
    assert found["background_rate"].estimate == pytest.approx(result.background_rate)


def test_the_bootstrap_simulates_the_level_and_learns_it_again(monkeypatch):
    result = worlds.drifting_fit("em")
    refits = []

    def recording(*arguments, **options):
        refits.append(fit(*arguments, **options))
        return refits[-1]

    monkeypatch.setattr(bootstrap, "fit", recording)
    found = intervals(result, bootstrap=True, repeats=10)
    assert len(refits) == 10 and all(refit.model.level not in (None, result.model.level) for refit in refits)
    # A steady background would put half of the events in each half of the period.
    real = result.catalogue
    middle = (real.start + real.end) / 2
    assert np.mean(real.t > middle) > 0.65
    assert np.mean([np.mean(refit.catalogue.t > middle) for refit in refits]) > 0.62
    rate = found["background_rate"]
    assert rate.estimate == pytest.approx(result.background_rate)
    # Ten refits give an error to 22%, and the tolerance is three times that.
    by_matrix = intervals(result)["background_rate"]
    assert rate.standard_error == pytest.approx(by_matrix.standard_error, rel=0.66)


def test_the_information_is_the_scores_curvature():
    result = worlds.fitted("exact")
    model = result.model
    likelihood = LocalLikelihood(result)
    layout = likelihood.layout
    axes = np.linalg.eigh(model.triggering.covariances[0])[1]
    size = layout.shear + 1  # every parameter of the triggering

    def score(step):
        stretch = np.diag(step[layout.widths]) + step[layout.shear] * (1 - np.eye(2))
        whiten = (axes / likelihood.widths) @ expm(stretch)
        kernel = Triggering.exponential(
            model.excitation + step[layout.excitation],
            model.decay * np.exp(step[layout.decay]),
            np.linalg.inv(whiten @ whiten.T),
        )
        return negative_log_likelihood(replace(model, triggering=kernel), result.catalogue, result.split.fit)

    at_fit = likelihood.derivatives()
    hessian = (likelihood.outer_product(at_fit) + likelihood.second_derivatives(at_fit))[:size, :size]
    per_event = reference.differences(lambda v: reference.differences(score, v, 1e-3), np.zeros(size), 1e-3)
    expected = len(result.split.fit) * per_event
    scale = np.sqrt(np.outer(np.diag(expected), np.diag(expected)))
    assert np.abs((hessian - expected) / scale).max() < 0.03


def test_intervals_cover_the_truth_and_their_errors_are_the_right_size():
    """A small version of the coverage benchmark. Every tolerance is three standard errors of its own check.

    Coverage alone says little in 40 simulations, so the misses are also measured in the standard errors claimed.
    """
    independent_per_fit = {"excitation": 4, "spectral_radius": 1, "median_delay": 4, "median_distance": 1}
    n_fits = 40
    misses = {name: [] for name in independent_per_fit}
    held = {name: [] for name in independent_per_fit}
    for seed in range(n_fits):
        run = simulate(TWO_TYPES, seed=seed)
        found = intervals(fit(run.catalogue, "exact"))
        truth = measure(run.model, np.full(2, 1e6))
        for name in independent_per_fit:
            interval = found[name]
            misses[name].append((interval.estimate - truth[name]) / interval.standard_error)
            held[name].append((interval.low <= truth[name]) & (truth[name] <= interval.high))

    for name, per_fit in independent_per_fit.items():
        count = n_fits * per_fit
        assert np.mean(held[name]) >= 0.95 - 3 * np.sqrt(0.95 * 0.05 / count), name
        assert np.mean(misses[name]) == pytest.approx(0, abs=3 / np.sqrt(count)), name
        assert np.sqrt(np.mean(np.square(misses[name]))) == pytest.approx(1, abs=3 / np.sqrt(2 * count)), name
    assert np.mean(held["excitation"]) < 1


def test_bounds_lie_1_96_standard_errors_from_the_estimate():
    found = intervals(worlds.fitted("em"))
    excitation = found["excitation"]
    assert excitation.low[0, 0] == pytest.approx(
        excitation.estimate[0, 0] - 1.96 * excitation.standard_error[0, 0], 1e-4
    )
    # The upper bound follows the likelihood, which is only a little skewed with this many offspring.
    assert 1.959 < (excitation.high - excitation.estimate)[0, 0] / excitation.standard_error[0, 0] < 2.4
    decay = found["decay"]
    factor = np.exp(1.96 * decay.standard_error / decay.estimate)
    assert decay.low == pytest.approx(decay.estimate / factor, rel=1e-4)
    assert decay.high == pytest.approx(decay.estimate * factor, rel=1e-4)


def test_absent_triggering_is_rarely_told_from_zero_and_strong_triggering_always():
    truth = Specification(duration=500, background_rate=[1, 1], excitation=[[0.4, 0], [0, 0]], covariance=0.002)
    settings = FitSettings(steps=2000)  # a fit that had not settled would cost a bootstrap of 40 more
    found = [quick_intervals(fit(simulate(truth, seed=seed).catalogue, "em", settings)) for seed in range(15)]
    told = np.sum([one.above_zero for one in found], axis=0)
    assert told[0, 0] == 15 and told.sum() - 15 <= 4
    assert min(one["excitation"].high.min() for one in found) > 0.003


@pytest.mark.parametrize("method", [name for name in METHODS if "poisson" not in name])
def test_every_method_with_triggering_has_intervals(method):
    result, seen = worlds.fitted(method, True), []
    found = intervals(result, repeats=10, progress=seen.append)
    for interval in (found["excitation"], found["spectral_radius"]):
        assert (interval.low <= interval.estimate).all() and (interval.estimate < interval.high).all()
    assert found["excitation"].estimate == pytest.approx(result.excitation)
    assert found.above_zero[0, 0] and np.isfinite(found["median_delay"].low[0, 0])
    assert ("bootstrap" in found.source) == (seen[-1:] == [1.0])
    assert len(found.to_frame().query("quantity == 'excitation'")) == 4


@pytest.mark.parametrize("method", ["multiscale", "sd"])
def test_a_mixture_has_intervals_without_a_refit_and_a_bootstrap_on_request(method):
    result = worlds.fitted(method, True)
    assert "information" in intervals(result).source
    found = intervals(result, bootstrap=True, repeats=10)
    for interval in (found["excitation"], found["spectral_radius"]):
        assert (interval.low <= interval.estimate).all() and (interval.estimate < interval.high).all()
    assert "bootstrap" in found.source and found.above_zero[0, 0] and np.isfinite(found["median_delay"].low[0, 0])


def test_the_bootstrap_agrees_with_the_information_matrix():
    """30 refits give each error to 13%, and the mean of eight errors to 4.6%. The tolerances are three times those."""
    result = fit(worlds.two_types(700), "em")
    by_matrix = intervals(result)
    by_bootstrap = intervals(replace(result, converged=False), repeats=30)
    assert "information" in by_matrix.source and "bootstrap" in by_bootstrap.source

    def ratio(name):
        return np.ravel(by_bootstrap[name].standard_error / by_matrix[name].standard_error)

    ratios = np.r_[ratio("excitation"), ratio("background_rate"), ratio("decay")[0], ratio("long_width")]
    assert ratios == pytest.approx(np.ones(8), abs=0.39)
    assert ratios.mean() == pytest.approx(1, abs=0.14)


def test_bootstrap_bounds_use_students_t_on_the_spread_around_the_estimate():
    """The draws are all alike, so only their distance from the estimate can give a spread."""
    t = 2.228  # from tables, for 10 degrees of freedom
    amount = amount_interval(np.array(0.25), np.full(10, 0.36))
    assert amount == pytest.approx((0.25, 0.25 - t * 0.11, (0.5 + t * 0.1) ** 2, 0.11), abs=1e-4)
    scale = scale_interval(np.array(2.0), np.full(10, 2 * np.exp(0.1)))
    assert scale == pytest.approx((2, 2 * np.exp(-0.1 * t), 2 * np.exp(0.1 * t), 0.2), abs=1e-4)
    assert np.isnan(scale_interval(np.array(2.0), np.r_[np.full(7, 2.2), np.full(3, np.nan)]).low)


def test_a_fixed_entry_has_no_spread():
    found = intervals(fit(worlds.small(), "exact", FitSettings(zero_excitation=(("B", "A"),))))["excitation"]
    assert found.high[1, 0] == 0 and np.count_nonzero(found.high) == 3


def test_an_explosive_fit_gets_a_warning_and_a_bounded_run():
    result = worlds.fitted("em")
    kernel = replace(result.model.triggering, amplitude=6 * result.model.triggering.amplitude)
    brief = replace(result.settings, steps=5, level="steady", background="uniform")  # the refits' quality plays no part
    found = intervals(replace(result, model=replace(result.model, triggering=kernel), settings=brief), repeats=10)
    assert "explosive" in found.notes[0]


def test_refusals_and_stopping():
    with pytest.raises(HawkesError, match="no triggering"):
        intervals(worlds.fitted("poisson"))
    with pytest.raises(HawkesError, match="stopped early"):
        intervals(replace(worlds.fitted("em"), stopped=True))
    seen = []
    with pytest.raises(stopping.Stopped), stopping.stoppable(lambda: bool(seen)):
        intervals(worlds.fitted("sd"), bootstrap=True, progress=seen.append)
    assert len(seen) < 10


def test_event_scores_average_to_the_test_score_and_tell_a_lead_from_a_tie():
    fits = {method: worlds.fitted(method) for method in ("exact", "rff-gd", "poisson")}
    scores = {method: r.test_scores for method, r in fits.items()}
    assert [values.mean() for values in scores.values()] == pytest.approx([r.test_nll for r in fits.values()], abs=1e-5)
    assert gaps(scores, "exact").tie.to_dict() == {"exact": False, "rff-gd": True, "poisson": False}


def test_gap_intervals_cover_when_neighbouring_events_score_alike():
    rng, held = np.random.default_rng(0), []
    for _ in range(200):
        noise = np.convolve(rng.standard_normal(404), np.ones(5), "valid")
        found = gaps({"best": np.zeros(400), "other": 0.3 + noise}, "best").loc["other"]
        held.append(found.gap_low <= 0.3 <= found.gap_high)
    assert 0.9 <= np.mean(held) <= 0.99
