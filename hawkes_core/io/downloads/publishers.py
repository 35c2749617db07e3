"""How each publisher is asked. Every reply is checked against the publisher's own count."""

import datetime
import os
from collections.abc import Iterator
from functools import partial

from hawkes_core.errors import HawkesError
from hawkes_core.events import Projection
from hawkes_core.events.window import Box, wrap_longitude
from hawkes_core.io import limits
from hawkes_core.io.downloads.client import Client, Refused, Service, Setback, not_data, read_count, read_rows

USGS = Service("USGS", "HAWKES_LAB_USGS_URL", "https://earthquake.usgs.gov/fdsnws/event/1")
USGS_COLUMNS = ("time", "latitude", "longitude", "depth", "mag", "magType", "id", "type")
USGS_MOST = 20_000
"""The service refuses a query that matches more."""
USGS_LARGEST_LONGITUDE = 360
"""The service takes longitudes from -360 to 360, so that a box can cross the 180th meridian."""

CHICAGO = Service(
    "The Chicago Data Portal", "HAWKES_LAB_CHICAGO_URL", "https://data.cityofchicago.org/resource/ijzp-q8t2.csv"
)
CHICAGO_COLUMNS = ("date", "primary_type", "latitude", "longitude", "id")
CHICAGO_PAGE = 10_000

Time = datetime.datetime
Rows = list[list[str]]


def usgs_rows(client: Client, bbox: Box, start: Time, end: Time, min_magnitude: float | None) -> Iterator[list[str]]:
    """Earthquakes from ``start`` until just before ``end``, oldest first.

    The service includes both ends of a period and may ignore fractions of a second. So pieces meet on a whole
    second, and an event that both hold is told by its id.
    """
    box = Projection(*bbox)
    west = -180.0 if box.degrees_wide == 360 else float(wrap_longitude(box.west))
    if west + box.degrees_wide > USGS_LARGEST_LONGITUDE:
        west = round(west - 360, 10)  # the same meridian, counted the other way round the globe
    selection = {
        "eventtype": "earthquake",
        "minlongitude": west,
        "maxlongitude": round(west + box.degrees_wide, 10),  # past 180 for a box across that meridian
        "minlatitude": box.south,
        "maxlatitude": box.north,
        "minmagnitude": min_magnitude,
    }
    filters = {name: str(value) for name, value in selection.items() if value is not None}
    seen: set[str] = set()
    periods = [(start, end)]
    while periods:
        first, last = periods.pop()
        rows = client.retrying(partial(_usgs_piece, client, filters, first, last))
        if rows is None:
            middle = first + datetime.timedelta(seconds=(last - first).total_seconds() // 2)
            if middle == first:
                raise HawkesError("USGS counts more events in one second than it will send. Try again later.")
            periods += [(middle, last), (first, middle)]
            continue
        for row in rows:
            name = row[USGS_COLUMNS.index("id")]
            if name not in seen and row[0][:19] < end.isoformat():
                seen.add(name)
                yield row
        client.rows = len(seen)
        _check_size(client.rows)
        client.report()


def _usgs_piece(client: Client, filters: dict[str, str], start: Time, end: Time) -> Rows | None:
    """None where the period holds too many events for one query."""
    query = filters | {"starttime": start.isoformat(), "endtime": end.isoformat()}
    count = read_count(client.get("/count", query) or "0")
    if client.total is None:
        _check_size(count)
        client.total = count
        client.report()
    if count > USGS_MOST:
        return None
    if count == 0:  # not worth asking, and the answer is an error where only deleted events match
        return []
    try:
        reply = client.get("/query", query | {"format": "csv", "orderby": "time-asc"})
    except Refused as refusal:
        if refusal.status == 400 and "exceeds search limit" in str(refusal):  # events arrived since the count
            return None
        raise
    rows = read_rows(reply, USGS_COLUMNS)
    if len(rows) < count:
        raise Setback(f"sent only {len(rows):,} of {count:,} events")
    return rows


def chicago_rows(client: Client, start: Time, end: Time) -> Iterator[list[str]]:
    """The whole city's crimes from ``start`` until just before ``end``, by the local clock, oldest first."""
    if token := os.environ.get("HAWKES_LAB_SOCRATA_TOKEN", "").strip():
        client.headers["X-App-Token"] = token
    where = {"$where": f"date >= '{start.isoformat()}' AND date < '{end.isoformat()}'"}

    def count() -> int:
        rows = read_rows(client.get("", where | {"$select": "count(*) AS events"}), ["events"])
        if len(rows) != 1:
            raise not_data()
        return read_count(rows[0][0])

    def page(offset: int) -> Rows:
        paging = {"$order": ":id", "$limit": str(CHICAGO_PAGE), "$offset": str(offset)}
        return read_rows(client.get("", where | paging | {"$select": ",".join(CHICAGO_COLUMNS)}), CHICAGO_COLUMNS)

    def everything() -> Rows:
        rows: Rows = []
        client.rows = 0
        client.total = (total := client.retrying(count))
        _check_size(total)
        client.report()
        while len(rows) < total and (more := client.retrying(partial(page, len(rows)))):
            rows += more
            client.rows = len(rows)
            client.report()
        # An update between two pages shifts the rest, which shows as a repeated id or another count.
        if not len(rows) == len({row[-1] for row in rows}) == total == client.retrying(count):
            raise Setback("sent events that do not match its own count")
        return rows

    yield from sorted(client.retrying(everything))


def _check_size(count: int) -> None:
    if count > limits.MAX_ROWS:
        raise HawkesError(
            f"The selection has {count:,} events, more than the limit of {limits.MAX_ROWS:,}. "
            "Choose a higher magnitude, a shorter period or a smaller region."
        )
