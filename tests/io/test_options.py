import json

import pytest

from hawkes_core.errors import HawkesError
from hawkes_core.io import DataOptions


def test_options_survive_json_and_can_be_keys():
    options = DataOptions(
        bbox=[1, 2, 3, 4], start=0, time_column="Date", type_groups={"a": "b"}, day_first=False, header_row=0
    )
    again = DataOptions.from_dict(json.loads(json.dumps(options.to_dict())))
    assert {options: "found"}[again] == "found"
    assert (again.start, again.day_first, again.time_column) == (0, False, ("Date",))
    assert options.file_options() == DataOptions(header_row=0)


@pytest.mark.parametrize(
    "values",
    [
        {"preset": "mars"},
        {"bbox": "1,2,3"},
        {"min_magnitude": float("nan")},
        {"max_types": 21},
        {"encoding": "base64"},
        {"separator": "ab"},
        {"time_format": "iso-ish"},
        {"day_first": "no"},
        {"colour": 1},
    ],
)
def test_bad_options_are_named(values):
    with pytest.raises(HawkesError, match=next(iter(values)).replace("_", " ")):
        DataOptions.from_dict(values)
