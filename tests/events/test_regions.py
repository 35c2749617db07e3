import pickle

import numpy as np
import pyproj
import pytest
import shapely

from hawkes_core import HawkesError
from hawkes_core.events import Boundary, Catalogue, Region, Window
from hawkes_core.events.regions.areas import NO_AREA, Areas
from tests.regions import lakeland, mass_by_slices, river

LAKELAND = Region.of(lakeland())


def covariance(sigma_x, sigma_y, rho):
    return np.array([[sigma_x**2, rho * sigma_x * sigma_y], [rho * sigma_x * sigma_y, sigma_y**2]])


def near_the_outline(region, sigma, count, seed=0):
    """Points on either side of every ring, the first few exactly on a vertex."""
    rng = np.random.default_rng(seed)
    rings = region.rings()
    points = np.array([rng.choice(rings[number % len(rings)]) for number in range(count)])
    points[len(rings) :] += rng.normal(0, sigma, (count - len(rings), 2))
    return points.T


SHAPES = [(0.01, 0.01, 0), (0.2, 0.2, 0), (0.1, 0.5, 0.8), (1.5, 0.7, -0.95), (6, 6, 0.2)]


@pytest.mark.parametrize("shape", SHAPES)
def test_mass_agrees_with_quadrature_near_edges_and_in_holes(shape):
    x, y = near_the_outline(LAKELAND, min(shape[0], 1), 10)
    expected = [mass_by_slices(LAKELAND.polygons, centre, covariance(*shape)) for centre in zip(x, y, strict=True)]
    assert LAKELAND.mass(x, y, covariance(*shape))[:, 0] == pytest.approx(expected, abs=5e-4)


@pytest.mark.parametrize("count", [40, 6000], ids=["one by one", "on a lattice"])
@pytest.mark.parametrize("shape", SHAPES[1:])
def test_mass_has_the_derivatives_of_its_values(shape, count):
    x, y = near_the_outline(LAKELAND, 0.3, count)
    found = LAKELAND.mass(x, y, covariance(*shape), derivatives=True)[:, 1:]
    step = 1e-6
    for column, direction in enumerate(np.diag([shape[0], shape[1], 1])):
        above, below = (LAKELAND.mass(x, y, covariance(*(shape + side * step * direction))) for side in (1, -1))
        error = np.abs((above - below)[:, 0] / (2 * step) - found[:, column])
        # A point whose arcs change between the two evaluations jumps by about 1e-6, and so has no finite difference.
        assert np.quantile(error, 0.97) < 1e-4


def test_many_points_at_once_get_the_masses_that_they_get_alone():
    x, y = near_the_outline(LAKELAND, 0.5, 6000)
    together = LAKELAND.mass(x, y, covariance(0.4, 0.6, 0.3), derivatives=True)[:500]
    alone = LAKELAND.mass(x[:500], y[:500], covariance(0.4, 0.6, 0.3), derivatives=True)
    assert 0 < np.abs(together - alone)[:, 0].max() < 2e-4
    assert together == pytest.approx(alone, abs=2e-3)


@pytest.mark.parametrize("shape", SHAPES)
def test_a_rectangle_as_a_polygon_has_the_masses_of_the_box(shape):
    box = Window(-1, 2, 5, 4)
    rng = np.random.default_rng(1)
    x, y = box.clip(rng.uniform(-2, 6, 300), rng.uniform(1.5, 4.5, 300))  # many on its edges and corners
    x[:50] -= 1
    scale = rng.uniform(0.5, 2, 300)
    found = Region.of(shapely.box(*box.bounds)).mass(x, y, covariance(*shape), scale, derivatives=True)
    assert found == pytest.approx(box.mass(x, y, covariance(*shape), scale, derivatives=True), abs=2e-4)


def test_containment_and_distance_agree_with_shapely():
    x, y = np.random.default_rng(2).uniform(-8, 9, (2, 5000))
    distance = shapely.distance(LAKELAND.polygons, shapely.points(x, y))
    assert (LAKELAND.contains(x, y) == (distance == 0)).all()
    assert (LAKELAND.within(x, y, 0.4) == (distance <= 0.4)).all()
    clipped_x, clipped_y = LAKELAND.clip(x[:200], y[:200])
    assert LAKELAND.contains(clipped_x, clipped_y).all()
    assert np.hypot(clipped_x - x[:200], clipped_y - y[:200]) == pytest.approx(distance[:200])


def test_cell_areas_are_exact_and_samples_follow_them():
    shape = (7, 9)
    cells = np.arange(63)
    boxes = shapely.box(*LAKELAND.cell_points(cells, shape, 0), *LAKELAND.cell_points(cells, shape, 1))
    areas = LAKELAND.cell_areas(shape).ravel()
    assert areas == pytest.approx(shapely.area(shapely.intersection(boxes, LAKELAND.polygons)), abs=1e-9)
    x, y = LAKELAND.sample(50_000, np.random.default_rng(3))
    expected = 50_000 * areas / LAKELAND.area
    assert len(x) == 50_000
    assert (np.abs(np.bincount(LAKELAND.cell_of(x, y, shape), minlength=63) - expected) <= 4 * expected**0.5).all()


