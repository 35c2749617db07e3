import datetime

import numpy as np
import pandas as pd
import pytest

from hawkes_core.errors import HawkesError
from hawkes_core.io import DataOptions, DayOrMonthQuestion, Question, guess_columns, load, read_table
from hawkes_core.io.parse.times.assembly import read_times
from hawkes_core.io.results import Columns
from tests.io.forms import kinds, remedied, text


def times(options=None, **columns):
    table = read_table(pd.DataFrame(columns))
    values = read_times(table, Columns(tuple(columns), "lon", "lat"), DataOptions(**options or {})).values
    return [None if np.isnat(v) else v.item().isoformat() for v in values] if values.dtype.kind == "M" else list(values)


def file(*cells, name="time"):
    return f"{name},lon,lat\n" + "".join(f'"{cell}",{10 + i / 10},{50 + i / 7}\n' for i, cell in enumerate(cells))


@pytest.mark.parametrize(
    ("written", "meant"),
    [
        ("2021-03-14 15:09", "2021-03-14T15:09:00"),
        ("2021-03-14T15", "2021-03-14T15:00:00"),
        ("2021-03-14T15:09:26,5Z", "2021-03-14T15:09:26.500000"),
        ("2021-03-14T15:09:26.123456789", "2021-03-14T15:09:26.123457"),
        ("2021-03-14T15:09:26-0330", "2021-03-14T18:39:26"),
        ("2021-03-14T15:09-05:00", "2021-03-14T20:09:00"),
        ("2021-03-14 15:09-05", "2021-03-14T20:09:00"),
        ("2021-03-14 15:09:26 GMT+3", "2021-03-14T12:09:26"),
        ("2021-03-14 15:09:26 -0700 PDT", "2021-03-14T22:09:26"),
        ("2021-03-14 15:09:26 JST", "2021-03-14T15:09:26"),
        ("2021-03-14-15-09-26", "2021-03-14T15:09:26"),
        ("20210314T150926Z", "2021-03-14T15:09:26"),
        ("20210314150926", "2021-03-14T15:09:26"),
        ("20210314", "2021-03-14T00:00:00"),
        ("2021.03.14 15.09.26", "2021-03-14T15:09:26"),
        ("2021-03-14 1509", "2021-03-14T15:09:00"),
        ("2021-03-14 930", "2021-03-14T09:30:00"),
        ("2021-03-14 115", "2021-03-14T01:15:00"),
        ("2016-12-31T23:59:60.25Z", "2017-01-01T00:00:00.250000"),
        ("2021-03-14 24:00", "2021-03-15T00:00:00"),
        ("3/14/2021 12:05 AM", "2021-03-14T00:05:00"),
        ("3/14/2021 12:05:00 p.m.", "2021-03-14T12:05:00"),
        ("3/14/21 3pm", "2021-03-14T15:00:00"),
        ("14.3.2021, 15:09", "2021-03-14T15:09:00"),
        ("14 août 2021 15h09", "2021-08-14T15:09:00"),
        ("14 de marzo de 2021", "2021-03-14T00:00:00"),
        ("14-Mar-21", "2021-03-14T00:00:00"),
        ("14MAR2021:15:09:26", "2021-03-14T15:09:26"),
        ("March 14th, 2021 at 3:09 PM", "2021-03-14T15:09:00"),
        ("Sun, 14 Mar 2021 15:09:26 GMT", "2021-03-14T15:09:26"),
        ("Sun Mar 14 15:09:26 +0100 2021", "2021-03-14T14:09:26"),
        ("15:09 14/03/2021", "2021-03-14T15:09:00"),
        ("2021年3月14日 15時09分26秒", "2021-03-14T15:09:26"),
        ("2021. 3. 14. 오후 3:09:26", "2021-03-14T15:09:26"),
        ("2021-03", "2021-03-01T00:00:00"),
        ("1356-10-18 22:00", "1356-10-18T22:00:00"),
        ("1615734566", "2021-03-14T15:09:26"),
        ("-1615734566000", "1918-10-20T08:50:34"),
        ("1615734566000000000", "2021-03-14T15:09:26"),
        ("44269.5", "2021-03-14T12:00:00"),
        ("2020.5", "2020-07-02T00:00:00"),
    ],
)
def test_spellings(written, meant):
    assert times(time=[written]) == [meant]


