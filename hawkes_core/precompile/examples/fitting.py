"""Examples that import only the kernels, so that a process can begin within a second."""

import numpy as np

from hawkes_core.kernels import (
    close_pairs,
    contraction,
    decay,
    features,
    lulls,
    mixture,
    omori,
    points,
    residuals,
    sums,
)
from hawkes_core.kernels.mass import window_mass
from hawkes_core.kernels.tiles import Tiles, make_tiles

_ONES = np.ones(1)
_ZEROS = np.zeros(1, np.int64)
_TABLE = np.ones((1, 1))
_RATES = np.ones((1, 1, 1))
_SUMS = np.ones((1, 1, 1, 1))
_UNIT = np.eye(2)
_BOX = (0.0, 0.0, 2.0, 2.0)
_SOURCES = points.sources(_ONES, _ONES, _ONES, _ZEROS)
_QUERIES = points.queries(_ONES, _ONES, _ONES)


def exact_sums() -> None:
    """The tiles are made by hand, so that another process can compile :func:`tiling` meanwhile."""
    index = _ZEROS.astype(np.int32)
    tiles = Tiles(_UNIT, _ONES, _ZEROS, index, _ZEROS, _ZEROS, index)
    sums._sum_segments(tiles, _SOURCES, _QUERIES, _UNIT, _RATES, False, sums.CHEAPEST, _SUMS, 0, 0)


def tiling() -> None:
    make_tiles(_SOURCES, _QUERIES, _UNIT, 1.0, 1.0)


def compensator() -> None:
    mass = window_mass(_ONES, _ONES, _BOX, _UNIT)
    decay.released_between(_ONES, _ONES, 1.0, _ONES)
    decay.released_table(_SOURCES, mass, _TABLE, 0.0, 1.0, 0, 1)


def intensities() -> None:
    contraction.combine(_SUMS, _RATES, _ZEROS)
    contraction.tabulate(_SUMS, _ONES, _ZEROS, 1)


def random_features() -> None:
    tiles = make_tiles(_SOURCES, _QUERIES, _UNIT, 1.0, 1.0)
    drawn = features.paired_features(2, np.random.default_rng(0))
    features.feature_sums(_SOURCES, _QUERIES, _UNIT, _RATES, tiles, drawn)


def power_law() -> None:
    omori.omori_sums(_SOURCES, _ONES, _QUERIES)


def mixtures() -> None:
    basis = _TABLE.astype(np.float32)
    mixture.store_columns(_TABLE, _ONES, basis, 0)
    mixture.mixture_pass(basis, _TABLE, _ONES, basis, _TABLE, _ZEROS, np.empty((2, 1)), True, 0, 1)
    lulls.log_lulls(_ONES, _ONES, _ONES, 1.0, 1.0)


def shuffle_test() -> None:
    close_pairs.count_pairs(_ONES, _ONES, _ONES, _ONES, _ONES, _ZEROS, _ONES)
    close_pairs.shuffle_within(_ZEROS, _ZEROS, np.zeros(1))


def maps() -> None:
    from hawkes_core.kernels.raster import rasterise  # imported late, since it loads SciPy

    for cells in (1, 8):  # a Gaussian is painted on wide cells, and binned on narrow ones
        rasterise(_ONES, _ONES, _TABLE, _UNIT, None, _BOX, (cells, cells))


def clusters_check() -> None:
    events = np.ones((1, 3))
    residuals.follows(events, events, _ZEROS, 1.0, 1.0)
