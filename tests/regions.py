"""Awkward polygons, and a Gaussian's mass in them by a method that shares nothing with the library's."""

import numpy as np
import shapely
from scipy.special import ndtr


def lakeland():
    """A ragged island of 3,000 vertices with a square lake and a round one, and a thin islet beside it."""
    rng = np.random.default_rng(0)
    angle = np.linspace(0, 2 * np.pi, 3000, endpoint=False)
    waves = np.arange(2, 400)
    radius = 4 + (np.sin(np.outer(angle, waves) + rng.uniform(0, 7, len(waves))) / waves**1.2).sum(axis=1)
    island = shapely.Polygon(np.column_stack([radius * np.cos(angle), radius * np.sin(angle)]))
    lakes = shapely.box(-2, -1, -0.5, 1) | shapely.Point(1, 0.5).buffer(0.7)
    islet = shapely.Polygon([(6, -3), (6.1, -3), (7, 3)])
    return (island - lakes) | islet


def river():
    """A trunk with branches, 0.5 wide. It fills about a sixth of its frame."""
    lines = [[(0, 0), (5, 5), (10, 10)], [(5, 5), (1, 9)], [(3, 3), (9, 1)], [(7, 7), (10, 5)]]
    return shapely.MultiLineString(lines).buffer(0.25)


def mass_by_slices(polygons, centre, covariance, slices=6000):
    """Cut the polygons with level lines, and add up the exact mass along each."""
    sigma_y = np.sqrt(covariance[1, 1])
    slope = covariance[0, 1] / covariance[1, 1]
    sigma_x = np.sqrt(covariance[0, 0] - slope * covariance[0, 1])
    _, bottom, _, top = polygons.bounds
    edges = np.linspace(centre[1] - 6 * sigma_y, centre[1] + 6 * sigma_y, slices + 1).clip(bottom, top)
    levels = (edges[1:] + edges[:-1]) / 2
    along = np.zeros(slices)
    for part in shapely.get_parts(polygons):
        for number, ring in enumerate([part.exterior, *part.interiors]):
            x, y = np.array(ring.coords).T
            level, edge = np.nonzero((y[:-1] > levels[:, None]) != (y[1:] > levels[:, None]))
            at = x[edge] + (levels[level] - y[edge]) * np.diff(x)[edge] / np.diff(y)[edge]
            order = np.lexsort([at, level])  # each level crosses a ring an even number of times: in, out, in, out
            level, at = level[order], at[order]
            below = ndtr((at - centre[0] - slope * (levels[level] - centre[1])) / sigma_x)
            along += (1 if number == 0 else -1) * np.bincount(level[::2], below[1::2] - below[::2], slices)
    return along @ np.diff(ndtr((edges - centre[1]) / sigma_y))
