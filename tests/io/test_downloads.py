import datetime
import io
import os
import socket
import threading

import pandas as pd
import pytest
import requests

from hawkes_core.errors import HawkesError
from hawkes_core.io import limits, load
from hawkes_core.io.downloads import PAPER_DATA, DownloadStopped, client, download, fetching, usgs_selection
from hawkes_core.io.downloads import publishers as downloads_sources
from tests.io.mock_publishers import quakes

TURKEY, CHICAGO = PAPER_DATA["turkey"], PAPER_DATA["chicago"]
ATTEMPTS = len(client.PAUSES) + 1


def ids(result):
    return pd.read_csv(io.BytesIO(result.data))["id"].tolist()


def earthquakes(frame):
    return frame[frame.type == "earthquake"].sort_values("time")


def turkey(publishers):
    return earthquakes(publishers.quakes).query(
        "'1986' <= time < '2020' and mag >= 4.5 and 26 <= longitude <= 45 and 36 <= latitude <= 42"
    )


def june(publishers):
    return publishers.crimes[publishers.crimes.date.str.startswith("2019-06")]


def is_data(path, query):
    return path.endswith("query") or "$offset" in query


def spoil(publishers, reply, times=1):
    """Answer the first requests for events with ``reply(body)``."""
    left = iter(range(times))
    publishers.fault = lambda path, query, body: (
        reply(body) if is_data(path, query) and next(left, None) is not None else None
    )


def cached(tmp_path):
    return list(tmp_path.glob("cache/*"))


def test_turkey_is_the_papers_selection(publishers):
    result = download(TURKEY)
    assert ids(result) == turkey(publishers).id.tolist()
    loaded = load(result.data, TURKEY.options)
    assert (len(loaded.catalogue), loaded.dropped, loaded.catalogue.n_types) == (result.rows, {}, 3)


@pytest.mark.parametrize("page_cap", [50_000, 300])
def test_chicago_is_paged_whatever_size_the_portal_allows(publishers, monkeypatch, page_cap):
    monkeypatch.setattr(downloads_sources, "CHICAGO_PAGE", 1100)
    monkeypatch.setenv("HAWKES_LAB_SOCRATA_TOKEN", "made-up")
    publishers.page_cap, seen = page_cap, []
    result = download(CHICAGO, progress=seen.append)
    wanted = june(publishers)
    assert sorted(ids(result)) == wanted.id.tolist()
    assert [p.rows for p in seen if p.total] == [*range(0, len(wanted), min(page_cap, 1100)), len(wanted)]
    assert publishers.headers[0]["X-App-Token"] == "made-up"
    loaded = load(result.data, CHICAGO.options)
    assert len(loaded.catalogue) == len(wanted.query("41.85 <= latitude <= 41.92 and -87.65 <= longitude <= -87.62"))
    assert min(loaded.catalogue.type_counts().values()) > 50


def test_more_than_one_query_holds_is_split(publishers):
    publishers.quakes = quakes(23_000, "2010-01-01", "2011-01-01")
    result = download(usgs_selection("2010-01-01", "2011-01-01"))
    assert result.rows > publishers.most
    assert ids(result) == earthquakes(publishers.quakes).id.tolist()
    assert load(result.data, result.selection.options).catalogue.n_types == 1


@pytest.mark.parametrize("unit", ["s", "ms"])
def test_events_on_the_cuts_come_once_and_the_end_is_left_out(publishers, monkeypatch, unit):
    monkeypatch.setattr(downloads_sources, "USGS_MOST", 60)
    publishers.most, publishers.quakes = 60, quakes(300, "2020-01-01T00:00:00", "2020-01-01T00:00:25", unit=unit)
    result = download(usgs_selection("2020-01-01T00:00:02", "2020-01-01T00:00:23"))
    wanted = earthquakes(publishers.quakes).query("'2020-01-01T00:00:02' <= time < '2020-01-01T00:00:23'")
    assert sorted(ids(result)) == sorted(wanted.id)


def test_a_query_refused_as_too_large_is_split_too(publishers):
    whole = ids(download(TURKEY))
    publishers.most = 50
    assert ids(download(TURKEY, refresh=True)) == whole


