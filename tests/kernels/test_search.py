import numpy as np
import pytest

from hawkes_core.kernels.search import search_rows


@pytest.mark.parametrize("length", [0, 1, 2, 7, 8, 100])
def test_each_value_is_found_in_its_own_row_as_numpy_finds_it(length):
    rng = np.random.default_rng(length)
    rising = np.sort(rng.integers(20, size=(3, length)), axis=1).astype(float)  # with ties
    rows, values = rng.integers(3, size=203), rng.integers(-2, 44, size=203) / 2
    expected = [np.searchsorted(rising[row], value, side="right") for row, value in zip(rows, values, strict=True)]
    assert search_rows(rising, rows, values).tolist() == expected
