from dataclasses import replace

import numpy as np
import pytest

from benchmarks.coverage import covered
from hawkes_core import FitSettings, HawkesError, fit, read, simulate
from hawkes_core.analysis.comparison.score_gaps import gaps
from hawkes_core.analysis.uncertainty import intervals
from hawkes_core.analysis.uncertainty.derivatives import LocalLikelihood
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


def test_the_information_is_the_scores_curvature():
    result = worlds.fitted("exact")
    around, model = LocalLikelihood(result), result.model
    axes = np.linalg.eigh(model.triggering.covariances[0])[1]

    def total(step):
        colour = axes * around.widths * np.exp(-step[8:10])
        decay = model.decay * np.exp(step[4:8].reshape(2, 2))
        kernel = Triggering.exponential(model.excitation + step[:4].reshape(2, 2), decay, colour @ colour.T)
        return negative_log_likelihood(replace(model, triggering=kernel), result.catalogue, result.split.fit)

    slopes, count = around.derivatives(), len(result.split.fit)
    hessian = (around.outer_product(slopes) + around.second_derivatives(slopes))[:10, :10]
    expected = count * reference.differences(lambda v: reference.differences(total, v, 1e-3), np.zeros(10), 1e-3)
    scale = np.sqrt(np.outer(np.diag(expected), np.diag(expected)))
    assert np.abs((hessian - expected) / scale).max() < 0.03


def test_intervals_cover_the_truth():
    """A small version of the coverage benchmark: 160 intervals, so 0.88 is four standard errors below 0.95."""
    shares = np.nanmean([covered("exact", seed)[0] for seed in range(40)], axis=0)
    assert 0.88 <= shares[0] < 1 and shares.min() >= 0.8


def test_absent_triggering_is_rarely_told_from_zero_and_strong_triggering_always():
    truth = Specification(duration=500, background_rate=[1, 1], excitation=[[0.4, 0], [0, 0]], covariance=0.002)
    found = [intervals(fit(simulate(truth, seed=seed).catalogue, "em")) for seed in range(15)]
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


def test_the_bootstrap_agrees_with_the_information_matrix():
    result = fit(worlds.two_types(700), "em")
    by_matrix, by_bootstrap = intervals(result), intervals(replace(result, converged=False), repeats=30)
    assert "information" in by_matrix.source and "bootstrap" in by_bootstrap.source
    assert by_bootstrap["excitation"].standard_error == pytest.approx(by_matrix["excitation"].standard_error, rel=0.45)


def test_a_fixed_entry_has_no_spread():
    found = intervals(fit(worlds.small(), "exact", FitSettings(zero_excitation=(("B", "A"),))))["excitation"]
    assert found.high[1, 0] == 0 and np.count_nonzero(found.high) == 3


def test_an_explosive_fit_gets_a_warning_and_a_bounded_run():
    result = worlds.fitted("em")
    kernel = replace(result.model.triggering, amplitude=6 * result.model.triggering.amplitude)
    found = intervals(replace(result, model=replace(result.model, triggering=kernel)), repeats=10)
    assert "explosive" in found.notes[0]


def test_refusals_and_stopping():
    with pytest.raises(HawkesError, match="no triggering"):
        intervals(worlds.fitted("poisson"))
    with pytest.raises(HawkesError, match="stopped early"):
        intervals(replace(worlds.fitted("em"), stopped=True))
    seen = []
    with pytest.raises(stopping.Stopped), stopping.stoppable(lambda: bool(seen)):
        intervals(worlds.fitted("sd"), progress=seen.append)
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