def test_times_that_do_not_exist_are_unreadable():
    bad = ["2021-02-29", "2021-13-01", "2021-03-14 25:00", "2021-03-14 10:61", "2021-03-14 13:00 AM", "soon", ""]
    bad += ["2021-03-14 10:30 approx", "before 2021-03-14", "2021-03-14T10:", "2021-03-14T10:30:00+99:00"]
    assert times(time=["2020-02-29"] * 9 + bad) == ["2020-02-29T00:00:00"] * 9 + [None] * len(bad)


@pytest.mark.parametrize(
    ("clock", "meant"),
    [
        (["5", "930", "2359"], ["00:05:00", "09:30:00", "23:59:00"]),
        (["0005", "0010", "0020"], ["00:05:00", "00:10:00", "00:20:00"]),
        (["5", "9", "23"], ["05:00:00", "09:00:00", "23:00:00"]),
        (["5", "93000", "235959"], ["00:00:05", "09:30:00", "23:59:59"]),
        (["0.25", "0.5", "0.75"], ["06:00:00", "12:00:00", "18:00:00"]),
        (["9.25", "12.5", "18.75"], ["09:15:00", "12:30:00", "18:45:00"]),
        (["9.25", "12.50", "18.05"], ["09:25:00", "12:50:00", "18:05:00"]),
        (["12:05 AM", "1:00 pm", "23:59:59"], ["00:05:00", "13:00:00", "23:59:59"]),
        (["1899-12-30T01:02:03", "1899-12-30T04:05:06", "1899-12-30"], ["01:02:03", "04:05:06", "00:00:00"]),
        ([datetime.time(1, 2), datetime.time(3, 4), datetime.time(5, 6)], ["01:02:00", "03:04:00", "05:06:00"]),
    ],
)
def test_time_of_day_in_its_own_column(clock, meant):
    assert times(date=["2021-03-14 00:00"] * 3, time=clock) == [f"2021-03-14T{value}" for value in meant]


def test_day_or_month_is_asked_and_each_answer_is_followed():
    table = read_table(file("01/02/2024", "03/02/2024").encode())
    with pytest.raises(DayOrMonthQuestion, match="01/02/2024") as asked:
        load(table)
    assert guess_columns(table).time == ("time",)
    answers = [load(table, choice.apply(DataOptions())).last_time for choice in asked.value.choices]
    assert answers == ["2024-02-03T00:00:00", "2024-03-02T00:00:00"]


def test_one_late_row_settles_the_order_for_the_whole_column():
    assert times(time=["01/02/2024"] * 5000 + ["13/02/2024"])[0] == "2024-02-01T00:00:00"


def test_both_orders_in_one_column_are_never_read_row_by_row():
    content = file("13/02/2024", "02/14/2024", "01/02/2024")
    with pytest.raises(DayOrMonthQuestion, match="mixes"):
        text(content)
    assert text(content, day_first=True).dropped == {"unreadable time": 1}


def test_two_digit_years_that_could_come_first_are_asked_about():
    content = file("19/07/06", "19/07/15", "19/08/02")
    with pytest.raises(Question, match="year"):
        text(content)
    assert text(content, time_format="year-first").first_time == "2019-07-06T00:00:00"
    assert text(file("06/07/19", "15/07/19", "02/08/19")).first_time == "2019-07-06T00:00:00"


def test_dates_half_converted_by_a_spreadsheet_are_swapped_back():
    loaded = text(file(*(f"2024-{day:02}-03" for day in range(1, 13)), "13/03/2024", "14/03/2024"))
    assert (loaded.first_time, loaded.last_time) == ("2024-03-01T00:00:00", "2024-03-14T00:00:00")
    assert "mixed-dates" in kinds(loaded)


def test_zone_names_matter_only_when_they_differ():
    assert times(time=["2021-11-07 01:30 PDT", "2021-11-07 01:30 PST"]) == [
        "2021-11-07T08:30:00",
        "2021-11-07T09:30:00",
    ]
    with pytest.raises(HawkesError, match="XYZ"):
        times(time=["2021-11-07 01:30 PDT", "2021-11-07 01:30 XYZ"])
    assert "time-zone" in kinds(text(file("2021-03-14T10:00+03:00", "2021-03-14T11:00")))


