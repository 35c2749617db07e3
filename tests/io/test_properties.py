"""Seeded properties of the readers."""

import numpy as np
import pandas as pd
import pytest

from hawkes_core.errors import HawkesError
from hawkes_core.events import Catalogue
from hawkes_core.io import DataOptions, guess_columns, load, read_table
from hawkes_core.io.parse.times.assembly import read_times
from hawkes_core.io.results import Columns
from tests.io import forms


def pick(rng, choices):
    return choices[rng.choice(list(choices))]


@pytest.mark.parametrize("seed", range(30))
def test_any_mix_of_forms_and_orders_gives_the_same_events(seed):
    rng = np.random.default_rng(seed)
    frame = forms.events(seed, count=int(rng.integers(25, 80)))
    changed = pick(rng, forms.PLACE_FORMS)(pick(rng, forms.TIME_FORMS)(frame))
    changed = changed.iloc[rng.permutation(len(changed)), rng.permutation(changed.shape[1])]
    loaded = load(pick(rng, forms.WRAPPERS)(pick(rng, forms.TEXT_FORMS)(changed)))
    assert loaded.dropped == {}
    forms.assert_same_events(loaded.catalogue, frame)


@pytest.mark.parametrize("seed", range(16))
def test_a_catalogue_reads_back_from_its_frame(seed):
    rng = np.random.default_rng(seed)
    geographic, dated = seed % 2, seed // 2 % 2
    scale = 10.0 ** rng.integers(-1, 2 if geographic else 7)
    x, y = (rng.uniform(-60, 60) + scale * rng.random(40) for _ in "xy")
    t = forms.events(seed, 40).time if dated else rng.choice([0, 2000, 44_000, 1.6e9]) + 50 * rng.random(40)
    names = [["earthquake", "blast"], ["ML", "Mw"], ["10", "2"]][seed % 3]
    catalogue = Catalogue.from_arrays(
        t, x, y, np.arange(40) % 2, type_names=names, magnitudes=rng.integers(0, 5, 40), geographic=geographic
    )
    frame = catalogue.to_frame()
    assert load(frame).catalogue.type_names == catalogue.type_names
    forms.assert_same_events(load(forms.csv(frame)).catalogue, frame)


@pytest.mark.parametrize(
    "pattern", ["%Y-%m-%dT%H:%M:%S.%f", "%m/%d/%Y %I:%M:%S %p", "%d.%m.%Y %H:%M", "%A, %B %d, %Y", "%Y%m%d%H%M%S"]
)
def test_written_times_agree_with_pandas(pattern):
    ticks = np.random.default_rng(1).integers(-8 * 10**15, 4 * 10**15, 3000)
    written = pd.Series(ticks.astype("M8[us]")).dt.strftime(pattern)
    found = read_times(read_table(pd.DataFrame({"time": written})), Columns(("time",)), DataOptions())
    np.testing.assert_array_equal(found.values, pd.to_datetime(written, format=pattern))


@pytest.mark.parametrize("seed", range(8))
def test_spoiled_cells_drop_exactly_their_rows(seed):
    rng = np.random.default_rng(seed)
    frame = forms.events(seed)
    spoiled, rows = frame.astype(str), np.sort(rng.choice(len(frame), 12, replace=False))
    for row in rows:
        spoiled.iloc[row, rng.integers(3)] = rng.choice(["", "n/a", "#REF!", "inf", "about 12", "1.2.3.4", "—"])
    loaded = load(forms.csv(spoiled))
    assert loaded.dropped_rows["row"].tolist() == list(rows + 1)
    assert loaded.dropped == loaded.dropped_rows["reason"].value_counts().to_dict()
    forms.assert_same_events(loaded.catalogue, frame.drop(index=rows))


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("write", [forms.csv, forms.zmap, forms.geojson, forms.quakeml, pd.DataFrame.to_parquet])
def test_damaged_bytes_give_events_or_a_clear_error(write):
    rng = np.random.default_rng(0)
    original = write(forms.events(count=12))
    for _ in range(12):
        data = bytearray(original)
        for position in rng.integers(len(data), size=rng.integers(1, 12)):
            data[position] = rng.choice(list(b'0919,;"\n -.e\xff\0'))
        try:
            table = read_table(bytes(data))
        except HawkesError:
            continue
        guess_columns(table)
        try:
            loaded = load(table)
        except HawkesError:
            continue
        assert len(loaded.catalogue) + sum(loaded.dropped.values()) == len(table)
