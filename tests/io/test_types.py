import pytest

from hawkes_core.errors import HawkesError
from hawkes_core.io import PRESETS, DataOptions, load
from tests.io import forms
from tests.io.forms import kinds, remedied, text


def file(header, *rows, place=(30, 40)):
    lines = (
        f"2021-03-01T00:{i // 60:02}:{i % 60:02},{place[0] + i / 1e5},{place[1] + i / 1e5},{row}\n"
        for i, row in enumerate(rows)
    )
    return f"date,lon,lat,{header}\n" + "".join(lines)


def counts(content, **options):
    return text(content, **options).catalogue.type_counts()


def test_kinds_of_seismic_event_are_reported_not_taken_as_types():
    loaded = text(file("mag,magType,type", "2,ml,earthquake", "3,mb,earthquake", "1,ml,quarry blast"))
    assert loaded.catalogue.type_counts() == {"event": 3}
    assert remedied(loaded, "not-earthquakes").dropped == {"not an earthquake": 1}
    assert load(loaded.table, DataOptions(type_column="type")).catalogue.n_types == 2


def test_sorts_of_earthquake_are_types_only_when_none_is_plain():
    assert counts(file("type", "earthquake", "earthquake.", "induced earthquake")) == {"event": 3}
    assert len(counts(file("type", "small earthquake", "large earthquake"))) == 2


def test_magnitude_scales_are_not_types_but_words_like_them_are():
    assert counts(file("Type,Magnitude,TypeName", "MW,4,A", "ML,3,B", "Ms,5,A")) == {"event": 3}
    assert counts(file("Type,Magnitude", "Mild,4", "Major,6")) == {"Major": 1, "Mild": 1}


def test_magnitude_placeholders_are_missing_magnitudes():
    content = file("mag,magType", "0.00,Unk", "0.00,d", "-9.99,d", "0.4,d", "M 1.5,l")
    assert "magnitude-placeholders" in kinds(text(content))
    assert text(content, min_magnitude=0).dropped == {"no magnitude": 2}
    assert text(content, min_magnitude=0.4).dropped == {"no magnitude": 2, "below the minimum magnitude": 1}


def test_a_magnitude_on_a_cut_belongs_to_the_bin_above():
    content = file("mag", 4.9, 5.0, 5.9, 6.0)
    assert counts(content, magnitude_bins="6,5") == {"M<5": 1, "5≤M<6": 2, "M≥6": 1}
    catalogue = text(content, preset="turkey").catalogue
    assert list(catalogue.type_counts().items()) == list(zip(PRESETS["turkey"].type_names, [1, 2, 1], strict=True))
    assert (catalogue.bbox, catalogue.min_scale) == ((26, 36, 45, 42), 1.0)


def test_the_chicago_preset_groups_by_the_first_match():
    rows = ["OTHER OFFENSE", "THEFT OFFENSE", "Motor vehicle theft", "NARCOTICS"]
    catalogue = text(file("Primary Type", *rows, place=(-87.63, 41.9)), preset="chicago").catalogue
    assert list(catalogue.type_counts().values()) == [2, 1, 0, 1]
    assert catalogue.min_scale == 0.05


def test_a_grouping_table_renames_orders_and_leaves_out():
    loaded = text(file("type", *"aabcd"), type_groups={"c": "Z", "a": "Z", "b": ""})
    assert list(loaded.catalogue.type_counts().items()) == [("Z", 3), ("d", 1)]
    assert loaded.dropped == {"type left out": 1}
    assert loaded.type_values == {"a": 2, "b": 1, "c": 1, "d": 1}
    assert loaded.type_groups == {"a": "Z", "b": "", "c": "Z", "d": "d"}
    assert counts(file("type", *"aabcd"), no_types=True) == {"event": 5}


def test_rare_types_fold_into_other():
    loaded = text(file("type", *(f"k{i}" for i in range(30)), "k29", "k29", "other"))
    found = loaded.catalogue.type_counts()
    assert (len(found), found["k29"], found["other"], list(found)[-1]) == (20, 3, 12, "other")
    assert remedied(loaded, "folded-types").catalogue.n_types == 5


def test_spellings_of_one_type_merge_with_a_notice():
    loaded = text(file("type", "Theft", "Theft", "THEFT.", " Theft ", "a", "A", ""))
    assert loaded.catalogue.type_counts() == {"(blank)": 1, "A": 1, "a": 1, "Theft": 4}
    assert "merged-types" in kinds(loaded)


def test_odd_names_read_back_unchanged():
    names = ["=1+1", "<b>x</b>", "$a$", "@@=x", "NA", "null", "01", "1", 'say "hi"', "-", "#1", "two\nlines"]
    frame = forms.events(count=len(names)).assign(type=names)
    forms.assert_same_events(load(forms.csv(frame)).catalogue, frame)
    assert list(counts(file("type", "'=1+1", "'tis"))) == ["'tis", "=1+1"]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"preset": "turkey"}, "No magnitude column"),
        ({"type_groups": {"a": "b"}}, "No type column"),
        ({"magnitude_column": "note"}, "not magnitudes"),
    ],
)
def test_missing_columns_are_explained(options, message):
    with pytest.raises(HawkesError, match=message):
        text(file("note", "hello"), **options)