@pytest.mark.parametrize("sigma", [0.01, 0.1, 0.3, 1.0])
def test_a_raster_holds_the_mass_that_is_in_the_region(sigma):
    region = Region.of(river())
    x, y = region.sample(300, np.random.default_rng(4))
    image = region.rasterise(x, y, np.ones((300, 1)), sigma**2 * np.eye(2), None, (40, 40))[0]
    inside = region.mass(x, y, sigma**2 * np.eye(2)).sum()
    assert (image * region.cell_areas((40, 40))).sum() == pytest.approx(inside, rel=0.025)
    assert (image[region.cell_areas((40, 40)) == 0] == 0).all()


def test_a_wide_gaussian_beyond_the_box_shows_only_its_tail():
    box = Window(0, 0, 10, 10)
    x, y = np.array([-2.0, 5.0]), np.array([5.0, 11.0])
    image = box.rasterise(x, y, np.ones((2, 1)), 4 * np.eye(2), None, (50, 50))
    assert (image * box.cell_areas((50, 50))).sum() == pytest.approx(box.mass(x, y, 4 * np.eye(2)).sum(), rel=1e-4)


def test_a_region_survives_pickling_and_differs_from_its_frame():
    assert pickle.loads(pickle.dumps(LAKELAND)) == LAKELAND
    assert LAKELAND not in (LAKELAND.frame, Region.of(LAKELAND.polygons - shapely.box(0, -3, 0.1, -2)))


@pytest.mark.parametrize(
    "polygons",
    [
        shapely.Polygon([(170, -20), (190, -20), (180, -10)]),
        shapely.Polygon([(170, -20), (180, -20), (180, -10)])
        | shapely.Polygon([(-180, -20), (-170, -20), (-180, -10)]),
    ],
    ids=["past 180", "split at 180"],
)
def test_a_region_may_cross_the_180th_meridian(polygons):
    boundary = Boundary(polygons, geographic=True)
    on_the_globe = pyproj.Geod(ellps="WGS84").geometry_area_perimeter(
        shapely.orient_polygons(polygons.segmentize(0.01))
    )
    assert boundary.window.area == pytest.approx(on_the_globe[0] / 1e6, rel=1e-5)
    assert boundary.projection.degrees_wide == pytest.approx(20)
    held = boundary.holds(np.array([179, -179, 180, -171, 0.0]), np.array([-15, -15, -15, -12, -15.0]))
    assert held.tolist() == [True, True, True, False, False]


def test_a_rectangle_in_degrees_gives_the_catalogue_of_the_box():
    lon, lat = np.array([10.0, 12.0, 11.0]), np.array([40.0, 43.0, 41.0])
    boxed = Catalogue.from_arrays([0, 1, 2], lon, lat, geographic=True, bbox=(10, 40, 12, 43))
    outlined = Catalogue.from_arrays(
        [0, 1, 2], lon, lat, geographic=True, region=Boundary(shapely.box(10, 40, 12, 43), geographic=True)
    )
    assert outlined.fingerprint == boxed.fingerprint


def test_events_in_the_buffer_are_set_apart_as_causes():
    triangle = shapely.Polygon([(0, 0), (4, 0), (0, 4)])
    arrays = ([0, 1, 2, 3], [1, 2.5, 1, -0.5], [1, 2.5, 2, 1])
    events = Catalogue.from_arrays(*arrays, region=Boundary(triangle, buffer=1))
    assert events.t.tolist() == [0, 2]
    assert events.causes().t.tolist() == [0, 1, 2, 3]
    assert events.before(2.5).causes().x.tolist() == [1, 2.5, 1]
    with pytest.raises(HawkesError, match="outside the region"):
        Catalogue.from_arrays(*arrays, region=Boundary(triangle, buffer=0.6))


def test_areas_are_cut_to_the_window_and_do_not_overlap():
    window = Region.of(shapely.Polygon([(0, 0), (4, 0), (0, 4)]))
    shapes = [shapely.box(-1, 0, 1, 1), shapely.box(5, 5, 6, 6), shapely.box(0, 0, 2, 2)]
    areas = Areas.over(window, None, ["a", "far", "b"], shapes, {"people": np.array([1.0, 2.0, 3.0])})
    assert areas.names == ("a", "b")
    assert areas.sizes == pytest.approx([1, 3])
    assert areas.columns["people"].tolist() == [1, 3]
    assert areas.locate(np.array([0.5, 1.5, 3.0]), np.array([0.5, 0.5, 0.5])).tolist() == [0, 1, NO_AREA]
