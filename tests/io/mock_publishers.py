"""USGS's event service and Chicago's Socrata resource on loopback, with made-up events and faults on demand."""

import csv
import io
import re
import threading
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qsl, urlsplit

import numpy as np
import pandas as pd

USGS_HEADER = "time,latitude,longitude,depth,mag,magType,nst,gap,dmin,rms,net,id,updated,place,type,status"
USGS_PARAMETERS = {
    "starttime", "endtime", "minlatitude", "maxlatitude", "minlongitude", "maxlongitude", "minmagnitude",
    "eventtype", "format", "orderby",
}  # fmt: skip


def moments(rng, count, start, end, unit):
    first, last = (np.datetime64(moment, unit).astype(np.int64) for moment in (start, end))
    return rng.integers(first, last, count).astype(f"datetime64[{unit}]").astype("datetime64[ms]")


def quakes(count=400, start="1984-01-01", end="2022-01-01", box=(24, 35, 46, 43), unit="ms", seed=0):
    rng = np.random.default_rng(seed)
    frame = pd.DataFrame(dict.fromkeys(USGS_HEADER.split(","), ""), index=range(count))
    return frame.assign(
        time=np.datetime_as_string(moments(rng, count, start, end, unit), timezone="UTC"),
        longitude=((rng.uniform(box[0], box[2], count) + 180) % 360 - 180).round(4),
        latitude=rng.uniform(box[1], box[3], count).round(4),
        depth=10,
        mag=(4.2 + rng.exponential(0.7, count)).round(1),
        magType=rng.choice(["mb", "mww"], count),
        id=[f"xx{number}" for number in range(count)],
        place='5 km N of "Çay", Nowhere',
        type=rng.choice(["earthquake", "quarry blast"], count, p=[0.9, 0.1]),
    )


def crimes(count=1500, seed=0):
    rng = np.random.default_rng(seed)
    frame = pd.DataFrame({"id": np.arange(count) + 11_000_000, "block": "001XX N MADE UP ST"}).assign(
        date=np.datetime_as_string(moments(rng, count, "2019-05-29", "2019-07-03", "h")),
        primary_type=rng.choice(["THEFT", "BATTERY", "CRIMINAL DAMAGE", "NARCOTICS"], count),
        latitude=rng.uniform(41.84, 41.93, count).round(9),
        longitude=rng.uniform(-87.66, -87.61, count).round(9),
    )
    frame.loc[::50, ["latitude", "longitude"]] = np.nan
    return frame


QUAKES, CRIMES = quakes(), crimes()


class Publishers:
    """``fault(path, query, body)`` may return another (status, headers, body) for a request."""

    def __init__(self):
        self.quakes, self.crimes = QUAKES, CRIMES
        self.most, self.page_cap = 20_000, 50_000
        self.fault = lambda path, query, body: None
        self.requests, self.headers = [], []
        self.closing = threading.Event()

    def answer(self, path, query):
        self.requests.append((path, query))
        status, body = self._chicago(query) if path == "/crimes.csv" else self._usgs(path, query)
        return self.fault(path, query, body) or (status, {}, body)

    def _usgs(self, path, query):
        if path not in ("/usgs/count", "/usgs/query") or query.keys() - USGS_PARAMETERS:
            return 400, b"Error 400: Bad Request\n\nUnknown parameter"
        events = self.quakes
        west, east = float(query["minlongitude"]), float(query["maxlongitude"])
        if not -360 <= west <= east <= 360:
            return 400, b"Error 400: Bad Request\n\nminlongitude must be less than maxlongitude"
        keep = (
            events.time.between(query["starttime"][:19] + ".000Z", query["endtime"][:19] + ".000Z")
            & events.latitude.between(float(query["minlatitude"]), float(query["maxlatitude"]))
            & ((events.longitude - west) % 360 <= east - west)
            & (events.mag >= float(query.get("minmagnitude", -9)))
            & (events.type == query.get("eventtype", events.type))
        )
        if path == "/usgs/count":
            return 200, str(keep.sum()).encode()
        if keep.sum() > self.most:
            return 400, f"Error 400: Bad Request\n\n{keep.sum()} matching events exceeds search limit".encode()
        if not keep.any():
            return 204, b""
        ordered = events[keep].sort_values("time", ascending=query.get("orderby") == "time-asc")
        return 200, ordered.to_csv(index=False).encode() if query.get("format") == "csv" else b"<quakeml/>"

    def _chicago(self, query):
        start, end = re.fullmatch(r"date >= '(.{19})' AND date < '(.{19})'", query["$where"]).groups()
        events = self.crimes[(self.crimes.date >= start + ".000") & (self.crimes.date < end + ".000")]
        if counted := re.fullmatch(r"count\(\*\) AS (\w+)", query["$select"]):
            return 200, f'"{counted[1]}"\n"{len(events)}"\n'.encode()
        if query.get("$order") != ":id":
            events = events.sample(frac=1, random_state=len(self.requests))
        page = events.iloc[int(query.get("$offset", 0)) :].head(min(int(query.get("$limit", 1000)), self.page_cap))
        text = io.StringIO()
        page[query["$select"].split(",")].to_csv(text, index=False, quoting=csv.QUOTE_ALL)
        return 200, text.getvalue().replace('""', "").encode()


@contextmanager
def serving(cache):
    """The publishers, and the environment variables that lead to them."""
    publishers = Publishers()

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            url = urlsplit(self.path)
            publishers.headers.append(self.headers)
            status, headers, body = publishers.answer(url.path, dict(parse_qsl(url.query)))
            self.send_response(status)
            for name, value in headers.items():
                self.send_header(name, value)
            self.end_headers()
            self.wfile.write(body)

        def log_message(self, *_):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        server.handle_error = lambda *_: None  # a client that gives up breaks the pipe
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        root = f"http://127.0.0.1:{server.server_port}"
        environment = {
            "HAWKES_LAB_USGS_URL": f"{root}/usgs",
            "HAWKES_LAB_CHICAGO_URL": f"{root}/crimes.csv",
            "HAWKES_LAB_CACHE_DIR": str(cache),
        }
        try:
            yield publishers, environment
        finally:
            publishers.closing.set()
            server.shutdown()
