import pytest

from hawkes_core.errors import HawkesError
from hawkes_core.io import DataOptions, load, read_table
from tests.io.forms import kinds, text

HEADER = "time,lat,lon,type\n"
ROWS = [f"2021-03-{day:02},41.{day},-87.{day},THEFT\n" for day in range(1, 29)]
PLAIN = HEADER + "".join(ROWS)


@pytest.mark.parametrize(
    ("encoding", "name"),
    [
        ("cp1252", "Vol à l'étalage"),
        ("cp1254", "H\u0131rs\u0131zl\u0131k"),
        ("cp1250", "Włamanie"),
        ("cp1251", "Квартирная кража"),
        ("cp932", "自転車の盗難"),
        ("gbk", "入室盗窃案件"),
        ("cp949", "자전거 절도"),
        ("utf-16-le", "Кража"),
        ("utf-32", "Кража"),
    ],
)
def test_encodings(encoding, name):
    loaded = load(PLAIN.replace("THEFT", name).encode(encoding))
    assert loaded.catalogue.type_names == (name,)
    assert ("encoding" in kinds(loaded)) == (not encoding.startswith("utf"))


def test_a_stray_windows_letter_does_not_spoil_a_utf8_file():
    data = PLAIN.replace("THEFT", "Кража").encode() + b"2021-04-01,41.5,-87.5,Caf\xe9\n"
    assert load(data).catalogue.type_names == ("Café", "Кража")
    with pytest.raises(HawkesError, match="not in utf-8"):
        load(data, DataOptions(encoding="utf-8"))


@pytest.mark.parametrize(
    "content",
    [
        "sep=,\n" + PLAIN,
        '"Report, unclosed\nrows,28\nfrom,2021-03-01,to,2021-03-28\n\n' + PLAIN,
        "When,Where,,What\n" + PLAIN,
        PLAIN.replace("\n", "\r"),
        PLAIN.replace("\n", "\r\r\n"),
        HEADER + "".join(ROWS).replace("\n", ",\n"),
        PLAIN.replace(",THEFT", ', "THEFT"'),
        HEADER + "-----\n" + "".join(ROWS[:5]) + "  \n,,,\n# a remark\n" + "".join(ROWS[5:]) + ",,,\n",
        '"time\n(UTC)",lat,lon,type\n' + "".join(ROWS),
        "```csv\n" + PLAIN + "```\n",
        PLAIN.replace(",", "   "),
        PLAIN.replace(",", " ").replace(" 41", " 00:00:00 41"),
        PLAIN.replace(",", "    ").replace("time", "Origin time").replace("type", "Crime type"),
    ],
    ids=range(13),
)
def test_untidy_files_give_the_same_events(content):
    loaded = text(content)
    assert loaded.dropped == {}
    assert loaded.catalogue.fingerprint == text(PLAIN).catalogue.fingerprint


@pytest.mark.parametrize("row", ["2021-04-01,41,5,-87,5,THEFT\n", "2021-04-01,41.5,-8\n", "2021-04-01,-87.5,THEFT\n"])
def test_a_row_whose_cells_may_have_slipped_is_dropped(row):
    assert text(PLAIN + row).dropped == {"wrong number of cells": 1}


def test_unquoted_decimal_commas_throughout_are_refused():
    with pytest.raises(HawkesError, match="do not have the header's 4 cells"):
        text(PLAIN.replace(".", ","))


def test_a_name_with_a_space_does_not_shift_blank_separated_columns():
    rows = "".join(f"{i} 2021-03-{i:02} 41.5 -87.5 12.5 Old Town\n" for i in range(1, 20))
    with pytest.raises(HawkesError, match="do not line up"):
        text("Event ID Time Lat Lon Depth Place\n" + rows)


def test_extra_cells_in_trailing_text_are_kept():
    assert text(PLAIN + "2021-04-01,41.5,-87.5,THEFT, PETTY\n").type_values["THEFT, PETTY"] == 1


def test_an_unclosed_quote_does_not_swallow_later_rows():
    rows = list(ROWS)
    rows[3], rows[9] = rows[3].replace("THEFT", '"THEFT'), rows[9].replace("THEFT", '"THEFT')
    assert len(text(HEADER + "".join(rows)).catalogue) == 28


def test_a_totals_row_and_a_repeated_header_are_counted():
    assert text(PLAIN + PLAIN + "Total,56,,\n").dropped == {"unreadable time": 2}


def test_unknown_names_and_no_names_are_asked_for():
    for content, names in ((PLAIN.replace("lat,lon", "a,b"), "ba"), ("".join(ROWS), ("column 3", "column 2"))):
        with pytest.raises(HawkesError, match="--x-column, --y-column"):
            text(content)
        loaded = text(content, x_column=names[0], y_column=names[1])
        assert (len(loaded.catalogue), loaded.catalogue.bbox[:2]) == (28, (-87.9, 41.1))


def test_separator_and_header_can_be_chosen():
    table = read_table(("a\nb\n" + PLAIN.replace(",", "~")).encode(), DataOptions(separator="~", header_row=3))
    assert (table.columns, len(table)) == (("time", "lat", "lon", "type"), 28)
    assert len(read_table(PLAIN.encode(), DataOptions(header_row=0))) == 29
    with pytest.raises(HawkesError, match="Line 30 is empty"):
        read_table(PLAIN.encode(), DataOptions(header_row=30))


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b"", "empty"),
        (b" \n\n", "empty"),
        (HEADER.encode(), "no rows"),
        (b"%PDF-1.7 ...", "a PDF"),
        (bytes(range(256)) * 9, "not a table"),
        (b"<!DOCTYPE html><html>Not found</html>", "web page"),
        (b"Dear colleague,\nhere is the file.\n", "No column was found|do not have"),
    ],
    ids=range(7),
)
def test_other_files_are_refused_by_name(data, message):
    with pytest.raises(HawkesError, match=message):
        load(data)
