import numpy as np
import pandas as pd
import pytest
import shapely

from hawkes_core import HawkesError
from hawkes_core.estimators.covariates.columns import find_covariate
from hawkes_core.events import Window
from hawkes_core.events.regions.areas import Areas
from hawkes_core.io.gis import attributes


def test_a_column_with_two_readings_stays_text_and_blocks_nothing():
    table = pd.DataFrame({"people": ["850", "1,137"], "name": ["North\x1b", "South"]})
    assert attributes.numbers(table["people"]) is None
    assert attributes.guess_name_column(table) == "name"
    assert attributes.texts(table["name"]) == ["North", "South"]


def test_a_code_for_a_missing_value_is_not_taken_as_a_covariate():
    columns = {"income": np.array([101, -666666666, 115.0]), "depth": np.array([-800, -999, 20.0])}
    shapes = [shapely.box(left, 0, left + 1, 1) for left in range(3)]
    areas = Areas.over(Window(0, 0, 3, 1), None, ["a", "b", "c"], shapes, columns)
    with pytest.raises(HawkesError, match=r"-666666666 in 1 area \(b\), which looks like a code"):
        find_covariate(areas, "income")
    assert find_covariate(areas, "depth").values[1] == -999
