"""Times that could be read wrongly without a word, each beside files in which the rule must not act."""

import numpy as np
import pandas as pd
import pytest

from hawkes_core.errors import HawkesError
from hawkes_core.io import DataOptions, load
from tests.io.forms import kinds, remedied, text


def file(header, *rows):
    return f"{header},lon,lat\n" + "".join(f"{row},{10 + i / 100},{50 + i % 7 / 10}\n" for i, row in enumerate(rows))


def moments(loaded):
    """In the order of the file's rows."""
    times = loaded.catalogue.to_frame().time.dt.round("ms").to_numpy()[np.argsort(loaded.event_rows)]
    return [pd.Timestamp(time).strftime("%d %H:%M:%S") for time in times]


def message(loaded, kind):
    (found,) = (notice.message for notice in loaded.notices if notice.kind == kind)
    return found


@pytest.mark.parametrize(
    ("header", "used"),
    [
        ("date onset,hosp date,time_admission", ("date onset",)),
        ("case_onset_date,other,case_admission_time", ("case_onset_date",)),
        ("incident_date,arrest_date,arrest_time", ("incident_date",)),
        ("date,admission date,admission time", ("date",)),
        ("date,hosp date,admitted", ("date",)),
        ("onsetdate,admitdate,admittime", ("onsetdate",)),
        ("Erkrankungsdatum,Aufnahmedatum,Aufnahmezeit", ("Erkrankungsdatum",)),
        ("fecha_sintomas,fecha_ingreso,hora_ingreso", ("fecha_sintomas",)),
        ("crashdate,towdate,crashtime", ("crashdate", "crashtime")),
        ("crash_date,tow_date,time", ("crash_date",)),
        ("occurred_date,start_date,start_time", ("start_date", "start_time")),
        ("date_1,date_2,time_2", ("date_2", "time_2")),
        ("date_occ,date_rptd,time_occurred", ("date_occ", "time_occurred")),
        ("incident_date,arrest_date,time_occurred", ("incident_date", "time_occurred")),
        ("onset date,hosp date,onset time (24 hrs)", ("onset date", "onset time (24 hrs)")),
        ("updated,crash_date,time", ("crash_date", "time")),
        ("updated,Datum,Ortszeit", ("Datum", "Ortszeit")),
        ("date,date_text,local_time", ("date", "local_time")),
    ],
)
def test_a_date_is_joined_only_to_its_own_clock(header, used):
    assert text(file(header, "2021-03-14,2021-03-16,15:09", "2021-03-15,2021-03-19,08:20")).columns.time == used


def test_a_clock_that_is_passed_over_is_offered_unless_another_date_owns_it():
    loaded = text(file("incident_date,alarm_time", "2021-03-14,15:09"))
    assert moments(loaded) == ["14 00:00:00"]
    assert moments(remedied(loaded, "other-clock")) == ["14 15:09:00"]
    assert kinds(text(file("incident_date,arrest_date,arrest_time", "2021-03-14,2021-03-16,15:09"))) == []


def test_a_lone_plain_date_takes_a_doubtful_clock_with_a_notice():
    loaded = text(file("date,time_admission", "2021-03-14,15:09"))
    assert moments(loaded) == ["14 15:09:00"]
    assert moments(remedied(loaded, "other-clock")) == ["14 00:00:00"]
    assert kinds(text(file("admission_date,time_admission", "2021-03-14,15:09"))) == []


@pytest.mark.parametrize(
    ("header", "known", "unknown", "options"),
    [
        *(("date,time", ",15:09", f",{cell}", {}) for cell in ("", "99:99", "UNK", "--:--", "25:70")),
        *(("date,time", ",1509", f",{cell}", {}) for cell in ("", "9999", "-1", "2500")),
        ("date,hour,minute", ",15,9", ",99,99", {}),
        ("date,time,ampm", ",3:09,PM", ",,", {}),
        *(("time", " 15:09", cell, {}) for cell in ("", " 99:99", "T99:99:99", " ??:??", " unknown")),
        ("date,time", ",15:09", ",99:99", {"time_format": "%Y-%m-%d %H:%M"}),
        ("time", " 15:09", "", {"time_format": "%Y-%m-%d %H:%M"}),
    ],
)
def test_a_good_date_without_its_clock_is_kept(header, known, unknown, options):
    rows = [f"2021-03-{day}{unknown if day % 2 else known}" for day in range(14, 20)]
    loaded = text(file(header, *rows), **options)
    assert moments(loaded) == [f"{day} 00:00:00" if day % 2 else f"{day} 15:09:00" for day in range(14, 20)]
    assert "3 events" in message(loaded, "day-only")


def test_unknown_hours_do_not_make_the_others_minutes():
    loaded = text(file("year,month,day,hour", "2021,3,14,15", "2021,3,15,99", "2021,3,16,7"))
    assert moments(loaded) == ["14 15:00:00", "15 00:00:00", "16 07:00:00"]