def test_doubtful_numbers_get_a_notice_with_the_other_reading():
    loaded = text(file(44269.5, 44270.25))
    assert remedied(loaded, "time-format").first_time == 44269.5
    assert text(file(0.5, 44270.25)).first_time == 0.5
    assert text("t,x,y\n2001.5,1,2\n2002.5,2,1\n").first_time == 2001.5
    assert text("t,x,y\n1615734566,1,2\n1615734567,2,1\n").first_time == 1615734566
    with pytest.raises(Question, match="seconds or milliseconds"):
        text(file(31615734566, 31615734567))


def test_a_pattern_overrides_the_guess():
    assert times({"time_format": "%Y-%j %H%M"}, day=["2021-073"], at=["1509"]) == ["2021-03-14T15:09:00"]
    with pytest.raises(HawkesError, match="not a time format"):
        times({"time_format": "%Q"}, time=["2021"])
    with pytest.raises(HawkesError, match="No time can be read"):
        times({"time_format": "%d.%m.%Y"}, time=["2021-03-14"])


def test_typed_times_in_a_frame():
    stamps = pd.to_datetime(["2021-03-14 15:09"]).tz_localize("Europe/Istanbul")
    frame = pd.DataFrame({"lon": [1.0], "lat": [2.0]}, index=stamps)
    assert load(frame).first_time == "2021-03-14T12:09:00"
    assert times(date=[datetime.date(2021, 3, 14)]) == ["2021-03-14T00:00:00"]


def test_a_report_time_is_used_only_with_a_notice():
    assert "time-column" in kinds(text(file("2021-03-14", name="Date Reported")))


def test_a_chosen_date_offers_its_time_of_day():
    loaded = text("Date,Time,lon,lat\n2021-03-14,10:30,1,2\n", time_column="date")
    assert loaded.first_time == "2021-03-14T00:00:00"
    assert remedied(loaded, "time-column").first_time == "2021-03-14T10:30:00"
    with pytest.raises(HawkesError, match="without dates"):
        load(loaded.table, DataOptions(time_column="Time"))


def test_start_is_inclusive_and_end_exclusive():
    loaded = text(file("2021-01-01", "2021-01-02", "2021-01-03"), start="2021-01-02", end=datetime.date(2021, 1, 3))
    assert (loaded.dropped, loaded.first_time) == ({"outside the period": 2}, "2021-01-02T00:00:00")
    assert loaded.catalogue.end - loaded.catalogue.start == 1


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("YEAR,MONTH,DAY,HOURS,MINUTES,SECONDS", "2021,MAR,14,15,9,0"),
        ("YYYY,MM,DD,HH,mm", "2021,3,14,15,9"),
        ("year,month,day,time", "2021,3,14,1509"),
        ("year,doy,hour,minute", "2021,73,15,9"),
        ("Date,Time,AM/PM", "2021-03-14,3:09,PM"),
        ("fecha_inicio,hora_inicio,fecha_hecho,hora_hecho", "2021-03-20,11:12,2021-03-14,15:09"),
        ("Updated,Reported,Occurred", "2021-04-01 01:02,2021-03-20 11:12,2021-03-14 15:09"),
        ("date,response time,time", "2021-03-14,12,15:09"),
    ],
)
def test_time_columns_are_found(header, row):
    assert text(f"{header},lon,lat\n{row},1.5,2.5\n").first_time == "2021-03-14T15:09:00"


def test_an_unknown_day_is_dropped_rather_than_every_day_ignored():
    assert text("year,month,day,lon,lat\n2020,1,0,2.1,3\n2021,2,5,2,3.1\n").dropped == {"unreadable time": 1}


def test_a_decimal_year_rounded_across_new_year_keeps_its_year():
    rows = "10 50 2019.5 7 1 3 5 0 0\n10 50 2019.9 11 25 3 5 0 0\n10 50 2020.0 12 20 3 5 0 0\n"
    assert text(rows).last_time == "2019-12-20T00:00:00"
