"""The pictures that a map plays, and one place through time, against the model's own intensity."""

import numpy as np
import pytest
import shapely

from hawkes_core import Catalogue
from hawkes_core.events import Window
from hawkes_core.events.regions.boundary import Boundary
from hawkes_core.model import Background, HawkesModel, Triggering
from hawkes_core.plots.maps.painter import Painter
from hawkes_core.plots.maps.place import Place
from hawkes_core.plots.maps.spots import Spots, paint

SQUARE = Window(0, 0, 10, 10)
TRIANGLE = Boundary(shapely.Polygon([(0, 0), (10, 0), (0, 10)]), buffer=10)


def example(**window):
    rng = np.random.default_rng(0)
    t, x, y = rng.uniform(0, 10, (3, 60))
    events = Catalogue.from_arrays(t, x, y, rng.integers(2, size=60), start=0, end=10, **window)
    shares = np.array([[0.5, 0.2]])
    background = Background.with_hot_spots(events.window, np.array([2.0, 1.0]), [[3, 4]], 0.6 * np.eye(2), shares)
    decay = np.array([[1.0, 3.0], [0.5, 2.0]])
    triggering = Triggering.exponential(np.array([[0.3, 0.2], [0.1, 0.4]]), decay, [[0.3, 0.1], [0.1, 0.2]])
    return events, HawkesModel(events.type_names, background, triggering)


def one_spot(width, scale=None):
    spots = Spots(np.array([5.03]), np.array([4.98]), np.ones((1, 1)), width**2 * np.eye(2), scale)
    return paint([spots], SQUARE, (200, 200), 1, 1e-9)[0]


@pytest.mark.parametrize("scale", [None, np.array([2.0])])
def test_a_kernel_narrower_than_a_cell_is_round_and_keeps_its_mass(scale):
    picture = one_spot(0.001, scale)
    x, y = SQUARE.cell_points(np.arange(picture.size), picture.shape)
    distance = np.hypot(x - 5.03, y - 4.98)
    lit = picture.ravel() > 1e-3 * picture.max()
    assert picture.mean() * SQUARE.area == pytest.approx(1, rel=1e-4)
    assert lit.sum() > 30 and distance[lit].max() < 1.02 * distance[~lit].min()  # a diamond would give 1.4


@pytest.mark.parametrize("width", [0.15, 0.5, 3.0, 40.0])
def test_a_wide_kernel_is_right_far_into_its_tail(width):
    picture = one_spot(width)
    x, y = SQUARE.cell_points(np.arange(picture.size), picture.shape)
    distance = np.hypot(x - 5.03, y - 4.98) / width
    exact = np.exp(-(distance**2) / 2) / (2 * np.pi * width**2)
    np.testing.assert_allclose(picture.ravel()[distance < 1.5], exact[distance < 1.5], rtol=0.04)
    np.testing.assert_allclose(picture.ravel()[distance < 3.5], exact[distance < 3.5], rtol=0.3)


@pytest.mark.parametrize("width", [0.001, 0.5])
def test_many_kernels_in_and_around_the_view_give_the_sum_of_their_pictures(width):
    x, y = np.random.default_rng(0).uniform(-0.3, 10.3, (2, 4000))
    spots = Spots(x, y, np.ones((4000, 1)), width**2 * np.eye(2), None)
    halves = [
        Spots(x[half], y[half], spots.weights[half], spots.covariance, None) for half in np.split(np.arange(4000), 2)
    ]
    together, apart = (paint(groups, SQUARE, (100, 100), 1, 1e-9) for groups in ([spots], halves))
    np.testing.assert_allclose(together, apart, rtol=0.02, atol=0.01 * apart.mean())


@pytest.mark.parametrize("type_index", [None, 1])
@pytest.mark.parametrize("view", [SQUARE, Window(2, 3, 4, 5)])
def test_a_picture_and_a_close_up_show_the_models_intensity(type_index, view):
    events, model = example(bbox=SQUARE.bounds)
    painter = Painter(model, events, type_index)
    moment = painter.moment(6, 7, instant=True)
    x, y = view.cell_points(np.arange(160 * 160), (160, 160))
    types = [0, 1] if type_index is None else [type_index]
    exact = model.intensity(events, 7, x[::7, None], y[::7, None], types)
    for part in ("background", "triggered", "total"):
        values = getattr(exact, part).sum(axis=1)
        picture = painter.picture(moment, part, view, (160, 160)).ravel()[::7]
        np.testing.assert_allclose(picture, values, rtol=0.05, atol=0.01 * values.max())


@pytest.mark.parametrize("window", [{"bbox": SQUARE.bounds}, {"region": TRIANGLE}])
def test_a_frames_numbers_are_the_compensators_with_a_buffers_events_too(window):
    events, model = example(**window)
    exact = model.expected_counts(events, [5, 7])
    for type_index, types in ((None, slice(None)), (1, slice(1, 2))):
        moment = Painter(model, events, type_index).moment(5, 7)
        assert 2 * moment.background_rate == pytest.approx(exact.background[0, types].sum())
        assert 2 * moment.triggered_rate == pytest.approx(exact.triggered[0, types].sum())


@pytest.mark.parametrize("window", [{"bbox": SQUARE.bounds}, {"region": TRIANGLE}])
def test_a_places_history_is_the_intensity_integrated_over_its_square(window):
    events, model = example(**window)
    place = Place(events, 4.7, 4.9, 1.0)  # the triangle's edge cuts it
    assert place.window.area == pytest.approx(1 if "bbox" in window else 1 - 0.6**2 / 2)
    rng = np.random.default_rng(0)
    x, y = place.window.sample(40_000, rng)
    sampled = model.intensity(events, rng.uniform(4, 10, 40_000)[:, None], x[:, None], y[:, None], [0, 1])
    counts = place.expected_counts(model, None, np.array([0.0, 4.0, 10.0]))
    for part, values in zip(counts, sampled, strict=True):
        assert part[1] == pytest.approx(values.sum(axis=1).mean() * 6 * place.window.area, rel=0.03)