@pytest.mark.parametrize("bbox", ["170,-30,-175,-10", "170,-30,185,-10"])
def test_a_box_across_the_180th_meridian(publishers, bbox):
    publishers.quakes = quakes(box=(160, -29, 200, -11))
    result = download(usgs_selection("1980-01-01", bbox=bbox))
    assert ids(result) == earthquakes(publishers.quakes).query("longitude >= 170 or longitude <= -175").id.tolist()
    assert not load(result.data, result.selection.options).dropped


def test_a_box_across_both_the_180th_meridian_and_greenwich(publishers):
    publishers.quakes = quakes(box=(-180, -50, 180, 50))
    result = download(usgs_selection("1980-01-01", bbox="120,-60,20,60"))
    assert ids(result) == earthquakes(publishers.quakes).query("longitude >= 120 or longitude <= 20").id.tolist()
    assert not load(result.data, result.selection.options).dropped


@pytest.mark.parametrize("no_content", [False, True])
def test_an_empty_selection_says_so(publishers, no_content):
    publishers.fault = lambda *_: (204, {}, b"") if no_content else None
    with pytest.raises(HawkesError, match="no events for this selection"):
        download(usgs_selection("2000-01-01", min_magnitude=12))


FAULTS = {
    "throttled": (lambda body: (429, {"Retry-After": "0"}, b""), "limiting requests"),
    "unavailable": (lambda body: (503, {}, b"<html>down</html>"), "HTTP 503"),
    "still working": (lambda body: (202, {}, b""), "HTTP 202"),
    "cut short": (lambda body: (200, {"Content-Length": str(len(body))}, body[:-1]), "incomplete"),
    "cut in a row": (lambda body: (200, {}, body[:-20]), "incomplete"),
    "no content": (lambda body: (204, {}, b""), "sent only 0|its own count"),
    "sign-in page": (lambda body: (200, {}, b"<html>\n<p>Welcome</p>"), "something other than events"),
}


@pytest.mark.parametrize("selection", [TURKEY, CHICAGO], ids=["usgs", "chicago"])
@pytest.mark.parametrize("fault", FAULTS)
def test_a_passing_fault_is_retried_and_a_lasting_one_keeps_nothing(publishers, tmp_path, selection, fault):
    reply, message = FAULTS[fault]
    spoil(publishers, reply, times=100)
    with pytest.raises(HawkesError, match=message):
        download(selection)
    assert sum(is_data(*request) for request in publishers.requests) == ATTEMPTS
    assert not cached(tmp_path)
    spoil(publishers, reply, times=ATTEMPTS - 1)
    assert len(set(ids(download(selection)))) == len(turkey(publishers) if selection is TURKEY else june(publishers))


def test_a_reply_cut_between_rows_is_not_taken_as_whole(publishers):
    spoil(publishers, lambda body: (200, {}, b"".join(body.splitlines(keepends=True)[:-1])), times=100)
    with pytest.raises(HawkesError, match="sent only"):
        download(TURKEY)


def test_an_update_between_pages_starts_the_download_again(publishers):
    def withdraw_one(body):
        publishers.crimes = publishers.crimes.drop(june(publishers).index[0])

    publishers.page_cap = 1000
    spoil(publishers, withdraw_one)
    assert sorted(ids(download(CHICAGO))) == june(publishers).id.tolist()


def test_a_refusal_is_quoted_and_not_repeated(publishers):
    publishers.fault = lambda *_: (400, {}, b"Bad starttime value")
    with pytest.raises(HawkesError, match="HTTP 400: Bad starttime value"):
        download(TURKEY)
    assert len(publishers.requests) == 1


def test_the_pause_a_server_asks_for_is_taken_and_can_be_cancelled(publishers):
    publishers.fault, seen = lambda *_: (429, {"Retry-After": "45"}, b""), []
    with pytest.raises(DownloadStopped):
        download(CHICAGO, progress=seen.append, stop=lambda: "45 s" in seen[-1].message)
    publishers.fault = lambda *_: (429, {"Retry-After": "3600"}, b"")
    with pytest.raises(HawkesError, match="limiting requests"):
        download(CHICAGO)
    assert len(publishers.requests) == 2


@pytest.mark.parametrize("limit", ["SILENCE_SECONDS", "REPLY_SECONDS"])
def test_a_silent_server_times_out(publishers, monkeypatch, limit):
    monkeypatch.setattr(client, limit, 0.05)
    publishers.fault = lambda *_: publishers.closing.wait(60) and None
    with pytest.raises(HawkesError, match="took too long"):
        download(TURKEY)


