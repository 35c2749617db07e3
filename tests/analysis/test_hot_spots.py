import numpy as np

from hawkes_core.analysis.forecast.grid import Grid
from hawkes_core.analysis.forecast.hot_spots import hottest_cells
from hawkes_core.events import Window

GRID = Grid(Window(0, 0, 40, 40), 40, 40)


def activity_of(peaks):
    """Bumps a cell wide, by their cells and heights, on a low floor."""
    x, y = GRID.points(np.arange(len(GRID)))
    return 1e-3 + sum(height * np.exp(-((x - x[c]) ** 2 + (y - y[c]) ** 2) / 2) for c, height in peaks.items())


def test_comparable_peaks_are_listed_before_the_flanks_of_the_highest():
    assert hottest_cells(activity_of({205: 3, 820: 2, 1430: 1}), GRID, 3).tolist() == [205, 820, 1430]


def test_one_dominant_zone_fills_the_list_and_a_negligible_peak_is_never_on_it():
    activity = activity_of({205: 100, 820: 0.9})
    assert set(hottest_cells(activity, GRID, 5).tolist()) == {205, 204, 206, 165, 245}
    assert 820 not in hottest_cells(activity, GRID, 1000)