def test_a_missing_clock_means_local_midnight_where_the_others_have_offsets():
    for header, joint in (("date,time", ","), ("time", " ")):
        loaded = text(file(header, f"2021-03-14{joint}15:09-05:00", f"2021-03-15{joint}"))
        assert moments(loaded) == ["14 20:09:00", "15 05:00:00"]


def test_true_midnights_and_plain_dates_do_not_lack_a_clock():
    hourly = [f"2021-03-{day} {hour}:00" if hour else f"2021-03-{day}" for day in (14, 15) for hour in range(24)]
    for rows in (hourly, ["2021-03-14", "2021-03-15"], ["2021-03-14 00:00", "2021-03-15 10:30"]):
        assert "day-only" not in kinds(text(file("time", *rows)))


def test_a_clock_does_not_save_a_bad_date_and_a_column_without_clocks_is_refused():
    loaded = text(file("date,time", "2021-03-14,10:30", "2021-03-15,11:30", "2021-02-30,"))
    assert (loaded.dropped, kinds(loaded).count("day-only")) == ({"unreadable time": 1}, 0)
    assert moments(text(file("date,time", "2021-03-14,99:99"))) == ["14 00:00:00"]
    with pytest.raises(HawkesError, match="No time can be read"):
        text(file("date,street", "2021-03-14,Main", "2021-03-15,High"), time_column=("date", "street"))


def test_fields_roll_over_and_unknown_ones_keep_what_is_known():
    rows = ["4,60,61.33", "23,59,60", "24,0,0", "4,10,75.5", "4,10,-0.5", "4,10,99", "4,10,", "4,99,99"]
    loaded = text(file("year,month,day,hour,minute,second", *(f"2021,3,14,{row}" for row in rows)))
    assert moments(loaded) == [
        *("14 05:01:01", "15 00:00:00", "15 00:00:00", "14 04:11:15"),
        *("14 04:09:59", "14 04:10:00", "14 04:10:00", "14 04:00:00"),
    ]
    assert "1 row" in message(loaded, "no-minute")
    assert moments(text(file("time", "2021-03-14 04:60:61.33"))) == ["14 05:01:01"]


@pytest.mark.parametrize(
    ("name", "new_york", "delhi_or_denver", "second"),
    [
        ("timezone", "America/New_York", "asia/kolkata", "06:40"),
        ("Time Zone", "EDT", "MDT", "18:10"),
        ("tz", "Eastern", "Mountain Standard Time", "18:10"),
        ("CZ_TIMEZONE", "EDT-4", "MDT-6", "18:10"),
        ("zone", "UTC-4", "+05:30", "06:40"),
        ("utc_offset", "-4", "5.5", "06:40"),
        ("utc_offset", "-240", "330", "06:40"),
        ("tz", "-0400", "+0530", "06:40"),
        ("gmt_offset", "-14400", "19800", "06:40"),
    ],
)
def test_a_column_of_zones_is_applied(name, new_york, delhi_or_denver, second):
    for header, joint in (("time", " "), ("date,time", ",")):
        rows = (f"2021-07-14{joint}12:10,{zone}" for zone in (new_york, delhi_or_denver))
        loaded = text(file(f"{header},{name}", *rows))
        assert moments(loaded) == ["14 16:10:00", f"14 {second}:00"]
    assert moments(remedied(loaded, "time-zone")) == ["14 12:10:00"] * 2


def test_a_named_zone_follows_summer_time_and_loses_no_row():
    clocks = ["2021-03-13,12:10", "2021-03-14,02:30", "2021-11-07,01:30", "2021-11-08,"]
    rows = [f"{clock},America/Chicago" for clock in clocks]
    loaded = text(file("date,time,tz", *rows, "2021-11-09,10:00,"))
    assert moments(loaded) == ["13 18:10:00", "14 08:30:00", "07 06:30:00", "08 06:00:00", "09 16:00:00"]
    assert "1 row without a known zone" in message(loaded, "time-zone")


@pytest.mark.parametrize(
    ("header", "time", "zones", "noticed"),
    [
        ("time,tz", "1626264600000", ("-480", "540"), False),
        ("time,tz", "2021-07-14T12:10Z", ("-480", "540"), False),
        ("time_utc,tz", "2021-07-14 12:10", ("EST", "PST"), False),
        ("time,updated_tz", "2021-07-14 12:10", ("EST", "PST"), False),
        ("time,zone", "2021-07-14 12:10", ("West", "Central"), False),
        ("time,offset", "2021-07-14 12:10", ("-3", "5"), False),
        ("time,tz", "2021-07-14 12:10", ("JST", "JST"), False),
        ("time,tz", "2021-07-14 12:10", ("3", "9"), True),
        ("time,tz", "2021-07-14 12:10", ("EST", "IST"), True),
    ],
)
def test_columns_that_do_not_give_the_zone_are_not_applied(header, time, zones, noticed):
    loaded = text(file(header, *(f"{time},{zone}" for zone in zones)))
    assert moments(loaded) == ["14 12:10:00"] * 2
    assert ("time-zone" in kinds(loaded)) == noticed


