import csv
import io

import numpy as np
import pandas as pd
import pytest

from hawkes_core.events import Catalogue
from hawkes_core.io import load
from hawkes_core.io.export import to_csv_bytes

NAMES = ["=1+1", "@@=x", "+x", "-2+3", "'=quoted", "''@", "'plain", "<b>x</b>", "$a$", 'a,"b"', "Şiddetli ≥ 6", "-1"]


def cells(frame):
    return list(csv.reader(io.StringIO(to_csv_bytes(frame).decode("utf-8-sig"), newline="")))


@pytest.mark.parametrize("dtype", ["str", object, "category"])
def test_formulas_become_text_and_numbers_stay_numbers(dtype):
    text = pd.Series(["=1+1", "\t@x", "-87.6", None, "a\r=b"], dtype=dtype)
    frame = pd.DataFrame({"=name": text, "n": [-1.5, 0.1 + 0.2, np.nan, -2e-9, 1]})
    assert cells(frame) == [
        ["'=name", "n"],
        ["'=1+1", "-1.5"],
        ["'\t@x", "0.30000000000000004"],
        ["-87.6", ""],
        ["", "-2e-09"],
        ["a\r=b", "1.0"],
    ]


def test_a_matrix_keeps_its_labels_and_a_filtered_table_gains_no_column():
    matrix = pd.DataFrame([[1, 2], [3, 4]], index=["=a", "b"], columns=["=a", "b"])
    assert cells(matrix) == [["", "'=a", "b"], ["'=a", "1", "2"], ["b", "3", "4"]]
    assert cells(pd.DataFrame({"n": [5, 6, 7]}).iloc[[2, 0]]) == [["n"], ["7"], ["5"]]
    assert cells(pd.DataFrame({"n": []})) == [["n"]]


@pytest.mark.parametrize("geographic", [False, True])
def test_events_read_back_unchanged(geographic):
    rng = np.random.default_rng(0)
    count = 10 * len(NAMES)
    ticks = rng.integers(0, 10**13, count)
    times = np.datetime64("2020-01-01", "us") + ticks if geographic else ticks / 7e9
    x, y = rng.uniform(-88, -87, count).round(6), rng.uniform(41, 42, count).round(6)
    columns = ["time", "longitude", "latitude"] if geographic else ["t", "x", "y"]
    frame = pd.DataFrame(dict(zip(columns, (times, x, y), strict=True)))
    frame = frame.assign(type=NAMES * 10, magnitude=rng.normal(size=count))
    events = Catalogue.from_arrays(times, x, y, frame["type"], magnitudes=frame["magnitude"], geographic=geographic)
    back = load(to_csv_bytes(frame)).catalogue
    for name in ("t", "x", "y", "magnitudes"):
        np.testing.assert_array_equal(getattr(back, name), getattr(events, name))
    assert list(back.to_frame()["type"]) == list(events.to_frame()["type"])
