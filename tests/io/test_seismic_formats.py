import gzip
from pathlib import Path

import numpy as np
import pytest

from hawkes_core.io import DataOptions, load

FAULTS = Path(__file__).parent / "fixtures" / "faults"


def lines(name):
    return (FAULTS / name).read_text().splitlines()


def loaded(rows, **options):
    return load("\n".join(rows).encode(), DataOptions(**options))


def times(result):
    return list(np.datetime_as_string(result.catalogue.to_frame()["time"].to_numpy(), "ms"))


def put(line, column, text):
    """``line`` with ``text`` from a column on, counted from 1."""
    return line[: column - 1] + text + line[column - 1 + len(text) :]


@pytest.mark.parametrize(
    ("name", "format_name", "magnitude"),
    [
        ("hypodd.reloc", "hypoDD", 1.4),
        ("out.growclust_cat", "GrowClust", 1.4),
        ("gcmt.ndk", "GCMT NDK", 5.27),  # (2/3) (24 - 16.1)
        ("nordic.out", "Nordic", 1.4),
    ],
)
def test_each_is_known_by_content_when_packed_titled_and_trimmed(name, format_name, magnitude):
    plain = load(FAULTS / name)
    text = "\r\n".join(
        ["# Relocated in 2021", *(line.strip() if line[1:5] == "2020" else line for line in lines(name))]
    )
    result = load(gzip.compress(text.encode("utf-16")))
    assert result.guessed["Format"] == format_name
    assert result.catalogue.fingerprint == plain.catalogue.fingerprint
    assert result.catalogue.magnitudes[0] == magnitude
    assert (result.dropped, result.notices) == ({}, ())


@pytest.mark.parametrize("name", ["gcmt.ndk", "nordic.out"])
def test_text_copied_from_a_web_page_reads_the_same(name):
    copied = [line.replace(" ", "\N{NO-BREAK SPACE}") for line in lines(name)]
    assert loaded(copied).catalogue.fingerprint == load(FAULTS / name).catalogue.fingerprint


def test_the_other_files_of_hypodd_give_the_same_events():
    rows = [line.split() for line in lines("hypodd.reloc")]
    locations = [" ".join([*row[:17], row[-1]]) for row in rows]
    named = ["ID LAT LON DEPTH X Y Z EX EY EZ YR MO DY HR MI SC MAG CID", *locations]
    selection = []
    phases = []
    for row in rows:
        year, month, day, hour, minute = map(int, row[10:15])
        clock = hour * 10**6 + minute * 10**4 + round(float(row[15]) * 100)
        rest = " ".join([*row[1:4], row[16], "0.1 0.2 0.05", row[0]])
        selection.append(f"{year}{month:02}{day:02} {clock:9} {rest}")
        phases += [f"# {' '.join(row[10:16])} {rest}", "AAAA  1.250  1.000 P", "BBBB  2.100  0.500 S"]
    expected = load(FAULTS / "hypodd.reloc").catalogue.fingerprint
    for form in (locations, named, selection, phases):
        assert loaded(form).catalogue.fingerprint == expected


def test_shifted_seconds_carry_into_the_minute_and_an_overflowed_field_is_counted():
    rows = lines("hypodd.reloc")
    rows[0] = rows[0].replace("49.800", "-0.250")
    rows[1] = rows[1].replace("35.900", "60.000")
    rows[2] = rows[2].replace("57.500", "******")
    result = loaded(rows)
    assert times(result)[:2] == ["2020-04-02T15:05:59.750", "2020-04-03T01:59:00.000"]
    assert result.dropped == {"unreadable time": 1}


def test_numbered_columns_can_still_be_chosen():
    clock = [f"column {number}" for number in range(1, 7)]
    result = loaded(lines("out.growclust_cat"), time_column=clock, x_column="column 24", y_column="column 23")
    assert result.catalogue.bbox[0] == 104.088  # the places before relocation


def test_a_table_that_only_has_the_width_is_not_taken_for_hypodd():
    rows = np.random.default_rng(0).uniform(0, 12, (20, 24)).round(2)
    result = loaded(
        [" ".join(map(str, row)) for row in rows], time_column="column 1", x_column="column 2", y_column="column 3"
    )
    assert result.guessed["Format"] == "delimited text"


def test_ndk_gives_the_hypocentre_and_the_moment_magnitude():
    rows = lines("gcmt.ndk")
    rows[2] = rows[2].replace("29.56", "28.00")
    rows[3] = "29" + rows[3][2:]
    rows[4] = "V10   5.305 55 295   0.014  0 205  -5.319 35 115   5.312 203 10   88  25 80   90"
    first = loaded(rows).catalogue.to_frame().iloc[0]
    assert first["latitude"] == pytest.approx(29.56)
    assert first["magnitude"] == 9.08  # (2/3) (29.725 - 16.1)


def test_a_damaged_ndk_record_is_counted_and_does_not_shift_the_rest():
    rows = lines("gcmt.ndk")
    rows[5] = "PDEW not a date"
    del rows[11]
    result = loaded(rows[:-2])
    assert result.dropped == {"incomplete record": 2, "unreadable time": 1}
    whole = times(load(FAULTS / "gcmt.ndk"))
    assert times(result) == [whole[0], *whole[3:7]]


def test_nordic_gives_each_event_once_with_its_most_precise_hypocentre():
    rows = lines("nordic.out")
    other_agency = put(put(rows[0], 17, "51.0"), 24, " 29.900")
    extra_magnitude = put(put(rows[0], 2, "1999"), 24, " " * 15)
    precise = " 2020  4 2 1506 49.812  29.56012  104.55987    8.012  0.200".ljust(79) + "H"
    precise_of_other = put(precise, 17, "51.004  29.90012")
    rows[1:1] = [precise, extra_magnitude, other_agency, precise_of_other]
    result = loaded(rows)
    assert len(result.catalogue) == 8
    assert times(result)[0] == "2020-04-02T15:06:49.812"
    assert result.catalogue.to_frame()["latitude"][0] == pytest.approx(29.56012, abs=1e-7)
    assert "left out: 2" in result.notices[0].message


@pytest.mark.parametrize("gap", [[], [""]])
def test_a_compact_nordic_file_keeps_events_that_are_seconds_apart(gap):
    rows = lines("nordic.out")[::5]
    rows[1:1] = [put(rows[0], 17, "55.0")]
    rows[5:5] = gap
    assert len(loaded(rows).catalogue) == 9


def test_nordic_fields_are_cut_by_column_and_blasts_get_a_notice():
    rows = lines("nordic.out")
    rows[0] = put(rows[0], 2, "  98 1112  5 7  3.0 LE-29.560-104.560")
    rows[5] = put(rows[5], 56, "         2.5WABC")
    rows[10] = put(rows[10], 24, " " * 15)
    result = loaded(rows)
    assert times(result)[0] == "1998-11-12T05:07:03.000"
    assert list(result.table.frame.loc[0, ["longitude", "latitude"]]) == ["-104.560", "-29.560"]
    assert result.catalogue.magnitudes[1] == 2.5
    assert result.dropped == {"missing coordinates": 1}
    assert loaded(rows, earthquakes_only=True).dropped["not an earthquake"] == 1