def test_cancelling_does_not_wait_for_the_server(publishers, tmp_path):
    asked, answered = threading.Event(), threading.Event()
    spoil(publishers, lambda body: (asked.set(), publishers.closing.wait(60), answered.set())[0])
    with pytest.raises(DownloadStopped):
        download(TURKEY, stop=asked.is_set)
    assert not answered.is_set() and not cached(tmp_path)


def test_no_connection_is_a_plain_message(publishers, monkeypatch):
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        monkeypatch.setenv("HAWKES_LAB_USGS_URL", f"http://127.0.0.1:{deaf.getsockname()[1]}")
        with pytest.raises(HawkesError, match=r"USGS could not be reached.*internet connection"):
            download(TURKEY)


def test_offline_mode_makes_no_request_but_serves_the_cache(publishers, monkeypatch):
    monkeypatch.setattr(client, "_LOOPBACK", ())  # the mock now counts as a distant server
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with pytest.raises(HawkesError, match="turned off"):
        download(TURKEY)
    assert not publishers.requests
    with monkeypatch.context() as online:
        online.setenv("HAWKES_LAB_OFFLINE", "0")
        first = download(TURKEY)
    assert download(TURKEY).data == first.data


def test_a_certificate_fault_names_its_remedy(publishers, monkeypatch):
    def refuse(*_, **__):
        raise requests.exceptions.SSLError

    monkeypatch.setattr(requests.Session, "get", refuse)
    with pytest.raises(HawkesError, match="REQUESTS_CA_BUNDLE"):
        download(TURKEY)


def test_too_much_is_refused_before_it_is_fetched(publishers, monkeypatch):
    monkeypatch.setattr(limits, "MAX_ROWS", 50)
    for selection in (TURKEY, CHICAGO):
        with pytest.raises(HawkesError, match="limit of 50"):
            download(selection)
    assert not any(is_data(*request) for request in publishers.requests)


def test_the_cache_is_used_until_it_is_damaged(publishers, tmp_path):
    first = download(TURKEY)
    publishers.requests.clear()
    second = download(TURKEY)
    assert (second.data, second.rows, second.from_cache, publishers.requests) == (first.data, first.rows, True, [])
    (path,) = cached(tmp_path)
    path.write_bytes(path.read_bytes()[:-30])
    third = download(TURKEY)
    assert (third.data, third.from_cache) == (first.data, False)


def test_a_copy_made_soon_after_its_period_expires(publishers, tmp_path):
    download(TURKEY)
    for fetched, reused in (("2020-03-01", True), ("2020-01-05", False)):
        os.utime(cached(tmp_path)[0], (pd.Timestamp(fetched).timestamp(),) * 2)
        assert download(TURKEY).from_cache == reused


def test_the_cache_is_bounded_and_optional(publishers, tmp_path, monkeypatch):
    monkeypatch.setattr(fetching, "MAX_CACHE_BYTES", 1)
    download(TURKEY)
    os.utime(cached(tmp_path)[0], (0, 0))
    download(CHICAGO)
    assert len(cached(tmp_path)) == 1 and download(CHICAGO).from_cache
    monkeypatch.setenv("HAWKES_LAB_CACHE_DIR", str(cached(tmp_path)[0] / "not a folder"))
    assert download(TURKEY).rows > 0


def test_a_period_ends_no_later_than_now():
    end = usgs_selection("2020-01-01", "2200-01-01").options.end
    assert pd.Timestamp(end, tz="UTC") <= datetime.datetime.now(datetime.UTC)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"start": "2020-02-01", "end": "2020-01-01"}, "before the end"),
        ({"start": "2200-01-01"}, "in the past"),
        ({"start": "01/02/2020"}, "not a date"),
        ({"start": "2020-01-01", "bbox": "1,50,2,40"}, "not on the globe"),
        ({"start": "2020-01-01", "bbox": "1,40,1,50"}, "no area"),
        ({"start": "2020-01-01", "min_magnitude": float("nan")}, "magnitude"),
    ],
)
def test_a_senseless_selection_is_refused(arguments, message):
    with pytest.raises(HawkesError, match=message):
        usgs_selection(**arguments)
