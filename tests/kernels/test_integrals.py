import numpy as np
import pytest
from scipy.stats import multivariate_normal, norm

from hawkes_core.kernels.mass import covariance_gradient, window_mass
from hawkes_core.kernels.raster import rasterise
from tests import reference

BOUNDS = (1.0, -2.0, 4.0, 0.0)


def places(count=60):
    rng = np.random.default_rng(0)
    return np.r_[1, 4, 1, rng.uniform(1, 4, count)], np.r_[-2, -2, -1, rng.uniform(-2, 0, count)]


def covariance(width, rho):
    return width**2 * np.array([[1, 1.5 * rho], [1.5 * rho, 2.25]])


@pytest.mark.parametrize("width", [0.02, 0.4, 5.0])
@pytest.mark.parametrize("rho", [0.0, 0.3, -0.8, 0.995])
def test_mass_and_its_gradient(width, rho):
    x, y = places()
    sigma = covariance(width, rho)
    found = window_mass(x, y, BOUNDS, sigma, derivatives=True)
    assert found[:, 0] == pytest.approx(reference.rectangle_mass(x, y, BOUNDS, sigma), abs=1e-7)

    def total(change):
        return reference.rectangle_mass(x, y, BOUNDS, sigma + width**2 * change[[[0, 1], [1, 2]]]).sum()

    gradient = width**2 * covariance_gradient(found[:, 1:].sum(axis=0), sigma)
    expected = reference.differences(total, np.zeros(3))
    assert [gradient[0, 0], 2 * gradient[0, 1], gradient[1, 1]] == pytest.approx(expected, rel=1e-4, abs=1e-5)


@pytest.mark.parametrize("width", [0.004, 0.04, 0.3])
@pytest.mark.parametrize("rho", [0.0, 0.7])
def test_cells_hold_their_mass_whether_the_kernel_is_narrow_or_wide(width, rho):
    x, y = places(5)
    weights, sigma, (rows, columns) = np.arange(16.0).reshape(8, 2), covariance(width, rho), (20, 24)
    image = rasterise(x, y, weights, sigma, None, BOUNDS, (rows, columns)) * (3 * 2 / rows / columns)
    xs, ys = np.linspace(1, 4, columns + 1), np.linspace(-2, 0, rows + 1)
    fine = (np.arange(40) + 0.5) / 40
    expected = np.zeros_like(image)
    for centre_x, centre_y, weight in zip(x, y, weights, strict=True):
        # Equal-probability slices of each column, and the exact conditional mass of each row.
        edges = norm.cdf(xs, centre_x, width)
        dx = width * norm.ppf((edges[:-1, None] + np.diff(edges)[:, None] * fine).clip(1e-300, 1 - 1e-16))
        below = norm.cdf(ys[:, None, None], centre_y + 1.5 * rho * dx, 1.5 * width * np.sqrt(1 - rho**2))
        expected += weight[:, None, None] * np.diff(below, axis=0).mean(axis=2) * np.diff(edges)
    assert np.abs(image - expected).max() < (1e-5 if rho == 0 and width < 0.1 else 0.02) * expected.max()


@pytest.mark.parametrize("channels", [1, 12, 29])
def test_painting_is_exact_for_any_number_of_channels_and_for_points_beyond_the_grid(channels):
    rng = np.random.default_rng(1)
    x, y = rng.uniform(0, 5, 300), rng.uniform(-3, 1, 300)
    scale, weights = np.geomspace(0.001, 2, 300), rng.random((300, channels))
    image = rasterise(x, y, weights, np.eye(2), scale, BOUNDS, (10, 15)) * (3 * 2 / 10 / 15)
    in_column = np.diff(norm.cdf(np.linspace(1, 4, 16)[:, None], x, scale), axis=0)
    in_row = np.diff(norm.cdf(np.linspace(-2, 0, 11)[:, None], y, scale), axis=0)
    assert image == pytest.approx(np.einsum("jv,rj,cj->vrc", weights, in_row, in_column), abs=2e-6)


@pytest.mark.parametrize("rho", [0.0, 0.7, -0.9])
def test_the_mass_and_its_derivatives_hold_for_centres_outside_the_window(rho):
    x, y = np.array([[-0.4, 1.3, 0.5, -0.2, 9.0], [0.5, 1.2, -0.6, 1.4, 9.0]])

    def covariance(log_x, log_y, correlation):
        widths = np.exp([log_x, log_y])
        return np.outer(widths, widths) * [[1, correlation], [correlation, 1]]

    def mass(parameters, **options):
        return window_mass(x, y, (0, 0, 1, 1), covariance(*parameters), **options)

    at = np.array([-0.7, -0.4, rho])
    normals = [multivariate_normal(centre, covariance(*at), seed=0) for centre in zip(x, y, strict=True)]
    assert mass(at)[:, 0] == pytest.approx([normal.cdf([1, 1], lower_limit=[0, 0]) for normal in normals], abs=1e-7)
    differences = np.hstack([mass(at + step) - mass(at - step) for step in 1e-4 * np.eye(3)]) / 2e-4
    assert mass(at, derivatives=True)[:, 1:] == pytest.approx(differences, abs=1e-6)