def test_dates_alone_are_not_moved_by_their_zone():
    assert moments(text(file("date,tz", "2021-07-14,+03:00", "2021-07-15,-05:00"))) == ["14 00:00:00", "15 00:00:00"]


@pytest.mark.parametrize(
    ("header", "row", "length"),
    [
        ("date_from,date_to", "2021-03-14 22:10,2021-03-15 06:10", "8 hours"),
        ("FIRST_OCCURRENCE_DATE,LAST_OCCURRENCE_DATE", "2021-03-14 22:10,2021-03-15 06:10", "8 hours"),
        ("CMPLNT_FR_DT,CMPLNT_FR_TM,CMPLNT_TO_DT,CMPLNT_TO_TM", "2021-03-14,22:10,2021-03-15,06:10", "8 hours"),
        ("date,start time,end time", "2021-03-14,22:10,06:10", "8 hours"),
        ("datefrom,dateto", "2021-03-14,2021-03-19", "5 days"),
        ("date_start,date_end", "2021-03-14,2021-03-19", "5 days"),
        ("Date1 of Occurrence,Date2 of Occurrence", "2021-03-14,2021-03-19", "5 days"),
        ("t,t_end", "1.5,4.5", "3 time units"),
        ("date_from,date_to", "2021-03-14,2021-03-14", None),
        ("date_from,date_to", "2021-03-14,", None),
        ("date,last_updated", "2021-03-14,2021-03-19", None),
        ("date,time_to_close", "2021-03-14,12:30", None),
        ("date,contract_end_date", "2021-03-14,2021-03-19", None),
    ],
)
def test_a_span_between_two_columns_gets_a_notice(header, row, length):
    loaded = text(file(header, row))
    assert length in message(loaded, "time-span") if length else "time-span" not in kinds(loaded)


@pytest.mark.parametrize(
    ("header", "form"),
    [
        ("date,time", "2021-03-14,{0}:00-{1}:00"),
        ("date,time", "2021-03-14,{0}:00 to {1}:00"),
        ("time", "2021-03-14 {0}:00-{1}:00"),
        ("time", "2021-03-14T{0}:00/2021-03-15T{1}:00"),
        ("time", "2021-03-14 {0}:00 - 2021-03-15 {1}:00"),
    ],
)
def test_a_span_within_a_cell_gives_its_start(header, form):
    hours = range(2, 10, 2)
    loaded = text(file(header, *(form.format(f"{hour:02}", f"{hour + 2:02}") for hour in hours)))
    assert moments(loaded) == [f"14 {hour:02}:00:00" for hour in hours]
    assert "4 rows" in message(loaded, "time-span")


def test_offsets_and_dashes_are_not_spans():
    loaded = text(file("time", "2021-03-14 03:00-05:00", "2021-03-14 20:00-06:00"))
    assert (moments(loaded), kinds(loaded)) == (["14 08:00:00", "15 02:00:00"], [])
    assert moments(text(file("time", "14/03/2021 - 10:30"))) == ["14 10:30:00"]


def runs(name, values, *, restart=True):
    rng = np.random.default_rng(0)
    t = np.sort(rng.uniform(0, 100, (3, 20))).ravel() if restart else np.sort(rng.uniform(0, 100, 60))
    return pd.DataFrame({"t": t, "x": rng.random(60), "y": rng.random(60), name: values})


@pytest.mark.parametrize(
    "name", ["run", "sim_id", "runid", "Replicate", "realization", "seq_id", "catalog_id", "trial no"]
)
def test_separate_runs_get_a_notice_however_the_rows_are_sorted(name):
    frame = runs(name, np.repeat([1, 2, 3], 20))
    for rows in (frame, frame.sort_values("t")):
        assert "3 values" in message(load(rows), "several-catalogues")


def test_columns_that_only_resemble_runs_get_none():
    thirds = np.repeat([1, 2, 3], 20)
    offences = runs("seq", np.tile([1, 2, 3], 20), restart=False)
    offences["t"] = pd.Timestamp("2021-01-01") + pd.to_timedelta(offences.t, "D")
    for frame in (
        runs("run", 1),
        runs("run_number", range(60)),
        runs("hit_and_run", thirds),
        runs("Catalog", thirds),
        runs("sequence", thirds, restart=False),
        offences,
    ):
        assert "several-catalogues" not in kinds(load(frame))
    one_left = DataOptions(type_column="run", type_groups={"2": "", "3": ""})
    assert "several-catalogues" not in kinds(load(runs("run", thirds), one_left))
