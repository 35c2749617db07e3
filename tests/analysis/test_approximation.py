import numpy as np
import pytest
from scipy.stats import multivariate_normal

from hawkes_core import HawkesError
from hawkes_core.analysis.teaching.approximation import SCHEMES, KernelGrid, draw_features, error_by_count
from hawkes_core.kernels.features import embed
from hawkes_core.kernels.points import whitening

COVARIANCE = np.array([[9, 2.4], [2.4, 1]])


@pytest.mark.parametrize("scheme", SCHEMES)
def test_the_images_are_the_gaussian_and_the_estimators_own_features(scheme):
    grid, features = KernelGrid(COVARIANCE, 21), draw_features(scheme, 30, 0)
    offsets, gaussian = np.stack(np.meshgrid(*grid.axes), axis=-1), multivariate_normal(cov=COVARIANCE)
    np.testing.assert_allclose(grid.exact, gaussian.pdf(offsets) / gaussian.pdf([0, 0]), atol=1e-12)
    direct = embed(offsets @ whitening(COVARIANCE), features) @ embed(np.zeros(2), features)
    np.testing.assert_allclose(grid.approximate(features), direct, atol=1e-12)
    np.testing.assert_allclose(grid.section(draw_features(scheme, 5000, 0))[1], grid.section()[1], atol=0.05)


def test_independent_features_follow_the_theory_and_paired_ones_beat_it():
    table = error_by_count(COVARIANCE, 200).query("features >= 50").set_index("scheme")
    np.testing.assert_allclose(table.loc["independent", "median"], table.loc["independent", "theory"], rtol=0.12)
    assert (table.loc["paired", "high"].to_numpy() < table.loc["independent", "low"].to_numpy()).all()


def test_invalid_settings_are_refused():
    with pytest.raises(HawkesError, match="correlation"):
        KernelGrid(np.ones((2, 2)))
    with pytest.raises(HawkesError, match="from 1 to"):
        draw_features("paired", 0, 0)
